"""Values with a dimension, and the arithmetic that a report file may do on them."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import Any, Self

import numpy as np

from plc.files import formula
from plc.files.formula import COMPARISONS, OPERATIONS, Name, Number, Tree
from twin import units
from twin.units import Dimension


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
        return Quantity(self.value + sign * other.value, self.shared_dimension(other, "the terms of a sum"))

    def shared_dimension(self, other: Quantity, what: str) -> Dimension:
        """Raises `ValueError` if they have none."""
        if self.dimension != other.dimension and not (self._is_bare_zero() or other._is_bare_zero()):
            raise ValueError(f"{what} must have one dimension")
        return self.dimension or other.dimension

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
    """The value of a formula such as `2 * (plant.ring.friction + 30 lbf*ft)`.

    Raises `ValueError` or `UnknownName`.
    """

    def value(tree: Tree) -> Quantity:
        if isinstance(tree, Number):
            return Quantity.of(float(tree.value), tree.unit)
        if isinstance(tree, Name):
            return look_up(tree.path)
        return _apply(tree.operation, *map(value, tree.operands))

    try:
        with np.errstate(all="ignore"):
            found = value(formula.parse(text, units=True))
    except RecursionError:
        raise ValueError("brackets and references are nested too deeply") from None
    except OverflowError:
        found = Quantity(np.inf)
    if not np.all(np.isfinite(found.value)):
        raise ValueError(f"{text} has no finite value")
    return found


def _apply(operation: str, *operands: Quantity) -> Quantity:
    """An operation of the formula language, with its rule for dimensions."""
    first, last = operands[0], operands[-1]
    values, dimension = [each.value for each in operands], first.dimension
    match operation:
        case "+" | "-":
            return first.plus(last, 1 if operation == "+" else -1)
        case "*" | "/":
            return first.times(last.to_the(1 if operation == "*" else -1))
        case "^":
            if last.dimension or np.ndim(last.value):
                raise ValueError("an exponent must be a plain number")
            return first.to_the(float(last.value))
        case "sqrt":
            return first.to_the(0.5)
        case "sin" | "cos":
            if dimension and not first.is_in("deg"):
                raise ValueError(f"{operation} takes an angle, or a plain number of degrees")
            values, dimension = [np.degrees(first.value) if dimension else first.value], frozenset()
        case "not" | "and" | "or":
            dimension = frozenset()
        case "if":
            dimension = operands[1].shared_dimension(last, "the values before `if` and after `else`")
        case _:
            shared = first.shared_dimension(last, f"the operands of {operation}")
            dimension = frozenset() if operation in COMPARISONS else shared

    def compute(*numbers: float) -> float:
        try:
            return OPERATIONS[operation].compute(*numbers)
        except (ArithmeticError, ValueError):
            return np.nan

    return Quantity(np.vectorize(compute, [float])(*values)[()], dimension)
