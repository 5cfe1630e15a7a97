"""The fields of a plant's parts, as quantities."""

from __future__ import annotations

import typing
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pydantic

from plc.files.diagnostics import UnknownName
from twin.part import Part
from twin.report.quantities import Quantity
from twin.units import Measure, OfBody, unit


class PlantValues:
    """A path reads `train.gearhead.ratio`. A list's items count from 0."""

    def __init__(self, parts: Mapping[str, Part[Any]]) -> None:
        self._values = {
            path: value for name, part in parts.items() for path, value in _walk(name, part.spec, [])
        }

    def read(self, path: str) -> Quantity:
        """A list of like values is read as an array. Raises `UnknownName` or `ValueError`."""
        if path in self._values:
            return self._values[path]
        items: list[Quantity] = []
        while any(f"{known}.".startswith(f"{path}.{len(items)}.") for known in self._values):
            items.append(self.read(f"{path}.{len(items)}"))
        if not items:
            raise UnknownName("figure of the plant", path, self._values)
        return stacked(items)


def stacked(items: list[Quantity]) -> Quantity:
    """Raises `ValueError`."""
    if len({np.shape(item.value) for item in items}) != 1:
        raise ValueError("a list must have items, all of one length")
    dimensions = {item.dimension for item in items if item.dimension or np.any(item.value)}
    if len(dimensions) > 1:
        raise ValueError("the items of a list must have one dimension")
    return Quantity(np.array([item.value for item in items], float), next(iter(dimensions), frozenset()))


def _walk(path: str, value: object, types: list[Any]) -> Iterator[tuple[str, Quantity]]:
    """`types` holds the value's declared type and what that is annotated with."""
    types = list(_unwrapped(types))
    if isinstance(value, pydantic.BaseModel):
        for name, field in type(value).model_fields.items():
            yield from _walk(f"{path}.{name}", getattr(value, name), [field.annotation, *field.metadata])
    elif isinstance(value, dict):
        inner = [typing.get_args(each)[1] for each in types if typing.get_origin(each) is dict]
        for key, item in value.items():
            yield from _walk(f"{path}.{key}", item, inner)
    elif isinstance(value, list | tuple):
        declared = next((typing.get_args(t) for t in types if typing.get_origin(t) is type(value)), ())
        for n, item in enumerate(value):
            each_its_own = len(declared) == len(value) and ... not in declared
            yield from _walk(f"{path}.{n}", item, list(declared[n : n + 1] if each_its_own else declared[:1]))
    elif isinstance(value, OfBody):
        if value.usual:
            yield path, Quantity.of(float(value), value.usual)
    elif isinstance(value, int | float):
        usual = next((each.usual for each in types if isinstance(each, Measure)), "")
        yield path, Quantity(float(value), unit(usual).dimension)


def _unwrapped(types: list[Any]) -> Iterator[Any]:
    """With the members of unions, and the annotations of annotated types."""
    for each in types:
        if typing.get_origin(each) in (list, tuple, dict) or not typing.get_args(each):
            yield each
        else:
            yield from _unwrapped(list(typing.get_args(each)))
