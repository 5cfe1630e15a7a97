"""What a campaign.yaml may say. docs/reference/campaigns.md describes it with examples."""

from __future__ import annotations

import fnmatch
from collections.abc import Iterable
from typing import Annotated, Self

import pydantic
from pydantic import Field

from plc.files.yamlfile import Document, Entry, Placed
from twin.scenario.result import Kind
from twin.scenario.schema import Handling, Step
from twin.units import Fraction

FILE = "campaign.yaml"


def matches(path: str, patterns: Iterable[str]) -> bool:
    """A pattern may leave out the mechanism's name."""
    short = path.partition(".")[2]
    return any(fnmatch.fnmatchcase(path, each) or fnmatch.fnmatchcase(short, each) for each in patterns)


class Tolerance(Entry):
    """Each part draws once for an entry, so the figures that an entry names vary together."""

    figures: list[Placed] = Field([], description="Patterns of figures of plant.yaml")
    conditions: list[Placed] = Field([], description="Conditions of the plant, at the start")
    within: Annotated[Fraction, Field(gt=0, le=1)] | None = Field(None, description="Of the nominal: 20 %")
    between: tuple[float, float] | None = Field(None, description="In the figure's usual unit")

    @pydantic.model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.within is None) == (self.between is None):
            raise ValueError("give either `within` or `between`")
        if not self.figures and not self.conditions:
            raise ValueError("give `figures` or `conditions`")
        if self.conditions and self.between is None:
            raise ValueError("a condition is drawn `between` two values")
        return self


class Selection(Entry):
    parts: list[Placed] = Field(min_length=1, description="Patterns of parts of the plant")
    faults: list[Placed] = Field([], description="By default all of theirs")

    def selects(self, part: str, fault: str) -> bool:
        return matches(part, self.parts) and (not self.faults or fault in self.faults)


class Cause(Selection):
    alarms: list[Placed] = Field(min_length=1, description="Patterns of alarms that name these faults")


class Limit(Selection):
    """Failures that no controller could avoid. They are run, and reported apart."""

    phases: list[Placed] = Field([], description="Patterns of their phases; by default all")
    verdicts: list[Kind] = Field(min_length=1, description="How they may fail")
    reason: str


class Sequel(Entry):
    """More steps of recovery, which take too long to be played in every run."""

    share: Annotated[Fraction, Field(ge=0, le=1)] = Field(description="Of the runs, picked at random: 10 %")
    steps: list[Step] = Field(min_length=1)


USUAL_TOLERANCES = [
    {"figures": ["*.friction", "*.breakaway"], "within": 0.2},
    {"figures": ["*.backlash"], "within": 0.2},
    {"figures": ["*.size", "*.size.?.1"], "within": 0.2},
    {"figures": ["lines.*.latency"], "between": [0.00005, 0.0005]},
]


class CampaignFile(Document, Handling):
    extends: Placed | None = Field(None, description="Another campaign file, from which this one differs")
    description: str = ""
    seed: int = Field(0, description="Decides the draws, the moments of the faults, and any sample")
    scenarios: list[Placed] = Field([], description="By default, all that have no faults or restarts")
    phases: list[Placed] = Field([], description="Variables whose new values begin phases; by default states")
    parts: list[Placed] = Field([], description="Patterns of the parts that fail; by default all")
    draws: int = Field(10, ge=0, le=100_000, description="Plants to draw, beside the nominal one")
    faults_per_draw: int = Field(4, ge=0, description="Picked at random")
    tolerances: list[Tolerance] = Field([Tolerance.model_validate(each) for each in USUAL_TOLERANCES])
    causes: list[Cause] = Field([], description="An alarm under a part's own path always names its faults")
    further_recovery: Sequel | None = None
    unsurvivable: list[Limit] = []
    cpu_limit: float = Field(600, gt=0, le=1e6, description="Seconds of CPU after which a run has hung")

    @pydantic.model_validator(mode="after")
    def _recovers_first(self) -> Self:
        if self.further_recovery and self.recovery is None:
            raise ValueError("`further_recovery` goes on from `recovery`, which is missing")
        return self
