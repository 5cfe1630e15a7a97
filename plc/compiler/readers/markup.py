"""XML as elements that know where they stand. A document type is refused, so no entity is ever expanded."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from plc.files.diagnostics import CheckError, Location, Source

MAX_DEPTH = 200

_NAME = re.compile(r"[A-Za-z_]\w*", re.ASCII)
_NUMBER = re.compile(r"[-+]?\d{1,20}(\.\d{0,20})?", re.ASCII)


@dataclass(eq=False)
class Element:
    tag: str  # without its namespace
    namespace: str
    attributes: dict[str, str]
    at: Location
    children: list[Element] = field(default_factory=list)
    content: list[Element | tuple[Location, str]] = field(default_factory=list)  # children and text, in order

    def all(self, *path: str) -> list[Element]:
        """The children with the first tag, their children with the second, and so on."""
        found = [self]
        for tag in path:
            found = [child for element in found for child in element.children if child.tag == tag]
        return found

    def find(self, *path: str) -> Element | None:
        return next(iter(self.all(*path)), None)

    def need(self, tag: str) -> Element:
        if found := self.find(tag):
            return found
        raise self.wrong(f"has no <{tag}>")

    def get(self, attribute: str) -> str:
        return self.attributes.get(attribute, "").strip()

    def required(self, attribute: str) -> str:
        if not self.get(attribute):
            raise self.wrong(f"has no {attribute}")
        return self.get(attribute)

    def name(self, attribute: str = "name") -> str:
        if not _NAME.fullmatch(name := self.required(attribute)):
            raise self.wrong(f"has the {attribute} '{name[:40]}', which is not an identifier")
        return name

    def flag(self, attribute: str) -> bool:
        if (value := self.get(attribute).lower()) not in ("", "true", "false", "0", "1"):
            raise self.wrong(f"has {attribute}='{value[:40]}', which is neither true nor false")
        return value in ("true", "1")

    def number(self, attribute: str) -> float:
        """0 if it is absent."""
        if not _NUMBER.fullmatch(text := self.get(attribute) or "0"):
            raise self.wrong(f"has {attribute}='{text[:40]}', which is not a number")
        return float(text)

    def pieces(self) -> Iterator[tuple[Location, str]]:
        """All the text inside. XHTML's line breaks and paragraphs are line ends."""
        for part in self.content:
            if isinstance(part, tuple):
                yield part
            else:
                yield from part.pieces()
                if part.tag in ("br", "p", "div"):
                    yield part.at, "\n"

    @property
    def text(self) -> str:
        return "".join(text for _, text in self.pieces()).strip()

    def word(self, pattern: str = _NAME.pattern) -> str:
        """Its text, which must be an identifier or fit the pattern."""
        if not re.fullmatch(pattern, self.text, re.ASCII):
            raise self.wrong(f"cannot be '{self.text[:40]}'")
        return self.text

    def whole(self) -> int:
        return int(self.word(r"-?\d{1,19}"))

    def wrong(self, complaint: str) -> CheckError:
        return CheckError.single(self.at, "bad-xml", f"<{self.tag}> {complaint}")

    def unsupported(self, what: str = "") -> CheckError:
        return CheckError.single(self.at, "unsupported", f"{what or f'<{self.tag}>'} is not supported")


def looks_like_xml(source: Source) -> bool:
    return re.match(r"\s*<[?!A-Za-z]", source.text) is not None


def parse(source: Source) -> Element:
    """The root element. Raises `CheckError`."""
    parser = expat.ParserCreate(namespace_separator=" ")
    document = Element("", "", {}, source.at())
    stack = [document]

    def here() -> Location:
        return source.at(parser.CurrentLineNumber, parser.CurrentColumnNumber + 1)

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(stack) > MAX_DEPTH:
            raise CheckError.single(here(), "limit", f"elements are nested more than {MAX_DEPTH} deep")
        namespace, _, tag = name.rpartition(" ")
        element = Element(tag, namespace, attributes, here())
        stack[-1].children.append(element)
        stack[-1].content.append(element)
        stack.append(element)

    def refuse_document_type(*declared: object) -> None:
        raise CheckError.single(here(), "bad-xml", "a DOCTYPE is not allowed: entities are never expanded")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda name: stack.pop()
    parser.CharacterDataHandler = lambda text: stack[-1].content.append((here(), text))
    parser.StartDoctypeDeclHandler = refuse_document_type
    try:
        parser.Parse(source.text, True)
    except expat.ExpatError as error:
        at, reason = source.at(error.lineno, error.offset + 1), expat.ErrorString(error.code)
        raise CheckError.single(at, "bad-xml", f"this is not well-formed XML: {reason}") from None
    return document.children[0]
