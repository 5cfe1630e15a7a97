"""Retained variables, as a versioned and checksummed JSON document. They are matched by path and type."""

from __future__ import annotations

import functools
import hashlib
import json
from collections.abc import Iterable, Iterator
from typing import Any

from plc.compiler.types import Array, DataType, Kind, Record, String
from plc.runtime.memory import BadValue, Memory, Place, apply
from plc.runtime.requests import Access, Request

FORMAT = 1


class Unreadable(Exception):
    """A document is damaged, or is of a later format."""


class Retained:
    """Knows which of a program's variables are retained, and when they need saving."""

    def __init__(self, access: Access, root: Place) -> None:
        self._access = access
        self._places = _retained_below(root)
        self._asked = access.place("plc.saves_asked")
        self._spans = _merged(place.span for place in [*self._places, self._asked])
        self._foreign: dict[str, Any] = {}  # stored by another program, and kept for it
        self._saved = b""

    def restore(self, document: str, arena: bytearray) -> None:
        """Raises `Unreadable`, and then changes nothing."""
        apply(arena, self.read(document))

    def read(self, document: str) -> list[tuple[int, bytes]]:
        """The changes that restore its values. Raises `Unreadable`."""
        self._foreign, changes = _variables(document), []
        for place in self._places:
            type = _type_name(place)
            stored = self._foreign.pop(place.path, None)
            if stored and stored["type"] != type:  # going back to the earlier program finds it again
                self._foreign[f"{place.path} : {stored['type']}"] = stored
                stored = None
            if stored := stored or self._foreign.pop(f"{place.path} : {type}", None):
                try:
                    changes += place.encode(stored["value"])
                except BadValue:
                    self._foreign[f"{place.path} : refused"] = stored
                    changes += self._access.place("plc.storage_damaged").encode(True)
        return changes

    def changed(self, memory: Memory) -> bool:
        """Whether a value has changed, or a save has been asked for, since `saved` was last called."""
        return self._image(memory) != self._saved

    def document(self, memory: Memory) -> str:
        own = {place.path: {"type": _type_name(place), "value": place.read(memory)} for place in self._places}
        variables = self._foreign | own
        return json.dumps({"format": FORMAT, "sha256": _digest(variables), "variables": variables}, indent=1)

    def saved(self, memory: Memory, failed: bool = False) -> Request:
        """Note how saving the document of `memory` went, and give the write that tells the program."""
        self._saved = b"" if failed else self._image(memory)
        return self._access.write("plc", {"saves_tried": self._asked.read(memory), "storage_failing": failed})

    def _image(self, memory: Memory) -> bytes:
        return b"".join([memory[span] for span in self._spans])


@functools.lru_cache(maxsize=8)
def _retained_below(root: Place) -> tuple[Place, ...]:
    """Many benches run one program, and the search is a fifth of the making of each."""
    return tuple(_retained(root, set()))


def _retained(place: Place, barren: set[DataType]) -> Iterator[Place]:
    """A pointer means nothing to another run, and a constant is the program's, so neither is retained.

    `barren` collects the types that retain nothing of their own, so that each is searched only once.
    """
    if not isinstance(place.type, Record | Array):
        if place.retained and place.type.kind is not Kind.POINTER:
            yield place
    elif place.retained or not (
        place.type in barren or (isinstance(place.type, Array) and place.type.element.is_scalar)
    ):
        children = [child for child in place.children() if not _is_constant(place, child)]
        if isinstance(place.type, Record) and place.type.is_union:  # its largest member holds the others
            children = sorted(children, key=lambda child: child.type.size)[-1:]
        found = [inner for child in children for inner in _retained(child, barren)]
        if not (found or place.retained):
            barren.add(place.type)
        yield from found


def _is_constant(parent: Place, child: Place) -> bool:
    variable = parent.type.find(child.name) if isinstance(parent.type, Record) else None
    return bool(variable and variable.constant)


def _merged(spans: Iterable[slice]) -> list[slice]:
    merged: list[slice] = []
    for span in spans:
        if merged and merged[-1].stop == span.start:
            span = slice(merged.pop().start, span.stop)
        merged.append(span)
    return merged


def _type_name(place: Place) -> str:
    """A stored LTIME is the same to a program whether its LTIME has a sign or not."""
    return "STRING" if isinstance(place.type, String) else place.type.name.replace("unsigned LTIME", "LTIME")


def _digest(variables: object) -> str:
    return hashlib.sha256(json.dumps(variables, sort_keys=True).encode()).hexdigest()


def _variables(document: str) -> dict[str, Any]:
    try:
        whole = json.loads(document)
        if whole["format"] != FORMAT:
            raise Unreadable(f"it is of format {whole['format']}, and this release reads {FORMAT}")
        if whole["sha256"] != _digest(whole["variables"]):
            raise Unreadable("its checksum is wrong")
        return {path: {key: v[key] for key in ("type", "value")} for path, v in whole["variables"].items()}
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise Unreadable("it is not a whole document") from None
