"""The wires between the controller and the devices, with the time that bytes spend on them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Literal

import pydantic

from plc.files.yamlfile import Entry, Placed
from twin.devices.device import Device
from twin.devices.modbus import ModbusDevice
from twin.part import Scope
from twin.plant.rs485 import Bus
from twin.units import Seconds


class LineSpec(Entry):
    kind: Literal["serial", "tcp"]
    devices: list[Placed] = pydantic.Field(min_length=1)
    baud: int = pydantic.Field(115_200, gt=0)
    character_bits: int = pydantic.Field(10, ge=9, le=12, description="With start, parity and stop bits")
    latency: Seconds = pydantic.Field(0.0001, ge=0, description="Each way, beside the characters' time")
    echo: bool = pydantic.Field(False, description="On RS-485, the adapter hears what it sends")
    packet: int = pydantic.Field(
        256, gt=0, description="On RS-485, it hands on at most so many bytes at once"
    )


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
        self.bus: Bus | None = None
        if spec.kind == "serial" and any(isinstance(each, ModbusDevice) for each in self.devices):
            self.bus = Bus(spec, scope, self.character_time, self._hand_on)

    def connect(self, deliver: Callable[[bytes], None], dropped: Callable[[], None]) -> Connection | None:
        """Gives None if the device refuses. Only a TCP connection is ever refused or dropped."""
        if self.spec.kind == "tcp" and not self.devices[0].running:
            return None
        self.connections.append(Connection(self, deliver, dropped))
        return self.connections[-1]

    def _hand_on(self, data: bytes) -> None:
        for connection in self.connections:
            connection.deliver(data)

    def _drop_connections(self) -> None:
        for connection in list(self.connections):
            connection.close()
            connection.dropped()


class Connection:
    """Each direction carries one message at a time, in order."""

    def __init__(self, line: Line, deliver: Callable[[bytes], None], dropped: Callable[[], None]) -> None:
        self._line, self.deliver, self.dropped = line, deliver, dropped
        self._clock, self._latency = line.scope.clock, line.spec.latency
        self._heard = [(device, bytearray()) for device in line.devices]
        self._outward_free = self._inward_free = self._clock.now
        self._open = True

    def send(self, data: bytes) -> None:
        line = self._line
        if line.bus:
            line.bus.send(data)
            return
        now, free = self._clock.now, self._outward_free
        self._outward_free = (now if now > free else free) + len(data) * line.character_time
        self._clock.call_at(self._outward_free + self._latency, self._arrive, data)

    def close(self) -> None:
        if self._open:
            self._open = False
            self._line.connections.remove(self)

    def _arrive(self, data: bytes) -> None:
        for device, heard in self._heard:
            heard += data
            reply, delay = device.hear(heard)
            if reply:
                ready, free = self._clock.now + delay, self._inward_free
                self._inward_free = (ready if ready > free else free) + len(reply) * self._line.character_time
                self._clock.call_at(self._inward_free + self._latency, self._return, reply)

    def _return(self, reply: bytes) -> None:
        if self._open:
            self.deliver(reply)
