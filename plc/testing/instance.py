"""One instance of a block under test, with its own globals and its own clock."""

from __future__ import annotations

from typing import Any

from plc.compiler import literals, syntax
from plc.files.diagnostics import InputError, UnknownName
from plc.runtime.machine import Machine
from plc.runtime.memory import Place
from plc.testing import harness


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
            return harness.call(self._machine, getter, {}, self._nanoseconds)
        return self._place(path).read(self._machine.arena)

    def __setitem__(self, path: str, value: object) -> None:
        if setter := self._members.get((path.upper(), "SET")):
            harness.call(self._machine, setter, {setter.name: value}, self._nanoseconds)
        else:
            self._place(path).write(self._machine.arena, value)

    def set(self, /, **values: object) -> Instance:
        for name, value in values.items():
            self[name] = value
        return self

    def step(self, scans: int = 1) -> Instance:
        """Call the block once in each of so many scans. Raises `ProgramFault`."""
        self._machine.run(harness.SCAN, self._scans * self._cycle, scans, self._cycle)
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
        return harness.call(self._machine, found, inputs, self._nanoseconds)

    def _place(self, path: str) -> Place:
        globals, errors = self._machine.globals, []
        for root in (globals.find(self._name), globals.find(harness.SCAN), globals):
            try:
                return root._replace(path="").find(path)
            except UnknownName as error:
                errors.append(error)
        raise errors[0]
