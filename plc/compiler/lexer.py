"""Splits Structured Text into the tokens of grammar.lark."""

from __future__ import annotations

import re
from collections.abc import Mapping

from plc.compiler import literals, syntax
from plc.files.diagnostics import Location, Report, Source

MAX_ERRORS = 25  # of syntax, in one file
MAX_NAME = 255
MAX_TOKENS = 2_000_000
# These are keywords only where the grammar has a use for them, so variables may have their names.
SOFT_KEYWORDS = {
    *("ABSTRACT", "FINAL", "OVERRIDE", "PUBLIC", "PRIVATE", "PROTECTED", "INTERNAL", "PERSISTENT"),
    *("METHOD", "ACTION", "PROPERTY", "GET", "SET", "CLASS", "INTERFACE", "EXTENDS", "IMPLEMENTS"),
    *("POINTER", "REFERENCE", "UNION", "AT", "R_EDGE", "F_EDGE", "NAMESPACE", "USING"),
    *("STEP", "INITIAL_STEP", "TRANSITION", "FROM", "CONFIGURATION", "RESOURCE", "ON", "TASK", "WITH"),
}
_UNSUPPORTED = {"VAR_ACCESS", "VAR_CONFIG", "__TRY"}
_NUMBER = r"\d[\d_]*(?:\#\w*|(?:\.\d[\d_]*)?(?:[eE][-+]?\d+)?)"
_STRING = r"""'(?:\$.|[^'$\n])*'|"(?:\$.|[^"$\n])*" """
_TOKEN = re.compile(
    rf"""[ \t\f\v\xa0\x1a\ufeff]*+(?:
      (?P<symbol>[-+&^,;)\[\]]|:=?|\((?!\*)|/(?![*/])|=>?|\?=|<[=>]?|>=?|\*\*?|\.\.?)
    | (?P<binder>(?:[SsRr]|[Rr][Ee][Ff])=(?!>))
    | (?P<word>[A-Za-z_]\w*+(?!\#))
    | (?P<newline>\n)
    | (?P<comment>\(\*|/\*)
    | (?P<ignored>//[^\n]*|\Z)
    | (?P<address>%[A-Za-z]{{1,2}}(?:\*|\d+(?:\.\d+)*))
    | (?P<bit>(?<=[\w\])^]\.)\d+)
    | (?P<number>{_NUMBER})
    | (?P<temporal>(?i:T|LT|L?TIME)\#[-+]?(?:\w|\.(?=\d))*
        | (?i:L?D|L?DATE|L?TOD|L?TIME_OF_DAY|L?DT|L?DATE_AND_TIME)\#(?:\d|[-:.](?=\d))+)
    | (?P<typed>[A-Za-z_]\w*\#(?:[-+]?{_NUMBER}|{_STRING}|\w+))
    | (?P<string>{_STRING})
    | (?P<pragma>\{{[^}}]*\}})
    | (?P<stray>.))""",
    re.VERBOSE | re.ASCII,
)
_COMMENT_MARKS = {"(*": re.compile(r"\(\*|\*\)"), "/*": re.compile(r"/\*|\*/")}
_ENDS_PLACE = {"NAME", "RSQB", "CIRCUMFLEX", "ADDRESS", "LITERAL", *SOFT_KEYWORDS}
_UNCLOSED = {"'": "string", '"': "string", "{": "pragma"}


class Token(str):
    """A word, symbol or literal as it was written, and where it stands."""

    __slots__ = ("at", "end", "literal", "type")
    at: Location
    end: int  # its place in the text
    literal: syntax.Expression | None
    type: str  # its terminal in the grammar

    @classmethod
    def of(cls, text: str, at: Location, type: str = "NAME", end: int = 0) -> Token:
        token = cls(text)
        token.at, token.type, token.end, token.literal = at, type, end, None
        return token


