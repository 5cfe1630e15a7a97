"""Unit tests of blocks and functions, from pytest, in virtual time.

code = Code("debounce.st")
switch = code.instance("Debounce")
switch.set(raw=True, delay=0.05).run(0.1)
assert switch["clean"]
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from plc import compiler
from plc.compiler import literals, printer, syntax
from plc.compiler.pipeline import library_for
from plc.compiler.types import Record
from plc.files.diagnostics import CheckError, InputError, Source, UnknownName
from plc.runtime.machine import Machine
from plc.runtime.memory import Place

_HARNESS = "<test>"
_SCAN = "test_scan"
_INSTANCE = "test_instance"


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
        name = lineage[0].name if lineage[0].kind == "PROGRAM" else _INSTANCE
        passed = [d for pou in lineage for d in pou.variables if d.section == "VAR_IN_OUT"]
        scan = _program(_SCAN, name, passed, None, types, lineage)
        if name == _INSTANCE:
            scan += f" VAR_GLOBAL {name} : {block}; END_VAR"
        members = {(m.name.upper(), m.kind): m for pou in reversed(lineage) for m in pou.members}
        callers = {m: _caller(m, f"{name}.{m.name}", types, lineage) for m in members.values()}
        try:
            machine = self._machine([scan, *callers.values()])
        except CheckError as error:  # leave out what cannot be called from outside, such as a PRIVATE method
            lines = {
                d.at.line for d in error.diagnostics if d.at.source.name == _HARNESS and d.severity == "error"
            }
            callers = {m: text for line, (m, text) in enumerate(callers.items(), 2) if line not in lines}
            machine = self._machine([scan, *callers.values()])
        return Instance(machine, name, round(cycle * literals.SECOND), list(callers))

    def call(self, function: str, types: Mapping[str, str] | None = None, /, **inputs: object) -> Any:
        """The result of a FUNCTION; with outputs or VAR_IN_OUTs, a dict of them and the result.

        `types` says what to pass for a parameter that is an ARRAY[*] or an ANY.
        """
        pou = self._find(function, "FUNCTION")
        return _call(self._machine([_caller(pou, function, types or {}, [])]), pou, inputs, 0)

    def _machine(self, harness: list[str]) -> Machine:
        sources = [*self._sources, Source(_HARNESS, "\n".join(harness))]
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


class Instance:
    """Values are as everywhere else: TIME in seconds, enumerations by name, structures as dicts."""

    def __init__(self, machine: Machine, name: str, cycle: int, members: list[syntax.Pou]) -> None:
        if cycle <= 0:
            raise InputError("a cycle must be longer than 0 s")
        self._machine, self._name, self._cycle, self._scans = machine, name, cycle, 0
        self._members = {(member.name.upper(), member.kind): member for member in members}

    @property
    def now(self) -> float:
        """Seconds at the last scan. The first is at 0."""
        return self._nanoseconds / literals.SECOND

    @property
    def _nanoseconds(self) -> int:
        return max(self._scans - 1, 0) * self._cycle

    def __getitem__(self, path: str) -> Any:
        """A variable or a property of the instance, a VAR_IN_OUT's variable, or a global."""
        if getter := self._members.get((path.upper(), "GET")):
            return _call(self._machine, getter, {}, self._nanoseconds)
        return self._place(path).read(self._machine.arena)

    def __setitem__(self, path: str, value: object) -> None:
        if setter := self._members.get((path.upper(), "SET")):
            _call(self._machine, setter, {setter.name: value}, self._nanoseconds)
        else:
            self._place(path).write(self._machine.arena, value)

    def set(self, /, **values: object) -> Instance:
        for name, value in values.items():
            self[name] = value
        return self

    def step(self, scans: int = 1) -> Instance:
        """Call the block once in each of so many scans. Raises `ProgramFault`."""
        self._machine.run(_SCAN, self._scans * self._cycle, scans, self._cycle)
        self._scans += max(scans, 0)
        return self

    def run(self, seconds: float) -> Instance:
        return self.step(round(seconds * literals.SECOND / self._cycle))

    def run_until(self, path: str, value: object = True, timeout: float = 60) -> Instance:
        """Step until a variable has a value. Raises `TimeoutError`."""
        for _ in range(round(timeout * literals.SECOND / self._cycle) + 1):
            if self.step()[path] == value:
                return self
        raise TimeoutError(f"after {timeout:g} s {path} is {self[path]!r}, not {value!r}")

    def call(self, method: str, /, **inputs: object) -> Any:
        """Call a method or an action between scans. It gives what `Code.call` gives."""
        found = self._members.get((method.upper(), "METHOD")) or self._members.get((method.upper(), "ACTION"))
        if found is None:
            raise UnknownName("method", method, (member.name for member in self._members.values()))
        return _call(self._machine, found, inputs, self._nanoseconds)

    def _place(self, path: str) -> Place:
        globals, errors = self._machine.globals, []
        for root in (globals.find(self._name), globals.find(_SCAN), globals):
            try:
                return root._replace(path="").find(path)
            except UnknownName as error:
                errors.append(error)
        raise errors[0]


