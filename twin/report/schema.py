"""What a report.yaml may say, and how its mistakes are placed."""

from __future__ import annotations

from typing import Self

import pydantic

from plc.files.yamlfile import Document, Entry, Name, Placed, Untouched
from plc.project.steps import Step
from twin.units import Seconds

REPORT_FILE = "report.yaml"


class Difference(Entry):
    """Why a published figure is not the computed one."""

    reason: str = pydantic.Field(min_length=1)
    gives: Placed | None = pydantic.Field(
        None, description="The source's own working. The reason stands only while this gives its figure"
    )


class SectionSpec(Entry):
    """With no kind, it adds to the section that the plant's part of this name has anyway."""

    kind: Placed | None = None
    title: str = ""
    note: str = ""
    inputs: Untouched = None
    published: dict[Placed, Placed] = pydantic.Field({}, description="By result: `64 s (§6.3.4)`")
    differs: dict[Placed, Difference] = {}
    fitted: list[Placed] = pydantic.Field([], description="Published results that the inputs were fitted to")
    simulated: dict[Placed, Placed] = pydantic.Field({}, description="By result: an expression of trials")


class TrialSpec(Entry):
    """Steps on the bench, and the signals to measure while they are played."""

    title: str = pydantic.Field("", description="With one, what it watches is plotted")
    steps: list[Step] = pydantic.Field([], description="As in a scenario")
    watch: dict[Placed, Placed] = pydantic.Field({}, description="Truth signals, and their units")

    # The older form, in place of `steps`: it sets conditions, calls a method to its end, and runs on.
    set: dict[Placed, float] = {}
    call: Placed | None = None
    arguments: dict[Name, Untouched] = {}
    timeout: Seconds = pydantic.Field(600, gt=0, le=86_400)
    run: Seconds = pydantic.Field(0, ge=0, le=86_400)

    @pydantic.model_validator(mode="after")
    def _does_something(self) -> Self:
        if self.steps and (older := sorted(self.model_fields_set - {"title", "steps", "watch"})):
            raise ValueError(f"`{older[0]}` does not go beside `steps`; say it in one of them")
        if not self.steps and not self.call and not self.run:
            raise ValueError("a trial needs `steps`")
        if "timeout" in self.arguments:
            raise ValueError("`timeout` belongs beside `arguments`, not among them")
        return self

    def as_steps(self) -> list[Step]:
        """Its steps, in whichever form it was written."""
        older: dict[str, dict[str, object]] = {
            "set": {"set": self.set},
            "call": {"do": self.call, "with": self.arguments, "timeout": self.timeout},
            "run": {"run": self.run},
        }
        return self.steps or [
            Step.placed(keys, self.at(key)) for key, keys in older.items() if getattr(self, key)
        ]


class ReportFile(Document):
    extends: Placed | None = pydantic.Field(None, description="A report.yaml that this one is a variant of")
    source: str = pydantic.Field("", description="The document that the published figures come from")
    plants: dict[Name, Placed] = pydantic.Field({}, description="Folders of other designs to compare with")
    values: Untouched = pydantic.Field(None, description="Named expressions")
    sections: dict[Placed, SectionSpec] = {}
    trials: dict[Name, TrialSpec] = pydantic.Field({}, description="They run in order, on one bench")
