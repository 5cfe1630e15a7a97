"""Retained variables, as a versioned and checksummed JSON document. They are matched by path and type."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator
from typing import Any

from plc.compiler.types import Array, Record, String
from plc.runtime.memory import BadValue, Memory, Place
from plc.runtime.requests import Access, Request

FORMAT = 1


class Unreadable(Exception):
    """A document is damaged, or is of a later format."""


class Retained:
    """Knows which of a program's variables are retained, and when they need saving."""

    def __init__(self, access: Access, root: Place) -> None:
        self._access = access
        self._places = list(_retained(root))
        self._spans = [place.span for place in [*self._places, access.place("plc.saves_asked")]]
        self._foreign: dict[str, Any] = {}  # stored by another program, and kept for it
        self._saved = b""

    def restore(self, document: str, arena: bytearray) -> None:
        """Raises `Unreadable`, and then changes nothing."""
        self._foreign = _variables(document)
        for place in self._places:
            stored = self._foreign.get(place.path)
            if stored and stored["type"] == _type_name(place):
                try:
                    place.write(arena, stored["value"])
                except BadValue:
                    self._access.place("plc.storage_damaged").write(arena, True)

    def changed(self, memory: Memory) -> bool:
        """Whether a value has changed, or a save has been asked for, since `saved` was last called."""
        return self._image(memory) != self._saved

    def document(self, memory: Memory) -> str:
        own = {place.path: {"type": _type_name(place), "value": place.read(memory)} for place in self._places}
        variables = self._foreign | own
        return json.dumps({"format": FORMAT, "sha256": _digest(variables), "variables": variables}, indent=1)

    def saved(self, memory: Memory, failed: bool = False) -> Request:
        """Note how saving the document of `memory` went, and give the write that tells the program."""
        if not failed:
            self._saved = self._image(memory)
        asked = self._access.place("plc.saves_asked").read(memory)
        return self._access.write("plc", {"saves_tried": asked, "storage_failing": failed})

    def _image(self, memory: Memory) -> bytes:
        return b"".join([memory[span] for span in self._spans])


def _retained(place: Place) -> Iterator[Place]:
    if not isinstance(place.type, Record | Array):
        if place.retained:
            yield place
    elif place.retained or not (isinstance(place.type, Array) and place.type.element.is_scalar):
        for child in place.children():
            yield from _retained(child)


def _type_name(place: Place) -> str:
    return "STRING" if isinstance(place.type, String) else place.type.name


def _digest(variables: object) -> str:
    return hashlib.sha256(json.dumps(variables, sort_keys=True).encode()).hexdigest()


def _variables(document: str) -> dict[str, Any]:
    try:
        whole = json.loads(document)
        if whole["format"] != FORMAT:
            raise Unreadable(f"it is of format {whole['format']}, and this release reads {FORMAT}")
        if whole["sha256"] != _digest(whole["variables"]):
            raise Unreadable("its checksum is wrong")
        return dict(whole["variables"])
    except (ValueError, KeyError, TypeError, RecursionError):
        raise Unreadable("it is not a whole document") from None
