"""The physics twin. Tests start from `Bench`."""

from plc.runtime.requests import Failed, Rejected
from twin.bench import Bench

__all__ = ["Bench", "Failed", "Rejected"]
