"""Emulated drives and couplers, speaking their protocols byte for byte. Each module registers its kinds."""
