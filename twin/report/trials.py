"""Runs a report's trials on the bench, and keeps what they measured."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np

from plc.files.diagnostics import UnknownName, blaming
from plc.files.yamlfile import Text
from plc.runtime.machine import ProgramFault
from twin import units
from twin.bench import Bench
from twin.report.calculation import Array, Curves, Plot
from twin.report.quantities import Quantity
from twin.report.schema import TrialSpec
from twin.scenario.player import BoundStep, Player
from twin.scenario.result import Failure

STATISTICS: dict[str, Callable[[Array], float]] = {
    "peak": lambda values: np.abs(values).max(),
    "mean": np.mean,
    "end": lambda values: values[-1],
}


class NotSimulated(Exception):
    """The trial was not run, or did not end."""


class Trials:
    """A measurement is named `<trial>.time`, or `<trial>.<statistic>.<signal>`."""

    def __init__(self, mechanism: str, specs: Mapping[Text, TrialSpec]) -> None:
        self._mechanism, self._specs = mechanism, specs
        self._measured: dict[str, Quantity | None] = {}
        self.traces: list[Plot] = []
        self.problems: list[str] = []
        for name, spec in specs.items():
            self._measured[f"{name}.time"] = None
            for signal, unit in spec.watch.items():
                with blaming(unit.at):
                    units.unit(unit)
                self._measured |= {f"{name}.{statistic}.{signal}": None for statistic in STATISTICS}

    def read(self, name: str) -> Quantity:
        """Raises `UnknownName` or `NotSimulated`."""
        if name not in self._measured:
            raise UnknownName("measurement", name, self._measured)
        if (found := self._measured[name]) is None:
            raise NotSimulated
        return found

    def run(self, project: Path) -> None:
        """A trial that fails is a problem, and ends them all. Raises `InputError` for one that is wrong."""
        name = next(iter(self._specs))
        try:
            with Bench(project) as bench:
                player = Player(bench)
                bound = {name: player.bind(spec.as_steps()) for name, spec in self._specs.items()}
                for name, spec in self._specs.items():
                    self._run(player, name, spec, bound[name])
                self.problems += [f"The trials did damage: {harm}" for harm in bench.damage]
        except (Failure, ProgramFault) as error:
            cause = error.summary() if isinstance(error, Failure) else error
            self.problems.append(f"The trial {name} failed, so it and the rest measured nothing: {cause}")

    def _run(self, player: Player, name: Text, spec: TrialSpec, steps: Sequence[BoundStep]) -> None:
        """The `set` steps at its start are not watched, and the `run` steps at its end are not timed."""
        bench, verbs = player.bench, [step.verb for step in spec.as_steps()]
        first = next((n for n, verb in enumerate(verbs) if verb != "set"), len(verbs))
        last = max([first, *(n + 1 for n, verb in enumerate(verbs) if verb != "run")])
        paths = [f"{self._mechanism}.{signal}" for signal in spec.watch]
        for signal, path in zip(spec.watch, paths, strict=True):
            with blaming(signal.at):
                bench.truth(path)
        _play(player, steps[:first])
        start, rows = bench.now, list[list[float]]()

        def sample() -> None:
            rows.append([bench.now - start, *map(bench.truth, paths)])

        sample()
        if paths:
            bench.after_scan.append(sample)
        _play(player, steps[first:last])
        self._measured[f"{name}.time"] = Quantity.of(bench.now - start, "s")
        _play(player, steps[last:])
        if paths:
            bench.after_scan.remove(sample)
        self._keep(name, spec, np.array(rows, float).T)

    def _keep(self, name: Text, spec: TrialSpec, columns: Array) -> None:
        by_unit: dict[str, dict[str, Array]] = {}
        for (signal, unit), column in zip(spec.watch.items(), columns[1:], strict=True):
            by_unit.setdefault(unit, {})[signal] = Quantity.of(column, unit).value
            for statistic, reduce in STATISTICS.items():
                self._measured[f"{name}.{statistic}.{signal}"] = Quantity.of(float(reduce(column)), unit)
        if spec.title:
            self.traces += [Curves(spec.title, columns[0], "Time", "s", *each) for each in by_unit.items()]


def _play(player: Player, steps: Sequence[BoundStep]) -> None:
    """Damage does not end the trials; it is reported after them. Raises `Failure`."""
    for step in steps:
        try:
            player.play([step])
        except Failure as failure:
            if failure.kind != "damage":
                raise
