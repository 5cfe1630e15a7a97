"""A project's `tour`: a scenario's steps, or else the older list of calls. Each converts to the other."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Sequence
from typing import Annotated, Any

import pydantic

from plc.files import units
from plc.files.diagnostics import CheckError
from plc.files.yamlfile import Entry, Name, Placed, Table, Text, Untouched
from plc.project.steps import Expectation, Step

TRUTH = "truth."

_AT_ONCE = 0.001  # the `seconds` of a call that nothing waits for

_IN_STEPS = {
    "arguments": "write `with`, and `do` in place of a `call` that is to wait for its end",
    "seconds": "follow the `call` with a step `run: SECONDS`",
    "expect": "write `truth.SIGNAL: {is: VALUE, within: TOLERANCE}`",
}


class Ideal(Entry):
    value: float
    unit: str


class DemoStep(Step):
    """A step as in a scenario, which may also show variables."""

    show: list[Placed] = pydantic.Field([], description="Variables to show while it runs")


class CallAsStep(DemoStep):
    """Stands for a `TourStep`. Its `timeout` is no failure, and its values are taken as they are written."""

    timeout: float = pydantic.Field(math.inf, allow_inf_nan=True)
    ideals: dict[Placed, Ideal] = pydantic.Field({}, description="Reported, and never judged")


class TourStep(Entry):
    """The older form: a call that is waited for, and the truth to compare with what is expected after it."""

    call: Placed
    arguments: dict[Name, Untouched] = {}
    show: list[Placed] = pydantic.Field([], description="Variables to show while it runs")
    seconds: float | None = pydantic.Field(None, gt=0, description="Go on after this, though it still runs")
    expect: dict[Placed, Ideal] = pydantic.Field({}, description="Truth signals, and their ideal values")


def _read(written: Any) -> list[DemoStep] | list[TourStep]:
    """A tour is in the older form unless it has a key that only steps have."""
    tables = [each for each in written if isinstance(each, dict)] if isinstance(written, list) else []
    newer = [key for each in tables for key in each if _only_in_steps(key, each[key])]
    if not newer and (not tables or any("call" in each for each in tables)):
        return pydantic.TypeAdapter(list[TourStep]).validate_python(written)
    for table in tables:
        for key, advice in _IN_STEPS.items():
            if newer and isinstance(table, Table) and table.get(key) and not _only_in_steps(key, table[key]):
                message = f"this `{key}` is of a tour's older form, which does not mix with `{newer[0]}`"
                raise CheckError.single(table.places[key], "bad-value", f"{message}; {advice}")
    return pydantic.TypeAdapter(list[DemoStep]).validate_python(written)


def _only_in_steps(key: str, value: object) -> bool:
    if key == "expect" and isinstance(value, dict):
        return not all(isinstance(each, dict) and each.keys() & {"value", "unit"} for each in value.values())
    return key == "with" or key in Step.model_fields.keys() - TourStep.model_fields.keys()


Written = list[DemoStep] | list[TourStep]
Tour = Annotated[Written, pydantic.PlainValidator(_read, json_schema_input_type=Written)]


def as_steps(tour: Written) -> list[DemoStep]:
    return [each if isinstance(each, DemoStep) else _as_step(each) for each in tour]


def _as_step(call: TourStep) -> DemoStep:
    step = CallAsStep.placed({"do": call.call, "with": call.arguments, "show": call.show}, call.at("call"))
    return step.model_copy(update={"timeout": call.seconds or math.inf, "ideals": call.expect})


def as_calls(tour: Written, roots: Sequence[str]) -> list[TourStep]:
    """Each `do` and `call`, with whole paths. The last of `roots` is the project's own name.

    The `run` steps after a `call` are its `seconds`. Other verbs have no part in this form.
    """

    def whole(path: Text, prefix: str = "") -> Text:
        name = path.removeprefix(prefix)
        return Text.placed(
            name if name.partition(".")[0] in (*roots, "plc") else f"{roots[-1]}.{name}", path.at
        )

    if older := [each for each in tour if isinstance(each, TourStep)]:
        return older
    calls: list[dict[str, Any]] = []
    seconds: float | None = None
    for step in as_steps(tour):
        if method := step.do or step.call:
            calls.append({"call": whole(method), "arguments": step.arguments, "show": [], "expect": {}})
            seconds = 0.0 if step.call else None
        if calls:
            if seconds is not None:
                seconds += step.run
                calls[-1]["seconds"] = seconds or _AT_ONCE
            calls[-1]["show"] += map(whole, step.show)
            for name, expected in step.expect.items():
                if name.startswith(TRUTH) and (ideal := ideal_of(expected)):
                    calls[-1]["expect"][whole(name, TRUTH)] = ideal
    return [TourStep.model_validate(call) for call in calls]


def ideal_of(expected: Expectation) -> Ideal | None:
    """The value that it lies around, if that is written as a number or a quantity."""
    with contextlib.suppress(ValueError):
        number, unit = units.split(expected.value) if units.has_unit(expected.value) else (expected.value, "")
        return Ideal.model_validate({"value": number, "unit": unit})
    return None
