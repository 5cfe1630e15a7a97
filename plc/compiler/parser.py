"""Parses Structured Text with lark's LALR tables, carrying on after an error to find the next."""

from __future__ import annotations

import functools
from pathlib import Path
from typing import Any

from lark import Lark, Token, Tree
from lark.parsers.lalr_analysis import Shift

from plc.compiler import syntax
from plc.compiler.lexer import Lexer
from plc.compiler.tree_builder import TreeBuilder, leaf
from plc.diagnostics import CheckError, Report, Source

# These are keywords only where the grammar has a use for them and a word follows.
SOFT_KEYWORDS = {
    *("ABSTRACT", "FINAL", "OVERRIDE", "PUBLIC", "PRIVATE", "PROTECTED", "INTERNAL"),
    *("METHOD", "ACTION", "POINTER", "PERSISTENT", "EXTENDS"),
}
_OPENS_UNIT = {"PROGRAM", "FUNCTION_BLOCK", "FUNCTION", "TYPE", "VAR_GLOBAL"}
_OPENS_LIST = {"SEMICOLON", "THEN", "ELSE", "DO", "REPEAT", "STRUCT", "END_VAR"}
_DESCRIPTIONS = {"NAME": "a name", "LITERAL": "a value", "$END": "the end of the file"}
MAX_ERRORS = 25


class _Grammar:
    def __init__(self) -> None:
        text = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
        lark: Any = Lark(text, parser="lalr", lexer="basic", maybe_placeholders=True)
        parser = lark.parser.parser
        self.table = parser._parse_table.states
        self.start = parser._parse_table.start_states["start"]
        self.end = parser._parse_table.end_states["start"]
        self.terminals = {terminal.pattern.value: terminal.name for terminal in lark.terminals}
        self.spellings = {name: f"'{text}'" for text, name in self.terminals.items()} | _DESCRIPTIONS
        self.shapes = parser.parser.callbacks  # lark's own filtering and inlining of each rule's children

    def advance(self, states: list[int], terminal: str) -> list[int] | None:
        """The stack of states after `terminal`, or None if it cannot come next."""
        states = states.copy()
        while terminal in self.table[states[-1]]:
            action, argument = self.table[states[-1]][terminal]
            if action is Shift:
                return [*states, argument]
            del states[len(states) - len(argument.expansion) :]
            states.append(self.table[states[-1]][argument.origin.name][1])
            if terminal == "$END" and states[-1] == self.end:
                return states
        return None


_grammar = functools.cache(_Grammar)


@functools.lru_cache(maxsize=256)
def parse(source: Source) -> syntax.Unit:
    """Return the tree of one source. Raises `CheckError` with its syntax errors."""
    report = Report()
    lexer = Lexer(source, _grammar().terminals, report)
    report.finish()
    last = lexer.tokens[-1] if lexer.tokens else Token("", "", 0, 1, 1)
    tokens = [*lexer.tokens, Token("$END", "", 0, last.line, (last.column or 1) + len(last))]
    unit = _build(source, tokens)
    if unit is None:
        _report_errors(source, tokens, report)
        report.finish()
    assert unit is not None
    for at, text in lexer.pragmas:
        if text.lower() == "external":
            _pou_around(unit, tokens, (at.line, at.column), source).external = True
    return unit


def _terminal(tokens: list[Token], number: int, states: list[int]) -> str:
    token = tokens[number]
    if token.type in SOFT_KEYWORDS and not (
        tokens[number + 1].isidentifier() and _grammar().advance(states, token.type)
    ):
        token.type = "NAME"
    return token.type


def _build(source: Source, tokens: list[Token]) -> syntax.Unit | None:
    grammar, builder = _grammar(), TreeBuilder()
    table, states = grammar.table, [grammar.start]
    values: list[Any] = []
    for number, token in enumerate(tokens):
        terminal = _terminal(tokens, number, states)
        while True:
            if (entry := table[states[-1]].get(terminal)) is None:
                return None
            action, rule = entry
            if action is Shift:
                states.append(rule)
                values.append(leaf(token, source.at(token.line or 1, token.column or 1)))
                break
            keep = len(values) - len(rule.expansion)
            value = grammar.shapes[rule](values[keep:])
            if isinstance(value, Tree) and not value.data.startswith("_"):
                value = getattr(builder, value.data)(*value.children)
            del values[keep:], states[keep + 1 :]
            states.append(table[states[-1]][rule.origin.name][1])
            values.append(value)
            if terminal == "$END" and states[-1] == grammar.end:
                assert isinstance(value, syntax.Unit)
                return value
    return None


