"""The scan. Real time and virtual time differ only in who calls it."""

from __future__ import annotations

import collections
import struct
from collections.abc import Callable

from plc.project import Project
from plc.runtime.image import ProcessImage
from plc.runtime.machine import Machine
from plc.runtime.memory import apply
from plc.runtime.requests import Access, Answer, Request

Reply = Callable[[Answer], None]

_LREAL = struct.Struct("=d")


def io_offset(tick: int) -> int:
    """How long after the start of a scan its outputs go onto the links, in nanoseconds."""
    return min(1_000_000, tick // 2)


class Controller:
    def __init__(self, project: Project) -> None:
        self.machine = Machine(project.program)
        self.arena = self.machine.arena
        self.access, self.image = Access(project), ProcessImage(project)
        self._tasks = project.tasks
        self._due = [0] * len(project.tasks)
        self._clock = self.access.place("plc.time").offset
        self._queue: collections.deque[tuple[Request, Reply]] = collections.deque()
        self._calls: dict[str, tuple[str, Reply]] = {}  # by mechanism: the call that it has yet to answer

    def submit(self, request: Request, reply: Reply) -> None:
        """Queue a call or a write. `reply` is called at the end of the scan that answers it."""
        self._queue.append((request, reply))

    def scan(self, now: int, wall: float, inputs: bytes) -> bytes:
        """Run one scan at `now` nanoseconds, and give its outputs. Raises `ProgramFault`."""
        written = self._take_requests() if self._queue else []
        _LREAL.pack_into(self.arena, self._clock, wall)
        self.image.latch(inputs, self.arena)
        for number, task in enumerate(self._tasks):
            if now >= self._due[number]:
                self._due[number] = now - now % task.cycle + task.cycle
                for program in task.programs:
                    self.machine.run(program, now)
        for reply in written:
            reply(Answer())
        if self._calls:
            self._answer_calls()
        return self.image.outputs(self.arena)

    def _take_requests(self) -> list[Reply]:
        """A mechanism takes one call in a scan, and what is queued behind its next call waits too."""
        written = []
        while self._queue:
            request, reply = self._queue[0]
            mechanism = request.method.partition(".")[0]
            if mechanism in self._calls:
                break
            self._queue.popleft()
            apply(self.arena, request.changes)
            if request.method:
                self.access.place(f"{request.method}.trigger").write(self.arena, True)
                self._calls[mechanism] = request.method, reply
            else:
                written.append(reply)
        return written

    def _answer_calls(self) -> None:
        for mechanism, (method, reply) in list(self._calls.items()):
            waiting, rejection, ticket = (
                self.access.place(f"{method}.{name}").read(self.arena)
                for name in ("trigger", "rejection", "accepted")
            )
            if not waiting:
                del self._calls[mechanism]
                reply(Answer(rejection, ticket))
