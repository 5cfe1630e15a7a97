"""The pragmas that mean something here. Any other is ignored."""

from __future__ import annotations

import bisect
import re
from typing import TypeVar

from plc.compiler import syntax
from plc.compiler.lexer import Token, first_word
from plc.files.diagnostics import CheckError, Location, Report

N = TypeVar("N", bound=syntax.Node)

_CLOSES_UNIT = {"END_PROGRAM", "END_FUNCTION_BLOCK", "END_FUNCTION", "END_CLASS", "END_INTERFACE"}
_EXTERNAL = re.compile(r"external(?:\s+'([\w.-]+\.py)')?", re.IGNORECASE)
_CONDITIONAL = re.compile(r"IF\s+(?:NOT\b|defined\b|has[a-z]+\b|\()", re.IGNORECASE)
_MESSAGE = re.compile(r"(error|warning)\s*'(.*)'", re.IGNORECASE | re.DOTALL)
_ATTRIBUTE = re.compile(r"attribute\s*'([\w-]+)'(?:\s*:=\s*'\s*(.*?)\s*')?", re.IGNORECASE)
_PACKINGS = {"0": 1, "1": 1, "2": 2, "4": 4, "8": 8}


def heed(pragmas: list[tuple[Location, str]], tokens: list[Token], unit: syntax.Unit, report: Report) -> None:
    closes_if = any(text.upper() == "END_IF" for _, text in pragmas)
    marks = _Marks(tokens, unit)
    for at, text in pragmas:
        if external := _EXTERNAL.fullmatch(text):
            _pou_around(unit, tokens, at).external = external[1] or ""
        elif _CONDITIONAL.match(text) or (closes_if and first_word(text) == "IF"):
            report.error(at, "unsupported", "conditional compilation with {IF} is not supported")
        elif message := _MESSAGE.fullmatch(text):
            (report.error if message[1].lower() == "error" else report.warn)(at, "pragma", message[2])
        elif attribute := _ATTRIBUTE.match(text):
            name, value = attribute.groups("")
            if not marks.add(name.lower(), value, at):
                report.warn(at, "unsupported", f"the attribute '{name}' has no effect here")


def _place(at: Location) -> tuple[int, int]:
    return at.line, at.column


def _following(nodes: list[N], at: Location) -> N | None:
    number = bisect.bisect(nodes, _place(at), key=lambda node: _place(node.at))
    return nodes[number] if number < len(nodes) else None


class _Marks:
    """Gives an attribute to what it stands before."""

    def __init__(self, tokens: list[Token], unit: syntax.Unit) -> None:
        self._tokens = tokens
        self._unit = unit
        self._lists: set[str] = set()  # of globals, that have been marked

    def add(self, name: str, value: str, at: Location) -> bool:
        """False if a vendor's PLC would lay out or run the code differently for it, and we do not."""
        number = bisect.bisect(self._tokens, _place(at), key=lambda token: _place(token.at))
        keyword = self._tokens[number].upper() if number < len(self._tokens) else ""
        if name == syntax.PACK_MODE:
            declared = _following(self._unit.types, at) if keyword == "TYPE" else None
            if not (declared and isinstance(declared.type, syntax.StructType) and value in _PACKINGS):
                return False
            declared.type.packing = _PACKINGS[value]
        elif name == syntax.INIT_SLOT:
            pou = _following(self._unit.pous, at) if keyword in ("PROGRAM", "FUNCTION") else None
            if not (pou and re.fullmatch(r"[0-9]{1,9}", value)):
                return False
            pou.init_slot = int(value)
        elif name == syntax.INSTANCE_PATH:
            first = self._tokens[number].at if keyword else None
            variables = [d for pou in self._unit.pous for d in pou.variables if d.at == first]
            for variable in variables:
                variable.qualifiers |= {name}
            return bool(variables)
        elif name == syntax.TO_STRING and (declared := _following(self._unit.types, at)):
            declared.qualifiers |= {name}
        else:
            self._mark(name, keyword, at)
        return True

    def _mark(self, name: str, keyword: str, at: Location) -> None:
        if name == syntax.AFTER_INIT and keyword == "METHOD":
            members = (member for pou in self._unit.pous for member in pou.members)
            if method := next((m for m in members if _place(m.at) > _place(at)), None):
                method.modifiers |= {name}
        elif name == syntax.QUALIFIED_ONLY and keyword in ("TYPE", "VAR_GLOBAL"):
            declared = self._unit.types if keyword == "TYPE" else self._unit.globals
            first = bisect.bisect(declared, _place(at), key=lambda d: _place(d.at))
            marked = declared[first : first + 1]
            if keyword == "VAR_GLOBAL" and marked and (space := marked[0].namespace) not in self._lists:
                self._lists.add(space)
                marked = [d for d in declared if d.namespace == space]
            for declaration in marked:
                declaration.qualifiers |= {name}


def _pou_around(unit: syntax.Unit, tokens: list[Token], at: Location) -> syntax.Pou:
    """The unit that a pragma stands in, or just before."""
    ends = [token for token in tokens if token.type in _CLOSES_UNIT]
    for pou, end in zip(unit.pous, ends, strict=True):
        if _place(end.at) > _place(at):
            return pou
    raise CheckError.single(at, "syntax", "{external} belongs to a function or a block")
