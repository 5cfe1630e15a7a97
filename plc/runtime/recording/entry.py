"""The way into an engine. This file is carried in recordings, and a later release calls it.

So only Python's own types pass in and out. Add to `Program` if need be, but remember that the engines of
older recordings have only what it had then.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from plc import library
from plc.compiler.executable import ExternalSite, implementation_file
from plc.compiler.pipeline import compile_with
from plc.files.diagnostics import InputError, Source
from plc.runtime.executor import Executor
from plc.runtime.machine import ProgramFault
from plc.runtime.recording import layout

Texts = Iterable[tuple[str, str]]  # the names and texts of sources
Fault = tuple[str, int, int, str, str]  # the file, line and column; the cause; the instance

_LIBRARY = "plc/library"  # how a recording names the library's folder


def recorded_name(name: str) -> str:
    """The name of a source, with nothing in it of where the library is installed."""
    path = Path(name)
    return f"{_LIBRARY}/{path.relative_to(library.FOLDER)}" if path.is_relative_to(library.FOLDER) else name


def _own_name(name: str) -> str:
    path = Path(name)
    return str(library.FOLDER / path.relative_to(_LIBRARY)) if path.is_relative_to(_LIBRARY) else name


class Program:
    def __init__(self, sources: Texts, whole_library: Texts, coverage: bool) -> None:
        """Compile, and run nothing yet. Raises `ValueError`."""
        try:
            self._program = program = compile_with(
                [Source(name, text) for name, text in sources],
                [Source(_own_name(name), text) for name, text in whole_library],
                coverage,
            )
        except InputError as error:
            raise ValueError(str(error)) from None
        self.programs, self.arena_size, self.state_size = (
            program.programs,
            program.arena_size,
            program.state_size,
        )
        self.layout, self.layout_hash = layout.describe(program.globals), layout.layout_hash(program)
        # Of each {external} unit: its name, its source's, the file that it names, and the file that it runs
        self.externals = [
            (site.name, site.at.source.name, site.file, implementation_file(site.at, site.file))
            for site in program.sites
            if isinstance(site, ExternalSite)
        ]

    def start(self, tasks: Iterable[tuple[str, int, int, list[str]]]) -> bytearray:
        """Import the Python of the {external} units, and give the arena. Raises `ValueError`."""
        planned: list[Any] = [
            SimpleNamespace(name=n, cycle=c, priority=p, programs=s) for n, c, p, s in tasks
        ]
        try:
            self._executor = Executor(self._program, planned)
        except (InputError, ProgramFault) as error:
            raise ValueError(str(error)) from None
        return self._executor.arena

    def scan(self, now: int, last: int, wall: float, forces: Sequence[tuple[int, bytes]]) -> Fault | None:
        executor = self._executor
        executor.last, executor.forces = last, forces
        try:
            executor.execute(now, wall)
        except ProgramFault as fault:
            at = fault.at.original()
            return recorded_name(at.source.name), at.line, at.column, fault.cause, fault.instance
        return None
