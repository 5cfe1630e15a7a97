"""Where a rigid platform stands on six legs, and what they bear. Everything is in SI, from its pivot."""

from __future__ import annotations

import math
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

CONVERGED = 1e-12  # metres
MOST_STEPS = 30

# `lines` has a row for each leg: its direction, and the moment of that about the pivot
STANCE = np.dtype(
    [("rotation", "f8", (3, 3)), ("shift", "f8", (3,)), ("lengths", "f8", (6,)), ("lines", "f8", (6, 6))]
)
Stance = Any  # one of those


def level() -> Stance:
    """Neither turned nor shifted. Its legs are yet to be measured."""
    stance = np.zeros(1, STANCE)[0]
    stance["rotation"] = np.eye(3)
    return stance


@numba.njit(cache=True, error_model="numpy")
def turn(rotation: Array, x: float, y: float, z: float) -> None:
    """Turn it further about a vector, by that vector's length (Rodrigues's formula)."""
    angle = math.sqrt(x * x + y * y + z * z)
    half = math.sin(angle / 2) / angle if angle else 0.5
    first, second = 2 * half * math.cos(angle / 2), 2 * half * half
    for column in range(3):
        once = _cross((x, y, z), (rotation[0, column], rotation[1, column], rotation[2, column]))
        twice = _cross((x, y, z), once)
        for row in range(3):
            rotation[row, column] += first * once[row] + second * twice[row]


@numba.njit(cache=True, error_model="numpy")
def measure(stance: Stance, mobile: Array, fixed: Array) -> None:
    """Find its legs' lengths and lines, from its rotation and shift and their joints."""
    for leg in range(6):
        arm, line = _turned(stance.rotation, mobile[leg]), stance.lines[leg]
        for axis in range(3):
            line[axis] = arm[axis] + stance.shift[axis] - fixed[leg, axis]
        stance.lengths[leg] = math.sqrt(line[0] ** 2 + line[1] ** 2 + line[2] ** 2)
        for axis in range(3):
            line[axis] /= stance.lengths[leg]
        line[3], line[4], line[5] = _cross(arm, (line[0], line[1], line[2]))


@numba.njit(cache=True, error_model="numpy")
def settle(stance: Stance, lengths: Array, mobile: Array, fixed: Array) -> int:
    """Twist it until its legs have these lengths. Gives the steps that took, or -1 if it cannot."""
    twist = np.empty(6)
    for step in range(MOST_STEPS):
        fits = True
        for leg in range(6):
            twist[leg] = lengths[leg] - stance.lengths[leg]
            fits &= abs(twist[leg]) < CONVERGED
        if fits:
            return step
        _solve(stance.lines.copy(), twist)
        turn(stance.rotation, twist[3], twist[4], twist[5])
        for axis in range(3):
            stance.shift[axis] += twist[axis]
        measure(stance, mobile, fixed)
    return -1


@numba.njit(cache=True, error_model="numpy")
def loads(stance: Stance, centre: Array, weight: Array) -> Array:
    """The legs' tensions, under a weight at the platform's centre of gravity."""
    wrench, force = np.empty(6), (weight[0], weight[1], weight[2])
    wrench[0], wrench[1], wrench[2] = force
    wrench[3], wrench[4], wrench[5] = _cross(_turned(stance.rotation, centre), force)
    _solve(stance.lines.T.copy(), wrench)
    return wrench


@numba.njit(cache=True, error_model="numpy")
def note_bends(stance: Stance, zero: Stance, worst: Array) -> None:
    """Raise `worst` to the angles of the fixed joints and of the mobile ones, from those at the zero pose."""
    for leg in range(6):
        now, carried = stance.lines[leg], _turned(stance.rotation, zero.lines[leg])
        for end, (x, y, z) in enumerate(
            ((zero.lines[leg, 0], zero.lines[leg, 1], zero.lines[leg, 2]), carried)
        ):
            chord = math.sqrt((now[0] - x) ** 2 + (now[1] - y) ** 2 + (now[2] - z) ** 2)
            worst[end, leg] = max(worst[end, leg], 2 * math.asin(chord / 2))


@numba.njit(cache=True)
def _cross(a: Any, b: Any) -> tuple[float, float, float]:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@numba.njit(cache=True)
def _turned(r: Array, v: Array) -> tuple[float, float, float]:
    return (
        r[0, 0] * v[0] + r[0, 1] * v[1] + r[0, 2] * v[2],
        r[1, 0] * v[0] + r[1, 1] * v[1] + r[1, 2] * v[2],
        r[2, 0] * v[0] + r[2, 1] * v[1] + r[2, 2] * v[2],
    )


@numba.njit(cache=True, error_model="numpy")
def _solve(matrix: Array, vector: Array) -> None:
    """Gauss-Jordan elimination, in place. numba's own solver needs SciPy."""
    for column in range(6):
        pivot = column
        for row in range(column, 6):
            if abs(matrix[row, column]) > abs(matrix[pivot, column]):
                pivot = row
        vector[column], vector[pivot] = vector[pivot], vector[column]
        for n in range(6):
            matrix[column, n], matrix[pivot, n] = matrix[pivot, n], matrix[column, n]
        for row in range(6):
            if row != column:
                factor = matrix[row, column] / matrix[column, column]
                vector[row] -= factor * vector[column]
                for n in range(column, 6):
                    matrix[row, n] -= factor * matrix[column, n]
    for row in range(6):
        vector[row] /= matrix[row, row]
