"""The steps of statics.st one by one, on stances that belong to no platform. Everything is in SI."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from plc.compiler.embedded import bytes_of
from twin.engine import Engine, Row

Array = NDArray[np.float64]

# `lines` has a row for each leg: its direction, and the moment of that about the pivot
STANCE = np.dtype(
    [("rotation", "f8", (3, 3)), ("shift", "f8", (3,)), ("lengths", "f8", (6,)), ("lines", "f8", (6, 6))]
)
Stance = Any  # one of those


def view(platform: Row, field: str) -> Any:
    """A stance or an array of a platform, as a flat array over the engine's memory."""
    return np.frombuffer(bytes_of(getattr(platform, field)), STANCE if field in _STANCES else float)


def fill(platform: Row, **fields: Any) -> None:
    for field, value in fields.items():
        view(platform, field)[:] = value if field in _STANCES else np.ravel(value)


def level() -> Stance:
    """Neither turned nor shifted. Its legs are yet to be measured."""
    stance = np.zeros(1, STANCE)[0]
    stance["rotation"] = np.eye(3)
    return stance


def turn(rotation: Array, x: float, y: float, z: float) -> None:
    """Turn it further about a vector, by that vector's length."""
    stance = level()
    stance["rotation"] = rotation
    _work("TurnStance", stance, x, y, z)
    rotation[:] = stance["rotation"]


def measure(stance: Stance, mobile: Array, fixed: Array) -> None:
    """Find its legs' lengths and lines, from its rotation and shift and their joints."""
    _work("MeasureStance", stance, mobile=mobile, fixed=fixed)


def settle(stance: Stance, lengths: Array, mobile: Array, fixed: Array) -> int:
    """Twist it until its legs have these lengths. Gives the steps that took, or -1 if it cannot."""
    return int(_work("SettleStance", stance, nominal=lengths, mobile=mobile, fixed=fixed))


def loads(stance: Stance, centre: Array, weight: Array) -> Array:
    """The legs' tensions, under a weight at the platform's centre of gravity."""
    _work("WeighStance", stance, centre=centre, weight=weight)
    return np.array(view(_spare()[1], "tensions"))


def note_bends(stance: Stance, zero: Stance, worst: Array) -> None:
    """Raise `worst` to the angles of the fixed joints and of the mobile ones, from those at the zero pose."""
    _work("BendStance", stance, zero=zero, bends=worst)
    worst[:] = view(_spare()[1], "bends").reshape(2, 6)


_STANCES = ("zero", "latest", "present")


@functools.cache
def _spare() -> tuple[Engine, Row]:
    engine = Engine()
    return engine, engine.state.platforms[0]


def _work(procedure: str, stance: Stance, *arguments: float, **fields: Any) -> Any:
    engine, platform = _spare()
    fill(platform, present=stance, **fields)
    result = getattr(engine.call, procedure)(*arguments)
    worked = view(platform, "present")[0]
    for name in STANCE.names or ():
        stance[name] = worked[name]
    return result
