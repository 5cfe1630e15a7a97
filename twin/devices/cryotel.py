"""A Sunpower CryoTel Stirling cooler with its controller.

Assumed: the lift is in proportion to the power and rises in a straight line with the cold head's temperature;
the target outlives a loss of power; an unknown request is only echoed.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Self

import pydantic

from plc.files.yamlfile import Name
from twin.devices.device import Device, DeviceSpec
from twin.mechanics.thermal import ThermalNode
from twin.part import Signal
from twin.units import Power, Temperature

GAIN, INTEGRAL_GAIN = 50.0, 1.0  # as it is shipped; that they are W/K and W/(K·s) is assumed
HOLDS_TEMPERATURE = 2

_SETTING = re.compile(r"SET ([A-Z]+)(?:=(\d{1,3}(?:\.\d*)?))?")
_AT_POWER_ON = {"PID": HOLDS_TEMPERATURE, "PWOUT": 0, "SSTOPM": 0, "SSTOP": 0}
_ERROR_BITS = {"trip": 0b000001, "open": 0b100000}


class CryoTelSpec(DeviceSpec):
    cold_head: Name
    heat_sink: Name
    power: Power = pydantic.Field(gt=0, description="The most that it takes")
    lift: Power = pydantic.Field(gt=0, description="The heat that it then draws from a head at `lift_at`")
    lift_at: Temperature
    lowest: Temperature = pydantic.Field(gt=0, description="Where it lifts nothing")

    @pydantic.model_validator(mode="after")
    def _lift_rises(self) -> Self:
        if self.lift_at <= self.lowest:
            raise ValueError("lift_at must be above lowest")
        return self


class CryoTel(Device[CryoTelSpec], kind="cryotel", spec=CryoTelSpec):
    """`trip` is an over-current, and `open` its own sensor. When `dead`, it lifts nothing and cannot tell."""

    FAULTS = (*Device.FAULTS, "trip", "open", "dead")

    def assemble(self) -> None:
        self._head = self.scope.part(self.spec.cold_head, ThermalNode)
        self._sink = self.scope.part(self.spec.heat_sink, ThermalNode)
        self._settings: dict[str, float] = {"TTARGET": 77}
        self._power = self._integral = 0.0
        self._head.network.pumps.append(self._pump)
        super().assemble()

    def lose_power(self) -> None:
        self._head.network.advance()
        self._settings |= _AT_POWER_ON

    def inject(self, fault: str) -> None:
        self._head.network.advance()
        super().inject(fault)

    def clear(self, fault: str) -> None:
        self._head.network.advance()
        super().clear(fault)

    def answer(self, received: bytearray) -> bytes:
        *lines, rest = received.split(b"\r")
        received[:] = rest[-64:]
        self._head.network.advance()
        requests = [line.decode("latin-1").strip() for line in lines]
        replies = [text for request in requests for text in (request, *self._reply(request)) if text]
        return "".join(f"{text}\r\n" for text in replies).encode("latin-1")

    def signals(self) -> Mapping[str, Signal]:
        return {"power": self._power_now}

    def _power_now(self) -> float:
        self._head.network.advance()
        return self._power

    def _errors(self) -> int:
        return sum(_ERROR_BITS.get(fault, 0) for fault in self.faults)

    def _reply(self, request: str) -> list[str]:
        if request == "TC":
            return [f"{999.99 if 'open' in self.faults else self._head.temperature():06.2f}"]
        if request == "P":
            return [f"{self._power:06.2f}"]
        if request == "ERROR":
            return [f"{self._errors():06b}"]
        setting = _SETTING.fullmatch(request)
        if not setting or setting[1] not in self._settings:
            return []
        if setting[2]:
            self._settings[setting[1]] = float(setting[2])
        return [f"{self._settings[setting[1]]:06.2f}"]

    def _pump(self, step: float) -> None:
        spec, settings, head = self.spec, self._settings, self._head.mass
        if not self.running or settings["SSTOP"] or (self.faults and self._errors()):
            self._power = self._integral = 0.0
            return
        if settings["PID"] == HOLDS_TEMPERATURE:
            error = head.temperature - settings["TTARGET"]
            if 0 < GAIN * error + self._integral < spec.power:
                self._integral += INTEGRAL_GAIN * error * step
            self._power = max(0.0, min(GAIN * error + self._integral, spec.power))
        else:
            self._power = min(settings["PWOUT"], spec.power)
        share = max(0.0, head.temperature - spec.lowest) / (spec.lift_at - spec.lowest)
        lift = 0 if "dead" in self.faults else spec.lift * share * self._power / spec.power
        head.heat -= lift
        self._sink.mass.heat += lift + self._power
