"""The steps of scenarios, tours and a report's trials. docs/reference/scenarios.md describes them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any, Self

import pydantic
from pydantic import Field

from plc.files.diagnostics import Location
from plc.files.units import Seconds
from plc.files.yamlfile import Entry, Name, Placed, Table, Untouched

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
_WITH_ANY_VERB = {"name", "throughout", "expect", "show"}  # only a tour's steps have the last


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

    @classmethod
    def placed(cls, keys: Mapping[str, object], at: Location) -> Self:
        """A step that stands for something else, which was written at this place."""
        table = Table(keys)
        table.at, table.places = at, {}
        return cls.model_validate(table)

    @property
    def expects_damage(self) -> bool:
        asked = (
            each[name]
            for each in (self.wait, self.throughout, self.expect)
            for name in each
            if name == "damage"
        )
        return any(each.value or each.contains is not None or each.other_than == [] for each in asked)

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
        for key in sorted(given - {self.verb, *_WITH_ANY_VERB} - VERBS.get(self.verb, set())):
            raise ValueError(f"`{key}` does not go with `{self.verb}`")
        if self.rejected is not None and self.fails is not None:
            raise ValueError("a call that is rejected cannot also fail")
        return self
