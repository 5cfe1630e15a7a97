"""A Beckhoff BK9000 bus coupler. That its watchdog clears the outputs is assumed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pydantic

from plc.compiler.embedded import bytes_of
from plc.files.yamlfile import Entry, Placed
from twin.devices.heater import Heater
from twin.devices.modbus import DEVICE_FAILURE, ILLEGAL_ADDRESS, ModbusDevice, ModbusSpec, Refusal
from twin.devices.registers import swapped
from twin.devices.relay import Actuator
from twin.devices.watchdog import Watchdog
from twin.mechanics.sensors import Sensor

OUTPUTS, STATUS, WATCHDOG_TIME, WATCHDOG_RESET = 0x0800, 0x100C, 0x1120, 0x1121
RESET_KEY = bytes.fromhex("BECF AFFE")


class Terminal(Entry):
    """One bit of a register, or whole registers with the low word first."""

    address: int = pydantic.Field(ge=0, lt=0x1000)
    bit: int | None = pydantic.Field(None, ge=0, le=15)
    words: int = pydantic.Field(1, ge=1, le=4)

    def field(self, first: int) -> tuple[int, int]:
        """Its shift and its mask in an image, taken as one number, that starts at address `first`."""
        return 16 * (self.address - first) + (self.bit or 0), (
            1 << 16 * self.words
        ) - 1 if self.bit is None else 1


class Input(Terminal):
    address: int = pydantic.Field(ge=0, lt=OUTPUTS)


class Output(Terminal):
    address: int = pydantic.Field(ge=OUTPUTS, lt=0x1000)


class CouplerSpec(ModbusSpec):
    inputs: dict[Placed, Input] = pydantic.Field({}, description="By the sensor that is wired there")
    outputs: dict[Placed, Output] = {}


class Coupler(ModbusDevice[CouplerSpec], kind="coupler", spec=CouplerSpec, compiled=True):
    def assemble(self) -> None:
        spec, part = self.spec, self.scope.part
        sensor: Any = Sensor
        actuator: Any = Actuator
        sensors = [(part(name, sensor), terminal) for name, terminal in spec.inputs.items()]
        actuators = [(part(name, actuator), terminal) for name, terminal in spec.outputs.items()]
        self._sensors = [(each.word, *terminal.field(0)) for each, terminal in sensors]
        self._actuators = [(each, *terminal.field(OUTPUTS)) for each, terminal in actuators]
        self._inputs_end = max((t.address + t.words for t in spec.inputs.values()), default=0)
        self._outputs_end = max((t.address + t.words for t in spec.outputs.values()), default=OUTPUTS)
        self._watchdog = Watchdog(self.scope, self._expire)
        number, self._row = self.scope.clock.engine.add(
            "couplers",
            first_input=self._wire([(each.engine_row, terminal) for each, terminal in sensors], 0),
            input_count=len(sensors),
            first_actuator=self._wire([(_heater(each), terminal) for each, terminal in actuators], OUTPUTS),
            actuator_count=len(actuators),
            input_words=self._inputs_end,
            output_words=self._outputs_end - OUTPUTS,
            watchdog=self._watchdog.number,
        )
        self._output_words = bytes_of(self._row.outputs)[: 2 * self._row.output_words]
        super().assemble()
        if all(each.engine_row is not None for each, _ in sensors):
            self.enter_engine("COUPLER", number)

    def _wire(self, terminals: Sequence[tuple[int | None, Terminal]], first_address: int) -> int:
        """Tell the engine which of its sensors or heaters is at each terminal. Gives the first one's row."""
        engine = self.scope.clock.engine
        first, none = engine.used("terminals"), engine.state.NONE
        for number, t in terminals:
            bit, words = (none, t.words) if t.bit is None else (t.bit, 1)
            wired_to = none if number is None else number
            engine.add("terminals", first=t.address - first_address, words=words, bit=bit, wired_to=wired_to)
        return first

    @property
    def _outputs(self) -> int:
        """The output image, taken as one number."""
        return int.from_bytes(self._output_words, "little")

    def lose_power(self) -> None:
        self._set_outputs(0)
        self._row.watchdog_ms, self._last_key, self._row.expired = 1000, b"", False
        self._watchdog.disarm()

    def read(self, address: int, count: int) -> bytes:
        if address + count <= self._inputs_end:
            image = 0
            for word, shift, mask in self._sensors:
                image |= (word() & mask) << shift
            return _registers(image, address, count)
        if address >= OUTPUTS and address + count <= self._outputs_end:
            return _registers(self._outputs, address - OUTPUTS, count)
        if count == 1 and address in (STATUS, WATCHDOG_TIME):
            return int(self._row.expired << 15 if address == STATUS else self._row.watchdog_ms).to_bytes(2)
        raise Refusal(ILLEGAL_ADDRESS)

    def write(self, address: int, data: bytes) -> None:
        if address >= OUTPUTS and address + len(data) // 2 <= self._outputs_end:
            if self._row.expired:
                raise Refusal(DEVICE_FAILURE)
            shift, mask = 16 * (address - OUTPUTS), (1 << 8 * len(data)) - 1
            self._set_outputs(
                self._outputs & ~(mask << shift) | int.from_bytes(swapped(data), "little") << shift
            )
            if self._row.watchdog_ms:
                self._watchdog.feed(self._row.watchdog_ms / 1000)
        elif address == WATCHDOG_TIME and len(data) == 2:
            if self._watchdog.armed or self._row.expired:
                raise Refusal(DEVICE_FAILURE)
            self._row.watchdog_ms = int.from_bytes(data)
        elif address == WATCHDOG_RESET and len(data) == 2:
            if self._last_key + data == RESET_KEY:
                self._watchdog.disarm()
                self._row.expired = False
            self._last_key = data
        else:
            raise Refusal(ILLEGAL_ADDRESS)

    def _set_outputs(self, image: int) -> None:
        changed = image ^ self._outputs
        self._output_words[:] = image.to_bytes(len(self._output_words), "little")
        for actuator, shift, mask in self._actuators if changed else ():
            if changed >> shift & mask:
                actuator.drive(image >> shift & mask)

    def _expire(self) -> None:
        self._row.expired = True
        self._set_outputs(0)


def _heater(actuator: Actuator[Any]) -> int | None:
    return actuator.engine_row if isinstance(actuator, Heater) and actuator.COMPILED else None


def _registers(image: int, first: int, count: int) -> bytes:
    return swapped((image >> 16 * first & (1 << 16 * count) - 1).to_bytes(2 * count, "little"))