def _parameters(pou: syntax.Pou) -> Iterator[syntax.Declaration]:
    return (d for d in pou.variables if d.section in ("VAR_INPUT", "VAR_OUTPUT", "VAR_IN_OUT"))


def _entry(pou: syntax.Pou) -> str:
    return f"test_{pou.kind}_{pou.name}"


def _caller(pou: syntax.Pou, callee: str, types: Mapping[str, str], lineage: list[syntax.Pou]) -> str:
    return _program(_entry(pou), callee, list(_parameters(pou)), pou, types, [pou, *lineage])


def _plain(type: syntax.Type) -> str:
    return printer.type(type.target if isinstance(type, syntax.PointerType) and type.is_reference else type)


def _program(
    name: str,
    callee: str,
    parameters: list[syntax.Declaration],
    pou: syntax.Pou | None,
    types: Mapping[str, str],
    around: list[syntax.Pou],
) -> str:
    """A PROGRAM that makes one call, with a variable of its own for each parameter.

    It has copies of the constants of the units `around`, for the parameters' types and defaults to name.
    """
    declared = [_declaration(d, types.get(d.name)) for d in parameters]
    taken, constants = {d.name.upper() for d in parameters}, []
    for d in (d for unit in around for d in unit.variables if parameters or (pou and pou.result)):
        if d.section == "VAR" and "CONSTANT" in d.qualifiers and d.name.upper() not in taken:
            taken.add(d.name.upper())
            constants.append(_declaration(d, None))
    arguments = (f"{d.name} {'=>' if d.section == 'VAR_OUTPUT' else ':='} {d.name}" for d in parameters)
    call = f"{callee}({', '.join(arguments)})"
    if pou and pou.kind in ("GET", "SET"):
        call = callee if pou.kind == "GET" else f"{callee} := {pou.name}"
    if pou and pou.result:
        declared.append(f"test_result : {_plain(pou.result)};")
        call = f"test_result := {call}"
    variables = f"VAR CONSTANT {' '.join(constants)} END_VAR VAR {' '.join(declared)} END_VAR"
    return f"PROGRAM {name} {variables} {call}; END_PROGRAM"


def _declaration(d: syntax.Declaration, type: str | None) -> str:
    return f"{d.name} : {type or _plain(d.type)}{f' := {printer.initial(d.initial)}' if d.initial else ''};"


def _call(machine: Machine, pou: syntax.Pou, inputs: Mapping[str, object], now: int) -> Any:
    caller = machine.globals.find(_entry(pou))._replace(path="")
    assert isinstance(caller.type, Record)
    machine.arena[caller.span] = caller.type.initial
    caller.write(machine.arena, inputs)
    machine.run(_entry(pou), now)
    values = caller.read(machine.arena)
    outputs = {d.name: values[d.name] for d in _parameters(pou) if d.section != "VAR_INPUT"}
    if not outputs:
        return values.get("test_result")
    return outputs | ({pou.name: values["test_result"]} if pou.result else {})
