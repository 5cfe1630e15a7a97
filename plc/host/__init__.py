"""The computer that Nasmyth runs on: its clock, its scheduler and its cache folder."""
