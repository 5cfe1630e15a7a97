"""A program and its tasks: the part of a scan that depends on nothing but the arena and the two clocks."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol

from plc.compiler.executable import Executable
from plc.runtime.machine import Machine
from plc.runtime.memory import apply

if TYPE_CHECKING:  # recordings carry this file, and not that package
    from plc.project import Task

Changes = Sequence[tuple[int, bytes]]  # offsets in the arena, and the bytes to put there

NEVER = -1  # as the time of the last scan, it makes every task due

_LREAL = struct.Struct("=d")


class Meter(Protocol):
    def began(self) -> None: ...

    def ended(self, task: Task, now: int, last: int) -> None: ...


class Executor:
    def __init__(self, program: Executable, tasks: Sequence[Task]) -> None:
        self.machine = Machine(program)
        self.arena = self.machine.arena
        self.tasks = tasks
        self.last = NEVER  # the time of the last scan
        self.forces: Changes = ()
        self.meter: Meter | None = None
        self._clock = self.machine.globals.find("plc.time").offset

    def execute(self, now: int, wall: float) -> None:
        """Run, by priority, each task that has entered a new cycle. Raises `ProgramFault`.

        Forces are applied before the tasks, for the program to read, and after them, for the outputs.
        """
        last, meter, self.last = self.last, self.meter, now
        _LREAL.pack_into(self.arena, self._clock, wall)
        if self.forces:
            apply(self.arena, self.forces)
        for task in self.tasks:
            if now - now % task.cycle > last:
                if meter:
                    meter.began()
                for program in task.programs:
                    self.machine.run(program, now)
                if meter:
                    meter.ended(task, now, last)
                if self.forces:
                    apply(self.arena, self.forces)
