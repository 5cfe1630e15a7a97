"""Encoders and switches. Each gives the raw word that a terminal would read; sensors.st works it out."""

from __future__ import annotations

import abc
import math
import random
from collections.abc import Mapping
from typing import Any, Literal, TypeVar

import pydantic

from plc.files.yamlfile import Name
from twin.engine import names
from twin.mechanics.bodies import Body, Rotor
from twin.part import Part, S, Signal, Spec
from twin.units import Arcseconds, BodyPosition, Millimetres, Positive, check_suits


class Sensor(Part[S], abc.ABC):
    engine_row: int | None = None  # its row among the engine's sensors, if the engine can read it

    def enter_engine(self, kind: str, *parts: Part[Any], **fields: object) -> None:
        """Take a row in the engine. `parts` are those that it reads."""
        engine = self.scope.clock.engine
        chance = random.Random(f"{self.scope.seed} {self.path} noise").getrandbits(64)
        self._number, self._row = engine.add("sensors", kind=getattr(names(), kind), chance=chance, **fields)
        if all(part.COMPILED for part in (self, *parts)):
            self.engine_row = self._number

    @abc.abstractmethod
    def word(self) -> int:
        """What it reads now."""


class EncoderSpec(Spec):
    on: Name
    jump: BodyPosition = pydantic.Field(1, gt=0, description="What the fault `jump` adds, in the body's unit")


E = TypeVar("E", bound=EncoderSpec)


class Encoder(Sensor[E]):
    FAULTS = ("frozen", "jump")

    def assemble(self) -> None:
        self.body: Body[Any] = self.scope.part(self.spec.on, Body)
        check_suits(self.body.UNIT, self.spec)
        self._phase = self.random.uniform(0, math.tau)
        self._held = 0

    @abc.abstractmethod
    def encode(self, position: float) -> int:
        """The word for a position of its body in SI, with its own error."""

    @abc.abstractmethod
    def count_size(self) -> float:
        """How far its body moves for one count, in SI."""

    def word(self) -> int:
        if not self.faults:
            return self.encode(self.body.position())
        if "frozen" in self.faults:
            return self._held
        return self.encode(self.body.position() + self.spec.jump * self.body.UNIT)

    def inject(self, fault: str) -> None:
        self._held = self.word()
        super().inject(fault)

    def faults_changed(self) -> None:
        if self.engine_row is not None:
            self._row.stuck, self._row.held = "frozen" in self.faults, self._held
            self._row.jump = self.spec.jump * self.body.UNIT * ("jump" in self.faults)


class CountingEncoder(Encoder[E]):
    """Its count is in proportion to the position, but for an error that is a sine of that."""

    def enter_counting(
        self, error: float, wavenumber: float, zero: int, counts: int, gray: bool = False
    ) -> None:
        """The error is in SI. It rolls over after `counts`."""
        fields = {"error": error, "wavenumber": wavenumber, "phase": self._phase, "gray": gray}
        fields |= {"gain": 1 / self.count_size(), "zero": zero % counts, "counts": counts}
        self.enter_engine("COUNTING", self.body, on=self.body.engine_place, **fields)

    def encode(self, position: float) -> int:
        return int(self.scope.clock.engine.call.Encode(self._number, position, 0))


class AbsoluteEncoderSpec(EncoderSpec):
    ratio: Positive = pydantic.Field(1, description="Turns of its shaft for one of the body")
    bits: int = pydantic.Field(ge=1, le=32, description="For one turn")
    turn_bits: int = pydantic.Field(0, ge=0, le=32)
    code: Literal["binary", "gray"] = "binary"
    zero: int = pydantic.Field(0, description="Its count with the body at 0")
    error: Arcseconds = pydantic.Field(0, description="Amplitude at its shaft, once a turn")


class AbsoluteEncoder(
    CountingEncoder[AbsoluteEncoderSpec], kind="absolute_encoder", spec=AbsoluteEncoderSpec, compiled=True
):
    def assemble(self) -> None:
        spec = self.spec
        self.scope.part(spec.on, Rotor)
        super().assemble()
        counts = 1 << spec.bits + spec.turn_bits
        self.enter_counting(spec.error / spec.ratio, spec.ratio, spec.zero, counts, gray=spec.code == "gray")

    def count_size(self) -> float:
        return math.tau / (self.spec.ratio * (1 << self.spec.bits))


class TapeEncoderSpec(EncoderSpec):
    periods: int = pydantic.Field(gt=0, description="Of the tape, in a turn")
    interpolation: int = pydantic.Field(gt=0, description="Counts in a period")
    error: Arcseconds = pydantic.Field(0, description="Amplitude, once a period")


class TapeEncoder(CountingEncoder[TapeEncoderSpec], kind="tape_encoder", spec=TapeEncoderSpec, compiled=True):
    """A tape round a rotor. It is absolute within a turn, and counts from 0 at the angle 0."""

    def assemble(self) -> None:
        self.scope.part(self.spec.on, Rotor)
        super().assemble()
        self._counts = self.spec.periods * self.spec.interpolation
        self.enter_counting(self.spec.error, self.spec.periods, 0, self._counts)

    def count_size(self) -> float:
        return math.tau / self._counts


