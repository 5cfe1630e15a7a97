"""The pragmas that mean something here. Any other is ignored."""

from __future__ import annotations

import bisect
import re

from plc.compiler import syntax
from plc.compiler.lexer import Token, first_word
from plc.files.diagnostics import CheckError, Location, Report

_CLOSES_UNIT = {"END_PROGRAM", "END_FUNCTION_BLOCK", "END_FUNCTION", "END_CLASS", "END_INTERFACE"}
_EXTERNAL = re.compile(r"external(?:\s+'([\w.-]+\.py)')?", re.IGNORECASE)
_CONDITIONAL = re.compile(r"IF\s+(?:NOT\b|defined\b|has[a-z]+\b|\()", re.IGNORECASE)
_MESSAGE = re.compile(r"(error|warning)\s*'(.*)'", re.IGNORECASE | re.DOTALL)
_ATTRIBUTE = re.compile(r"attribute\s*'([\w-]+)'", re.IGNORECASE)
# Attributes by which a vendor's PLC lays out or runs the code differently.
_UNHEEDED = ("pack_mode", "call_after_global_init_slot", "instance-path")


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
            if (name := attribute[1].lower()) in _UNHEEDED:
                report.warn(at, "unsupported", f"the attribute '{attribute[1]}' has no effect here")
            elif name in (syntax.AFTER_INIT, syntax.QUALIFIED_ONLY):
                marks.add(name, at)


def _place(at: Location) -> tuple[int, int]:
    return at.line, at.column


class _Marks:
    """Gives an attribute to what it stands before."""

    def __init__(self, tokens: list[Token], unit: syntax.Unit) -> None:
        self._tokens = tokens
        self._unit = unit
        self._lists: set[str] = set()  # of globals, that have been marked

    def add(self, name: str, at: Location) -> None:
        number = bisect.bisect(self._tokens, _place(at), key=lambda token: _place(token.at))
        keyword = self._tokens[number].upper() if number < len(self._tokens) else ""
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
