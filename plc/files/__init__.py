"""Reading the files that users write, and saying where they are wrong."""
