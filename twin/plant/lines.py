"""The wires between the controller and the devices, as Python sees them. lines.st carries the bytes."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

from plc.files.diagnostics import InputError
from twin.devices.device import Device
from twin.devices.modbus import ModbusDevice
from twin.engine import names
from twin.part import Scope
from twin.plant.rs485 import Bus
from twin.plant.schema import LineSpec as LineSpec


class Line:
    """A serial line with Modbus devices on it is an RS-485 bus."""

    def __init__(self, spec: LineSpec, scope: Scope) -> None:
        device: Any = Device
        self.spec, self.scope = spec, scope
        self.devices: list[Device[Any]] = [scope.part(name, device) for name in spec.devices]
        self.character_time = spec.character_bits / spec.baud if spec.kind == "serial" else 0
        self.connections: list[Connection] = []
        if spec.kind == "tcp":
            self.devices[0].on_power_loss.append(self._drop_connections)
        engine = scope.clock.engine
        self.first_tap = engine.used("taps")
        for each in self.devices:
            engine.add("taps", device=each.engine_row, free_at=-engine.state.FAR)
        timing = {"latency": spec.latency, "character_time": self.character_time}
        self.number, row = engine.add(
            "lines", first_tap=self.first_tap, tap_count=len(self.devices), **timing
        )
        self.bus: Bus | None = None
        if spec.kind == "serial" and any(isinstance(each, ModbusDevice) for each in self.devices):
            self.bus = Bus(spec, scope, self.character_time, self.number)
            engine.on(
                names().DEVICE_HEARS, self.bus.route, functools.partial(self._hear_frame, self.bus.route)
            )
        row.bus = self.bus.number if self.bus else engine.state.NONE

    def connect(self, deliver: Callable[[bytes], None], dropped: Callable[[], None]) -> Connection | None:
        """Gives None if the device refuses. Only a TCP connection is ever refused or dropped."""
        if self.spec.kind == "tcp" and not self.devices[0].running:
            return None
        self.connections.append(Connection(self, deliver, dropped))
        return self.connections[-1]

    def hear(self, route: int, tap: int, received: bytearray) -> None:
        """Have a device answer in Python."""
        engine = self.scope.clock.engine
        reply, delay = self.devices[tap - self.first_tap].hear(received)
        engine.say(reply, engine.call.Reply, route, tap, delay)

    def _hear_frame(self, route: int, tap: int) -> None:
        self.hear(route, tap, bytearray(self.scope.clock.engine.heard()))

    def _drop_connections(self) -> None:
        for connection in list(self.connections):
            connection.close()
            connection.dropped()


class Connection:
    """Each direction carries one message at a time, in order."""

    def __init__(self, line: Line, deliver: Callable[[bytes], None], dropped: Callable[[], None]) -> None:
        self._line, self.deliver, self.dropped = line, deliver, dropped
        self._engine = engine = line.scope.clock.engine
        self._heard = [bytearray() for _ in line.devices]
        self._open, state = True, engine.state
        spare = (n for n, row in enumerate(state.connections) if not row.open and not row.in_flight)
        if (number := next(spare, None)) is None:
            raise InputError(f"a plant has at most {len(state.connections)} connections")
        self.number, self.row = number, state.connections[number]
        self.row.open, self.row.unfinished, self.row.line, self.row.cable = (
            True,
            False,
            line.number,
            state.NONE,
        )
        self.row.outward_free = self.row.inward_free = state.now
        state.connection_count = max(state.connection_count, number + 1)
        engine.on(names().DEVICE_HEARS, number, self._arrive)
        engine.on(names().CONNECTION_HEARS, number, lambda _: self.deliver(engine.heard()))

    def send(self, data: bytes) -> None:
        if self._open:
            self._engine.say(data, self._engine.call.Send, self.number)

    def close(self) -> None:
        if self._open:
            self._open = self.row.open = False
            self._line.connections.remove(self)

    def _arrive(self, tap: int) -> None:
        heard = self._heard[tap - self._line.first_tap]
        heard += self._engine.heard()
        self._line.hear(self.number, tap, heard)
        self.row.unfinished = any(self._heard)
