"""The elements of a graphical body, and the wires between them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from plc.compiler.readers import plcopen_data as data
from plc.compiler.readers.markup import Element
from plc.files.diagnostics import CheckError

_PINS = ("inputVariables", "inOutVariables", "variable", "condition")


class Wire(NamedTuple):
    source: Element
    pin: str  # which output, if the source is a block


def position(element: Element) -> tuple[float, float]:
    """Sorts from top to bottom, then from left to right."""
    place = element.find("position")
    return (place.number("y"), place.number("x")) if place else (0, 0)


def _is_note(element: Element) -> bool:
    """CODESYS keeps a network's title and settings in vendor elements that are wired to nothing."""
    wired = any(part.children for part in element.children if part.tag.endswith("Variables"))
    kinds = {kind.text for kind in element.all("addData", "data", "ElementType")}
    return element.tag == "comment" or (
        element.tag == "vendorElement" and not wired and kinds <= {"networktitle"}
    )


class Wiring:
    def __init__(self, code: Element) -> None:
        self.elements = [element for element in data.parts(code) if not _is_note(element)]
        self._by_id: dict[str, Element] = {}
        self._connectors = {e.get("name").upper(): e for e in self.elements if e.tag == "connector"}
        self.consumers: dict[Element, list[Element]] = defaultdict(list)
        for element in self.elements:
            if self._by_id.setdefault(element.required("localId"), element) is not element:
                raise element.wrong(f"has the localId {element.get('localId')}, as an earlier element does")
        for element in self.elements:
            for wire in self.all_into(element):
                self.consumers[wire.source].append(element)

    def into(self, holder: Element) -> list[Wire]:
        """The wires that end at an element, or at one pin of a block."""
        if holder.tag == "continuation":
            if (connector := self._connectors.get(holder.get("name").upper())) is None:
                raise CheckError.single(
                    holder.at, "bad-diagram", f"there is no connector '{holder.get('name')}'"
                )
            return [Wire(connector, "")]
        wires = []
        for connection in holder.all("connectionPointIn", "connection"):
            if (source := self._by_id.get(connection.get("refLocalId"))) is None:
                message = f"this wire comes from element {connection.get('refLocalId')}, which does not exist"
                raise CheckError.single(connection.at, "bad-diagram", message)
            wires.append(Wire(source, connection.get("formalParameter")))
        return wires

    def all_into(self, holder: Element) -> Iterator[Wire]:
        yield from self.into(holder)
        for part in holder.children:
            if part.tag in _PINS:
                yield from self.all_into(part)

    def networks(self) -> list[list[Element]]:
        """Groups of elements that are wired together, other than by a rail, from top to bottom."""
        order = {element: (position(element), number) for number, element in enumerate(self.elements)}
        waiting = {element for element in self.elements if not element.tag.endswith("PowerRail")}
        networks = []
        for first in sorted(waiting, key=order.__getitem__):
            if first in waiting:
                waiting.remove(first)
                network = [first]
                for element in network:
                    near = {*self.consumers[element], *(wire.source for wire in self.all_into(element))}
                    network += near & waiting
                    waiting -= near
                networks.append(sorted(network, key=order.__getitem__))
        return networks
