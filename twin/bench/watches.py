"""Conditions that are looked at after every scan: by the engine where it can, and else by Python."""

from __future__ import annotations

import struct
from collections.abc import Callable
from typing import Self

from plc.compiler.embedded import bytes_of
from twin.engine import Engine, names
from twin.terms import Instruction, Reader, Term

_INSTRUCTION = struct.Struct("=3qd")


class Watch:
    """It lasts until `cancel`, or the end of its `with`."""

    def __init__(self, owner: Watches, condition: Term, action: Callable[[], object]) -> None:
        self._owner, self.condition, self.action = owner, condition, action
        code = condition.code or ()
        self.code = b"".join(map(_packed, code))
        self.steady = [each.cell for each in code if each.cell and not each.cell.spans]
        self.following = [each.cell for each in code if each.cell and each.cell.spans]
        self.active = True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.cancel()

    def cancel(self) -> None:
        if self.active:
            self.active = False
            self._owner.remove(self)


class Watches:
    def __init__(self, engine: Engine) -> None:
        self._state, self._room = engine.state, bytes_of(engine.state.watch_code)
        self._all: list[Watch] = []
        self._changed = False
        self._given: list[tuple[Watch, bool]] = []  # as the engine was last told, each with whether it has it
        self._steady: list[Callable[[], None]] = []
        self._in_python = False

    def add(self, condition: Reader, action: Callable[[], object], first: bool = False) -> Watch:
        watch = Watch(self, Term.of(condition), action)
        for cell in watch.following:
            assert cell.spans
            cell.spans.forget()
        self._all.insert(0 if first else len(self._all), watch)
        self._changed = True
        return watch

    def remove(self, watch: Watch) -> None:
        self._all.remove(watch)
        self._changed = True

    def prepare(self) -> bool:
        """Bring the engine up to date. Gives whether Python has to look after every scan."""
        if self._changed:
            self._write()
        for refresh in self._steady:
            refresh()
        return self._in_python

    def look(self) -> None:
        """After a scan: do the action of each watch whose condition holds."""
        state = self._state
        if not (state.fired_count or self._in_python):
            return
        fired = state.fired[: state.fired_count]
        due = [watch for n, (watch, compiled) in enumerate(self._given) if not compiled or n in fired]
        for watch in due:
            for cell in watch.following:
                cell.refresh()
        for watch in due:
            if watch.active and watch.condition.read():
                watch.action()

    def _write(self) -> None:
        code, self._given, self._changed = b"", [], False
        for number, watch in enumerate(self._all):
            compiled = 0 < len(watch.code) <= len(self._room) - len(code) - _INSTRUCTION.size
            if compiled:
                code += watch.code + _INSTRUCTION.pack(names().END_WATCH, number, 0, 0)
            self._given.append((watch, compiled))
        self._room[: len(code)] = code
        self._state.watch_code_size = len(code) // _INSTRUCTION.size
        self._steady = [cell.refresh for watch in self._all for cell in watch.steady]
        self._in_python = not all(compiled for _, compiled in self._given)


def _packed(instruction: Instruction) -> bytes:
    opcode, first, second, number, _ = instruction
    return _INSTRUCTION.pack(getattr(names(), opcode), first, second, number)