def _report_errors(source: Source, tokens: list[Token], report: Report) -> None:
    """Report each error, then drop the rest of its statement, or of its unit if the nesting is in doubt."""
    grammar = _grammar()
    states = resume = [grammar.start]
    number, errors, in_doubt = 0, 0, False
    while number < len(tokens) and errors < MAX_ERRORS:
        terminal = _terminal(tokens, number, states)
        if following := grammar.advance(states, terminal):
            states, number = following, number + 1
            if terminal in _OPENS_LIST or terminal.startswith("VAR"):
                resume = states
            in_doubt = in_doubt and terminal not in _OPENS_UNIT
            continue
        token, before = tokens[number], tokens[number - 1]
        closes = terminal.startswith(("END_", "$")) or terminal in {"ELSE", "ELSIF", "UNTIL", *_OPENS_UNIT}
        completed = grammar.advance(states, "SEMICOLON")
        errors += 1
        if completed and grammar.advance(completed, terminal) and (closes or token.line != before.line):
            at = source.at(before.line or 1, (before.column or 1) + len(before))
            report.error(at, "syntax", f"expected ';' after '{before}'")
            states = resume = completed
            continue
        if not (in_doubt and closes):
            report.error(source.at(token.line or 1, token.column or 1), "syntax", _complaint(token, states))
        stops = {"$END", *_OPENS_UNIT} if closes else {"$END", "SEMICOLON", *_OPENS_UNIT}
        while tokens[number].type not in stops:
            if tokens[number].type in ("OF", "COLON") and grammar.advance(resume, "IF"):
                stops.discard("SEMICOLON")  # part of a CASE is lost, so its labels would all be errors
            number += 1
        if tokens[number].type == "$END":
            return
        if tokens[number].type == "SEMICOLON":
            states, number, in_doubt = resume, number + 1, True
        else:
            states = resume = [grammar.start]


def _complaint(token: Token, states: list[int]) -> str:
    grammar = _grammar()
    possible = {name for name in grammar.spellings if grammar.advance(states, name)}
    if "LITERAL" in possible and "IF" not in possible:
        wanted = ["an expression"]
    elif "IF" in possible:
        wanted = ["a statement", *sorted(grammar.spellings[n] for n in possible if n.startswith("END_"))]
    else:
        if "PLUS" in possible:
            possible -= {grammar.terminals[text] for text in _OPERATORS}
        if "DOT" in possible:
            possible -= {grammar.terminals[text] for text in ".[^("}
        wanted = sorted(grammar.spellings[name] for name in possible - SOFT_KEYWORDS)
    found = _DESCRIPTIONS["$END"] if token.type == "$END" else f"'{token[:40]}'"
    reserved = token.isidentifier() and token.type != "NAME" and wanted[-1:] == ["a name"]
    return f"expected {' or '.join(wanted)}, found {found}{', which is a keyword' if reserved else ''}"


_OPERATORS = (
    *("+", "-", "*", "/", "**", "<", ">", "<=", ">=", "=", "<>", "&"),
    *("MOD", "AND", "AND_THEN", "OR", "OR_ELSE", "XOR"),
)


def _pou_around(unit: syntax.Unit, tokens: list[Token], place: tuple[int, int], source: Source) -> syntax.Pou:
    """The unit that a pragma stands in, or just before."""
    ends = [t for t in tokens if t.type in ("END_PROGRAM", "END_FUNCTION_BLOCK", "END_FUNCTION")]
    for pou, end in zip(unit.pous, ends, strict=True):
        if (end.line or 0, end.column or 0) > place:
            return pou
    raise CheckError.single(source.at(*place), "syntax", "{external} belongs to a function or a block")
