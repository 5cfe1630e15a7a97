"""An RS-485 bus that carries Modbus RTU: one pair of wires, on which silence ends a frame."""

from __future__ import annotations

import dataclasses
import math
import random
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from plc.files.diagnostics import CheckError
from twin.devices.modbus import BROADCAST, ModbusDevice
from twin.part import Scope

if TYPE_CHECKING:
    from twin.plant.lines import LineSpec

SHORTEST_CHARACTER = 0.0005  # seconds; above 19,200 baud the intervals are those of this character time
_ROUNDING = 1e-8


@dataclasses.dataclass(slots=True, eq=False)
class _Frame:
    sender: ModbusDevice[Any] | None  # None is the master
    data: bytes
    start: float
    end: float
    broken: bool = False  # it paused for more than 1.5 characters
    neighbours: tuple[_Frame, ...] = ()  # others' frames that no silent interval parts from it

    def is_lost_to(self, device: ModbusDevice[Any]) -> bool:
        return any(other.sender is not device or other.end > self.start for other in self.neighbours)


class Bus:
    """Frames that overlap destroy each other. One that crowds another is heard only by that one's sender."""

    def __init__(
        self, spec: LineSpec, scope: Scope, character_time: float, hand_on: Callable[[bytes], None]
    ) -> None:
        self._clock, self._hand_on, self._character = scope.clock, hand_on, character_time
        self._latency, self._echo, self._packet = spec.latency, spec.echo, spec.packet
        self._pause, self._silence = (n * max(character_time, SHORTEST_CHARACTER) for n in (1.5, 3.5))
        self._noise = random.Random(f"{scope.seed} {spec.devices}")
        self._recent: list[_Frame] = []
        self._request = _Frame(None, b"", -math.inf, -math.inf)
        self._free: dict[int, float] = {}  # when each unit will have sent all that it owes
        self._units: dict[int, ModbusDevice[Any]] = {}
        self.collisions = self.crowded = 0
        modbus_device: Any = ModbusDevice
        for name in spec.devices:
            device = scope.part(name, modbus_device)
            if not 0 < device.spec.unit < 248 or device.spec.unit in self._units:
                message = f"'{name}' needs a unit of its own on this line, from 1 to 247"
                raise CheckError.single(name.at, "bad-value", message)
            device.rtu, self._units[device.spec.unit] = True, device

    def send(self, data: bytes) -> None:
        """Bytes from the master. They go on with its last frame unless a silent interval has ended that."""
        request = self._request
        start = self._clock.now + self._latency
        if start < request.end:
            start = request.end
        end = start + len(data) * self._character
        if start - request.end < self._silence - _ROUNDING:
            request.broken |= start - request.end > self._pause
            request.data, request.end = request.data + data, end
        else:
            request = self._request = _Frame(None, data, start, end)
        self._put_on(request)
        self._clock.call_at(end + self._silence, self._heard, (request, end))
        if self._echo:
            self._carry_back(request, len(request.data) - len(data))

    def _put_on(self, frame: _Frame) -> None:
        now, silence = self._clock.now, self._silence - _ROUNDING
        recent, self._recent = self._recent, []
        for other in recent:
            if other.end + silence <= now or other is frame:
                continue
            self._recent.append(other)
            near = other.start - silence < frame.end and frame.start - silence < other.end
            if near and other.sender is not frame.sender and other not in frame.neighbours:
                other.neighbours, frame.neighbours = (*other.neighbours, frame), (*frame.neighbours, other)
                self.crowded += 1
                self.collisions += other.start < frame.end and frame.start < other.end
        self._recent.append(frame)

    def _heard(self, ended: tuple[_Frame, float]) -> None:
        request, end = ended
        if request.end != end or request.broken or not request.data:
            return
        for unit in self._units if request.data[0] == BROADCAST else request.data[:1]:
            device = self._units.get(unit)
            if device is None or (request.neighbours and request.is_lost_to(device)):
                continue
            data, delay = device.hear(bytearray(request.data))
            if data:
                start = max(self._clock.now + delay, self._free.get(unit, -math.inf))
                reply = _Frame(device, data, start, start + len(data) * self._character)
                self._free[unit] = reply.end + self._silence
                self._put_on(reply)
                self._carry_back(reply, 0)

    def _carry_back(self, frame: _Frame, first: int) -> None:
        size, stop = len(frame.data), first
        while stop < size:
            begin, stop = stop, stop + self._packet if stop + self._packet < size else size
            arrival = frame.end - (size - stop) * self._character + self._latency
            self._clock.call_at(arrival, self._arrive, (frame, begin, stop))

    def _arrive(self, piece: tuple[_Frame, int, int]) -> None:
        frame, begin, stop = piece
        data = frame.data[begin:stop]
        for other in frame.neighbours:
            first, last = ((time - frame.start) / self._character for time in (other.start, other.end))
            data = bytes(
                byte ^ self._noise.randrange(1, 256) if first - 1 < n < last else byte
                for n, byte in enumerate(data, begin)
            )
        self._hand_on(data)
