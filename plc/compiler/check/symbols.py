"""All that is declared outside any block, by the user and by the library.

A declaration may need a constant expression, and an expression needs declarations. So the rest of the
checker asks `Symbols` for a type, a variable or a routine, and declarations.py works each out on demand.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from plc.compiler import readers, syntax, typed, types
from plc.compiler.check import dialect
from plc.compiler.check.errors import Invalid
from plc.compiler.check.namespace import Named, Namespace
from plc.compiler.types import DataType, Record, Variable
from plc.files.diagnostics import Location, Report, suggest
from plc.library import twincat


class Resolved(NamedTuple):
    type: DataType
    initial: bytes = b""  # empty for zeros, or for a record's own initial values

    @property
    def image(self) -> bytes:
        record = self.type
        if self.initial or not isinstance(record, Record):
            return self.initial
        return record.initial if record.tag or any(v.initial for v in record.variables.values()) else b""


class Symbols(ABC):
    def __init__(self, units: Sequence[syntax.Unit], library: Sequence[syntax.Unit], report: Report) -> None:
        self.report = report
        self.library = Namespace(None)
        self.user = Namespace(self.library)
        self.library.declare_units([*library, _spare_types(units, library)], report)
        self.user.declare_units(units, report)
        self.declared_by: dict[Record, Named] = {}
        self._library_sources = {item.at.source for item in self.library.items}

    @abstractmethod
    def declared_type(self, item: Named) -> Resolved:
        """A record comes back empty until `fill`."""

    @abstractmethod
    def fill(self, type: DataType, at: Location) -> None:
        """Give a record its variables, if it has none yet."""

    @abstractmethod
    def global_variable(self, item: Named) -> Variable:
        """A global variable, or the instance of a program."""

    @abstractmethod
    def routine(self, pou: syntax.Pou, owner: Record | None, block: Record | None) -> typed.Routine:
        """`pou`, which `block` declares, as it runs on instances of `owner`."""

    @abstractmethod
    def specialised(self, item: Named, node: syntax.NamedType, namespace: Namespace) -> Named:
        """For `Bank<4>`, a copy of the block whose generic constants have those values; else the item."""

    def is_library(self, at: Location) -> bool:
        return at.source in self._library_sources

    def namespace_of(self, item: Named) -> Namespace:
        """Where the names in this item's text are looked up."""
        root = self.library if self.is_library(item.at) else self.user
        return root.inner.get(item.namespace.upper(), root)

    def named_type(self, node: syntax.NamedType, namespace: Namespace, *, by_value: bool = True) -> Resolved:
        """Unless it is wanted `by_value`, a record may still be empty."""
        resolved = self._named(node, namespace)
        if node.generics and resolved.type.kind is not types.Kind.BLOCK:
            raise Invalid(node.at, "bad-type", f"{resolved.type} has no generic constants")
        if by_value:
            self.fill(resolved.type, node.at)
        return resolved

    def _named(self, node: syntax.NamedType, namespace: Namespace) -> Resolved:
        key = node.name.upper()
        if elementary := dialect.elementary(key, node.at):
            return Resolved(elementary)
        if key in ("STRING", "WSTRING"):
            return Resolved(types.String(width=2 if key == "WSTRING" else 1))
        if declared := namespace.type(node.name, node.at):
            return self.declared_type(self.specialised(declared, node, namespace))
        if key.partition("_")[0] == "ANY":
            raise Invalid(node.at, "unsupported", f"the generic type {key} is not supported")
        known = [item.name for each in namespace.chain() for item in each.types.values()]
        hint = suggest(node.name, [*types.ELEMENTARY, "STRING", "WSTRING", *known])
        raise Invalid(
            node.at, "unknown-name", f"there is no type '{node.name}'{vendor_hint(node.at, node.name)}{hint}"
        )


def _spare_types(units: Sequence[syntax.Unit], library: Sequence[syntax.Unit]) -> syntax.Unit:
    """Each name once, and only if the library has no such type."""
    spare = {declared.name.upper(): declared for unit in reversed(units) for declared in unit.spare_types}
    taken = {item.name.upper() for unit in library for item in unit.items} if spare else set()
    taken |= {*types.ELEMENTARY, "STRING", "WSTRING"}
    return syntax.Unit(types=[declared for name, declared in spare.items() if name not in taken])


def vendor_hint(at: Location, name: str = "") -> str:
    if not readers.is_twincat(at.source):
        return ""
    return twincat.whereabouts(name) or " in these files, or in what Nasmyth has of the vendors' libraries"
