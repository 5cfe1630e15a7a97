"""One PROGRAM, or all the tasks of a CONFIGURATION, run with no I/O."""

from __future__ import annotations

import contextlib
from typing import Any

from plc.compiler import literals, values
from plc.compiler.executable import Executable, Task
from plc.compiler.types import REAL, Array, Kind, Record
from plc.files.diagnostics import InputError, UnknownName
from plc.runtime.machine import Machine
from plc.runtime.memory import Place
from plc.runtime.messages import Messages

_BATCH = 100_000  # scans in one call of native code, between which Ctrl-C is heard


def _is_hidden(place: Place) -> bool:
    """The compiler's own variables. A global that needs its list's name, as `GVL:speed`, is the user's."""
    return place.path in ("__Cycle", "__Messages") or place.name.count(":") > (
        "." not in place.path and not place.name.startswith("at:")
    )


class Scheduler:
    """Runs the tasks that are due; or if there are none, every program."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._tasks = machine.program.tasks or [Task("", None, 0, machine.program.programs, [])]
        self._due = [0] * len(self._tasks)

    def scan(self, now: int) -> None:
        for number, task in enumerate(self._tasks):
            if now >= self._due[number]:
                self._due[number] = now - now % task.interval + task.interval if task.interval else now
                for program in task.programs:
                    self._machine.run(program, now)


class Evaluation:
    def __init__(self, compiled: Executable, program: str | None) -> None:
        """Raises `InputError` unless it is clear which program is meant."""
        known = {name: name for name in compiled.programs}
        known |= {i: p for task in compiled.tasks for i, p in zip(task.instances, task.programs, strict=True)}
        names = [name for task in compiled.tasks for name in task.programs] or compiled.programs
        if program:
            names = [name for called, name in known.items() if called.upper() == program.upper()][:1]
            if not names:
                raise UnknownName("program", program, known)
        if len(names) != 1 and not compiled.tasks:
            raise InputError(
                f"choose one of {', '.join(names)} with --program" if names else "there is no PROGRAM"
            )
        self._machine, self._program = Machine(compiled), names[0] if len(names) == 1 else None
        globals = self._machine.globals
        self._instance = globals.find(self._program)._replace(path="") if self._program else globals

    def set(self, path: str, text: str, value: object) -> None:
        """Set a variable of the program, or a global. A string takes the text as it was typed."""
        try:
            place = self._instance.find(path)
        except UnknownName as error:
            try:
                place = self._machine.globals.find(path)
            except UnknownName:
                raise error from None
        if place.type.kind in (Kind.STRING, Kind.CHARACTER) and not isinstance(value, str):
            value = text
        elif place.type.is_integer and isinstance(value, str):
            with contextlib.suppress(ValueError):
                base, _, digits = value.rpartition("#")
                value = int(digits, int(base))
        place.write(self._machine.arena, value)

    def run(self, scans: int, cycle: int) -> None:
        """Raises `ProgramFault`."""
        if scans * cycle >= 2**63:
            raise InputError(f"{scans} scans of {cycle / literals.SECOND:g} s pass the end of the clock")
        if self._program is None:
            scheduler = Scheduler(self._machine)
            for now in range(0, scans * cycle, cycle):
                scheduler.scan(now)
            return
        for done in range(0, scans, _BATCH):
            self._machine.run(self._program, done * cycle, min(_BATCH, scans - done), cycle)

    def messages(self) -> list[str]:
        """The latest that the program has sent with ADSLOGSTR and its like."""
        return list(Messages(self._machine).take())

    def variables(self) -> Any:
        return self._shown(self._instance)

    def _shown(self, place: Place) -> Any:
        if isinstance(place.type, Record):
            return {child.name: self._shown(child) for child in place.children() if not _is_hidden(child)}
        if isinstance(place.type, Array):
            return [self._shown(child) for child in place.children()]
        value = place.read(self._machine.arena)
        return values.shortest_single(value) if place.type is REAL else value
