"""A scenario's formulas, such as `= 10 + 0.1 * (now - start)`, as terms."""

from __future__ import annotations

import math
from collections.abc import Callable

from plc.files import formula
from plc.files.formula import Name, Number, Tree
from twin.terms import Reader as Reader
from twin.terms import Term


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
    term = _number(tree, lookup)

    def value() -> float:
        try:
            return float(term.read())
        except (ArithmeticError, ValueError, TypeError):
            return math.nan

    return term.read_by(value)


def _number(tree: Tree, lookup: Callable[[str], Reader]) -> Term:
    if isinstance(tree, Number):
        return Term.of(tree.value)
    if isinstance(tree, Name):
        read = lookup(tree.path)
        if not isinstance(read(), int | float):
            raise formula.not_a_number(tree)
        return Term.of(read)
    return Term.apply(tree.operation, *[_number(operand, lookup) for operand in tree.operands])
