"""Writes Structured Text, and remembers which line of the model each line came from."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

from plc.files.diagnostics import Location, Origin, Source
from plc.files.yamlfile import Text


class Writer:
    def __init__(self, name: str) -> None:
        self._name = name
        self._lines: list[str] = []
        self._origins: dict[int, Origin] = {}
        self._depth = 0
        self._at: Location | None = None

    def line(self, text: str = "", at: Location | None = None, comment: str = "") -> None:
        """Write a line. One with no place of its own takes that of the line before."""
        self._at = at or self._at
        remark = f"// {' '.join(comment.split())}" if comment else ""
        self._lines.append(("    " * self._depth + "  ".join(filter(None, [text, remark]))).rstrip())
        if self._at:
            self._origins[len(self._lines)] = Origin(self._at)

    def quoting(self, before: str, expression: Text, after: str) -> None:
        """Write a line around an expression from the model, so that errors in it keep their column."""
        self.line(f"{before}{' '.join(expression.splitlines())}{after}", expression.at)
        column = 4 * self._depth + len(before) + 1
        self._origins[len(self._lines)] = Origin(expression.at, column, len(expression))

    @contextlib.contextmanager
    def indented(self) -> Iterator[None]:
        self._depth += 1
        yield
        self._depth -= 1

    @contextlib.contextmanager
    def block(self, opening: str, closing: str, at: Location | None = None) -> Iterator[None]:
        """An indented block, which is left out if nothing is written in it."""
        self.line(opening, at)
        start = len(self._lines)
        with self.indented():
            yield
        if len(self._lines) == start:
            self._origins.pop(start, None)
            self._lines.pop()
        else:
            self.line(closing)

    def source(self) -> Source:
        return Source(self._name, "\n".join(self._lines) + "\n", self._origins)


def quote(text: str) -> str:
    """An ST string literal."""
    return "'" + " ".join(text.split()).replace("$", "$$").replace("'", "$'") + "'"


def duration(seconds: float) -> str:
    return f"T#{seconds * 1000:.6f}".rstrip("0").rstrip(".") + "ms"
