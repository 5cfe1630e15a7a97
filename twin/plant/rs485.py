"""An RS-485 bus that carries Modbus RTU. rs485.st has its timing and its collisions."""

from __future__ import annotations

import random
from typing import Any

from plc.files.diagnostics import CheckError
from twin.devices.modbus import ModbusDevice
from twin.part import Scope
from twin.plant.schema import LineSpec

SHORTEST_CHARACTER = 0.0005  # seconds; above 19,200 baud the intervals are those of this character time


class Bus:
    """Made by its `Line`, whose row in the engine is `line`. Raises `CheckError`."""

    def __init__(self, spec: LineSpec, scope: Scope, character_time: float, line: int) -> None:
        self._engine, units = scope.clock.engine, set()
        modbus_device: Any = ModbusDevice
        for name in spec.devices:
            device = scope.part(name, modbus_device)
            if not 0 < device.spec.unit < 248 or device.spec.unit in units:
                message = f"'{name}' needs a unit of its own on this line, from 1 to 247"
                raise CheckError.single(name.at, "bad-value", message)
            units.add(device.spec.unit)
            device.rtu = device.engine_port.rtu = True
        self.number, self._row = self._engine.add(
            "buses",
            line=line,
            pause=1.5 * max(character_time, SHORTEST_CHARACTER),
            silence=3.5 * max(character_time, SHORTEST_CHARACTER),
            latency=spec.latency,
            character=character_time,
            packet=spec.packet,
            echo=spec.echo,
            chance=random.Random(f"{scope.seed} {spec.devices}").getrandbits(64),
            latest=self._engine.state.NONE,
        )
        self.route = -1 - self.number  # what its events have in place of a connection

    @property
    def collisions(self) -> int:
        """How many pairs of frames have overlapped."""
        return int(self._row.collisions)

    @property
    def crowded(self) -> int:
        """How many pairs have had no silent interval between them."""
        return int(self._row.crowded)

    def send(self, data: bytes) -> None:
        """Bytes from the master."""
        self._engine.say(data, self._engine.call.SendAsMaster, self.number)
