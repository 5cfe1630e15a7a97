"""The controller's variables as the latest snapshot shows them, each with its time and its quality."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from plc.compiler import types
from plc.model.interface import Tag
from plc.runtime.realtime.channels import Gateway
from plc.services.extensions import Variable
from plc.services.quality import Quality, QualityMonitor

SCAN_PATIENCE = 1_000_000_000  # nanoseconds beyond two ticks, after which the scan counts as stopped

_TEXT = types.String(types.String.MAX_CAPACITY)
TYPES: Mapping[type, types.DataType] = {
    bool: types.BOOL,
    int: types.LINT,
    float: types.LREAL,
    str: _TEXT,
    list: types.Array([(1, 0)], _TEXT),  # of any length
}


class Point:
    """One variable. `version` changes whenever its value or its quality does, and `time` says when."""

    __slots__ = ("quality", "tag", "time", "type", "value", "version")

    def __init__(self, tag: Tag, type: types.DataType) -> None:
        self.tag, self.type = tag, type
        self.value: Any = None
        self.quality, self.time, self.version = Quality.GOOD, 0.0, 0


class TagTable:
    def __init__(self, gateway: Gateway) -> None:
        self._gateway, access = gateway, gateway.access
        tags = access.interface.tags
        self.points = {path: Point(tag, access.place(path).type) for path, tag in tags.items()}
        self.memory = b""
        self.time = 0.0  # of the scan that left `memory`
        self.scanning = True
        self.on_change: Callable[[Point], None] = lambda point: None
        self._placed = [(self.points[path], access.place(path)) for path in tags]
        self._owners = np.full(gateway.project.program.state_size, -1, np.int32)  # for each byte, its point
        for number, (_, place) in enumerate(self._placed):
            self._owners[place.span] = number
        self._clock = access.place("plc.time")
        self._quality_monitor = QualityMonitor(gateway.project, access)
        self._doubted: dict[str, Quality] = {}
        self._computed: list[tuple[Point, Callable[[], Any]]] = []

    def add(self, path: str, variable: Variable) -> None:
        """A variable that is not the program's."""
        point = self.points[path] = Point(
            Tag(path, variable.description, variable.unit), TYPES[variable.kind]
        )
        self._computed.append((point, variable.read))

    def refresh(self) -> None:
        """Take the latest snapshot."""
        if not (snapshot := self._gateway.snapshot()):
            return
        shown, self.memory = self.memory, snapshot.data
        self.time = self._clock.read(self.memory)
        changed = self._owners
        if shown:
            changed = changed[np.frombuffer(shown, np.uint8) != np.frombuffer(self.memory, np.uint8)]
        for number in set(changed.tolist()) - {-1}:
            point, place = self._placed[number]
            self.set(point, place.read(self.memory), self.time)
        scanning = self._gateway.now() - snapshot.stamp < SCAN_PATIENCE + 2 * self._gateway.project.tick
        doubted = self._quality_monitor.doubts(self.memory)
        if (scanning, doubted) != (self.scanning, self._doubted):
            self.scanning, self._doubted = scanning, doubted
            self._requalify()

    def compute(self, below: str = "") -> None:
        """Read the variables that are not the program's."""
        for point, read in self._computed:
            if point.tag.path.startswith(below):
                self.set(point, read(), time.time())

    def set(self, point: Point, value: Any, at: float) -> None:
        if value != point.value:
            point.value = value
            self._touch(point, at)

    def _requalify(self) -> None:
        for point, _ in self._placed:
            quality = (
                self._doubted.get(point.tag.path, Quality.GOOD) if self.scanning else Quality.SCAN_STOPPED
            )
            if quality is not point.quality:
                point.quality = quality
                self._touch(point, self.time if self.scanning else time.time())

    def _touch(self, point: Point, at: float) -> None:
        point.time = at
        point.version += 1
        self.on_change(point)
