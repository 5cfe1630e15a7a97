"""One PROGRAM, run by itself with no I/O."""

from __future__ import annotations

import contextlib
from typing import Any

from plc.compiler import literals, values
from plc.compiler.executable import Executable
from plc.compiler.types import REAL, Array, Kind, Record
from plc.diagnostics import InputError, UnknownName
from plc.runtime.machine import Machine
from plc.runtime.memory import Place

_BATCH = 100_000  # scans in one call of native code, between which Ctrl-C is heard


class Evaluation:
    def __init__(self, compiled: Executable, program: str | None) -> None:
        """Raises `InputError` unless it is clear which program is meant."""
        names = [name for name in compiled.programs if program is None or name.upper() == program.upper()]
        if program and not names:
            raise UnknownName("program", program, compiled.programs)
        if len(names) != 1:
            raise InputError(
                f"choose one of {', '.join(names)} with --program" if names else "there is no PROGRAM"
            )
        self._machine, self._program = Machine(compiled), names[0]
        self._instance = self._machine.globals.find(self._program)._replace(path="")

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
        for done in range(0, scans, _BATCH):
            self._machine.run(self._program, done * cycle, min(_BATCH, scans - done), cycle)

    def variables(self) -> Any:
        return self._shown(self._instance)

    def _shown(self, place: Place) -> Any:
        if isinstance(place.type, Record):
            return {child.name: self._shown(child) for child in place.children()}
        if isinstance(place.type, Array):
            return [self._shown(child) for child in place.children()]
        value = place.read(self._machine.arena)
        return values.shortest_single(value) if place.type is REAL else value
