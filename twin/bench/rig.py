"""A controller wired to a plant's lines, from its power-on until it loses power."""

from __future__ import annotations

from plc.fieldbus import Link
from plc.files.diagnostics import UnknownName
from plc.project import Project
from plc.runtime.controller import Controller, io_offset
from plc.runtime.retain import Retained
from twin.plant import Connection, Line, Plant

SAVE_PERIOD = 100_000_000  # nanoseconds between looks at the retained variables


class Rig:
    def __init__(self, project: Project, plant: Plant, retained: str | None) -> None:
        self.controller = Controller(project)
        self._retained = Retained(self.controller.access, self.controller.machine.globals)
        if retained:
            self._retained.restore(retained, self.controller.arena)
        self._clock, self._tick = plant.clock, project.tick
        self._powered_at = plant.clock.now
        self._scans, self._io_offset = 0, io_offset(project.tick) / 1e9
        self._cables = []
        for plan in project.links:
            if plan.name not in plant.lines:
                raise UnknownName("line in the plant", plan.name, plant.lines)
            self._cables.append(_Cable(self, plan.build(), plant.lines[plan.name]))
        self._drivers = [driver for cable in self._cables for driver in cable.link.drivers]
        self._powered = True

    def uptime(self) -> int:
        """The controller's own clock, in nanoseconds."""
        return round((self._clock.now - self._powered_at) * 1e9)

    @property
    def next_scan(self) -> float:
        """When it is due, on the plant's clock."""
        return self._powered_at + self._scans * self._tick / 1e9

    def scan(self) -> None:
        """Run the scan that is due now. Raises `ProgramFault`, after which the outputs are safe."""
        image, now = self.controller.image, self._scans * self._tick
        self._scans += 1
        outputs = image.safe_outputs
        try:
            outputs = self.controller.scan(now, self._clock.now, image.gather(self._drivers))
        finally:
            image.scatter(outputs, self._drivers)
            self._clock.call_at(self._clock.now + self._io_offset, self._poll)
        if now % SAVE_PERIOD < self._tick and self._retained.changed(self.controller.arena):
            self.controller.submit(self._retained.saved(self.controller.arena), lambda _: None)

    def power_off(self) -> str:
        """Give the retained data."""
        self._powered = False
        for cable in self._cables:
            cable.unplug()
        return self._retained.document(self.controller.arena)

    def _poll(self, _: object) -> None:
        now = self.uptime()
        for cable in self._cables if self._powered else ():
            cable.poll(now)


class _Cable:
    """The transport of a link in virtual time."""

    def __init__(self, rig: Rig, link: Link, line: Line) -> None:
        self._rig, self.link, self._line, self._clock = rig, link, line, line.scope.clock
        self._connection: Connection | None = None

    def poll(self, now: int) -> None:
        if self._connection is None:
            self._connection = self._line.connect(self._receive, self.unplug)
            if self._connection:
                self.link.opened(self._connection.send)
        self.link.poll(now)

    def unplug(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None
        self.link.lost("the far end closed")

    def _receive(self, data: bytes) -> None:
        now, link = self._rig.uptime(), self.link
        link.receive(data, now)
        if link.due is not None:
            self._clock.call_at(self._clock.now + (link.due - now + 1) / 1e9, self._wake)

    def _wake(self, _: object) -> None:
        self.link.wake(self._rig.uptime())
