"""Encoders and switches. Each gives the raw word that a terminal would read."""

from __future__ import annotations

import abc
import math
from collections.abc import Mapping
from typing import Any, Literal, TypeVar

import pydantic

from plc.yamlfile import Name
from twin.mechanics.bodies import Body, Rotor
from twin.part import Part, S, Signal, Spec
from twin.units import Arcseconds, NotNegative, Positive


class Sensor(Part[S], abc.ABC):
    @abc.abstractmethod
    def word(self) -> int:
        """What it reads now."""


class EncoderSpec(Spec):
    on: Name
    jump: Positive = pydantic.Field(1, description="What the fault `jump` adds, in the body's unit")


E = TypeVar("E", bound=EncoderSpec)


class Encoder(Sensor[E]):
    FAULTS = ("frozen", "jump")

    def assemble(self) -> None:
        self._body: Body[Any] = self.scope.part(self.spec.on, Body)
        self._phase = self.random.uniform(0, math.tau)
        self._held = 0

    @abc.abstractmethod
    def encode(self, position: float) -> int:
        """The word for a position of its body in SI, with its own error."""

    def word(self) -> int:
        if "frozen" in self.faults:
            return self._held
        return self.encode(self._body.position() + ("jump" in self.faults) * self.spec.jump * self._body.UNIT)

    def inject(self, fault: str) -> None:
        self._held = self.word()
        super().inject(fault)


class AbsoluteEncoderSpec(EncoderSpec):
    ratio: Positive = pydantic.Field(1, description="Turns of its shaft for one of the body")
    bits: int = pydantic.Field(ge=1, le=32, description="For one turn")
    turn_bits: int = pydantic.Field(0, ge=0, le=32)
    code: Literal["binary", "gray"] = "binary"
    zero: int = pydantic.Field(0, description="Its count with the body at 0")
    error: Arcseconds = pydantic.Field(0, description="Amplitude at its shaft, once a turn")


class AbsoluteEncoder(Encoder[AbsoluteEncoderSpec], kind="absolute_encoder", spec=AbsoluteEncoderSpec):
    def assemble(self) -> None:
        self.scope.part(self.spec.on, Rotor)
        super().assemble()

    def encode(self, position: float) -> int:
        spec, shaft = self.spec, position * self.spec.ratio
        turns = (shaft + spec.error * math.sin(shaft + self._phase)) / math.tau
        count = (math.floor(turns * (1 << spec.bits) + 0.5) + spec.zero) % (1 << spec.bits + spec.turn_bits)
        return count ^ count >> 1 if spec.code == "gray" else count


class IncrementalEncoderSpec(EncoderSpec):
    resolution: Positive = pydantic.Field(description="In the body's unit, as are the next two")
    error: NotNegative = pydantic.Field(0, description="Peak to peak")
    error_period: Positive = 20


class IncrementalEncoder(
    Encoder[IncrementalEncoderSpec], kind="incremental_encoder", spec=IncrementalEncoderSpec
):
    """It is read through a 32-bit counter, which starts anywhere."""

    def assemble(self) -> None:
        super().assemble()
        self._start = self.random.getrandbits(32)

    def encode(self, position: float) -> int:
        spec, travel = self.spec, position / self._body.UNIT
        travel += spec.error / 2 * math.sin(math.tau * travel / spec.error_period + self._phase)
        return (self._start + math.floor(travel / spec.resolution + 0.5)) % 2**32


class SwitchSpec(Spec):
    on: Name
    below: float = pydantic.Field(-math.inf, description="It is actuated below this, in the body's unit")
    above: float = math.inf
    normally_closed: bool = True


class Switch(Sensor[SwitchSpec], kind="switch", spec=SwitchSpec):
    """With the fault `stuck_on` it is always actuated, and with `stuck_off` never."""

    FAULTS = ("stuck_on", "stuck_off")

    def assemble(self) -> None:
        self._body: Body[Any] = self.scope.part(self.spec.on, Body)

    def actuated(self) -> bool:
        if self.faults:
            return "stuck_on" in self.faults
        return not self.spec.below <= self._body.position() / self._body.UNIT <= self.spec.above

    def word(self) -> int:
        return self.actuated() != self.spec.normally_closed

    def signals(self) -> Mapping[str, Signal]:
        return {"": self.actuated}
