"""A rigid platform on six screw-driven legs.

Each leg is integrated along its own axis, with its share of the mass. The platform ties them together by
statics: from their lengths it finds its pose, and from its pose and its weight their loads.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated

import numpy as np
import pydantic

from plc.files.diagnostics import CheckError
from plc.files.yamlfile import Entry, Name, Placed
from twin.mechanics import statics
from twin.mechanics.bodies import Body, BodySpec
from twin.mechanics.motor import Motor
from twin.mechanics.statics import Stance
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

Point = tuple[Millimetres, Millimetres, Millimetres]

AXES = ("x", "y", "z", "rx", "ry", "rz")
STATICS_PERIOD = 0.1  # seconds between updates of the loads, in which a leg moves a ten-thousandth of itself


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


class Platform(Part[PlatformSpec], kind="platform", spec=PlatformSpec):
    """Tension is positive. The pose's angles are those of R = Rz·Ry·Rx."""

    def assemble(self) -> None:
        spec, self._system = self.spec, self.scope.shared(System)
        self._legs = [self.scope.part(name, Leg) for name in spec.legs]
        self._mobile = np.array([leg.spec.mobile for leg in self._legs]) - spec.pivot
        self._fixed = np.array([leg.spec.fixed for leg in self._legs]) - spec.pivot
        self._centre = np.array(spec.centre_of_gravity) - spec.pivot
        self._zero = self._stance()
        if not self._zero["lengths"].all() or np.linalg.cond(self._zero["lines"]) > 1e6:
            raise CheckError.single(spec.at("legs"), "bad-value", "these legs cannot hold a platform")
        self._worst_bends = np.zeros((2, 6))
        self._collapsed = False
        drawn = [self.random.uniform(*getattr(spec.start, axis)) for axis in AXES]
        self._latest = self._stance(drawn[:3], drawn[3:])
        self._gravity, self._nominal = np.array([0.0, 0.0, spec.weight]), self._zero["lengths"]
        positions = self._latest["lengths"] - self._nominal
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
            "joint_angle": self._joint_angle,
        }

    def damage(self) -> Iterator[str]:
        for end, bends in zip(("fixed", "mobile"), self._worst_bends, strict=True):
            for name, bend in zip(self.spec.legs, bends, strict=True):
                if bend > self.spec.joint_limit:
                    yield f"the {end} joint of {name} was bent to {bend / DEGREE:.2f}°"
        if self._collapsed:
            yield "it was driven into a singularity"

    def _stance(self, shift: Sequence[float] = (0, 0, 0), angles: Sequence[float] = ()) -> Stance:
        stance = statics.level()
        stance["shift"] = shift
        for about_axis in np.diag(angles):
            statics.turn(stance["rotation"], *about_axis)
        statics.measure(stance, self._mobile, self._fixed)
        return stance

    def _solve(self) -> Stance:
        """The stance in which its legs have their present lengths; the latest itself, if that will do."""
        stance, lengths = self._latest.copy(), self._nominal + [leg.position() for leg in self._legs]
        steps = statics.settle(stance, lengths, self._mobile, self._fixed)
        self._collapsed |= steps < 0
        return stance if steps > 0 else self._latest

    def _loads(self, stance: Stance) -> list[float]:
        tensions: list[float] = statics.loads(stance, self._centre, self._gravity).tolist()
        return tensions

    def _joint_angle(self) -> float:
        bends = np.zeros((2, 6))
        statics.note_bends(self._now(), self._zero, bends)
        return float(bends.max()) / DEGREE

    def _bear(self) -> None:
        self._system.advance()
        for leg, load in zip(self._legs, self._loads(self._latest), strict=True):
            leg.load["constant"] = load
        statics.note_bends(self._latest, self._zero, self._worst_bends)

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
        self._nominal = self._zero["lengths"] * (
            1 + expansion.coefficient * (temperature - expansion.nominal_at)
        )
        self._truth_at = math.nan

    def _now(self) -> Stance:
        if self._truth_at != self.scope.clock.now:
            self._truth_at, self._truth = self.scope.clock.now, self._solve()
        return self._truth

    def _load(self, leg: int) -> float:
        return self._loads(self._now())[leg]

    def _coordinate(self, axis: int) -> float:
        r, shift = self._now()["rotation"], self._now()["shift"]
        if axis < 3:
            return float(shift[axis]) / MILLIMETRE
        sine, cosine = ((r[2, 1], r[2, 2]), (-r[2, 0], math.hypot(r[0, 0], r[1, 0])), (r[1, 0], r[0, 0]))[
            axis - 3
        ]
        return math.atan2(sine, cosine) / DEGREE
