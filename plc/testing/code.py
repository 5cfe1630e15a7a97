"""The code under test, from which instances are made and functions are called."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from plc import compiler
from plc.compiler import literals, syntax
from plc.compiler.pipeline import library_for
from plc.files.diagnostics import CheckError, Source, UnknownName
from plc.runtime.machine import Machine
from plc.testing import harness
from plc.testing.instance import Instance


class Code:
    """Files that are compiled together, with the library. Errors in them raise `CheckError`."""

    def __init__(self, *files: str | Path, text: str = "") -> None:
        self._sources = [*compiler.read_sources(map(Path, files)), Source("text.st", text)]
        self._library: tuple[Source, ...] = ()

    @classmethod
    def of_project(cls, project: str | Path) -> Code:
        """All of a project's code, with what its model generates."""
        from plc import project as projects
        from plc.model import generate

        code, loaded = cls(), projects.load(project)
        code._sources, code._library = [*loaded.generated, *loaded.written], tuple(generate.library_st())
        return code

    def instance(self, block: str, cycle: float = 0.01, types: Mapping[str, str] | None = None) -> Instance:
        """A new instance of a FUNCTION_BLOCK, or a PROGRAM, with its own globals and its own clock.

        `block` may have arguments for FB_init, as in `Pump('north')`. Each VAR_IN_OUT is given a variable;
        `types` may say of which type, as an ARRAY[*] needs.
        """
        lineage, types = list(self._lineage(block.partition("(")[0].strip())), types or {}
        name = lineage[0].name if lineage[0].kind == "PROGRAM" else harness.INSTANCE
        passed = [d for pou in lineage for d in pou.variables if d.section == "VAR_IN_OUT"]
        scan = harness.program(harness.SCAN, name, passed, None, types, lineage)
        if name == harness.INSTANCE:
            scan += f" VAR_GLOBAL {name} : {block}; END_VAR"
        members = {(m.name.upper(), m.kind): m for pou in reversed(lineage) for m in pou.members}
        callers = {m: harness.caller(m, f"{name}.{m.name}", types, lineage) for m in members.values()}
        try:
            machine = self._machine([scan, *callers.values()])
        except CheckError as error:  # leave out what cannot be called from outside, such as a PRIVATE method
            lines = {
                d.at.line
                for d in error.diagnostics
                if d.at.source.name == harness.FILE and d.severity == "error"
            }
            callers = {m: text for line, (m, text) in enumerate(callers.items(), 2) if line not in lines}
            machine = self._machine([scan, *callers.values()])
        return Instance(machine, name, round(cycle * literals.SECOND), list(callers))

    def call(self, function: str, types: Mapping[str, str] | None = None, /, **inputs: object) -> Any:
        """The result of a FUNCTION; with outputs or VAR_IN_OUTs, a dict of them and the result.

        `types` says what to pass for a parameter that is an ARRAY[*] or an ANY.
        """
        pou = self._find(function, "FUNCTION")
        return harness.call(self._machine([harness.caller(pou, function, types or {}, [])]), pou, inputs, 0)

    def _machine(self, programs: list[str]) -> Machine:
        sources = [*self._sources, Source(harness.FILE, "\n".join(programs))]
        return Machine(compiler.compile_sources(sources, self._library))

    def _find(self, name: str, *kinds: str) -> syntax.Pou:
        units = compiler.parse_sources([*self._sources, *library_for(self._sources, self._library)])
        pous = [pou for unit in units for pou in unit.pous if pou.kind in kinds]
        for pou in pous:
            if pou.name.upper() == name.rpartition(".")[2].upper():
                return pou
        raise UnknownName(kinds[0], name, (pou.name for pou in pous))

    def _lineage(self, name: str) -> Iterable[syntax.Pou]:
        pou = self._find(name, "FUNCTION_BLOCK", "PROGRAM")
        lineage = {pou: None}
        while pou.base and (pou := self._find(pou.base.name, "FUNCTION_BLOCK")) not in lineage:
            lineage[pou] = None
        return lineage
