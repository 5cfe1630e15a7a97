"""What a bench did: sampled values, and the alarms that came and went."""

from __future__ import annotations

import collections
import csv
import dataclasses
import operator
from typing import Any, NamedTuple, TextIO

from twin.bench import Bench
from twin.scenario.names import Subject
from twin.terms import Term

KEPT_EVENTS = 1000


class AlarmEvent(NamedTuple):
    time: float
    path: str
    raised: bool
    message: str

    def __str__(self) -> str:
        return f"{self.time:8.2f} s  {self.path}{f': {self.message}' if self.raised else ' cleared'}"


class AlarmLog:
    """Call `follow` to begin."""

    def __init__(self, bench: Bench) -> None:
        self._bench, self._alarms = bench, bench.project.interface.alarms
        offsets = [bench.controller.access.place(f"{path}.active").offset for path in self._alarms]
        self._read, self._active = operator.itemgetter(*offsets), (0,) * len(offsets)
        self._spans = [slice(offset, offset + 1) for offset in offsets]
        self.events: collections.deque[AlarmEvent] = collections.deque(maxlen=KEPT_EVENTS)

    def follow(self) -> None:
        self._bench.watch(Term.changing(self._spans), self.look)

    def look(self) -> None:
        active = self._read(self._bench.controller.arena)
        if active != self._active:
            for (path, alarm), was, now in zip(self._alarms.items(), self._active, active, strict=True):
                if was != now:
                    self.events.append(AlarmEvent(self._bench.now, path, bool(now), alarm.message))
            self._active = active


@dataclasses.dataclass
class Trace:
    times: list[float] = dataclasses.field(default_factory=list)
    columns: dict[str, list[Any]] = dataclasses.field(default_factory=dict)
    units: dict[str, str] = dataclasses.field(default_factory=dict)

    def write_csv(self, file: TextIO) -> None:
        """Numbers keep every digit, so equal runs give equal files."""
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["time", *map(_cell, self.columns)])
        writer.writerows(map(_cell, row) for row in zip(self.times, *self.columns.values(), strict=True))


def _cell(value: Any) -> Any:
    """A spreadsheet must not take a text for a formula."""
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return f"'{value}"
    return int(value) if isinstance(value, bool) else value


class Sampler:
    """Call `follow` to begin."""

    def __init__(self, bench: Bench, period: float) -> None:
        self._bench, self._period, self._due = bench, period, 0.0
        self._subjects: list[Subject] = []
        self.trace = Trace()

    def add(self, subject: Subject) -> None:
        """Record it from now on, if it is a single value."""
        if subject.name not in (*self.trace.columns, "now") and not isinstance(subject.read(), list | dict):
            self._subjects.append(subject)
            self.trace.columns[subject.name] = [None] * len(self.trace.times)
            self.trace.units[subject.name] = subject.unit

    def follow(self) -> None:
        self._bench.watch(Term.apply(">=", self._bench.time, Term.steady(lambda: self._due)), self.sample)

    def look(self) -> None:
        if self._bench.now >= self._due:
            self.sample()

    def sample(self) -> None:
        now, trace = self._bench.now, self.trace
        if not trace.times or now > trace.times[-1]:
            self._due = now + self._period - 1e-9
            trace.times.append(now)
            for subject in self._subjects:
                trace.columns[subject.name].append(subject.read())
