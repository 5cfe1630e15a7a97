"""The scan. Real time and virtual time differ only in who calls it."""

from __future__ import annotations

from collections.abc import Callable

from plc.project import Project
from plc.runtime.executor import Changes, Executor
from plc.runtime.image import ProcessImage
from plc.runtime.memory import apply
from plc.runtime.requests import Access, Answer, Request

Reply = Callable[[Answer], None]

MAX_WAITING = 100  # requests, for one mechanism


def io_offset(tick: int) -> int:
    """How long after the start of a scan its outputs go onto the links, in nanoseconds."""
    return min(1_000_000, tick // 2)


class Controller(Executor):
    def __init__(self, project: Project) -> None:
        super().__init__(project.program, project.tasks)
        self.access, self.image = Access(project), ProcessImage(project)
        # These are given each scan's two times, and what its requests changed
        self.before_tasks: list[Callable[[int, float, Changes], None]] = []
        self._waiting: dict[str, list[tuple[Request, Reply]]] = {}  # by mechanism
        self._calls: dict[str, tuple[str, Reply]] = {}  # by mechanism: the call that it has yet to answer

    @property
    def idle(self) -> bool:
        """Every request has been answered."""
        return not self._waiting and not self._calls

    def submit(self, request: Request, reply: Reply) -> None:
        """Queue a request. `reply` is called at the end of the scan that answers it, or on refusal."""
        queue = self._waiting.setdefault(request.mechanism, [])
        if request.method == f"{request.mechanism}.stop":  # it waits behind one call at the most
            for call in [entry for entry in queue if entry[0].method and entry[0] != request][1:]:
                queue.remove(call)
                call[1](Answer("stop() was called before its turn came"))
        elif len(queue) >= MAX_WAITING:
            reply(Answer(f"{MAX_WAITING} requests are waiting already"))
            return
        queue.append((request, reply))

    def scan(self, now: int, wall: float, inputs: bytes) -> bytes:
        """Run one scan at `now` nanoseconds, and give its outputs. Raises `ProgramFault`."""
        changes, written = self._take_requests() if self._waiting else ((), ())
        self.image.latch(inputs, self.arena)
        for step in self.before_tasks:
            step(now, wall, changes)
        self.execute(now, wall)
        for reply in written:
            reply(Answer())
        if self._calls:
            self._answer_calls()
        return self.image.outputs(self.arena)

    def _take_requests(self) -> tuple[Changes, list[Reply]]:
        """A mechanism takes one call at a time; what was queued for it after that call waits too."""
        changes: list[tuple[int, bytes]] = []
        written = []
        for mechanism, queue in list(self._waiting.items()):
            while queue and mechanism not in self._calls:
                request, reply = queue.pop(0)
                changes += request.changes
                if request.forces is not None:
                    self.forces = request.forces
                if request.method:
                    changes.append((self.access.place(f"{request.method}.trigger").offset, b"\1"))
                    self._calls[mechanism] = request.method, reply
                else:
                    written.append(reply)
            if not queue:
                del self._waiting[mechanism]
        apply(self.arena, changes)
        return changes, written

    def _answer_calls(self) -> None:
        place = self.access.place
        for mechanism, (method, reply) in list(self._calls.items()):
            if not self.arena[place(f"{method}.trigger").offset]:
                del self._calls[mechanism]
                rejection, ticket = place(f"{method}.rejection"), place(f"{method}.accepted")
                reply(Answer(rejection.read(self.arena), ticket.read(self.arena)))
