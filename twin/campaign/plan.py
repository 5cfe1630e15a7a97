"""Which runs a campaign has. Each depends on the seed and on its own name, and on no other run."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from plc.files import variants, yamlfile
from plc.files.diagnostics import CheckError, InputError, UnknownName
from plc.files.yamlfile import Table
from plc.project import Project
from twin import scenario as scenarios
from twin.campaign.cases import Case, Outcome
from twin.campaign.draws import Draws
from twin.campaign.phases import state_machines
from twin.campaign.schema import FILE, CampaignFile, Cause, Selection, matches
from twin.plant.plant import PLANT_FILE
from twin.scenario import Run, ScenarioFile, figures
from twin.scenario.names import blaming
from twin.scenario.schema import Fault, Handling, Step


def read(project: Project, path: Path | None = None) -> CampaignFile:
    """A project needs no campaign file of its own. Raises `InputError`."""
    if path is None and not (project.folder / FILE).exists():
        return CampaignFile.model_validate({"format": 1})
    return yamlfile.validate(variants.read(path or project.folder / FILE)[0], CampaignFile)


class Plan:
    """Making one checks every name in the campaign and its scenarios. Raises `InputError`."""

    def __init__(self, project: Project, file: CampaignFile, wanted: Sequence[str] = ()) -> None:
        self.project, self.file = project, file
        self._scenarios = self._choose(wanted)
        self._watched = [str(name) for name in file.phases] or state_machines(project)
        self._handling = {key: value for key, value in file.written().items() if key in Handling.model_fields}
        self._draws = {each.name: self._draws_of(each) for each in self._scenarios}
        runs = [Run(project, each, traced=False) for each in self._scenarios]
        every = [(path, fault) for path, part in runs[0].bench.plant.parts.items() for fault in part.FAULTS]
        self.faults = [(path, fault) for path, fault in every if not file.parts or matches(path, file.parts)]
        for selection in (*file.causes, *file.unsurvivable):
            _check_selection(selection, every)
        for pattern in file.parts:
            _check_selection(Selection(parts=[pattern]), every)
        for run in runs:
            self._check_on(run)

    def surveys(self) -> list[Case]:
        """Each scenario with no fault, on the nominal plant and on each drawn one."""
        return [
            Case(each.name, draw, self._document(each, draw), self._watched)
            for draw in range(self.file.draws + 1)
            for each in self._scenarios
        ]

    def faulted(self, survey: Case, outcome: Outcome) -> Iterator[Case]:
        """On the nominal plant, every fault in every phase; on a drawn one, a few of those."""
        every = [(phase, *fault) for phase in outcome.phases for fault in self.faults]
        if survey.draw:
            chance = self.chance(survey.scenario, survey.draw, "faults")
            every = chance.sample(every, min(len(every), self.file.faults_per_draw))
        for (phase, start, end), part, kind in every:
            chance = self.chance(survey.scenario, survey.draw, phase, part, kind)
            fault = {"part": part, "kind": kind, "time": round(chance.uniform(start, end - 0.01), 3)}
            alarms = [str(a) for cause in self._causes(part, kind) for a in cause.alarms]
            fault |= ({"alarms": alarms} if alarms else {}) | self._handling
            if (further := self.file.further_recovery) and chance.random() < further.share:
                fault["recovery"] = fault["recovery"] + further.written()["steps"]
            yield Case(survey.scenario, survey.draw, survey.document, self._watched, phase, fault)

    def chance(self, *names: object) -> random.Random:
        return random.Random(" ".join(map(str, (self.file.seed, *names))))

    def _causes(self, part: str, kind: str) -> list[Cause]:
        return [cause for cause in self.file.causes if cause.selects(part, kind)]

    def _choose(self, wanted: Sequence[str]) -> list[ScenarioFile]:
        folder = self.project.folder
        paths = scenarios.find(folder, wanted) if wanted or not self.file.scenarios else []
        for name in [] if wanted else self.file.scenarios:
            with blaming(name.at):
                beside = variants.beside(name)
                paths += scenarios.find(folder, [str(beside) if beside.is_file() else name])
        files = [scenarios.load(path) for path in paths]
        sound = [f for f in files if not f.scenario.fault and all(map(_is_sound, f.scenario.steps))]
        if (wanted or self.file.scenarios or not sound) and sound != files:
            at = next(each for each in files if each not in sound).scenario.at("steps")
            message = "a campaign needs a scenario with no faults or restarts of its own"
            raise CheckError.single(at, "bad-value", message)
        if len({each.name for each in sound}) < len(sound):
            raise InputError("a campaign's scenarios need different names")
        return sound

    def _draws_of(self, file: ScenarioFile) -> Draws:
        plants: dict[str, Table] = {}
        for member in self.project.members:
            plants[member.name] = variants.read(member.folder / PLANT_FILE)[0]
            figures.replace(file.scenario.plant, self.project.roots, member.name, plants[member.name])
        return Draws(plants, self.file.tolerances, strict="tolerances" in self.file.model_fields_set)

    def _document(self, file: ScenarioFile, draw: int) -> dict[str, Any]:
        document = file.scenario.written()
        document.pop("extends", None)
        if draw:
            chance = self.chance(file.name, draw)
            document["seed"] = chance.randrange(1_000_000)
            for key, drawn in zip(("plant", "conditions"), self._draws[file.name].draw(chance), strict=True):
                document[key] = document.get(key, {}) | drawn
        return document

    def _check_on(self, run: Run) -> None:
        for name in self.file.phases:
            with blaming(name.at):
                run.player.names.subject(name)
        for tolerance in self.file.tolerances:
            for name in tolerance.conditions:
                with blaming(name.at):
                    for value in tolerance.between or ():
                        run.bench.set(run.player.names.condition(name), value)
        handling = {key: getattr(self.file, key) for key in Handling.model_fields}
        if self.file.further_recovery:
            handling["recovery"] = handling["recovery"] + self.file.further_recovery.steps
        for part, kind in self.faults:
            alarms = [alarm for cause in self._causes(part, kind) for alarm in cause.alarms]
            run.prepare(Fault(part=part, kind=kind, time=0, alarms=alarms, **handling))


def _is_sound(step: Step) -> bool:
    return step.verb not in ("inject", "restart")


def _check_selection(selection: Selection, faults: list[tuple[str, str]]) -> None:
    for pattern in selection.parts:
        if not any(matches(part, [pattern]) for part, _ in faults):
            with blaming(pattern.at):
                raise UnknownName("part that can fail", pattern, {p.partition(".")[2] for p, _ in faults})
    kinds = sorted({kind for part, kind in faults if matches(part, selection.parts)})
    for kind in selection.faults:
        if kind not in kinds:
            with blaming(kind.at):
                raise UnknownName("fault of those parts", kind, kinds)
