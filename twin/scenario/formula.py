"""Arithmetic on names, such as `= 10 + 0.1 * (now - start)`. Python parses it, and never runs it."""

from __future__ import annotations

import ast
import math
import operator
from collections.abc import Callable
from typing import Any

from plc.files.diagnostics import InputError, UnknownName

Reader = Callable[[], Any]

MAX_LENGTH = 250

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Mod: operator.mod,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS: dict[str, tuple[int, Callable[..., float]]] = {
    "abs": (1, abs),
    "sqrt": (1, math.sqrt),
    "sin": (1, lambda degrees: math.sin(math.radians(degrees))),
    "cos": (1, lambda degrees: math.cos(math.radians(degrees))),
    "min": (2, min),
    "max": (2, max),
}


def is_formula(value: object) -> bool:
    return isinstance(value, str) and value.startswith("=")


def has_formula(value: object) -> bool:
    """Whether it is one, or is a list or a mapping with one in it."""
    if isinstance(value, dict | list):
        return any(map(has_formula, value.values() if isinstance(value, dict) else value))
    return is_formula(value)


def parse(text: str, lookup: Callable[[str], Reader]) -> Reader:
    """What has no value, such as 1 / 0, gives NaN. Raises `InputError`."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"a formula has at most {MAX_LENGTH} characters")
    try:
        tree = ast.parse(text.removeprefix("=").strip(), mode="eval").body
    except (SyntaxError, ValueError):
        raise InputError(f"'{text}' is not a formula") from None
    if isinstance(tree, ast.Name | ast.Attribute | ast.Subscript):
        return lookup(ast.unparse(tree))
    compute = _number(tree, lookup)

    def value() -> float:
        try:
            return float(compute())
        except (ArithmeticError, ValueError, TypeError):
            return math.nan

    return value


def _number(node: ast.expr, lookup: Callable[[str], Reader]) -> Reader:
    match node:
        case ast.Constant(value=int() | float() as constant):
            return lambda: constant
        case ast.Name() | ast.Attribute() | ast.Subscript():
            read = lookup(ast.unparse(node))
            if not isinstance(read(), int | float):
                raise InputError(f"{ast.unparse(node)} is not a number")
            return read
        case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
            function, operands = _OPERATORS[type(op)], [operand]
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            function, operands = _OPERATORS[type(op)], [left, right]
        case ast.Call(ast.Name(name), operands, []):
            if name not in _FUNCTIONS:
                raise UnknownName("function", name, _FUNCTIONS)
            count, function = _FUNCTIONS[name]
            if len(operands) != count:
                raise InputError(f"{name} takes {count} argument{'s' * (count > 1)}")
        case ast.Tuple():
            raise InputError("write decimals with a point, not a comma")
        case _:
            raise InputError(
                f"'{ast.unparse(node)}' has no place in a formula; use + - * / % ** and brackets"
            )
    first, *rest = (_number(operand, lookup) for operand in operands)
    if not rest:
        return lambda: function(first())
    second = rest[0]
    return lambda: function(first(), second())
