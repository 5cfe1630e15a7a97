"""The recorder's memory. The scan writes it and never waits; it outlives the scan's process."""

from __future__ import annotations

import mmap

from plc.project import Project
from plc.runtime.controller import Controller
from plc.runtime.executor import Changes
from plc.runtime.memory import Place
from plc.runtime.recording import engine, frames

SEGMENTS = 8  # when all are full, the oldest is written over


def device_places(project: Project, *parts: str) -> list[Place]:
    """These parts of each device on the project's links."""
    root = Place.of_globals(project.program.globals)
    devices = [root.find(device.path) for link in project.links for device in link.devices]
    return [part for device in devices for part in device.children() if part.name in parts]


class Recorder:
    """Make it before the scan's process is forked. That process calls `follow`; any other, `segments`."""

    def __init__(self, project: Project, size: int) -> None:
        engine.installed()  # read now, since an upgrade may replace its files while the controller runs
        self.inputs = [place.span for place in device_places(project, "link", "inputs")]
        self._state_size = project.program.state_size
        self._room = max(size // SEGMENTS, 2 * project.program.arena_size)
        self._memory = mmap.mmap(-1, SEGMENTS * self._room)
        # Of each segment: a number that counts up from one to the next, or 0 if it is void; and its bytes
        self._serials, self._lengths = (memoryview(mmap.mmap(-1, 8 * SEGMENTS)).cast("q") for _ in range(2))

    def follow(self, controller: Controller) -> None:
        """Record this controller's scans. Call `scan_ended` after each."""
        self._controller = controller
        controller.before_tasks.append(self._scan_began)
        arena = memoryview(controller.arena)
        self._state, self._inputs = arena[: self._state_size], [arena[span] for span in self.inputs]
        self._forces: Changes | None = None
        self.forget()
        for page in range(0, len(self._memory), mmap.PAGESIZE):  # so that no scan waits for a page
            self._memory[page] = 0

    def forget(self) -> None:
        """Begin anew, with a checkpoint."""
        self._serial = self._frame_at = self._end = self._limit = 0
        for slot in range(SEGMENTS):
            self._serials[slot] = 0

    def scan_ended(self) -> None:
        if self._limit:
            frames.RESULT.pack_into(self._memory, self._frame_at, True, frames.digest(self._state))

    def segments(self) -> list[bytes]:
        """What has been recorded, oldest first and without a gap."""
        found: list[bytes] = []
        for serial in range(max(self._serials), 0, -1):
            slot = serial % SEGMENTS
            data = self._memory[slot * self._room : slot * self._room + self._lengths[slot]]
            if self._serials[slot] != serial:
                break
            found.insert(0, data)
        return found

    def _scan_began(self, now: int, wall: float, changes: Changes) -> None:
        frame = self._frame(now, wall, changes)
        if self._end + len(frame) > self._limit:
            frame = self._frame(now, wall, changes, whole=True)
            self._begin_segment()
        if self._end + len(frame) > self._limit:  # more is written or forced than a segment holds
            self._limit = self._serials[self._serial % SEGMENTS] = 0
            return
        self._frame_at, self._end = self._end, self._end + len(frame)
        self._memory[self._frame_at : self._end] = frame
        self._lengths[self._serial % SEGMENTS] = self._end - self._limit + self._room

    def _frame(self, now: int, wall: float, changes: Changes, whole: bool = False) -> bytes:
        controller = self._controller
        changed = frames.pack_changes(changes) if changes else b""
        forced, forces_size = b"", frames.SAME_FORCES
        if whole or controller.forces is not self._forces:
            self._forces = controller.forces
            forces_size = len(forced := frames.pack_changes(controller.forces))
        header = frames.HEADER.pack(False, 0, now, controller.last, wall, len(changed), forces_size)
        return b"".join([header, *self._inputs, changed, forced])

    def _begin_segment(self) -> None:
        self._serial += 1
        slot, arena = self._serial % SEGMENTS, self._controller.arena
        start = slot * self._room
        self._serials[slot] = 0
        self._end, self._limit = start + len(arena), start + self._room
        self._memory[start : self._end] = arena
        self._lengths[slot], self._serials[slot] = len(arena), self._serial
