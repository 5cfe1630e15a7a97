"""A scenario's formulas, such as `= 10 + 0.1 * (now - start)`, as functions that give their value now."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from plc.files import formula
from plc.files.formula import OPERATIONS, Name, Number, Tree

Reader = Callable[[], Any]


def is_formula(value: object) -> bool:
    return isinstance(value, str) and value.startswith("=")


def has_formula(value: object) -> bool:
    """Whether it is one, or is a list or a mapping with one in it."""
    if isinstance(value, dict | list):
        return any(map(has_formula, value.values() if isinstance(value, dict) else value))
    return is_formula(value)


def parse(text: str, lookup: Callable[[str], Reader]) -> Reader:
    """Raises `InputError`."""
    return reader(formula.parse(text), lookup)


def reader(tree: Tree, lookup: Callable[[str], Reader]) -> Reader:
    """A name alone may be of any type. What has no value, such as 1 / 0, gives NaN. Raises `InputError`."""
    if isinstance(tree, Name):
        return lookup(tree.path)
    compute = _number(tree, lookup)

    def value() -> float:
        try:
            return float(compute())
        except (ArithmeticError, ValueError, TypeError):
            return math.nan

    return value


def _number(tree: Tree, lookup: Callable[[str], Reader]) -> Reader:
    if isinstance(tree, Number):
        constant = tree.value
        return lambda: constant
    if isinstance(tree, Name):
        read = lookup(tree.path)
        if not isinstance(read(), int | float):
            raise formula.not_a_number(tree)
        return read
    compute = OPERATIONS[tree.operation].compute
    first, *rest = [_number(operand, lookup) for operand in tree.operands]
    if not rest:
        return lambda: compute(first())
    second, last = rest[0], rest[-1]
    # These three read only the operands that count, so that `1 / x if x else 0` always has a value.
    if tree.operation == "if":
        return lambda: second() if first() else last()
    if tree.operation == "and":
        return lambda: bool(first() and second())
    if tree.operation == "or":
        return lambda: bool(first() or second())
    return lambda: compute(first(), second())
