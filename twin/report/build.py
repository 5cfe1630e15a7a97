"""From a project's plant.yaml and report.yaml to its report."""

from __future__ import annotations

import contextlib
import dataclasses
from pathlib import Path

import numpy as np

from plc import project as projects
from plc.files import variants, yamlfile
from plc.files.diagnostics import UnknownName, blaming
from plc.files.yamlfile import Text
from twin import units
from twin.plant import Plant
from twin.report import sizing  # noqa: F401  (it registers the kinds)
from twin.report.calculation import NotGiven, Plot
from twin.report.findings import Chapter, Figure, Published, Report, Section, Verdict
from twin.report.quantities import Quantity, in_unit
from twin.report.schema import REPORT_FILE, ReportFile, SectionSpec
from twin.report.sheet import Sheet
from twin.report.trials import NotSimulated, Trials


def build(project: str | Path, simulate: bool = True) -> Report:
    """The report on each of a project's mechanisms. Raises `InputError`."""
    members = projects.members(project)
    plant = Plant()
    for member in members:
        plant.add(member.name, member.folder)
    chapters = [_Author(member, plant).chapter(simulate) for member in members]
    return Report(members[-1].name, [chapter for chapter in chapters if chapter.sections] or chapters[-1:])


class _Author:
    def __init__(self, member: projects.Member, plant: Plant) -> None:
        self._member, path = member, member.folder / REPORT_FILE
        self._file = (
            yamlfile.validate(variants.read(path)[0], ReportFile) if path.exists() else ReportFile(format=1)
        )
        self._sheet = Sheet(self._file, plant, member.name)
        self._trials = Trials(member.name, self._file.trials)

    def chapter(self, simulate: bool) -> Chapter:
        sections = self._sections(simulate=False)  # so that a mistake in the file is found before any wait
        if simulate:
            if self._file.trials:
                self._trials.run(self._member.folder)
            sections = self._sections(simulate=True)
        name, description, trials = self._member.name, self._member.file.description, self._trials
        return Chapter(name, description, self._file.source, sections, trials.traces, trials.problems)

    def _sections(self, simulate: bool) -> list[Section]:
        """The plant's own come first. Of those that are alike, one stands for all."""
        written = {str(name): spec for name, spec in self._file.sections.items()}
        sections: list[Section] = []
        for name, calculation in self._sheet.surveyed.items():
            spec = written.pop(name, SectionSpec())
            section = self._section(name, spec, calculation.simulated() if simulate else {})
            if not section.figures:
                continue
            like = next((n for n, other in enumerate(sections) if _alike(other, section)), None)
            if like is None or spec != SectionSpec():
                sections.append(dataclasses.replace(section, title=spec.title or f"From the plant: {name}"))
            else:
                sections[like] = dataclasses.replace(sections[like], title=f"{sections[like].title}, {name}")
        return sections + [self._section(name, spec, {}) for name, spec in written.items()]

    def _section(self, name: str, spec: SectionSpec, measured: dict[str, float]) -> Section:
        calculation = self._sheet.calculation(name)
        if spec.inputs and not spec.kind:
            with blaming(spec.at("inputs")):
                raise ValueError("a section with no kind takes all its inputs from the plant")
        for key in (*spec.published, *spec.simulated):
            with blaming(key.at):
                self._sheet.look_up(f"{name}.{key}")
        for key in (*spec.differs, *spec.fitted):
            with blaming(key.at):
                if key not in spec.published:
                    raise UnknownName("published figure", key, spec.published)
        figures, missing = [], []
        for result in calculation.RESULTS:
            try:
                figures.append(self._figure(name, result, spec, measured.get(result)))
            except NotGiven as error:
                missing.append(str(error))
        if spec.kind and not figures:
            with blaming(spec.at("kind")):
                raise ValueError(f"nothing can be computed; give {', '.join(dict.fromkeys(missing))} or more")
        plots: list[Plot] = []
        with contextlib.suppress(NotGiven):
            plots.extend(calculation.plots())
        return Section(
            str(name), spec.title or name.replace("_", " ").capitalize(), spec.note, figures, plots
        )

    def _figure(self, section: str, name: str, spec: SectionSpec, measured: float | None) -> Figure:
        calculation, computed = self._sheet.calculation(section), self._sheet.result(section, name)
        result, key = calculation.RESULTS[name], Text(name)
        unit, published = calculation.unit(result.units), None
        if text := spec.published.get(key):
            with blaming(text.at):
                published = Published.parse(text)
                if units.unit(published.unit).dimension != computed.dimension:
                    raise ValueError(units.mismatch(text, units.unit(published.unit).dimension, unit))
            unit = published.unit
        simulated = None if measured is None else in_unit(measured, unit)
        if text := spec.simulated.get(key):
            with contextlib.suppress(NotSimulated):
                simulated = self._number(text, unit)
        figure = Figure(name, result.title, unit, in_unit(computed.value, unit), result.is_margin)
        verdict, reason = self._judge(figure, published, spec) if published else (None, "")
        return dataclasses.replace(
            figure, published=published, simulated=simulated, verdict=verdict, reason=reason
        )

    def _judge(self, figure: Figure, published: Published, spec: SectionSpec) -> tuple[Verdict, str]:
        difference = spec.differs.get(Text(figure.name))
        working = self._number(difference.gives, figure.unit) if difference and difference.gives else None
        if published.agrees(figure.computed):
            return Verdict.FITTED if figure.name in spec.fitted else Verdict.AGREES, ""
        if difference and (working is None or published.agrees(working)):
            return Verdict.EXPLAINED, difference.reason
        return Verdict.DIFFERS, ""

    def _number(self, text: Text, unit: str) -> float:
        value = self._sheet.quantity(text, text.at, self._look_up)
        with blaming(text.at):
            if np.ndim(value.value):
                raise ValueError(f"{text} should be one number")
            if not value.is_in(unit):
                raise ValueError(units.mismatch(text, value.dimension, unit))
        return float(in_unit(value.value, unit))

    def _look_up(self, name: str) -> Quantity:
        if name.startswith("trials."):
            return self._trials.read(name.removeprefix("trials."))
        return self._sheet.look_up(name)


def _alike(one: Section, other: Section) -> bool:
    mine, theirs = ({f.name: f"{f.computed:.6g}" for f in section.figures} for section in (one, other))
    return mine == theirs
