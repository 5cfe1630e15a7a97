"""The wires between the controller and the devices, with the time that bytes spend on them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Literal

import pydantic

from plc.yamlfile import Entry, Name
from twin.devices.device import Device
from twin.part import Scope
from twin.units import NotNegative

BITS_A_CHARACTER = 10


class LineSpec(Entry):
    kind: Literal["serial", "tcp"]
    devices: list[Name] = pydantic.Field(min_length=1)
    baud: int = pydantic.Field(115_200, gt=0)
    latency: NotNegative = pydantic.Field(0.0001, description="Each way, beside the characters' time: s")


class Line:
    def __init__(self, spec: LineSpec, scope: Scope) -> None:
        device: Any = Device
        self.spec, self.scope = spec, scope
        self.devices: list[Device[Any]] = [scope.part(name, device) for name in spec.devices]
        self.character_time = BITS_A_CHARACTER / spec.baud if spec.kind == "serial" else 0
        self.connections: list[Connection] = []
        if spec.kind == "tcp":
            self.devices[0].on_power_loss.append(self._drop_connections)

    def connect(self, deliver: Callable[[bytes], None], dropped: Callable[[], None]) -> Connection | None:
        """Gives None if the device refuses. Only a TCP connection is ever refused or dropped."""
        if self.spec.kind == "tcp" and self.devices[0].state != "running":
            return None
        self.connections.append(Connection(self, deliver, dropped))
        return self.connections[-1]

    def _drop_connections(self) -> None:
        for connection in list(self.connections):
            connection.close()
            connection.dropped()


class Connection:
    """Each direction carries one message at a time, in order."""

    def __init__(self, line: Line, deliver: Callable[[bytes], None], dropped: Callable[[], None]) -> None:
        self._line, self._deliver, self.dropped = line, deliver, dropped
        self._clock = line.scope.clock
        self._heard = [(device, bytearray()) for device in line.devices]
        self._outward_free = self._inward_free = self._clock.now
        self._open = True

    def send(self, data: bytes) -> None:
        self._outward_free = self._carry(data, max(self._clock.now, self._outward_free), self._arrive)

    def close(self) -> None:
        if self._open:
            self._open = False
            self._line.connections.remove(self)

    def _carry(self, data: bytes, start: float, arrive: Callable[[Any], None]) -> float:
        end = start + len(data) * self._line.character_time
        self._clock.timeout(end + self._line.spec.latency - self._clock.now, data).callbacks.append(arrive)
        return end

    def _arrive(self, event: Any) -> None:
        for device, heard in self._heard:
            heard += event.value
            reply, delay = device.hear(heard)
            if reply:
                self._inward_free = self._carry(
                    reply, max(self._clock.now + delay, self._inward_free), self._return
                )

    def _return(self, event: Any) -> None:
        if self._open:
            self._deliver(event.value)
