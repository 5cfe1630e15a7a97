"""Bodies, what couples them, what moves them and what senses them. Each module registers its kinds."""
