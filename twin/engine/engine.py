"""One plant's instance of the compiled code."""

from __future__ import annotations

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

from plc.compiler import embedded
from plc.files.diagnostics import InputError

Row = Any  # one element of a table: its attributes read and write the engine's memory

MOST_STEPS_BEHIND = 20_000

_PACKAGE = Path(__file__).parents[1]


@functools.cache
def _code() -> embedded.Code:
    """With what the bench needs to call a controller's links."""
    links = [_PACKAGE.parent / "plc/fieldbus/compiled" / name for name in ("events.st", "caller.st")]
    return embedded.load_with_foreign([*links, *sorted(_PACKAGE.glob("*/*.st"))], _PACKAGE.parent)


def names() -> Any:
    """The values of the enumerations in the Structured Text, as attributes."""
    return _code().constants


class _Procedures:
    """The PROGRAMs of the Structured Text, as methods."""

    def __init__(self, instance: embedded.Instance) -> None:
        self._instance = instance

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name not in self._instance.code.entries:
            raise AttributeError(name)
        procedure = vars(self)[name] = self._instance.procedure(name)
        return procedure


class Engine:
    """`state` has the globals of the Structured Text, and `call` its PROGRAMs."""

    def __init__(self, now: float = 0) -> None:
        instance = embedded.Instance(_code())
        self.state, self.call = instance.variables, _Procedures(instance)
        self.state.now = self.state.physics_at = now
        self._heard, self._said = (
            embedded.bytes_of(each.bytes) for each in (self.state.heard, self.state.said)
        )
        self._used: dict[str, int] = {}
        # What Python does when the engine returns for a reason; it is given the subject and the other
        self.handlers: dict[int, Callable[[int, int], None]] = {names().INTERLUDE: lambda *_: None}
        self._owners: dict[int, dict[int, Callable[[int], None]]] = {}

    def add(self, table: str, /, **fields: object) -> tuple[int, Row]:
        """Take the next row of a table. Gives its number and itself. Raises `InputError` if there is none."""
        rows, number = getattr(self.state, table), self._used.get(table, 0)
        if number == len(rows):
            raise InputError(f"a plant has at most {len(rows)} {table.replace('_', ' ')}")
        self._used[table], row = number + 1, rows[number]
        for name, value in fields.items():
            setattr(row, name, value)
        return number, row

    def used(self, table: str) -> int:
        """How many rows it has; also the number of the next one."""
        return self._used.get(table, 0)

    def limit_stride(self, step: float) -> None:
        """Something is integrated in steps of this length. Were it far behind, Ctrl-C would have to wait."""
        self.state.longest_stride = min(self.state.longest_stride, MOST_STEPS_BEHIND * step)

    def on(self, reason: int, subject: int, action: Callable[[int], None]) -> None:
        """Have `action` done whenever the engine returns for this reason and subject."""
        actions = self._owners.setdefault(reason, {})
        actions[subject] = action
        self.handlers[reason] = lambda subject, other: actions[subject](other)

    def heard(self) -> bytes:
        """The bytes that the latest event has brought."""
        return self._heard[: self.state.heard.size].tobytes()

    def said(self) -> bytes:
        return self._said[: self.state.said.size].tobytes()

    def say(self, data: bytes, send: Callable[..., object], *arguments: object) -> None:
        """Put bytes into `said`, as many at a time as it holds, and call a procedure that sends them."""
        room = len(self._said)
        for start in range(0, len(data), room):
            piece = data[start : start + room]
            self._said[: len(piece)] = piece
            self.state.said.size = len(piece)
            send(*arguments)
