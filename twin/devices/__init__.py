"""Emulated drives and couplers, which speak their protocols byte for byte. Each module registers its kinds."""
