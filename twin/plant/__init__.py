"""A whole plant, composed from a plant.yaml."""

from twin.plant.lines import Connection, Line
from twin.plant.plant import Plant

__all__ = ["Connection", "Line", "Plant"]
