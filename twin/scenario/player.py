"""Plays steps on a bench."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from plc.files.diagnostics import InputError, Location
from plc.files.yamlfile import Text
from plc.runtime.requests import Failed, Rejected
from twin.bench import Bench
from twin.scenario.checks import Check, Mismatch, shown
from twin.scenario.formula import Reader, has_formula
from twin.scenario.names import Names, Subject, blaming
from twin.scenario.result import Failure, StepRecord
from twin.scenario.schema import Expectation, Expectations, Step

Action = Callable[[], object]


@dataclasses.dataclass
class BoundStep:
    title: str
    at: Location
    action: Action
    throughout: list[Check]
    expect: list[Check]


@dataclasses.dataclass
class _Stream:
    arguments: Reader
    period: float
    due: float


class Player:
    """Steps are bound first, which finds every wrong name before any time has passed."""

    def __init__(self, bench: Bench) -> None:
        self.bench, self.names = bench, Names(bench)
        self.subjects: dict[str, Subject] = {}  # all that is expected of
        self.played: list[StepRecord] = []
        self.step: BoundStep | None = None
        self.lenient = False  # repeated calls may be rejected
        self._damage_foreseen = False
        self._streams: dict[str, _Stream] = {}
        self._repeated: set[str] = set()
        self._watched: list[Check] = []
        bench.after_scan.append(self._watch)

    def checks(self, written: Expectations, lasting: bool = False) -> list[Check]:
        """Raises `CheckError`."""
        checks = [Check(self.names, subject, each, lasting) for subject, each in written.items()]
        self.subjects |= {check.subject.name: check.subject for check in checks}
        self._damage_foreseen |= any(
            name == "damage" and _asks_for_some(each) for name, each in written.items()
        )
        return checks

    def bind(self, steps: Sequence[Step], label: str = "step") -> list[BoundStep]:
        """Raises `CheckError`."""
        bound = []
        for number, step in enumerate(steps, 1):
            with blaming(step.at(step.verb)):
                action = getattr(self, f"_{step.verb}")(step)
            title = f"{label} {number}, {step.name or _describe(step)}"
            lasting, final = self.checks(step.throughout, lasting=True), self.checks(step.expect)
            bound.append(BoundStep(title, step.at(), action, lasting, final))
        return bound

    def play(self, steps: Iterable[BoundStep], throughout: Sequence[Check] = ()) -> None:
        """Raises `Failure`."""
        try:
            for step in steps:
                self.step = step
                self.played.append(StepRecord(step.title, self.bench.now))
                self._watched = [*throughout, *step.throughout]
                self._watch()
                try:
                    step.action()
                except InputError as error:  # of a formula; all else was checked when it was bound
                    raise Failure("expectation", [Mismatch("its value", "a valid one", str(error))]) from None
                self.check_damage()
                _require(check.overall() for check in step.throughout)
                _require(check.mismatch() for check in step.expect if not check.holds())
            _require(check.overall() for check in throughout)
        finally:
            self._watched = []

    def check_damage(self) -> None:
        """Damage is a failure, unless the scenario expects some."""
        if not self._damage_foreseen and (damage := self.bench.damage):
            raise Failure("damage", [Mismatch("damage", "none", "; ".join(damage))])

    def advance(self, seconds: float, reached: Callable[[], object] = lambda: False) -> bool:
        """Run until `reached` or the time is up, making the repeated calls as they fall due."""
        bench = self.bench
        end = bench.now + seconds
        while True:
            due = min((stream.due for stream in self._streams.values()), default=math.inf)
            if bench.run_until(reached, max(0.0, min(end, due) - bench.now)):
                return True
            if due >= end - 1e-9:
                return False
            self._send_due()

    def cease_all(self) -> None:
        self._streams.clear()

    def _watch(self) -> None:
        for check in self._watched:
            if not check.holds():
                raise Failure("expectation", [check.mismatch()])

    def _send_due(self) -> None:
        for method, stream in self._streams.items():
            if stream.due <= self.bench.now + 1e-9:
                stream.due = max(stream.due + stream.period, self.bench.now)
                try:
                    self.bench.call(method, **stream.arguments())
                except Rejected as error:
                    if not self.lenient:
                        raise Failure("expectation", [Mismatch(method, "accepted", str(error))]) from None

    def _each(self, entries: dict[Text, Any], bind: Callable[[Text, Any], Action]) -> Action:
        actions = []
        for name, value in entries.items():
            with blaming(name.at):
                actions.append(bind(name, value))
        return lambda: [action() for action in actions]

    def setting(self, conditions: dict[Text, Any]) -> Action:
        def bind(name: Text, written: Any) -> Action:
            path = self.names.condition(name)
            read = self.names.value(written, self.names.condition_units[path])
            if not isinstance(read(), int | float):
                raise InputError(f"{path} takes a number, not {shown(read())}")
            if not has_formula(written):
                self.bench.plant.check_condition(path, read())
            return lambda: self.bench.set(path, read())

        return self._each(conditions, bind)

    def _set(self, step: Step) -> Action:
        return self.setting(step.set)

    def _write(self, step: Step) -> Action:
        def bind(name: Text, written: Any) -> Action:
            place = self.names.variable(name)
            read = self.names.value_for(place, written, self.names.subject(place.path).unit)
            place.encode(read())
            if not has_formula(written):
                self.bench.controller.access.write(place.path, read(), raw_inputs=True)
            return lambda: self.bench.write(place.path, read())

        return self._each(step.write, bind)

    def _inject(self, step: Step) -> Action:
        def bind(name: Text, fault: Text) -> Action:
            part = self.names.part(name, fault)
            return lambda: self.bench.inject(part, str(fault))

        return self._each(step.inject, bind)

    def _clear(self, step: Step) -> Action:
        names = step.clear if isinstance(step.clear, list) else [step.clear]
        return self._each(
            dict.fromkeys(names), lambda name, _: partial(self.bench.clear, self.names.part(name))
        )

    def _remember(self, step: Step) -> Action:
        return self.remembering(step.remember)

    def remembering(self, values: dict[Text, Any]) -> Action:
        def bind(name: Text, written: Any) -> Action:
            read, remembered = self.names.value(written), self.names.remembered
            self.names.declare(name, read())  # until the step is played, so that later steps can be bound
            return lambda: remembered.update({name: read()})

        return self._each(values, bind)

    def _run(self, step: Step) -> Action:
        return lambda: self.advance(step.run)

    def _restart(self, step: Step) -> Action:
        return lambda: self.bench.restart(step.restart)

    def _expect(self, step: Step) -> Action:
        return lambda: None

    def _wait(self, step: Step) -> Action:
        checks = self.checks(step.wait)

        def wait() -> None:
            if not self.advance(step.timeout, lambda: all(check.holds() for check in checks)):
                missed = [check.mismatch() for check in checks if not check.holds()]
                raise Failure(
                    "hang", [m._replace(expected=f"{m.expected} in {step.timeout:g} s") for m in missed]
                )

        return wait

    def _request(self, step: Step) -> tuple[str, Reader]:
        method, access = self.names.method(getattr(step, step.verb)), self.bench.controller.access
        declared = self.bench.project.interface.methods[method].arguments
        readers = {}
        for name, written in step.arguments.items():
            with blaming(name.at):
                self.names.among(f"argument of {method}", name, declared)
                place = access.place(f"{method}.request.{name}")
                unit = declared[name].unit
                readers[str(name)] = self.names.value_for(place, written, "" if "{" in unit else unit)

        def arguments() -> dict[str, Any]:
            return {name: read() for name, read in readers.items()}

        if step.rejected is None:
            access.call(method, arguments())
        return method, arguments

    def _repeat(self, step: Step) -> Action:
        method, arguments = self._request(step)
        self._repeated.add(method)

        def repeat() -> None:
            self._streams[method] = _Stream(arguments, step.every, self.bench.now)
            self._send_due()

        return repeat

    def _cease(self, step: Step) -> Action:
        method = self.names.method(str(step.cease))
        if method not in self._repeated:
            raise InputError(f"no earlier step repeats {method}")
        return lambda: self._streams.pop(method, None)

    def _call(self, step: Step) -> Action:
        method, arguments = self._request(step)
        wanted = "done" if step.do else "accepted"
        if step.rejected is not None or step.fails is not None:
            wanted = (
                f"{'to fail' if step.rejected is None else 'rejected'}, with '{step.rejected or step.fails}'"
            )

        def call() -> None:
            try:
                self.bench.call(method, **arguments())
                if step.do:
                    self._finish(method, step.timeout)
            except (Rejected, Failed) as error:
                foreseen = step.rejected if isinstance(error, Rejected) else step.fails
                if foreseen is None or foreseen not in str(error):
                    raise Failure("expectation", [Mismatch(method, wanted, str(error))]) from None
            else:
                if step.rejected is not None or step.fails is not None:
                    raise Failure(
                        "expectation", [Mismatch(method, wanted, "done" if step.do else "accepted")]
                    )

        return call

    _do = _call

    def _finish(self, method: str, timeout: float) -> None:
        access, arena = self.bench.controller.access, self.bench.controller.arena
        ticket, busy = self.bench.read(f"{method}.accepted"), access.place(f"{method}.busy").offset
        self.advance(timeout, lambda: not arena[busy])
        if not access.has_ended(method, ticket, arena):
            raise Failure("hang", [Mismatch(method, f"ended in {timeout:g} s", "it is still running")])


def _asks_for_some(expectation: Expectation) -> bool:
    return bool(expectation.value) or expectation.contains is not None or expectation.other_than == []


def _require(found: Iterable[Mismatch | None]) -> None:
    if mismatches := [mismatch for mismatch in found if mismatch]:
        raise Failure("expectation", mismatches)


def _describe(step: Step) -> str:
    what = getattr(step, step.verb)
    if step.verb in ("wait", "expect", "remember"):
        return f"{step.verb} {', '.join(what)}"
    if isinstance(what, dict):
        return f"{step.verb} {', '.join(f'{name} {shown(value)}' for name, value in what.items())}"
    arguments = ", ".join(f"{name}={shown(value).lstrip('= ')}" for name, value in step.arguments.items())
    return f"{step.verb} {shown(what)}{f'({arguments})' if arguments else ''}"
