"""Runs a recording again, through the program that made it and, beside that, through a changed one."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from plc.files.diagnostics import InputError
from plc.project import Project
from plc.runtime.executor import Changes, Executor
from plc.runtime.machine import ProgramFault
from plc.runtime.memory import Place, apply
from plc.runtime.migration import Migration
from plc.runtime.recording.file import Recording
from plc.runtime.recording.frames import Frame, digest
from plc.runtime.recording.program import RecordedProgram

MAX_SHOWN = 12  # variables of one difference


class Moment(NamedTuple):
    scan: int  # counted from 1 at the start of the recording
    time: float  # the controller's `plc.time`


class Difference(NamedTuple):
    at: Moment
    values: dict[str, tuple[Any, Any]]  # by path: as recorded, and in the changed program


@dataclasses.dataclass
class Run:
    """What one program did with the recording."""

    traces: dict[str, list[Any]] = dataclasses.field(default_factory=dict)  # a value for each scan
    fault: tuple[Moment, ProgramFault] | None = None


@dataclasses.dataclass
class Outcome:
    times: list[float] = dataclasses.field(default_factory=list)
    recorded: Run = dataclasses.field(default_factory=Run)
    mismatch: Moment | None = None  # the first scan that did not end as it had in the controller
    changed: Run | None = None
    first_difference: Difference | None = None
    first_output_difference: Difference | None = None


def recorded_program(recording: Recording, python_folder: Path | None = None) -> RecordedProgram:
    """Compile the recording's own text. Its Python is run only if given a folder. Raises `InputError`."""
    return RecordedProgram(recording, python_folder)


def replay(
    recording: Recording, recorded: RecordedProgram, watch: Sequence[str] = (), changed: Project | None = None
) -> Outcome:
    """Trace the variables in `watch`. A changed program gets the same inputs. Raises `InputError`."""
    outcome = Outcome()
    recorded.arena[:] = recording.checkpoint
    player = _Player(recorded, outcome.recorded)
    rival = _Rival(recording, recorded, changed, outcome) if changed else None
    for path in watch:
        _trace(path, [player, rival] if rival else [player])
    spans = recording.manifest.inputs
    starts = [0, *itertools.accumulate(end - start for start, end in spans)]
    state = memoryview(recorded.arena)[: recorded.state_size]
    for number, frame in enumerate(recording.frames(), 1):
        at = Moment(number, frame.wall)
        outcome.times.append(frame.wall)
        inputs = [(span[0], frame.inputs[starts[n] : starts[n + 1]]) for n, span in enumerate(spans)]
        given = [*frame.changes, *inputs]
        ended = player.play(at, frame, given, frame.forces)
        if (
            not outcome.mismatch
            and frame.digest is not None
            and not (ended and digest(state) == frame.digest)
        ):
            outcome.mismatch = at
        if rival:
            rival.follow(at, frame, given, compare=ended)
        if not ended:
            break
    return outcome


def _trace(path: str, players: list[_Player]) -> None:
    """A variable need be in only one of the programs."""
    problems = []
    for player in players:
        try:
            player.watch(path)
        except InputError as error:
            problems.append(error)
    if len(problems) == len(players):
        raise problems[0]


class _ChangedProgram:
    """A project, on the installed compiler, run as a `RecordedProgram` is."""

    def __init__(self, project: Project) -> None:
        self._executor = Executor(project.program, project.tasks)
        self.arena, self.globals = self._executor.arena, self._executor.machine.globals

    def scan(self, frame: Frame, forces: Changes) -> ProgramFault | None:
        self._executor.last, self._executor.forces = frame.last, forces
        try:
            self._executor.execute(frame.now, frame.wall)
        except ProgramFault as fault:
            return fault
        return None


class _Player:
    def __init__(self, program: RecordedProgram | _ChangedProgram, run: Run) -> None:
        self._program, self._run = program, run
        self._watched: list[tuple[Place, list[Any]]] = []

    def watch(self, path: str) -> None:
        """Raises `UnknownName`. A structure or an array stands for all that is in it."""
        places = [self._program.globals.find(path)]
        for place in places:
            if children := list(place.children()):
                places += children
            elif place.path not in self._run.traces:
                self._watched.append((place, self._run.traces.setdefault(place.path, [])))

    def play(self, at: Moment, frame: Frame, given: Changes, forces: Changes) -> bool:
        """Gives False if the program has faulted."""
        if self._run.fault:
            return False
        apply(self._program.arena, given)
        if fault := self._program.scan(frame, forces):
            self._run.fault = at, fault
        for place, values in self._watched:
            values.append(place.read(self._program.arena))
        return not self._run.fault


class _Rival(_Player):
    """The changed program. It starts from the checkpoint as it would after `plc reload`."""

    def __init__(
        self, recording: Recording, recorded: RecordedProgram, project: Project, outcome: Outcome
    ) -> None:
        outcome.changed = Run()
        super().__init__(_ChangedProgram(project), outcome.changed)
        self._outcome, self._old, self._new = outcome, recorded.arena, self._program.arena
        self._migration = Migration(recorded.variables, project.program.globals)
        if missing := set(recording.manifest.roots) & {*self._migration.removed, *self._migration.retyped}:
            raise InputError(f"{project.name} does not have the recorded {', '.join(sorted(missing))}")
        self._migration.carry(self._old, self._new)
        prefixes = tuple(f"{path}." for path in recording.manifest.outputs)
        self._outputs = [pair for pair in self._migration.kept if pair[0].path.startswith(prefixes)]

    def follow(self, at: Moment, frame: Frame, given: Changes, compare: bool) -> None:
        spans, outcome = self._migration.spans, self._outcome
        if not self.play(at, frame, spans.translate(given), spans.translate(frame.forces)) or not compare:
            return
        if not outcome.first_difference:
            outcome.first_difference = self._difference(at, self._migration.differences(self._old, self._new))
        if outcome.first_difference and not outcome.first_output_difference:
            differing = [(a, b) for a, b in self._outputs if self._old[a.span] != self._new[b.span]]
            outcome.first_output_difference = self._difference(at, differing)

    def _difference(self, at: Moment, pairs: Iterable[tuple[Place, Place]]) -> Difference | None:
        shown = itertools.islice(pairs, MAX_SHOWN)
        values = {new.path: (old.read(self._old), new.read(self._new)) for old, new in shown}
        return Difference(at, values) if values else None
