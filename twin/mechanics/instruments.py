"""Thermometers, gauges and buttons. Each gives the raw word that a terminal would read."""

from __future__ import annotations

import abc
import math
from typing import ClassVar

import pydantic

from plc.files.yamlfile import Name, Placed
from twin.engine import names
from twin.mechanics.sensors import Sensor
from twin.mechanics.thermal import ThermalNode
from twin.part import S, Spec
from twin.units import NotNegative, Positive, Seconds, TemperatureDifference

FULL_SCALE = 0x7FFF


class AnalogueSensor(Sensor[S]):
    """It is read as a signed 16-bit number."""

    FAULTS: ClassVar[tuple[str, ...]] = ("frozen",)
    _held = 0

    @abc.abstractmethod
    def counts(self) -> float:
        """Its reading, before that is rounded."""

    def word(self) -> int:
        if "frozen" in self.faults:
            return self._held
        return max(-FULL_SCALE, min(round(self.counts()), FULL_SCALE)) & 0xFFFF

    def inject(self, fault: str) -> None:
        self._held = self.word()
        super().inject(fault)

    def faults_changed(self) -> None:
        """While it has a fault, each of the shipped ones reads the same all the time."""
        if self.engine_row is not None:
            self._row.stuck = bool(self.faults)
            if self.faults or self._row.kind == names().STEADY:
                self._row.held = self.word()


class ThermometerSpec(Spec):
    on: Name
    noise: TemperatureDifference = pydantic.Field(0, ge=0, description="Of one reading; rms")
    error: TemperatureDifference = pydantic.Field(0, ge=0, description="The seed draws an offset within this")
    lag: Seconds = pydantic.Field(0, ge=0)


class Thermometer(AnalogueSensor[ThermometerSpec], kind="thermometer", spec=ThermometerSpec, compiled=True):
    """A Pt100 on a terminal that counts hundredths of a degree Celsius."""

    FAULTS = ("open", "shorted", "frozen")

    def assemble(self) -> None:
        spec, node = self.spec, self.scope.part(self.spec.on, ThermalNode)
        self._node, zero = node, 273.15 + self.random.uniform(-1, 1) * spec.error
        self.enter_engine(
            "THERMOMETER", node, on=node.engine_place, offset=-zero, noise=spec.noise, lag=spec.lag, gain=100
        )

    def counts(self) -> float:
        if self.faults:
            return FULL_SCALE if "open" in self.faults else -FULL_SCALE
        return float(self.scope.clock.engine.call.Count(self._number, self._node.temperature(self.spec.lag)))


class ReaderSpec(Spec):
    reads: Placed = pydantic.Field(description="A condition")


class TransducerSpec(ReaderSpec):
    full_scale: Positive = pydantic.Field(description="In the condition's unit, as is the noise")
    noise: NotNegative = pydantic.Field(0, description="Of one reading; rms")


class Transducer(AnalogueSensor[TransducerSpec], kind="transducer", spec=TransducerSpec, compiled=True):
    """Its reading is in proportion to a condition. With the fault `open` it is at full scale."""

    FAULTS = ("open", "frozen")

    def assemble(self) -> None:
        self.enter_engine("ANALOGUE", noise=self.spec.noise, gain=FULL_SCALE / self.spec.full_scale)
        self.scope.condition(self.spec.reads).watch(lambda value: setattr(self._row, "offset", value))

    def counts(self) -> float:
        if self.faults:
            return FULL_SCALE
        return float(self.scope.clock.engine.call.Count(self._number, 0))


class VacuumGauge(AnalogueSensor[ReaderSpec], kind="vacuum_gauge", spec=ReaderSpec, compiled=True):
    """A Pfeiffer PKR 251 on a 10 V input. Its condition is in millibars."""

    FAULTS = ("unplugged", "defective", "frozen")

    def assemble(self) -> None:
        self._pressure = self.scope.condition(self.spec.reads)
        self.enter_engine("STEADY")
        self._pressure.watch(lambda _: self.faults_changed())

    def counts(self) -> float:
        volts = 6.8 + 0.6 * math.log10(max(5e-9, min(self._pressure.value, 1000)))
        if self.faults:
            volts = 0 if "unplugged" in self.faults else 9.8
        return volts / 10 * FULL_SCALE


class Button(Sensor[ReaderSpec], kind="button", spec=ReaderSpec, compiled=True):
    """A normally closed contact, which is pressed while its condition is not 0."""

    FAULTS = ("stuck_on", "stuck_off")

    def assemble(self) -> None:
        self._pressed = self.scope.condition(self.spec.reads)
        self.enter_engine("STEADY")
        self._pressed.watch(lambda _: self.faults_changed())

    def faults_changed(self) -> None:
        if self.engine_row is not None:
            self._row.held = self.word()

    def word(self) -> int:
        return not ("stuck_on" in self.faults if self.faults else self._pressed.value)
