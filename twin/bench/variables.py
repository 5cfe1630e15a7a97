"""The controller's variables as terms, which the engine can watch."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from plc.compiler.literals import SECOND
from plc.compiler.types import Kind
from plc.runtime.memory import Memory, Place
from twin.terms import Term


def variable_term(place: Place, arena: Callable[[], Memory]) -> Term:
    """Its value is what `Place.read` gives. It has code if that is a number."""

    def read() -> Any:
        return place.read(arena())

    kind, size = place.type.kind, place.type.size
    if kind is Kind.REAL and size == 4:
        return Term.pushed(read, "PUSH_SINGLE", place.offset)
    sizes = {Kind.BOOL: 1, Kind.UNSIGNED: size, Kind.SIGNED: -size, Kind.DURATION: -size, Kind.REAL: 0}
    if kind not in sizes:
        return Term(read)
    term = Term.pushed(read, "PUSH_VARIABLE", place.offset, sizes[kind])
    return (term / SECOND).read_by(read) if kind is Kind.DURATION else term
