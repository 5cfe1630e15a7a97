"""Plays a project's tour in real time, over OPC UA and the twin's control port."""

from __future__ import annotations

import asyncio
import contextlib
import dataclasses
import math
import time
from collections.abc import Awaitable, Callable, Iterable

from rich.console import Console
from rich.text import Text

from plc.files import yamlfile
from plc.files.diagnostics import InputError, UnknownName, blaming
from plc.project import Project
from plc.project.steps import Expectations
from plc.project.tour import TRUTH, CallAsStep, DemoStep, ideal_of
from plc.runtime.requests import Failed, Rejected
from plc.services.opcua.client import Remote, connect
from twin.bench import Bench
from twin.cli.served_names import ServedNames
from twin.cli.stack import Stack
from twin.scenario.checks import Check, Mismatch, shown
from twin.scenario.formula import Reader
from twin.scenario.player import Player
from twin.serve import ControlClient

POLL = 0.05  # seconds between looks at the controller; its services take a snapshot as often
REFRESH = 0.25  # seconds between updates of what a step shows
LOG_PERIOD = 10.0  # seconds between lines of progress, where there is no terminal


@dataclasses.dataclass
class _BoundStep:
    step: DemoStep
    target: str = ""  # the whole path of its method
    values: dict[str, Reader] = dataclasses.field(default_factory=dict)  # by whole path, or by argument
    wait: list[Check] = dataclasses.field(default_factory=list)
    throughout: list[Check] = dataclasses.field(default_factory=list)
    expect: list[Check] = dataclasses.field(default_factory=list)
    show: list[str] = dataclasses.field(default_factory=list)

    def read(self) -> dict[str, object]:
        return {name: yamlfile.plain(read()) for name, read in self.values.items()}


class _Missed(Exception):
    def __init__(self, *mismatches: Mismatch) -> None:
        super().__init__(
            "\n  ".join(f"{m.subject}: expected {m.expected}, got {m.actual}" for m in mismatches)
        )


class Tour:
    """A tour is checked as a scenario is, before anything starts. Raises `CheckError`."""

    def __init__(self, project: Project) -> None:
        steps, self._interface = project.tour_steps, project.interface
        bench = Bench(project)
        Player(bench).bind([step for step in steps if not isinstance(step, CallAsStep)])
        self._names = ServedNames(bench)
        self._steps = [self._bind(step) for step in steps]

    async def play(self, url: str, twin: ControlClient) -> None:
        """Raises `Failed` if a step goes wrong, or `InputError`."""
        console = Console(highlight=False, markup=False, soft_wrap=True)
        async with connect(url) as remote:
            await _Playing(self._names, remote, twin, console).play(self._steps)
        damage = twin.ask("damage")
        console.print(
            f"The tour is complete, with {'the damage that it expects' if damage else 'no damage'}."
        )

    def _bind(self, step: DemoStep) -> _BoundStep:
        def checks(written: Expectations, lasting: bool = False) -> list[Check]:
            return [Check(names, subject, each, lasting) for subject, each in written.items()]

        bound, names = _BoundStep(step), self._names
        with blaming(step.at(step.verb)):
            if step.verb == "restart":
                raise InputError("a tour cannot cut the controller's power; use `restart` in a scenario")
            if method := step.do or step.call or step.repeat or step.cease:
                bound.target = names.method(method)
        for name, written in (step.arguments | step.set | step.write | step.remember).items():
            with blaming(name.at):
                path, read = self._value(bound, name, written)
                bound.values[path] = read
        bound.wait, bound.expect = checks(step.wait), checks(step.expect)
        bound.throughout = checks(step.throughout, lasting=True)
        for name in step.show:
            try:
                bound.show.append(names.variable(name).path)
            except UnknownName:  # the services have variables of their own, so they are asked later
                bound.show.append(str(name))
        return bound

    def _value(self, bound: _BoundStep, name: str, written: object) -> tuple[str, Reader]:
        """Where a value of the step goes, and what it is."""
        step, names = bound.step, self._names
        if isinstance(step, CallAsStep):
            return str(name), lambda: written
        if step.set:
            path = names.condition(name)
            return path, names.value(written, names.condition_units[path])
        if step.remember:
            read = names.value(written)
            names.declare(name, read())
            return str(name), read
        if isinstance(written, dict):
            raise InputError(
                f"a tour cannot send a whole structure as {name}; OPC UA takes its fields one by one"
            )
        if step.write:
            place = names.variable(name)
            if not (tag := self._interface.tag(place.path)) or not tag.writer:
                raise InputError(f"a tour cannot write {place.path}: the model lets no client write it")
            return place.path, names.value_for(place, written, tag.unit)
        unit = {str(n): each.unit for n, each in self._interface.methods[bound.target].arguments.items()}[
            name
        ]
        place = names.variable(f"{bound.target}.request.{name}")
        return str(name), names.value_for(place, written, "" if "{" in unit else unit)


