"""The fields of a plant's parts, as quantities."""

from __future__ import annotations

import typing
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pydantic

from plc.files.diagnostics import UnknownName
from twin.part import Part
from twin.plant import paths
from twin.report.quantities import Quantity
from twin.units import Measure, OfBody, unit


class PlantValues:
    """A path reads `train.gearhead.ratio`. A list's items count from 0."""

    def __init__(self, parts: Mapping[str, Part[Any]]) -> None:
        specs = {name: part.spec for name, part in parts.items()}
        self._values: dict[str, Quantity] = {}
        types: dict[str, list[Any]] = {"": []}  # by path: the declared type, and what it is annotated with
        for node in paths.nodes(specs):
            types[node.path] = list(_unwrapped(_declared(node, types[node.parent])))
            if quantity := _quantity(node.value, types[node.path]):
                self._values[node.path] = quantity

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


def _declared(node: paths.Node, outer: list[Any]) -> list[Any]:
    """A value's types, given those of its holder."""
    holder, key = node.holder, node.key
    if isinstance(holder, pydantic.BaseModel):
        field = type(holder).model_fields[key]
        return [field.annotation, *field.metadata]
    if isinstance(holder, dict):
        return [typing.get_args(each)[1] for each in outer if typing.get_origin(each) is dict]
    items = next((typing.get_args(each) for each in outer if typing.get_origin(each) is type(holder)), ())
    each_its_own = len(items) == len(holder) and ... not in items
    return [items[key]] if each_its_own else list(items[:1])


def _quantity(value: object, types: list[Any]) -> Quantity | None:
    if isinstance(value, OfBody):
        return Quantity.of(float(value), value.usual) if value.usual else None
    if isinstance(value, int | float):
        usual = next((each.usual for each in types if isinstance(each, Measure)), "")
        return Quantity(float(value), unit(usual).dimension)
    return None


def _unwrapped(types: list[Any]) -> Iterator[Any]:
    """With the members of unions, and the annotations of annotated types."""
    for each in types:
        if typing.get_origin(each) in (list, tuple, dict) or not typing.get_args(each):
            yield each
        else:
            yield from _unwrapped(list(typing.get_args(each)))