class Lexer:
    """The tokens of one source, and the pragmas between them."""

    def __init__(
        self, source: Source, terminals: Mapping[str, str], report: Report, most: int = MAX_TOKENS
    ) -> None:
        self.tokens: list[Token] = []
        self.pragmas: list[tuple[Location, str]] = []
        self._source = source
        self._terminals = terminals
        self._report = report
        self._known: dict[str, str] = {}  # the terminal of each valid word and symbol so far
        self._scan(most)
        if len(self.tokens) == MAX_TOKENS:
            report.error(self.tokens[-1].at, "limit", f"a file has at most {MAX_TOKENS:,} words and symbols")

    def _scan(self, most: int) -> None:
        source, tokens, known = self._source, self.tokens, self._known
        text, position, line, line_start = source.text, 0, 1, 0
        while position < len(text) and len(tokens) < most:
            match = _TOKEN.match(text, position)
            assert match and match.lastgroup
            kind = match.lastgroup
            start, position = match.span(kind)
            at = tuple.__new__(Location, (source, line, start - line_start + 1))  # skips a slow constructor
            if terminal := known.get(word := text[start:position]):
                if word == "(" and tokens[-1] == "[":
                    self._mark_instances()
                tokens.append(token := Token(word))
                token.at, token.type, token.end, token.literal = at, terminal, position, None
                continue
            if self._report.errors >= MAX_ERRORS:
                break
            if kind == "comment":
                position = self._skip_comment(match[kind], position, at)
            elif kind == "pragma":
                self.pragmas.append((at, match[kind][1:-1].strip()))
            elif kind == "stray":
                position = self._skip_stray(match[kind], position, at)
            elif kind == "binder" and not self._follows_place():  # as in `IF r=1`
                position -= 1
                self._add("word", match[kind][:-1], at, start)
            elif kind not in ("newline", "ignored"):
                self._add(kind, match[kind], at, start)
                continue
            if breaks := text.count("\n", start, position):
                line, line_start = line + breaks, text.rfind("\n", start, position) + 1

    def _follows_place(self) -> bool:
        return bool(self.tokens) and self.tokens[-1].type in _ENDS_PLACE

    def _skip_comment(self, opening: str, position: int, at: Location) -> int:
        depth = 1
        for mark in _COMMENT_MARKS[opening].finditer(self._source.text, position):
            depth += 1 if mark[0] == opening else -1
            if depth == 0:
                return mark.end()
        self._report.error(at, "syntax", "this comment is never closed")
        return len(self._source.text)

    def _skip_stray(self, character: str, position: int, at: Location) -> int:
        if character in _UNCLOSED:
            self._report.error(at, "syntax", f"this {_UNCLOSED[character]} is never closed")
        else:
            self._report.error(at, "syntax", f"{character!r} is not part of the language")
        line_end = self._source.text.find("\n", position)
        return line_end if line_end >= 0 else len(self._source.text)

    def _add(self, kind: str, text: str, at: Location, start: int) -> None:
        upper = text.upper()
        value = None
        if kind == "address":
            terminal = "ADDRESS"
        elif kind in ("word", "symbol", "binder") and upper not in ("TRUE", "FALSE"):
            terminal = self._terminals.get(upper, "NAME")
            if text == "(" and self.tokens and self.tokens[-1] == "[":
                self._mark_instances()
            if upper in _UNSUPPORTED:
                self._report.error(at, "unsupported", f"{upper} is not supported")
            elif len(text) > MAX_NAME:
                self._report.error(at, "limit", f"a name has at most {MAX_NAME} characters")
            elif kind != "binder":
                self._known[text] = terminal
        else:
            try:
                value = _literal(kind, text, at)
            except ValueError as error:
                self._report.error(at, "bad-literal", f"{text[:40]} is not valid: {error}")
                value = syntax.Literal(at, 0)
            terminal = "TYPED_NAME" if isinstance(value, syntax.TypedName) else "LITERAL"
        token = Token.of(text, at, terminal, start + len(text))
        token.literal = value
        self.tokens.append(token)

    def _mark_instances(self) -> None:
        """In `ARRAY[1..2] OF Block[(1), (2)]` the last bracket opens neither a length nor a subscript."""
        before = " ".join(self.tokens[-12:-1]).upper()
        if re.search(r"\] OF (?!W?STRING$)\w+(?: \. \w+)*$", before):
            self.tokens[-1].type = "_EACH"


def words(text: str, most: int = MAX_TOKENS) -> list[str]:
    """Its words and symbols in upper case, without its comments and pragmas."""
    return [token.upper() for token in Lexer(Source("", text), {}, Report(), most).tokens]


def first_word(text: str) -> str:
    return "".join(words(text, most=1))


def _literal(kind: str, text: str, at: Location) -> syntax.Expression:
    if kind == "word":
        return syntax.Literal(at, text.upper() == "TRUE", "BOOL")
    if kind in ("number", "bit"):
        return syntax.Literal(at, literals.number(text))
    if kind == "string":
        return syntax.Literal(at, literals.string(text), "WSTRING" if text[0] == '"' else "STRING")
    prefix, _, body = text.partition("#")
    if kind == "temporal":
        type_name = literals.TEMPORAL_PREFIXES[prefix.upper()]
        read = literals.long_duration if type_name == "LTIME" else literals.TEMPORAL[type_name]
        return syntax.Literal(at, read(body), type_name)
    if body[0] in "'\"":
        return syntax.Literal(at, literals.string(body), prefix)
    if body.upper() in ("TRUE", "FALSE"):
        return syntax.Literal(at, body.upper() == "TRUE", prefix)
    if body[0] in "+-0123456789":
        return syntax.Literal(at, literals.number(body), prefix)
    return syntax.TypedName(at, prefix, body)
