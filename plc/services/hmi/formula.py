"""The expressions of a drawing, checked and turned into trees that the page works out. Nothing is run."""

from __future__ import annotations

import ast
import math
from collections.abc import Callable
from typing import Any

from plc.compiler.types import DataType, Enumeration, Kind
from plc.files.diagnostics import CheckError, suggest
from plc.files.yamlfile import Text

Tree = Any  # a constant, ["variable", path], or [operator, operand, ...]
Resolve = Callable[[Text], tuple[str, DataType]]  # gives a variable's whole path; raises `CheckError`

LONGEST = 400  # characters
FUNCTIONS = {"sin": 1, "cos": 1, "abs": 1, "min": 2, "max": 2}

_OPERATORS: dict[type, str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.USub: "negative", ast.Not: "not"},
    **{ast.And: "and", ast.Or: "or", ast.Eq: "==", ast.NotEq: "!="},
    **{ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="},
}


def parse(text: Text, resolve: Resolve) -> Tree:
    """Raises `CheckError`."""
    if len(text) > LONGEST:
        raise CheckError.single(text.at, "limit", f"an expression has at most {LONGEST} characters")
    try:
        return _Reader(text, resolve).number(ast.parse(" ".join(text.split()), mode="eval").body)
    except (SyntaxError, ValueError, RecursionError):
        raise CheckError.single(text.at, "bad-value", f"'{text}' is not an expression") from None


class _Reader:
    def __init__(self, text: Text, resolve: Resolve) -> None:
        self._text, self._resolve = text, resolve

    def number(self, node: ast.expr) -> Tree:
        """A truth value counts as 0 or 1."""
        match node:
            case ast.Constant(int() | float() as value) if abs(value) < 1e300 and math.isfinite(value):
                return value
            case ast.Name() | ast.Attribute() | ast.Subscript():
                path, type = self._variable(node)
                if not (type.is_number or type.kind in (Kind.BOOL, Kind.DURATION)):
                    raise self._error(f"{path} is not a number or a truth value")
                return ["variable", path]
            case ast.UnaryOp(op, operand) if op.__class__ in _OPERATORS:
                return [_OPERATORS[op.__class__], self.number(operand)]
            case ast.BinOp(left, op, right) if op.__class__ in _OPERATORS:
                return [_OPERATORS[op.__class__], self.number(left), self.number(right)]
            case ast.BoolOp(op, operands):
                return [_OPERATORS[op.__class__], *map(self.number, operands)]
            case ast.IfExp(test, then, otherwise):
                return ["if", *map(self.number, (test, then, otherwise))]
            case ast.Compare(left, [op], [right]) if op.__class__ in _OPERATORS:
                return [
                    _OPERATORS[op.__class__],
                    *self._compared(left, right, isinstance(op, ast.Eq | ast.NotEq)),
                ]
            case ast.Call(ast.Name(name), operands, []):
                if FUNCTIONS.get(name) != len(operands):
                    raise self._error("the functions are sin(a), cos(a), abs(a), min(a, b) and max(a, b)")
                return [name, *map(self.number, operands)]
        raise self._error(f"'{ast.unparse(node)}' cannot be used in a drawing")

    def _compared(self, left: ast.expr, right: ast.expr, for_equality: bool) -> list[Tree]:
        if for_equality and isinstance(left, ast.Name | ast.Attribute):
            path, type = self._variable(left)
            if isinstance(type, Enumeration):
                if (name := ast.unparse(right)) not in type.values:
                    hint = suggest(name, type.values) or f"; choose from {', '.join(type.values)}"
                    raise self._error(f"{path} cannot be {name}{hint}", "unknown-name")
                return [["variable", path], name]
        return [self.number(left), self.number(right)]

    def _variable(self, node: ast.expr) -> tuple[str, DataType]:
        return self._resolve(Text.placed(ast.unparse(node), self._text.at))

    def _error(self, message: str, code: str = "bad-value") -> CheckError:
        return CheckError.single(self._text.at, code, message)
