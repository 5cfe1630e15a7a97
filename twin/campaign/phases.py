"""Divides a run of a scenario into phases."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from plc.project import Project
from twin.scenario.checks import shown
from twin.scenario.player import Player
from twin.terms import Term

SHORTEST = 0.05  # seconds


def state_machines(project: Project) -> list[str]:
    components = project.interface.components.items()
    lineages = ((path, project.catalogue.lineage(type)) for path, type in components)
    return [f"{path}.{name}" for path, lineage in lineages for _, each in lineage for name in each.machines]


class Survey:
    """A phase begins with each step, and when a watched variable takes a value that is new in that step."""

    def __init__(self, player: Player, watched: Sequence[str]) -> None:
        self._player, self._subjects = player, [player.names.subject(name) for name in watched]
        self._seen: set[tuple[int, str, str]] = set()
        self._starts: list[tuple[str, float]] = []
        self._step = 0
        spans = [span for subject in self._subjects for span in subject.spans]
        changed = Term.changing(spans) if all(subject.spans for subject in self._subjects) else Term.of(True)
        new_step = Term.steady(lambda: len(player.played) != self._step)
        player.bench.watch(Term.apply("or", changed, new_step), self._look)

    def phases(self) -> list[list[Any]]:
        """Each as its name, its start and its end."""
        ends = [start for _, start in self._starts[1:]] + [round(self._player.bench.read("plc.time"), 9)]
        spans = zip(self._starts, ends, strict=False)
        return [[name, start, end] for (name, start), end in spans if end - start >= SHORTEST]

    def _look(self) -> None:
        step = self._step = len(self._player.played)
        present = [(step, subject.name, shown(subject.read())) for subject in self._subjects]
        if new := [each for each in present if each not in self._seen]:
            self._seen.update(new)
            values = ", ".join(f"{name.partition('.')[2] or name} {value}" for _, name, value in new[:3])
            self._starts.append((f"step {step}, {values}", self._player.bench.now))
