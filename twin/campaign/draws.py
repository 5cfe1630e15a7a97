"""Plants that differ from the nominal one, within tolerances."""

from __future__ import annotations

import contextlib
import random
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from plc.files.diagnostics import CheckError
from plc.files.yamlfile import Table
from twin import units
from twin.campaign.schema import Tolerance, matches
from twin.plant.paths import entries, walk

DIGITS = 4


class Draws:
    """Raises `CheckError` if a pattern that a person wrote matches nothing."""

    def __init__(self, plants: Mapping[str, Table], tolerances: Sequence[Tolerance], strict: bool) -> None:
        self._nominal = dict(walk({name: entries(table) for name, table in plants.items()}))
        self._tolerances = [(each, dict.fromkeys(self._paths(each, strict))) for each in tolerances]

    def draw(self, chance: random.Random) -> tuple[dict[str, Any], dict[str, float]]:
        """A scenario's `plant` and `conditions`."""
        plant: dict[str, Any] = {}
        conditions: dict[str, float] = {}
        for tolerance, paths in self._tolerances:
            low, high = tolerance.between or (1 - (tolerance.within or 0), 1 + (tolerance.within or 0))
            drawn: dict[str, float] = {}
            for path in paths:
                value = drawn.setdefault(self._owner(path), chance.uniform(low, high))
                plant[path] = _round(value) if tolerance.between else _scaled(self._nominal[path], value)
            conditions |= {str(name): _round(chance.uniform(low, high)) for name in tolerance.conditions}
        return plant, conditions

    def _paths(self, tolerance: Tolerance, strict: bool) -> Iterator[str]:
        for pattern in tolerance.figures:
            found = [
                path
                for path, value in self._nominal.items()
                if matches(path, [pattern]) and _scaled(value, 1) is not None
            ]
            parent, _, key = pattern.rpartition(".")
            if tolerance.between and key.isidentifier():  # it need not be written in the file
                holders = (path for path, value in self._nominal.items() if isinstance(value, Table))
                inner = (path for path in holders if path.partition(".")[2].count(".") == parent.count("."))
                found += [f"{path}.{key}" for path in inner if matches(path, [parent])]
            if strict and not found:
                raise CheckError.single(pattern.at, "unknown-name", f"no figure matches '{pattern}'")
            yield from found

    def _owner(self, path: str) -> str:
        """The part or the line that a figure belongs to."""
        holder = path.rpartition(".")[0]
        whole = not holder or (isinstance(self._nominal[holder], Table) and "kind" in self._nominal[holder])
        return holder if whole else self._owner(holder)


def _round(value: float) -> float:
    return float(f"{value:.{DIGITS}g}")


def _scaled(value: Any, factor: float) -> Any:
    """A number, a quantity, or a list of those. Anything else gives None."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return _round(value * factor)
    if isinstance(value, list) and not any(isinstance(item, list) for item in value):
        items = [_scaled(item, factor) for item in value]
        return None if None in items else items
    with contextlib.suppress(ValueError):
        number, unit = units.split(value if isinstance(value, str) else "")
        return f"{_round(float(number) * factor)} {unit}"
    return None
