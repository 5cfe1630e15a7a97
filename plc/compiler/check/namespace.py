"""What each top-level name means. A user's name hides the library's; the library sees only itself.

What a NAMESPACE or a TwinCAT list of globals declares needs no prefix, unless two of them share a name.

Passes: `TYPE A : INT; END_TYPE  VAR_GLOBAL a : A; END_VAR` (types and variables are named apart).
Fails:  two blocks called `Pump`.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeVar

from plc.compiler import syntax, types
from plc.compiler.check.errors import Invalid
from plc.files.diagnostics import Location, Report

Named = syntax.Declaration | syntax.Pou
N = TypeVar("N", bound=Named)

_STANDARD_LIBRARIES = ("STANDARD", "TC2_STANDARD", "TC2_SYSTEM")


class Namespace:
    def __init__(self, outer: Namespace | None, path: str = "") -> None:
        self.path = path  # in upper case
        self.outer = outer
        self.items: list[Named] = []  # all that is declared here or in an inner namespace, in order
        self.inner: dict[str, Namespace] = {}
        self.types: dict[str, Named] = {}  # data types, function blocks and interfaces
        self.functions: dict[str, Named] = {}
        self.globals: dict[str, Named] = {}  # global variables and programs
        self.enumerations: dict[str, list[syntax.Declaration]] = {}  # by the names of their values
        self.rivals: dict[
            Named, Named
        ] = {}  # for an item whose plain name is ambiguous, another of that name

    def declare_units(self, units: Sequence[syntax.Unit], report: Report) -> None:
        ranks = {
            item: (bool(unit.library), bool(item.namespace), needs_prefix(item))
            for unit in units
            for item in unit.items
        }
        libraries = {item: unit.library for unit in units for item in unit.items}
        for item in sorted(ranks, key=lambda item: (*ranks[item], item.namespace.count("."))):
            home = self._home(item.namespace.upper())
            is_type = self._table(item) is self.types
            if is_type and item.name.upper() in {*types.ELEMENTARY, "STRING", "WSTRING"}:
                report.error(item.at, "duplicate-name", f"{item.name} is an elementary type")
            elif declare(home._table(item), item, report):
                self.items.append(item)
                library = self._home(libraries[item].upper())  # which has the globals of its lists too
                for namespace in dict.fromkeys((home, library, self)):
                    namespace._admit(item, ranks)
        order = {item: number for number, item in enumerate(ranks)}
        self.items.sort(key=order.__getitem__)
        for unit in (unit for unit in units if unit.library):  # its lists of globals need no prefix either
            for name, inner in self._home(unit.library.upper()).inner.items():
                self.inner.setdefault(name, inner)

    def _home(self, path: str) -> Namespace:
        """Each namespace on the way knows the one that is made by the rest of its path."""
        if path and path not in self.inner:
            outer, _, name = path.rpartition(".")
            made = Namespace(holder := self._home(outer), path)
            names = outer.split(".")
            for namespace in holder.chain():
                namespace.inner[name] = made
                if namespace is self:
                    break
                name = f"{names.pop()}.{name}"
        return self.inner[path] if path else self

    def _admit(self, item: Named, ranks: Mapping[Named, tuple[bool, bool, bool]]) -> None:
        """Let the plain name mean this item here, unless it means another already."""
        first = self._table(item).setdefault(item.name.upper(), item)
        if ranks[first] == ranks[item] and first is not item and not self._is_home_of(first):
            self.rivals[first] = item
        if (
            self._table(item) is self.types
            and isinstance(item, syntax.Declaration)
            and isinstance(item.type, syntax.EnumType)
        ):
            for value in item.type.values:
                owners = self.enumerations.setdefault(str(value.name).upper(), [])
                if not owners or ranks[owners[0]][0] == ranks[item][0] or needs_prefix(owners[0]):
                    owners.append(item)

    def _is_home_of(self, item: Named) -> bool:
        return self.path == item.namespace.upper()

    def _table(self, item: Named) -> dict[str, Named]:
        kind = item.kind if isinstance(item, syntax.Pou) else item.section
        if kind in ("TYPE", "FUNCTION_BLOCK", "INTERFACE"):
            return self.types
        return self.functions if kind == "FUNCTION" else self.globals

    def chain(self) -> Iterator[Namespace]:
        yield self
        if self.outer:
            yield from self.outer.chain()

    def named(self, prefix: str) -> Namespace | None:
        """The namespace that a qualified name starts with."""
        *_, library = self.chain()
        found = next((n.inner[prefix.upper()] for n in self.chain() if prefix.upper() in n.inner), None)
        return found or (library if prefix.upper() in _STANDARD_LIBRARIES else None)

    def _find(self, table: str, name: str, at: Location | None) -> Named | None:
        """With `at`, an ambiguous name is an error there."""
        prefix, _, key = name.upper().rpartition(".")
        namespace = self.named(prefix) if prefix else self
        while namespace:
            item: Named | None = getattr(namespace, table).get(key)
            if item and at and (rival := namespace.rivals.get(item)):
                choices = " or ".join(f"{each.namespace}.{each.name}" for each in (item, rival))
                raise Invalid(at, "ambiguous-name", f"'{name}' could mean {choices}")
            if item or (prefix and prefix not in _STANDARD_LIBRARIES):
                return item
            namespace = namespace.outer
        return None

    def type(self, name: str, at: Location | None) -> Named | None:
        return self._find("types", name, at)

    def variable(self, name: str, at: Location | None) -> Named | None:
        return self._find("globals", name, at)

    def function(self, name: str, at: Location | None) -> syntax.Pou | None:
        found = self._find("functions", name, at)
        return found if isinstance(found, syntax.Pou) else None


def needs_prefix(item: Named) -> bool:
    """What is `qualified_only` gives way to anything else of the same plain name."""
    return isinstance(item, syntax.Declaration) and syntax.QUALIFIED_ONLY in item.qualifiers


def declare(table: dict[str, N], item: N, report: Report, key: str = "") -> bool:
    first = table.setdefault(key or item.name.upper(), item)
    if first is not item:
        report.error(item.at, "duplicate-name", f"'{item.name}' is already declared at {first.at.original()}")
    return first is item
