"""A resistor on a PWM output. The pulses are far faster than any node, so it gives their mean."""

from __future__ import annotations

from collections.abc import Mapping

import pydantic

from plc.files.yamlfile import Name
from twin.devices.relay import Actuator
from twin.mechanics.instruments import FULL_SCALE
from twin.mechanics.thermal import ThermalNode
from twin.part import Signal, Spec
from twin.units import Power


class HeaterSpec(Spec):
    on: Name
    power: Power = pydantic.Field(gt=0, description="At full duty")


class Heater(Actuator[HeaterSpec], kind="heater", spec=HeaterSpec):
    FAULTS = ("open",)

    def assemble(self) -> None:
        self._node = self.scope.part(self.spec.on, ThermalNode)
        self._word, self._power = 0, 0.0

    def drive(self, word: int) -> None:
        self._node.network.advance()
        power = 0 if self.faults or word > FULL_SCALE else self.spec.power * word / FULL_SCALE
        self._node.mass.supply += power - self._power
        self._word, self._power = word, power

    def inject(self, fault: str) -> None:
        super().inject(fault)
        self.drive(self._word)

    def clear(self, fault: str) -> None:
        super().clear(fault)
        self.drive(self._word)

    def signals(self) -> Mapping[str, Signal]:
        return {"": lambda: self._power}
