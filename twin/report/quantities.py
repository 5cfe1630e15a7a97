"""Values with a dimension, and the arithmetic that a report file may do on them."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Callable
from typing import Any, Self

import numpy as np

from twin import units
from twin.units import Dimension

LONGEST_EXPRESSION = 1000

_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?: ?(?P<unit>(?:[^\W\d]|[°″′%])[^\s()]*))?"
    r"|(?P<name>[A-Za-z_]\w*(?:\.\w+)*)|(?P<sign>[-+*/^()]))"
)


@dataclasses.dataclass(frozen=True)
class Quantity:
    value: Any  # in SI: a number, or an array of them
    dimension: Dimension = frozenset()

    @classmethod
    def of(cls, value: Any, unit: str) -> Self:
        """Raises `ValueError` if there is no such unit."""
        found = units.unit(unit)
        return cls(value * found.scale + found.zero, found.dimension)

    def is_in(self, unit: str) -> bool:
        """Whether it has that unit's dimension. A bare 0 has any."""
        return self.dimension == units.unit(unit).dimension or self._is_bare_zero()

    def plus(self, other: Quantity, sign: int = 1) -> Quantity:
        if self.dimension != other.dimension and not (self._is_bare_zero() or other._is_bare_zero()):
            raise ValueError("the terms of a sum must have one dimension")
        return Quantity(self.value + sign * other.value, self.dimension or other.dimension)

    def times(self, other: Quantity) -> Quantity:
        powers = dict(self.dimension)
        for base, power in other.dimension:
            powers[base] = powers.get(base, 0) + power
        return Quantity(self.value * other.value, frozenset(item for item in powers.items() if item[1]))

    def to_the(self, exponent: float) -> Quantity:
        dimension = frozenset((base, power * exponent) for base, power in self.dimension if exponent)
        return Quantity(np.float_power(self.value, exponent), dimension)

    def _is_bare_zero(self) -> bool:
        return not self.dimension and not np.any(self.value)


def in_unit(value: Any, unit: str) -> Any:
    """A value in SI, as a number of that unit."""
    found = units.unit(unit)
    return (value - found.zero) / found.scale


def evaluate(text: str, look_up: Callable[[str], Quantity]) -> Quantity:
    """The value of text such as `2 * (plant.ring.friction + 30 lbf*ft)`. Raises `ValueError`."""
    if len(text) > LONGEST_EXPRESSION:
        raise ValueError(f"an expression has at most {LONGEST_EXPRESSION} characters")
    parser = _Parser(text.strip(), look_up)
    try:
        with np.errstate(all="ignore"):
            found = parser.sum()
    except RecursionError:
        raise ValueError("brackets and references are nested too deeply") from None
    parser.end()
    if not np.all(np.isfinite(found.value)):
        raise ValueError(f"{text} has no finite value")
    return found


class _Parser:
    def __init__(self, text: str, look_up: Callable[[str], Quantity]) -> None:
        self._text, self._look_up, self._at = text, look_up, 0

    def sum(self) -> Quantity:
        total = self._product()
        while sign := self._take("+-"):
            total = total.plus(self._product(), 1 if sign == "+" else -1)
        return total

    def end(self) -> None:
        if self._at < len(self._text):
            raise self._unexpected()

    def _product(self) -> Quantity:
        product = self._power()
        while sign := self._take("*/"):
            product = product.times(self._power().to_the(1 if sign == "*" else -1))
        return product

    def _power(self) -> Quantity:
        if sign := self._take("+-"):
            return self._power().times(Quantity(1 if sign == "+" else -1))
        base = self._atom()
        if not self._take("^"):
            return base
        exponent = self._power()
        if exponent.dimension or np.ndim(exponent.value):
            raise ValueError("an exponent must be a plain number")
        return base.to_the(float(exponent.value))

    def _atom(self) -> Quantity:
        if self._take("("):
            inner = self.sum()
            if not self._take(")"):
                raise ValueError("a ) is missing")
            return inner
        token = _TOKEN.match(self._text, self._at)
        if not token or token["sign"]:
            raise self._unexpected()
        self._at = token.end()
        if token["name"]:
            return self._look_up(token["name"])
        return Quantity.of(float(token["number"].replace("_", "")), token["unit"] or "")

    def _take(self, signs: str) -> str:
        token = _TOKEN.match(self._text, self._at)
        if not token or not token["sign"] or token["sign"] not in signs:
            return ""
        self._at = token.end()
        return token["sign"]

    def _unexpected(self) -> ValueError:
        rest = self._text[self._at :].strip()
        if re.match(r",\d", rest):
            return ValueError(f"write {self._text} with a decimal point, and with no comma")
        return ValueError(f"'{rest}' is not expected in '{self._text}'" if rest else "a value is missing")
