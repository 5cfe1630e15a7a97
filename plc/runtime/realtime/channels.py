"""What the controller's processes have in common: a clock, the images, and queues to the scan."""

from __future__ import annotations

import itertools
import os
import time
from collections.abc import Callable

from plc.project import Project
from plc.runtime.image import ProcessImage
from plc.runtime.realtime.shared import Letter, Mailbox, Ring
from plc.runtime.requests import Access, Answer, Request


class Gateway:
    """One process's way to the scan."""

    def __init__(self, project: Project, snapshots: Mailbox, now: Callable[[], int]) -> None:
        self.project, self.access, self.now = project, Access(project), now
        self.requests, self.answers = Ring(), Ring()
        self._snapshots = snapshots
        self._numbers = itertools.count()
        self._waiting: dict[tuple[int, int], Callable[[Answer], None]] = {}

    def snapshot(self) -> Letter | None:
        """The program's variables as a scan left them, stamped with that scan's time."""
        return self._snapshots.latest()

    def submit(self, request: Request, reply: Callable[[Answer], None]) -> None:
        """`collect` later calls `reply`. By then the snapshot shows what the request did."""
        number = os.getpid(), next(self._numbers)
        if self.requests.put((number, request)):
            self._waiting[number] = reply
        else:
            reply(Answer("the controller is not taking requests"))

    def collect(self) -> None:
        for number, answer in self.answers.take():
            if reply := self._waiting.pop(number, None):
                reply(answer)


class Channels:
    def __init__(self, project: Project) -> None:
        image = ProcessImage(project)
        self._epoch = time.monotonic_ns()
        self.inputs, self.outputs = Mailbox(image.input_size), Mailbox(image.output_size)
        self.snapshots = Mailbox(project.program.state_size)
        self.supervisor, self.services = (Gateway(project, self.snapshots, self.now) for _ in range(2))
        self.faults = Ring()  # from the scan, which may not log

    def now(self) -> int:
        """The scan's clock, in nanoseconds."""
        return time.monotonic_ns() - self._epoch
