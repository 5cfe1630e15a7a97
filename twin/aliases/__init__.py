"""Keeps the names of earlier releases working: see `plc.aliases`."""
