"""What a plant.yaml may say. Each kind of part has its own `Spec`, beside its code."""

from __future__ import annotations

import pydantic

from plc.files.yamlfile import Document, Entry, Name, Placed, Untouched
from twin.plant.lines import LineSpec
from twin.units import Seconds


class ConditionSpec(Entry):
    description: str
    value: float = pydantic.Field(description="At the start")
    unit: str = ""
    range: tuple[float, float]


class PlantFile(Document):
    extends: Placed | None = pydantic.Field(None, description="A plant.yaml that this one is a variant of")
    plugins: list[Placed] = pydantic.Field([], description="Python files with kinds of part and device")
    step: Seconds = pydantic.Field(0.0002, ge=1e-6, le=1, description="Of the integrator: s")
    conditions: dict[Placed, ConditionSpec] = {}
    parts: dict[Name, Untouched]
    lines: dict[Name, LineSpec] = pydantic.Field({}, description="Named as the project's links are")
    truth: dict[Placed, Placed | list[Placed]] = pydantic.Field(
        {}, description="A signal's other name, or a sum"
    )
