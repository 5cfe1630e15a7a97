"""A controller and its plant together, in virtual time."""

from twin.bench.bench import Bench

__all__ = ["Bench"]