class OffsetSensorSpec(EncoderSpec):
    relative_to: Name
    length: Millimetres = pydantic.Field(gt=0)
    radius: Millimetres = pydantic.Field(gt=0)
    bits: int = pydantic.Field(16, ge=2, le=32)
    error: Millimetres = pydantic.Field(0, ge=0, description="The seed draws its zero from within this")
    noise: Millimetres = pydantic.Field(0, ge=0, description="Peak to peak")


class OffsetSensor(Encoder[OffsetSensorSpec], kind="offset_sensor", spec=OffsetSensorSpec, compiled=True):
    """A linear sensor between two rotors. It reads half scale when they are aligned, and saturates."""

    def assemble(self) -> None:
        self.scope.part(self.spec.on, Rotor)
        super().assemble()
        spec, other = self.spec, self.scope.part(self.spec.relative_to, Rotor)
        self._other = other
        fields = {
            "offset": spec.error * math.sin(self._phase) / spec.radius,
            "noise": spec.noise / spec.radius,
        }
        fields |= {"gain": 1 / self.count_size(), "zero": 1 << spec.bits - 1, "counts": 1 << spec.bits}
        self.enter_engine(
            "DISPLACEMENT", self.body, other, on=self.body.engine_place, other=other.engine_place, **fields
        )

    def encode(self, position: float) -> int:
        return int(self.scope.clock.engine.call.Encode(self._number, position, self._other.position()))

    def count_size(self) -> float:
        return self.spec.length / self.spec.radius / (1 << self.spec.bits)


class IncrementalEncoderSpec(EncoderSpec):
    resolution: BodyPosition = pydantic.Field(gt=0, description="In the body's unit, as are the next two")
    error: BodyPosition = pydantic.Field(0, ge=0, description="Peak to peak")
    error_period: BodyPosition = pydantic.Field(20, gt=0)


class IncrementalEncoder(
    CountingEncoder[IncrementalEncoderSpec],
    kind="incremental_encoder",
    spec=IncrementalEncoderSpec,
    compiled=True,
):
    """It is read through a 32-bit counter, which starts anywhere."""

    def assemble(self) -> None:
        super().assemble()
        error, period = (size * self.body.UNIT for size in (self.spec.error / 2, self.spec.error_period))
        self.enter_counting(error, math.tau / period, self.random.getrandbits(32), 2**32)

    def count_size(self) -> float:
        return self.spec.resolution * self.body.UNIT


class MotorEncoder(Part[EncoderSpec], kind="motor_encoder", spec=EncoderSpec, compiled=True):
    """The encoder that a drive counts with. The drive's own velocity loop does not feel its faults."""

    FAULTS = Encoder.FAULTS

    def assemble(self) -> None:
        self.body: Body[Any] = self.scope.part(self.spec.on, Body)
        check_suits(self.body.UNIT, self.spec)
        self._held = 0.0
        self.engine_row, self._row = self.scope.clock.engine.add("sensors", on=self.body.engine_place)

    def turns(self) -> float:
        if not self.faults:
            return self.body.position() / math.tau
        if "frozen" in self.faults:
            return self._held
        return (self.body.position() + self.spec.jump * self.body.UNIT) / math.tau

    def inject(self, fault: str) -> None:
        self._held = self.turns()
        super().inject(fault)

    def faults_changed(self) -> None:
        self._row.stuck, self._row.held_turns = "frozen" in self.faults, self._held
        self._row.jump = self.spec.jump * self.body.UNIT * ("jump" in self.faults)


class SwitchSpec(Spec):
    on: Name
    relative_to: Name | None = pydantic.Field(None, description="A body that carries the switch")
    below: BodyPosition = pydantic.Field(
        -math.inf, description="It is actuated below this, in the body's unit"
    )
    above: BodyPosition = math.inf
    normally_closed: bool = True


class Switch(Sensor[SwitchSpec], kind="switch", spec=SwitchSpec, compiled=True):
    """With the fault `stuck_on` it is always actuated, and with `stuck_off` never."""

    FAULTS = ("stuck_on", "stuck_off")

    def assemble(self) -> None:
        self.body: Body[Any] = self.scope.part(self.spec.on, Body)
        check_suits(self.body.UNIT, self.spec)
        self._low, self._high = self.spec.below * self.body.UNIT, self.spec.above * self.body.UNIT
        carrier, self._normally_closed = self.spec.relative_to, self.spec.normally_closed
        self._carrier: Body[Any] | None = self.scope.part(carrier, Body) if carrier else None
        other = self._carrier or self.body
        fields = {
            "low": self._low,
            "high": self._high,
            "inverted": self._normally_closed,
            "relative": bool(carrier),
        }
        self.enter_engine(
            "SWITCH", self.body, other, on=self.body.engine_place, other=other.engine_place, **fields
        )

    def faults_changed(self) -> None:
        self._row.stuck, self._row.held = bool(self.faults), self.word()

    def actuated(self) -> bool:
        if self.faults:
            return "stuck_on" in self.faults
        position = self.body.position() - self._carrier.position() if self._carrier else self.body.position()
        return not self._low <= position <= self._high

    def word(self) -> int:
        return self.actuated() != self._normally_closed

    def signals(self) -> Mapping[str, Signal]:
        return {"": self.actuated}
