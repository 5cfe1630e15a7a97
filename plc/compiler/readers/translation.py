"""Structured Text in the making, each line tied to its place in the file that is being read."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Iterator

from plc.compiler.readers.markup import Element
from plc.files.diagnostics import Location, Origin, Report, Source, recovering


def lines_of(element: Element) -> list[tuple[Location, str]]:
    """An element's text, line by line, with the place where each starts."""
    lines: list[tuple[Location, list[str]]] = [(element.at, [])]
    for at, text in element.pieces():
        for number, part in enumerate(text.replace("\r", "").split("\n")):
            if number:
                lines.append((at, []))
            if part and not lines[-1][1]:
                lines[-1] = at, [part]
            elif part:
                lines[-1][1].append(part)
    return [(at, "".join(parts)) for at, parts in lines]


class Translation:
    def __init__(self, name: str) -> None:
        self.report = Report()
        self._name = name
        self._lines: list[str] = []
        self._origins: dict[int, Origin] = {}
        self._serial = itertools.count(1)

    def line(self, at: Location, text: str) -> None:
        self._lines.append(text.replace("\n", " "))
        self._origins[len(self._lines)] = Origin(at)

    def copy(self, element: Element) -> None:
        """Take text that is already Structured Text, column for column."""
        for at, text in lines_of(element):
            self._lines.append(text)
            self._origins[len(self._lines)] = Origin(at, 1, len(text) + 1)

    @contextlib.contextmanager
    def block(self, at: Location, opening: str, closing: str) -> Iterator[None]:
        """An error inside is reported, and reading goes on after the block."""
        self.line(at, opening)
        with recovering(self.report):
            yield
        self.line(at, closing)

    def fresh(self, stem: str) -> str:
        """A name that nothing else in this file has."""
        return f"_{stem}{next(self._serial)}"

    def source(self) -> Source:
        return Source(self._name, "\n".join(self._lines) + "\n", self._origins)