class _Playing:
    def __init__(self, names: ServedNames, remote: Remote, twin: ControlClient, console: Console) -> None:
        self._names, self._remote, self._twin, self._console = names, remote, twin, console
        self._streams: dict[str, tuple[_BoundStep, float]] = {}  # by method, with when each is next due

    async def play(self, steps: list[_BoundStep]) -> None:
        for bound in steps:
            for written, path in zip(bound.step.show, bound.show, strict=True):
                with blaming(written.at):
                    await self._remote.browse(path.partition("[")[0])
        await self._names.connect(self._remote, self._twin)
        harmless = not any(bound.step.expects_damage for bound in steps)
        for number, bound in enumerate(steps, 1):
            self._console.print(title := _title(bound), style="bold")
            try:
                await self._look(bound)
                await self._act(bound)
                await self._look(bound)
                if harmless and (damage := self._twin.ask("damage")):
                    raise Failed("\n  ".join(["The plant has suffered damage:", *damage]))
                self._report_truth(bound)
                _require(check.overall() for check in bound.throughout)
                _require(check.mismatch() for check in bound.expect if not check.holds())
            except (_Missed, Failed, Rejected, InputError) as error:
                raise Failed(f"{bound.step.at()}: step {number}, {title}\n  {error}") from None

    async def _act(self, bound: _BoundStep) -> None:
        step, names = bound.step, self._names
        match step.verb:
            case "set":
                for path, read in bound.values.items():
                    self._twin.ask("set", path, read())
            case "write":
                for path, read in bound.values.items():
                    await self._remote.write(path, yamlfile.plain(read()))
                    await names.refresh(self._remote)
            case "remember":
                for name, read in bound.values.items():
                    names.remembered[name] = read()
            case "inject":
                for part, fault in step.inject.items():
                    self._twin.ask("inject", names.part(part), fault)
            case "clear":
                for part in step.clear if isinstance(step.clear, list) else [step.clear]:
                    self._twin.ask("clear", names.part(part))
            case "repeat":
                self._streams[bound.target] = bound, time.monotonic()
                await self._send_due()
            case "cease":
                self._streams.pop(bound.target, None)
            case "run":
                await self._advance(bound, step.run, None)
            case "wait":
                await self._wait(bound)
            case "call" | "do":
                await self._call(bound)

    async def _wait(self, bound: _BoundStep) -> None:
        async def all_hold() -> bool:
            return all(check.holds() for check in bound.wait)

        if not await self._advance(bound, bound.step.timeout, all_hold):
            missed = (check.mismatch() for check in bound.wait if not check.holds())
            _require(m._replace(expected=f"{m.expected} in {bound.step.timeout:g} s") for m in missed)

    async def _call(self, bound: _BoundStep) -> None:
        step, method, began = bound.step, bound.target, time.monotonic()
        try:
            call = await self._remote.call(method, bound.read())
            if step.do and not await self._advance(
                bound, step.timeout, lambda: self._remote.has_ended(method, call)
            ):
                if isinstance(step, CallAsStep):
                    return
                raise _Missed(Mismatch(method, f"ended in {step.timeout:g} s", "it is still running"))
        except (Rejected, Failed) as error:
            foreseen = step.rejected if isinstance(error, Rejected) else step.fails
            if foreseen is None or foreseen not in str(error):
                raise
            self._console.print(f"  as expected, {error}")
            return
        if step.rejected is not None or step.fails is not None:
            wanted = (
                f"{'to fail' if step.rejected is None else 'rejected'}, with '{step.rejected or step.fails}'"
            )
            raise _Missed(Mismatch(method, wanted, "done" if step.do else "accepted"))
        if step.do:
            self._console.print(f"  done in {time.monotonic() - began:.1f} s")

    async def _advance(
        self, bound: _BoundStep, seconds: float, reached: Callable[[], Awaitable[bool]] | None
    ) -> bool:
        """Go on until `reached` or the time is up, making the repeated calls as they fall due."""
        began = logged = time.monotonic()
        updated = -math.inf
        with self._console.status("") as status:
            while not (reached and await reached()):
                if (now := time.monotonic()) >= began + seconds:
                    return False
                if now - updated >= REFRESH:
                    line = "  ".join([f"{now - began:4.0f} s", *[await self._shown(p) for p in bound.show]])
                    status.update(Text(line))
                    updated = now
                    if not self._console.is_terminal and now - logged >= LOG_PERIOD:
                        self._console.print(line)
                        logged = now
                wake = min(now + POLL, began + seconds, *(due for _, due in self._streams.values()))
                await asyncio.sleep(wake - time.monotonic())
                await self._look(bound)
                await self._send_due()
        return True

    async def _look(self, bound: _BoundStep) -> None:
        await self._names.refresh(self._remote)
        _require(check.mismatch() for check in bound.throughout if not check.holds())

    async def _send_due(self) -> None:
        for method, (bound, due) in self._streams.items():
            if due <= (now := time.monotonic()):
                self._streams[method] = bound, max(due + bound.step.every, now)
                try:
                    await self._remote.call(method, bound.read())
                except Rejected as error:
                    raise _Missed(Mismatch(method, "accepted", str(error))) from None

    async def _shown(self, path: str) -> str:
        value = "?"
        with contextlib.suppress(InputError):  # it has no valid value now
            value = await self._remote.read(path)
        return f"{path.partition('.')[2]} {f'{value:.4f}' if isinstance(value, float) else value}"

    def _report_truth(self, bound: _BoundStep) -> None:
        """Print how far the plant really is from each value that the step expects of it."""
        step = bound.step
        if isinstance(step, CallAsStep):
            for signal, ideal in step.ideals.items():
                self._console.print(_error(signal, self._twin.ask("truth", signal), ideal.value, ideal.unit))
        for check, expected in zip(bound.expect, step.expect.values(), strict=True):
            subject = check.subject
            if subject.name.startswith(TRUTH) and (written := ideal_of(expected)):
                value = self._names.value(expected.value, subject.unit)()
                unit = subject.unit or (written.unit if math.isclose(value, written.value) else "")
                self._console.print(_error(subject.name.removeprefix(TRUTH), subject.read(), value, unit))


async def drive_tour(project: Project, stack: Stack) -> None:
    """Check a project's tour, and play it on a stack that is already running."""
    await Tour(project).play(stack.url, stack.twin)


def _require(found: Iterable[Mismatch | None]) -> None:
    if mismatches := [mismatch for mismatch in found if mismatch]:
        raise _Missed(*mismatches)


def _title(bound: _BoundStep) -> str:
    step = bound.step
    if step.name:
        return step.name
    if bound.target:
        arguments = ", ".join(f"{name}={shown(value).lstrip('= ')}" for name, value in step.arguments.items())
        return f"{'' if step.do or step.call else f'{step.verb} '}{bound.target}({arguments})"
    what = getattr(step, step.verb)
    return f"{step.verb} {', '.join(what) if isinstance(what, dict) else shown(what)}"


def _error(signal: str, truth: float, ideal: float, unit: str) -> str:
    scale, small = {"deg": (3600, "″"), "mm": (1000, " µm")}.get(unit, (1, f" {unit}"))
    return f"  {signal}: {truth:.5f} {unit}, true error {(truth - ideal) * scale:+.2f}{small}"
