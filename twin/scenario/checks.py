"""Expectations, bound to a bench."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from plc.files.diagnostics import InputError
from plc.files.yamlfile import Text
from twin.scenario import formula
from twin.scenario.formula import Reader
from twin.scenario.names import Names, blaming
from twin.scenario.schema import Expectation
from twin.terms import MeanSquare, Term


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
    """Raises `CheckError` if the expectation cannot be asked of its subject. NaN meets no expectation.

    `condition` is whether it holds, as a term. To judge an `rms`, `squares.tally` has to be watched as well.
    """

    def __init__(self, names: Names, subject: Text, written: Expectation, lasting: bool = False) -> None:
        self._names, self.at = names, subject.at
        self._tests: list[tuple[Term, Callable[[], str]]] = []
        self.squares: MeanSquare | None = None
        self._centre: Reader | None = None
        self._rms: Reader | None = None
        with blaming(subject.at):
            self.subject = names.subject(subject)
            self._actual = Term.of(self.subject.read)
            self._bind(written, lasting)
        self.condition = Term.every(test for test, _ in self._tests)
        if self.subject.spans and not self._actual.code and not formula.has_formula(dict(written)):
            self.condition = Term.following(self.subject.spans, self.condition.read)

    def holds(self) -> bool:
        """This counts as a sample of the error."""
        if self.squares:
            self.squares.tally()
        return bool(self.condition.read())

    def mismatch(self) -> Mismatch:
        actual = self.subject.read()
        off = f" (off by {actual - self._centre():.3g})" if self._centre else ""
        expected = " and ".join(describe() for _, describe in self._tests)
        return Mismatch(self.subject.name, expected, shown(actual) + off)

    def overall(self) -> Mismatch | None:
        """How the root mean square of all that `holds` has seen is too great, if it is."""
        if self._rms is None or self.squares is None or (rms := self.squares.root) <= self._rms():
            return None
        return Mismatch(self.subject.name, f"an error of at most {shown(self._rms())} rms", f"{rms:.3g} rms")

    def _bind(self, written: Expectation, lasting: bool) -> None:
        actual, apply = self._actual, Term.apply

        def add(test: Reader, describe: Callable[[], str]) -> None:
            self._tests.append((Term.of(test), describe))

        if written.within is not None or written.rms is not None:
            centre = self._centre = self._number(written.value)
            if written.within is not None:
                within = self._number(written.within, tolerance=True)
                add(apply("<=", abs(actual - centre), within), lambda: f"{shown(centre())} ± {within():.3g}")
            if written.rms is not None:
                if not lasting:
                    raise InputError("`rms` needs a length of time; put it under `throughout`")
                self._rms, self.squares = (
                    self._number(written.rms, tolerance=True),
                    MeanSquare(actual - centre),
                )
        elif written.value is not None:
            equal = self._comparable(written.value)
            add(apply("==", actual, equal), lambda: shown(equal()))
        if self.subject.name == "alarms" and isinstance(written.other_than, str):
            alarm = self._names.alarm(written.other_than)
            add(lambda: alarm not in actual(), lambda: f"{alarm} not among them")
        elif self.subject.name == "damage" and isinstance(written.other_than, str):
            contains, describe = self._containing(written.other_than)
            add(lambda: not contains(), lambda: f"no {describe()}")
        elif written.other_than is not None:
            other = self._comparable(written.other_than)
            differs = apply("and", apply("!=", actual, other), apply("==", actual, actual))
            add(differs, lambda: f"not {shown(other())}")
        if written.min is not None:
            low = self._number(written.min)
            add(apply(">=", actual, low), lambda: f"at least {shown(low())}")
        if written.max is not None:
            high = self._number(written.max)
            add(apply("<=", actual, high), lambda: f"at most {shown(high())}")
        if written.contains is not None:
            add(*self._containing(written.contains))

    def _containing(self, part: str) -> tuple[Reader, Callable[[], str]]:
        read = self.subject.read
        if self.subject.name == "alarms":
            alarm = self._names.alarm(part)
            return lambda: alarm in read(), lambda: f"{alarm} among them"
        if not isinstance(read(), str | list):
            raise InputError(f"{self.subject.name} is no text or list, so it contains nothing")
        return lambda: part in (x if isinstance(x := read(), str) else shown(x)), lambda: f"'{part}' in it"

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
        return Term.constant(alone.read(scratch))
