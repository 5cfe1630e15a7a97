"""The plant alone, in real time, on loopback TCP ports and pseudo-terminals."""

from twin.serve.control import ControlClient
from twin.serve.server import PlantServer

__all__ = ["ControlClient", "PlantServer"]
