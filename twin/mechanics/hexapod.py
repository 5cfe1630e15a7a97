"""A rigid platform on six screw-driven legs.

Each leg is integrated along its own axis, with its share of the mass. The platform ties them together by
statics: from their lengths it finds its pose, and from its pose and its weight their loads.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, NamedTuple

import numpy as np
import pydantic
from numpy.typing import NDArray

from plc.diagnostics import CheckError
from plc.yamlfile import Entry, Name, Placed
from twin.mechanics.bodies import Body, BodySpec
from twin.mechanics.motor import Motor
from twin.mechanics.system import System
from twin.part import Part, Signal, Spec
from twin.units import (
    DEGREE,
    MILLIMETRE,
    Degrees,
    Efficiency,
    Force,
    Fraction,
    Millimetres,
    Stiffness,
    Temperature,
    measured_in,
)

Array = NDArray[np.floating[Any]]
Point = tuple[Millimetres, Millimetres, Millimetres]

AXES = ("x", "y", "z", "rx", "ry", "rz")
STATICS_PERIOD = 0.1  # seconds between updates of the loads, in which a leg moves a ten-thousandth of itself
CONVERGED = 1e-12  # metres
MOST_STEPS = 30


class LegSpec(BodySpec):
    mobile: Point = pydantic.Field(description="The centre of its joint on the platform, at the zero pose")
    fixed: Point
    motor: Name
    lead: Millimetres = pydantic.Field(gt=0)
    lifting_efficiency: Efficiency
    lowering_efficiency: Efficiency
    stiffness: Stiffness = pydantic.Field(gt=0)
    damping: Fraction = pydantic.Field(0.1, ge=0, description="As a part of critical damping")
    index: Millimetres = pydantic.Field(
        0, description="Its position, as at the zenith, at a motor angle of 0"
    )


class Leg(Body[LegSpec], kind="leg", spec=LegSpec):
    """Its position is its length less the nominal one. The nut's preload is its motor's friction.

    With the fault `jam` the nut seizes on the screw, and the motor cannot turn.
    """

    UNIT = MILLIMETRE

    def assemble(self) -> None:
        super().assemble()
        spec, self._motor = self.spec, self.scope.part(self.spec.motor, Motor)
        self._radius = spec.lead / math.tau
        self._motor.record["driving_loss"] = 1 / spec.lifting_efficiency - 1
        self._motor.record["overhauled_loss"] = 1 - spec.lowering_efficiency
        self._nut = self.system.add_coupling(
            driver=self._motor.index,
            driven=self.index,
            driver_ratio=self._radius,
            driven_ratio=1,
            stiffness=spec.stiffness,
            damping=2 * spec.damping * math.sqrt(spec.stiffness * spec.inertia),
        )
        self.load = self.system.add_load(body=self.index, other=self.index, scale=1)

    def place(self, position: float, nominal_load: float) -> None:
        """Start at a position. The nominal length is that under `nominal_load`."""
        self.record["position"] = position
        self._motor.record["position"] = (position - self.spec.index) / self._radius
        self._nut["offset"] = nominal_load / self.spec.stiffness - self.spec.index

    def _set_jammed(self, jammed: bool) -> None:
        self.system.advance()
        self._motor.record["jammed"] = jammed


class Start(Entry):
    """The seed draws the pose from these ranges."""

    x: tuple[Millimetres, Millimetres] = (0, 0)
    y: tuple[Millimetres, Millimetres] = (0, 0)
    z: tuple[Millimetres, Millimetres] = (0, 0)
    rx: tuple[Degrees, Degrees] = (0, 0)
    ry: tuple[Degrees, Degrees] = (0, 0)
    rz: tuple[Degrees, Degrees] = (0, 0)


class Expansion(Entry):
    """Of the legs. The plates keep their size."""

    temperature: Placed = pydantic.Field(description="A condition")
    nominal_at: Temperature
    coefficient: Annotated[float, measured_in("1/K", "a coefficient of expansion")]


class PlatformSpec(Spec):
    legs: list[Name] = pydantic.Field(min_length=6, max_length=6)
    pivot: Point = pydantic.Field(description="The point whose pose is the truth")
    weight: Force = pydantic.Field(ge=0, description="Along +z at the zenith, and +y at the horizon")
    centre_of_gravity: Point
    elevation: Placed = pydantic.Field(description="A condition")
    joint_limit: Degrees = pydantic.Field(gt=0, description="A joint that bends further is damaged")
    expansion: Expansion | None = None
    start: Start = Start()


class _Stance(NamedTuple):
    rotation: Array
    shift: Array  # of the pivot
    lengths: Array
    lines: Array  # a row for each leg: its direction, and the moment of that about the pivot


def _turn(vector: Array) -> Array:
    """The rotation about a vector by its length, from its quaternion."""
    angle = math.hypot(*vector)
    w, (x, y, z) = math.cos(angle / 2), (vector * (math.sin(angle / 2) / angle if angle else 0.5)).tolist()
    rotation: Array = 2 * np.array(
        [
            [0.5 - y * y - z * z, x * y - w * z, x * z + w * y],
            [x * y + w * z, 0.5 - x * x - z * z, y * z - w * x],
            [x * z - w * y, y * z + w * x, 0.5 - x * x - y * y],
        ]
    )
    return rotation


def _cross(a: Array, b: Array) -> Array:
    """Several times quicker than numpy's on such small arrays."""
    ahead, behind = (1, 2, 0), (2, 0, 1)
    product: Array = a.take(ahead, -1) * b.take(behind, -1) - a.take(behind, -1) * b.take(ahead, -1)
    return product


