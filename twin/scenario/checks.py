"""Expectations, bound to a bench."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from plc.files.diagnostics import InputError
from plc.files.yamlfile import Text
from twin.scenario import formula
from twin.scenario.formula import Reader
from twin.scenario.names import Names, blaming
from twin.scenario.schema import Expectation


class Mismatch(NamedTuple):
    subject: str
    expected: str
    actual: str


def shown(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(shown, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.9g}" if isinstance(value, float) else str(value) or "''"


class Check:
    """Raises `CheckError` if the expectation cannot be asked of its subject. NaN meets no expectation."""

    def __init__(self, names: Names, subject: Text, written: Expectation, lasting: bool = False) -> None:
        self._names, self.at = names, subject.at
        self._tests: list[tuple[Callable[[Any], bool], Callable[[], str]]] = []
        self._squares, self._samples = 0.0, 0
        self._centre: Reader | None = None
        self._rms: Reader | None = None
        with blaming(subject.at):
            self.subject = names.subject(subject)
            self._bind(written, lasting)

    def holds(self) -> bool:
        actual = self.subject.read()
        if self._rms and self._centre:
            error = actual - self._centre()
            self._squares, self._samples = self._squares + error * error, self._samples + 1
        return all(test(actual) for test, _ in self._tests)

    def mismatch(self) -> Mismatch:
        actual = self.subject.read()
        off = f" (off by {actual - self._centre():.3g})" if self._centre else ""
        expected = " and ".join(describe() for _, describe in self._tests)
        return Mismatch(self.subject.name, expected, shown(actual) + off)

    def overall(self) -> Mismatch | None:
        """How the root mean square of all that `holds` has seen is too great, if it is."""
        rms = math.sqrt(self._squares / max(1, self._samples))
        if self._rms is None or rms <= self._rms():
            return None
        return Mismatch(self.subject.name, f"an error of at most {shown(self._rms())} rms", f"{rms:.3g} rms")

    def _bind(self, written: Expectation, lasting: bool) -> None:
        add = self._tests.append
        if written.within is not None or written.rms is not None:
            centre = self._centre = self._number(written.value)
            if written.within is not None:
                within = self._number(written.within, tolerance=True)
                add((lambda x: abs(x - centre()) <= within(), lambda: f"{shown(centre())} ± {within():.3g}"))
            if written.rms is not None:
                if not lasting:
                    raise InputError("`rms` needs a length of time; put it under `throughout`")
                self._rms = self._number(written.rms, tolerance=True)
        elif written.value is not None:
            equal = self._comparable(written.value)
            add((lambda x: bool(x == equal()), lambda: shown(equal())))
        if self.subject.name == "alarms" and isinstance(written.other_than, str):
            alarm = self._names.alarm(written.other_than)
            add((lambda active: alarm not in active, lambda: f"{alarm} not among them"))
        elif self.subject.name == "damage" and isinstance(written.other_than, str):
            contains, describe = self._containing(written.other_than)
            add((lambda harm: not contains(harm), lambda: f"no {describe()}"))
        elif written.other_than is not None:
            other = self._comparable(written.other_than)
            add((lambda x: bool(x != other() and x == x), lambda: f"not {shown(other())}"))
        if written.min is not None:
            low = self._number(written.min)
            add((lambda x: bool(x >= low()), lambda: f"at least {shown(low())}"))
        if written.max is not None:
            high = self._number(written.max)
            add((lambda x: bool(x <= high()), lambda: f"at most {shown(high())}"))
        if written.contains is not None:
            add(self._containing(written.contains))

    def _containing(self, part: str) -> tuple[Callable[[Any], bool], Callable[[], str]]:
        if self.subject.name == "alarms":
            alarm = self._names.alarm(part)
            return lambda active: alarm in active, lambda: f"{alarm} among them"
        if not isinstance(self.subject.read(), str | list):
            raise InputError(f"{self.subject.name} is no text or list, so it contains nothing")
        return lambda x: part in (x if isinstance(x, str) else shown(x)), lambda: f"'{part}' in it"

    def _number(self, written: object, tolerance: bool = False) -> Reader:
        if not isinstance(self.subject.read(), int | float):
            raise InputError(f"{self.subject.name} is not a number, so it has no bounds or tolerance")
        read = self._names.value(written, self.subject.unit, difference=tolerance)
        if isinstance(read(), bool) or not isinstance(read(), int | float):
            raise InputError(f"{shown(read())} is not a number")
        if tolerance and not formula.is_formula(written) and read() < 0:
            raise InputError("a tolerance cannot be negative")
        return read

    def _comparable(self, written: Any) -> Reader:
        """The value as its subject would give it: an enumeration's name as declared, a REAL rounded."""
        place = self.subject.place
        if self.subject.name == "alarms":
            alarms = sorted(map(self._names.alarm, written if isinstance(written, list) else [written]))
            return lambda: alarms
        if self.subject.name == "damage" and not isinstance(written, list):
            raise InputError("damage is a list: write [] for none, or {contains: TEXT}")
        read = self._names.value_for(place, written, self.subject.unit)
        if formula.is_formula(written):
            return read
        if place is None:
            if isinstance(self.subject.read(), int | float) and not isinstance(read(), int | float):
                raise InputError(f"{self.subject.name} is a number, and {shown(read())} is not")
            return read
        scratch, alone = bytearray(place.type.size), place._replace(offset=0)
        alone.write(scratch, read())
        value = alone.read(scratch)
        return lambda: value
