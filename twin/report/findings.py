"""What a report holds, and how a published figure is judged."""

from __future__ import annotations

import dataclasses
import decimal
import enum
import re
from collections.abc import Iterator
from typing import Self

from twin import units
from twin.report.calculation import Plot

TOLERANCE = 0.01

_PRINTED = re.compile(r"([-+]?\d[\d_]{0,30}\.?\d{0,30}(?:[eE][-+]?\d\d?)?)(?![\d,]) ?(.*?)(?: +\((.*)\))?")


@dataclasses.dataclass(frozen=True)
class Published:
    """A figure as it was printed."""

    number: str
    unit: str
    place: str

    @classmethod
    def parse(cls, text: str) -> Self:
        """Raises `ValueError`."""
        if not (match := _PRINTED.fullmatch(re.sub(r"(?<=\d) (?=\()", "  ", text, count=1))):
            raise ValueError(f"'{text}' should read like 64.2 s (§6.3), with a decimal point and no comma")
        units.unit(match[2])
        return cls(match[1].replace("_", ""), match[2], match[3] or "")

    @property
    def value(self) -> float:
        return float(self.number)

    def agrees(self, value: float) -> bool:
        """Whether a value in its unit is within 1 % of it, or rounds to it."""
        last_digit = 10.0 ** int(decimal.Decimal(self.number).as_tuple().exponent)
        return abs(value - self.value) <= max(TOLERANCE * abs(self.value), last_digit / 2) * (1 + 1e-9)


class Verdict(enum.StrEnum):
    AGREES = "agrees"
    FITTED = "fitted"  # it agrees, but that proves nothing
    EXPLAINED = "explained"
    DIFFERS = "differs"


@dataclasses.dataclass(frozen=True)
class Figure:
    """Its values are numbers of `unit`, which is the published figure's if there is one."""

    name: str
    title: str
    unit: str
    computed: float
    is_margin: bool = False
    published: Published | None = None
    simulated: float | None = None
    verdict: Verdict | None = None
    reason: str = ""

    @property
    def deviation(self) -> float | None:
        """Of the computed value from the published one, as a part of that."""
        return self.computed / self.published.value - 1 if self.published and self.published.value else None

    @property
    def is_short(self) -> bool:
        return self.is_margin and self.computed < 1


@dataclasses.dataclass(frozen=True)
class Section:
    name: str
    title: str
    note: str
    figures: list[Figure]
    plots: list[Plot]


@dataclasses.dataclass(frozen=True)
class Chapter:
    """The report on one mechanism."""

    name: str
    description: str
    source: str
    sections: list[Section]
    traces: list[Plot]
    problems: list[str]  # of its trials

    def figures(self) -> Iterator[tuple[Section, Figure]]:
        return ((section, figure) for section in self.sections for figure in section.figures)

    def differences(self) -> list[tuple[Section, Figure]]:
        return [(s, f) for s, f in self.figures() if f.verdict in (Verdict.EXPLAINED, Verdict.DIFFERS)]


@dataclasses.dataclass(frozen=True)
class Report:
    project: str
    chapters: list[Chapter]

    def figures(self) -> dict[str, Figure]:
        """By `<mechanism>.<section>.<result>`."""
        return {f"{c.name}.{s.name}.{f.name}": f for c in self.chapters for s, f in c.figures()}

    def tally(self) -> dict[Verdict, int]:
        verdicts = [figure.verdict for figure in self.figures().values()]
        return {verdict: verdicts.count(verdict) for verdict in Verdict}

    @property
    def is_sound(self) -> bool:
        """No trial failed, no margin is below 1, and every difference has its reason."""
        faulty = any(f.is_short or f.verdict is Verdict.DIFFERS for f in self.figures().values())
        return not faulty and not any(chapter.problems for chapter in self.chapters)