class Platform(Part[PlatformSpec], kind="platform", spec=PlatformSpec):
    """Tension is positive. The pose's angles are those of R = Rz·Ry·Rx."""

    def assemble(self) -> None:
        spec, self._system = self.spec, self.scope.shared(System)
        self._legs = [self.scope.part(name, Leg) for name in spec.legs]
        self._mobile = np.array([leg.spec.mobile for leg in self._legs]) - spec.pivot
        self._fixed = np.array([leg.spec.fixed for leg in self._legs]) - spec.pivot
        self._centre = np.array(spec.centre_of_gravity) - spec.pivot
        with np.errstate(invalid="ignore"):
            self._zero = self._stance(np.eye(3), np.zeros(3))
        if not self._zero.lengths.all() or np.linalg.cond(self._zero.lines) > 1e6:
            raise CheckError.single(spec.at("legs"), "bad-value", "these legs cannot hold a platform")
        self._worst_bends = np.zeros((2, 6))
        self._collapsed = False
        self._latest = self._drawn_start()
        self._gravity, self._nominal = np.array([0.0, 0.0, spec.weight]), self._zero.lengths
        positions = self._latest.lengths - self._nominal
        for leg, position, load in zip(self._legs, positions, self._loads(self._zero), strict=True):
            leg.place(position, load)
        self._truth_at, self._truth = math.nan, self._latest
        self.scope.condition(spec.elevation).watch(self._tilt)
        if spec.expansion:
            self.scope.condition(spec.expansion.temperature).watch(self._expand)
        self.scope.after(STATICS_PERIOD, self._keep_up)

    def signals(self) -> Mapping[str, Signal]:
        return {
            **{axis: functools.partial(self._coordinate, n) for n, axis in enumerate(AXES)},
            **{f"load_{n + 1}": functools.partial(self._load, n) for n in range(6)},
            "joint_angle": lambda: float(self._bends(self._now()).max()) / DEGREE,
        }

    def damage(self) -> Iterator[str]:
        for end, bends in zip(("fixed", "mobile"), self._worst_bends, strict=True):
            for name, bend in zip(self.spec.legs, bends, strict=True):
                if bend > self.spec.joint_limit:
                    yield f"the {end} joint of {name} was bent to {bend / DEGREE:.2f}°"
        if self._collapsed:
            yield "it was driven into a singularity"

    def _drawn_start(self) -> _Stance:
        *shift, rx, ry, rz = (self.random.uniform(*getattr(self.spec.start, axis)) for axis in AXES)
        about_x, about_y, about_z = map(_turn, np.diag([rx, ry, rz]))
        return self._stance(about_z @ about_y @ about_x, np.array(shift))

    def _stance(self, rotation: Array, shift: Array) -> _Stance:
        arms = self._mobile @ rotation.T
        legs = arms + shift - self._fixed
        lengths = np.sqrt((legs * legs).sum(1))
        directions = legs / lengths[:, None]
        return _Stance(rotation, shift, lengths, np.concatenate((directions, _cross(arms, directions)), 1))

    def _solve(self) -> _Stance:
        """Twist the latest stance until its legs have their present lengths."""
        stance, lengths = self._latest, self._nominal + [leg.position() for leg in self._legs]
        for _ in range(MOST_STEPS):
            if abs(misfit := lengths - stance.lengths).max() < CONVERGED:
                return stance
            twist = np.linalg.solve(stance.lines, misfit)
            stance = self._stance(_turn(twist[3:]) @ stance.rotation, stance.shift + twist[:3])
        self._collapsed = True
        return self._latest

    def _loads(self, stance: _Stance) -> Array:
        wrench = np.concatenate((self._gravity, _cross(stance.rotation @ self._centre, self._gravity)))
        return np.linalg.solve(stance.lines.T, wrench)

    def _bends(self, stance: _Stance) -> Array:
        """Of the fixed joints and of the mobile ones, from where they stand at the zero pose."""
        now, at_zero = stance.lines[:, :3], self._zero.lines[:, :3]
        chords = np.array((now - at_zero, now @ stance.rotation - at_zero))
        angles: Array = 2 * np.arcsin(np.sqrt((chords * chords).sum(2)) / 2)
        return angles

    def _bear(self) -> None:
        self._system.advance()
        for leg, load in zip(self._legs, self._loads(self._latest).tolist(), strict=True):
            leg.load["constant"] = load
        np.maximum(self._worst_bends, self._bends(self._latest), out=self._worst_bends)

    def _keep_up(self) -> None:
        if (stance := self._solve()) is not self._latest:
            self._latest = stance
            self._bear()
        self.scope.after(STATICS_PERIOD, self._keep_up)

    def _tilt(self, elevation: float) -> None:
        self._gravity = self.spec.weight * np.array(
            [0, math.cos(elevation * DEGREE), math.sin(elevation * DEGREE)]
        )
        self._bear()

    def _expand(self, temperature: float) -> None:
        expansion = self.spec.expansion
        assert expansion
        self._nominal = self._zero.lengths * (
            1 + expansion.coefficient * (temperature - expansion.nominal_at)
        )
        self._truth_at = math.nan

    def _now(self) -> _Stance:
        if self._truth_at != self.scope.clock.now:
            self._truth_at, self._truth = self.scope.clock.now, self._solve()
        return self._truth

    def _load(self, leg: int) -> float:
        return float(self._loads(self._now())[leg])

    def _coordinate(self, axis: int) -> float:
        r, shift = self._now()[:2]
        if axis < 3:
            return float(shift[axis]) / MILLIMETRE
        sine, cosine = ((r[2, 1], r[2, 2]), (-r[2, 0], math.hypot(r[0, 0], r[1, 0])), (r[1, 0], r[0, 0]))[
            axis - 3
        ]
        return math.atan2(sine, cosine) / DEGREE
