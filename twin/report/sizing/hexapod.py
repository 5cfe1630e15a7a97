"""A platform on six legs. Points are given at the zero pose, with z along the optical axis."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator

import numpy as np

from twin.report.calculation import Array, Calculation, Curves, Plot, array, margin, number, result

DIRECTIONS = np.linspace(0, math.tau, 73)
ELEVATIONS = np.linspace(0, math.pi / 2, 91)


class _Legs(Calculation):
    mobile = array("mm", 6, 3)
    fixed = array("mm", 6, 3)


def _by_leg(columns: Array) -> dict[str, Array]:
    return {f"Leg {n}": column for n, column in enumerate(columns.T, 1)}


class HexapodLoads(_Legs, kind="hexapod_loads"):
    """The weight acts along +z at the zenith, and along +y at the horizon. Tension is positive."""

    weight = number("N")
    centre_of_gravity = array("mm", 3)

    @functools.cached_property
    def _loads(self) -> Array:
        """A row for each of the `ELEVATIONS`."""
        along = self.mobile - self.fixed
        along /= np.linalg.norm(along, axis=1, keepdims=True)
        lines = np.hstack([along, np.cross(self.mobile - self.centre_of_gravity, along)])
        if not np.linalg.cond(np.nan_to_num(lines)) < 1e9:
            raise ValueError("these legs cannot hold a platform")
        wrenches = np.zeros((6, len(ELEVATIONS)))
        wrenches[1:3] = self.weight * np.cos(ELEVATIONS), self.weight * np.sin(ELEVATIONS)
        return np.linalg.solve(lines.T, wrenches).T.astype(float)

    @result("mm", "Length of a leg")
    def leg_length(self) -> float:
        return float(np.linalg.norm(self.mobile - self.fixed, axis=1).mean())

    @result("N", "Greatest load at the zenith")
    def at_zenith(self) -> float:
        return float(max(self._loads[-1], key=abs))

    @result("N", "Greatest tension at the horizon")
    def tension_at_horizon(self) -> float:
        return float(self._loads[0].max())

    @result("N", "Greatest compression at the horizon")
    def compression_at_horizon(self) -> float:
        return float(self._loads[0].min())

    @result("N", "Least load at the horizon")
    def least_at_horizon(self) -> float:
        return float(min(self._loads[0], key=abs))

    @result("N", "Greatest load at any elevation")
    def greatest(self) -> float:
        return float(np.abs(self._loads).max())

    def plots(self) -> Iterator[Plot]:
        yield Curves("Loads of the legs", ELEVATIONS, "Elevation", "deg", "N", _by_leg(self._loads))


class HexapodStroke(_Legs, kind="hexapod_stroke"):
    """A pose whose tilt about the pivot is swung through every direction."""

    pivot = array("mm", 3)
    x = number("mm", 0, signed=True)
    y = number("mm", 0, signed=True)
    z = number("mm", 0, signed=True)
    tilt = number("deg", 0)
    stroke_allowed = number("mm")
    bend_allowed = number("deg")

    @functools.cached_property
    def _swung(self) -> tuple[Array, Array]:
        """The legs' changes of length, and the bends of their worse joints, for each of the `DIRECTIONS`."""
        at_zero = self.mobile - self.fixed
        nominal = np.linalg.norm(at_zero, axis=1)
        changes, bends = [], []
        for direction in DIRECTIONS:
            about = np.cross(np.eye(3), [math.cos(direction), math.sin(direction), 0])
            rotation = np.eye(3) + math.sin(self.tilt) * about + (1 - math.cos(self.tilt)) * about @ about
            legs = (
                (self.mobile - self.pivot) @ rotation.T + self.pivot + (self.x, self.y, self.z) - self.fixed
            )
            lengths = np.linalg.norm(legs, axis=1)
            cosines = [(seen * at_zero).sum(axis=1) / (lengths * nominal) for seen in (legs, legs @ rotation)]
            changes.append(lengths - nominal)
            bends.append(np.arccos(np.min(cosines, axis=0).clip(max=1)))
        return np.array(changes), np.array(bends)

    @result("mm", "Greatest change of a leg")
    def stroke(self) -> float:
        return float(np.abs(self._swung[0]).max())

    @result("deg", "Greatest bend of a joint")
    def bend(self) -> float:
        return float(self._swung[1].max())

    @margin("Stroke allowed over stroke used")
    def stroke_margin(self) -> float:
        return self.stroke_allowed / self.stroke

    @margin("Bend allowed over bend used")
    def bend_margin(self) -> float:
        return self.bend_allowed / self.bend

    def plots(self) -> Iterator[Plot]:
        if self.tilt:
            limits = [sign * self.stroke_allowed for sign in (-1, 1) if "stroke_allowed" in self.given]
            lines = _by_leg(self._swung[0])
            yield Curves(
                "Changes of the legs", DIRECTIONS, "Direction of the tilt's axis", "deg", "mm", lines, limits
            )
