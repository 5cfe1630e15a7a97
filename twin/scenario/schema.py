"""What a scenario file may say. docs/scenarios.md describes it with examples."""

from __future__ import annotations

from typing import Annotated, Any, Self

import pydantic
from pydantic import Field

from plc.files.yamlfile import Document, Entry, Name, Placed, Untouched
from twin.units import Seconds

LONGEST = 1e7  # seconds

Duration = Annotated[Seconds, Field(ge=0, le=LONGEST)]
Period = Annotated[Seconds, Field(ge=0.0005, le=LONGEST)]

# Each verb, and the keys that go with it alone
VERBS: dict[str, set[str]] = {
    "set": set(),
    "write": set(),
    "call": {"with", "rejected"},
    "do": {"with", "rejected", "fails", "timeout"},
    "repeat": {"with", "every"},
    "cease": set(),
    "run": set(),
    "wait": {"timeout"},
    "inject": set(),
    "clear": set(),
    "restart": set(),
    "remember": set(),
}


class Expectation(Entry):
    """A bare value stands for `{is: value}`. A value may have a unit, or be a formula after `=`."""

    value: Untouched = Field(None, alias="is", description="What it equals")
    within: Untouched = Field(None, description="How far from that it may be")
    rms: Untouched = Field(None, description="The same, as the root mean square over a `throughout`")
    min: Untouched = None
    max: Untouched = None
    other_than: Untouched = Field(None, alias="not", description="What it differs from")
    contains: Placed | None = Field(None, description="A part of a text, or of an item of a list")

    @pydantic.model_validator(mode="after")
    def _complete(self) -> Self:
        if self.value is None and (self.within is not None or self.rms is not None):
            raise ValueError("a tolerance needs `is`, the value that it lies around")
        if all(given is None for given in (self.value, self.min, self.max, self.other_than, self.contains)):
            raise ValueError("give a value, or one of is, min, max, not and contains")
        return self


def _spelt_out(value: object) -> object:
    return value if isinstance(value, dict | Expectation) else {"is": value}


_Written = Expectation | str | float | bool | list[Any]
Expectations = dict[
    Placed, Annotated[Expectation, pydantic.BeforeValidator(_spelt_out, json_schema_input_type=_Written)]
]


class Step(Entry):
    """One verb, or `expect` alone."""

    name: Placed | None = Field(None, description="What reports call it")
    set: dict[Placed, Untouched] = Field({}, description="Conditions of the plant")
    write: dict[Placed, Untouched] = Field({}, description="Variables of the controller")
    call: Placed | None = Field(None, description="A method; the step ends once it is accepted")
    do: Placed | None = Field(None, description="A method; the step ends once it is done")
    repeat: Placed | None = Field(None, description="A method to call again and again, beside later steps")
    cease: Placed | None = Field(None, description="A method to stop repeating")
    run: Duration = Field(0, description="Seconds to let pass")
    wait: Expectations = Field({}, description="The step ends once these all hold")
    inject: dict[Placed, Placed] = Field({}, description="Parts, each with its fault")
    clear: Placed | list[Placed] = Field([], description="Parts whose faults end")
    restart: Duration = Field(0, description="Seconds for which the controller loses power")
    remember: dict[Name, Untouched] = Field({}, description="Names for values as they are now")

    arguments: dict[Name, Untouched] = Field({}, alias="with", description="Of the method")
    rejected: Placed | None = Field(None, description="The call must be rejected, with this in the reason")
    fails: Placed | None = Field(None, description="It must fail or be aborted, with this in the reason")
    timeout: Duration = Field(600, description="Seconds")
    every: Period = Field(0.05, description="Seconds between repeated calls")
    throughout: Expectations = Field({}, description="What holds after every scan of the step")
    expect: Expectations = Field({}, description="What holds at its end")

    @property
    def verb(self) -> str:
        return next((verb for verb in VERBS if verb in self.model_fields_set), "expect")

    @pydantic.model_validator(mode="after")
    def _one_verb(self) -> Self:
        given = {"with" if key == "arguments" else key for key in self.model_fields_set}
        verbs = [verb for verb in VERBS if verb in given]
        if len(verbs) > 1:
            raise ValueError(f"a step does one thing; put a dash before `{verbs[1]}` or `{verbs[0]}`")
        if not verbs and not self.expect:
            raise ValueError(f"a step needs one of {', '.join(VERBS)} or expect")
        if verbs and getattr(self, self.verb) is None:
            raise ValueError(f"`{self.verb}` needs a method")
        if verbs and getattr(self, self.verb) in ({}, []):
            raise ValueError(f"`{self.verb}` is empty")
        for key in sorted(given - {self.verb, "name", "throughout", "expect"} - VERBS.get(self.verb, set())):
            raise ValueError(f"`{key}` does not go with `{self.verb}`")
        if self.rejected is not None and self.fails is not None:
            raise ValueError("a call that is rejected cannot also fail")
        return self


class Handling(Entry):
    """What is asked of a controller after a fault."""

    notice: Duration = Field(3, description="Seconds that it has, after a step has gone wrong, to say why")
    response: list[Step] = Field(
        [Step.model_validate({"run": 2})], description="Steps once it has stopped, with the fault still there"
    )
    recovery: list[Step] | None = Field(
        None, description="Steps once the fault is cleared; by default reset() and initialize()"
    )


class Fault(Handling):
    """A fault that strikes while the steps run. `twin campaign` writes these."""

    part: Placed
    kind: Placed
    time: Duration = Field(description="When it strikes, on the bench's clock")
    alarms: list[Placed] = Field([], description="Patterns of alarms that name it, beside the part's own")


class Scenario(Document):
    extends: Placed | None = Field(None, description="Another scenario file, from which this one differs")
    description: str = ""
    seed: int = Field(0, description="Draws start positions, noise and sensor errors")
    plant: dict[Placed, Untouched] = Field({}, description="Figures that replace those of plant.yaml")
    conditions: dict[Placed, Untouched] = Field({}, description="Of the plant, at the start")
    constants: dict[Name, Untouched] = Field({}, description="Names for values, to be used in formulas")
    trace: list[Placed] = Field([], description="What to record, beside all that is expected of")
    trace_every: Period = Field(0.1, description="Seconds")
    throughout: Expectations = Field({}, description="What holds after every scan of every step")
    steps: list[Step] = Field(min_length=1)
    fault: Fault | None = None
