"""Gives meaning to the names in a report file, and makes its calculations from their inputs.

Each is made when it is first asked for, so their order in the file is free.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from plc.files import variants
from plc.files.diagnostics import CheckError, Location, UnknownName, blaming
from plc.files.yamlfile import Row, Table, Text
from twin import units
from twin.part import Part
from twin.plant import Plant
from twin.report.calculation import KINDS, Calculation, Input, NotGiven
from twin.report.plant_values import PlantValues, stacked
from twin.report.quantities import Quantity, evaluate
from twin.report.schema import ReportFile, SectionSpec
from twin.report.survey import survey

T = TypeVar("T")
LookUp = Callable[[str], Quantity]

RESERVED = ("plant", "trials")


class Sheet:
    """Its methods raise `CheckError`."""

    def __init__(self, file: ReportFile, plant: Plant, mechanism: str) -> None:
        parts = _parts(plant, mechanism)
        self.surveyed = survey(parts, plant.conditions.values())
        self._plants, self._sections = {"plant": PlantValues(parts)}, file.sections
        self._values = _table(file.values, file.at("values"))
        self._made: dict[str, Any] = dict(self.surveyed)
        self._making: list[str] = []
        taken = [*RESERVED, *self.surveyed]
        calculated = [name for name, spec in file.sections.items() if spec.kind]
        for name in [*calculated, *self._values, *file.plants]:
            if name in taken:
                raise CheckError.single(_placed(name).at, "duplicate-name", f"the name '{name}' is taken")
            taken.append(name)
        for name, folder in file.plants.items():
            with blaming(folder.at):
                other = Plant()
                other.add(name, variants.beside(folder))
            self._plants[name] = PlantValues(_parts(other, name))
        for name in self._values:
            self.look_up(name)

    def calculation(self, name: str) -> Calculation:
        found: Calculation = self._once(name, lambda: self._make(_key(self._sections, name)))
        return found

    def result(self, section: str, name: str) -> Quantity:
        """Raises `NotGiven`, or `UnknownName`."""
        calculation = self.calculation(section)
        if name not in calculation.RESULTS:
            raise UnknownName(f"result of {section}", name, calculation.RESULTS)
        try:
            with np.errstate(all="ignore"):
                value = getattr(calculation, name)
        except (ArithmeticError, ValueError) as error:
            if section in self.surveyed:
                raise NotGiven("usable drive") from None
            cause = "it divides by zero or overflows" if isinstance(error, ArithmeticError) else error
            at = _key(self._sections, section).at
            raise CheckError.single(at, "bad-value", f"{section}.{name} has no value: {cause}") from None
        if not math.isfinite(value):
            raise NotGiven("finite limit")
        return Quantity(value, units.unit(calculation.unit(calculation.RESULTS[name].units)).dimension)

    def look_up(self, name: str) -> Quantity:
        """Raises `UnknownName` or `ValueError`, for the caller to place."""
        first, _, rest = name.partition(".")
        if first in self._plants:
            return self._plants[first].read(rest)
        if name in self._values:
            return self._once(name, lambda: self.quantity(self._values[name], self._values.places[name]))
        section, _, result = name.rpartition(".")
        if section not in self._sections and section not in self.surveyed:
            sections = {*self._sections, *self.surveyed}
            raise UnknownName("name", section or name, [*self._values, *sorted(sections)])
        try:
            return self.result(section, result)
        except NotGiven as missing:
            raise ValueError(f"{name} has no value, since there is no {missing}") from None

    def quantity(self, written: object, at: Location, look_up: LookUp | None = None) -> Quantity:
        """The value of a number, an expression or a list of them."""
        with blaming(at):
            if isinstance(written, Row):
                return stacked([self.quantity(*item) for item in zip(written, written.places, strict=True)])
            if isinstance(written, bool) or not isinstance(written, str | int | float):
                raise ValueError("a number, a quantity, a name or a list is needed here")
            return evaluate(str(written), look_up or self.look_up)

    def _once(self, name: str, make: Callable[[], T]) -> T:
        if name not in self._made:
            if name in self._making:
                raise ValueError(f"'{name}' needs itself, through {' and '.join(self._making)}")
            self._making.append(name)
            self._made[name] = make()
            self._making.pop()
        made: T = self._made[name]
        return made

    def _make(self, name: Text) -> Calculation:
        spec: SectionSpec = self._sections[name]
        with blaming((spec.kind or name).at):
            if not spec.kind:
                raise ValueError(
                    f"it needs a kind, or else: {UnknownName('section of the plant', name, self.surveyed)}"
                )
            if spec.kind not in KINDS:
                raise UnknownName("kind", spec.kind, KINDS)
        kind, inputs = KINDS[spec.kind], _table(spec.inputs, spec.at("inputs"))
        given, slides = {}, None
        for key, written in inputs.items():
            with blaming(_placed(key).at):
                if key not in kind.INPUTS:
                    raise UnknownName(f"input of {spec.kind}", key, kind.INPUTS)
            wanted, value = kind.INPUTS[key], self.quantity(written, inputs.places[key])
            with blaming(inputs.places[key]):
                suitable = wanted.units if slides is None else [wanted.units[-1 if slides else 0]]
                shown = key if isinstance(written, Row) else f"{key}: {written}"
                unit = _check(shown, value, wanted, suitable)
            if len(wanted.units) > 1:
                slides = unit == wanted.units[1]
            given[str(key)] = value.value if wanted.shape else float(value.value)
        return kind(bool(slides), **given)


def _parts(plant: Plant, mechanism: str) -> dict[str, Part[Any]]:
    prefix = f"{mechanism}."
    return {path.removeprefix(prefix): part for path, part in plant.parts.items() if path.startswith(prefix)}


def _check(text: str, value: Quantity, wanted: Input[Any], suitable: list[str]) -> str:
    """The one of the suitable units whose dimension it has. Raises `ValueError`."""
    unit = next((unit for unit in suitable if value.is_in(unit)), None)
    if unit is None:
        raise ValueError(units.mismatch(text, value.dimension, *suitable))
    shape = np.shape(value.value)
    if len(shape) != len(wanted.shape) or any(
        n not in (-1, m) for n, m in zip(wanted.shape, shape, strict=True)
    ):
        lists = "".join(f"a list of {'' if n < 0 else f'{n} '}values, each " for n in wanted.shape)
        raise ValueError(f"{text} should be {lists}one number")
    if not wanted.signed and value.value < 0:
        raise ValueError(f"{text} should not be negative")
    return unit


def _table(written: object, at: Location) -> Table:
    if written is not None and not isinstance(written, Table):
        raise CheckError.single(at, "bad-value", "it should hold keys and values")
    return written or Table()


def _placed(key: str) -> Text:
    assert isinstance(key, Text)
    return key


def _key(mapping: Mapping[Text, Any], name: str) -> Text:
    return next(key for key in mapping if key == name)
