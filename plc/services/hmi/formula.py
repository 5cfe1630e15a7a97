"""A drawing's formulas, checked against the model and put in the form that the page works out."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from plc.compiler.types import DataType, Enumeration, Kind
from plc.files import formula
from plc.files.diagnostics import CheckError, InputError, blaming, suggest
from plc.files.formula import Call, Name, Number
from plc.files.yamlfile import Text

Tree = Any  # a constant, ["variable", path], or [operation, operand, ...]
Resolve = Callable[[Text], tuple[str, DataType]]  # gives a variable's whole path; raises `CheckError`

LARGEST = 1e300


def parse(text: Text, resolve: Resolve) -> Tree:
    """A truth value counts as 0 or 1. Raises `CheckError`."""

    def variable(name: Name) -> tuple[str, DataType]:
        return resolve(Text.placed(name.path, text.at))

    def for_page(tree: formula.Tree) -> Tree:
        match tree:
            case Number(value):
                if value >= LARGEST:
                    raise InputError(f"'{text}' has a number that is too large to draw")
                return value
            case Name():
                path, type = variable(tree)
                if not (type.is_number or type.kind in (Kind.BOOL, Kind.DURATION)):
                    raise formula.not_a_number(Name(path))
                return ["variable", path]
            case Call("==" | "!=", (Name() as left, right)):
                path, type = variable(left)
                if isinstance(type, Enumeration):
                    return [tree.operation, ["variable", path], enumerator(path, type, right)]
        return [tree.operation, *map(for_page, tree.operands)]

    def enumerator(path: str, type: Enumeration, given: formula.Tree) -> str:
        name = given.path if isinstance(given, Name) else "a number"
        if name not in type.values:
            hint = suggest(name, type.values) or f"; choose from {', '.join(type.values)}"
            raise CheckError.single(text.at, "unknown-name", f"{path} cannot be {name}{hint}")
        return name

    with blaming(text.at):
        return for_page(formula.parse(text))
