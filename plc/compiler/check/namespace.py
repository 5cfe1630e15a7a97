"""What each top-level name means. A user's name hides the library's; the library sees only itself.

Passes: `TYPE A : INT; END_TYPE  VAR_GLOBAL a : A; END_VAR` (types and variables are named apart).
Fails:  two blocks called `Pump`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TypeVar

from plc.compiler import syntax, types
from plc.diagnostics import Report

Named = syntax.Declaration | syntax.Pou
N = TypeVar("N", bound=Named)


class Namespace:
    def __init__(self, units: Iterable[syntax.Unit], outer: Namespace | None, report: Report) -> None:
        self.outer = outer
        self.types: dict[str, Named] = {}  # data types and function blocks
        self.functions: dict[str, syntax.Pou] = {}
        self.globals: dict[str, Named] = {}  # global variables and programs
        self.enumerations: dict[str, list[syntax.Declaration]] = {}  # by the names of their values
        for unit in units:
            for declaration in unit.types:
                self._declare_type(declaration, report)
            for declaration in unit.globals:
                declare(self.globals, declaration, report)
            for pou in unit.pous:
                if pou.kind == "FUNCTION_BLOCK":
                    self._declare_type(pou, report)
                elif pou.kind == "FUNCTION":
                    declare(self.functions, pou, report)
                else:
                    declare(self.globals, pou, report)

    def _declare_type(self, item: Named, report: Report) -> None:
        if item.name.upper() in {*types.ELEMENTARY, "STRING", "WSTRING"}:
            report.error(item.at, "duplicate-name", f"{item.name} is an elementary type")
            return
        declare(self.types, item, report)
        if isinstance(item, syntax.Declaration) and isinstance(item.type, syntax.EnumType):
            for value in item.type.values:
                self.enumerations.setdefault(str(value.name).upper(), []).append(item)

    def chain(self) -> Iterator[Namespace]:
        yield self
        if self.outer:
            yield self.outer

    def type(self, name: str) -> Named | None:
        return next((n.types[name.upper()] for n in self.chain() if name.upper() in n.types), None)

    def function(self, name: str) -> syntax.Pou | None:
        return next((n.functions[name.upper()] for n in self.chain() if name.upper() in n.functions), None)


def declare(table: dict[str, N], item: N, report: Report) -> None:
    first = table.setdefault(item.name.upper(), item)
    if first is not item:
        report.error(item.at, "duplicate-name", f"'{item.name}' is already declared at {first.at.original()}")
