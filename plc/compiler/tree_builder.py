"""Makes the syntax tree: one method for each rule of grammar.lark, called as the parser reduces."""

from __future__ import annotations

import dataclasses
from typing import Any, NamedTuple

from lark import Token

from plc.compiler import syntax as s
from plc.diagnostics import CheckError, Location


class Word(str):
    """A name or keyword, and where it stands."""

    at: Location


class _Labels(NamedTuple):
    ranges: list[s.Range]


def _named(word: Word | None) -> s.NamedType | None:
    return s.NamedType(word.at, str(word)) if word else None


def _statements(items: tuple[Any, ...]) -> list[s.Statement]:
    return [item for item in items if isinstance(item, s.Statement)]


def _declarations(items: tuple[Any, ...]) -> list[s.Declaration]:
    return [declaration for item in items if isinstance(item, list) for declaration in item]


def leaf(token: Token, at: Location) -> object:
    """What a token contributes to the tree."""
    if isinstance(token.value, s.Node):
        return token.value
    word = Word(token if token.type == "NAME" else token.upper())
    word.at = at
    return word


class TreeBuilder:
    def start(self, *items: Any) -> s.Unit:
        unit = s.Unit(pous=[item for item in items if isinstance(item, s.Pou)])
        for declaration in _declarations(items):
            (unit.types if declaration.section == "TYPE" else unit.globals).append(declaration)
        return unit

    # Program organisation units

    def pou(self, keyword: Word, header: s.Pou, *contents: Any) -> s.Pou:
        return dataclasses.replace(
            header,
            kind=str(keyword),
            variables=_declarations(contents),
            body=_statements(contents),
            members=[item for item in contents if isinstance(item, s.Pou)],
        )

    member = pou

    def header(self, *items: Any) -> s.Pou:
        *modifiers, name, base, result = items
        return s.Pou(name.at, "", str(name), frozenset(modifiers), _named(base), result)

    def modifier(self, keyword: Word) -> str:
        return str(keyword)

    section = qualifier = modifier

    # Declarations

    def var_block(self, section: str, *items: Any) -> list[s.Declaration]:
        qualifiers = frozenset(item for item in items if isinstance(item, str))
        return [dataclasses.replace(d, section=section, qualifiers=qualifiers) for d in _declarations(items)]

    def declaration(self, names: list[Word], type: s.Type, initial: s.Initial | None) -> list[s.Declaration]:
        return [s.Declaration(name.at, str(name), type, initial) for name in names]

    def names(self, *items: Any) -> list[Any]:
        return list(items)

    arguments = type_block = names

    def type_declaration(self, name: Word, type: s.Type, initial: s.Initial | None) -> s.Declaration:
        return s.Declaration(name.at, str(name), type, initial, "TYPE")

    def struct_declaration(self, name: Word, base: Word | None, *fields: Any) -> s.Declaration:
        return self.type_declaration(name, s.StructType(name.at, _declarations(fields), _named(base)), None)

    def named_type(self, name: Word) -> s.NamedType:
        return s.NamedType(name.at, str(name))

    def string_type(self, name: Word, capacity: s.Expression) -> s.Type:
        if name.upper() not in ("STRING", "WSTRING"):
            raise CheckError.single(name.at, "syntax", f"{name} has no length; write ARRAY[1..n] OF {name}")
        return s.StringType(name.at, name.upper(), capacity)

    def parameterised_type(self, name: Word, arguments: list[s.Argument]) -> s.Type:
        first = arguments[0]
        if name.upper() in ("STRING", "WSTRING") and len(arguments) == 1 and first.value and not first.name:
            return self.string_type(name, first.value)
        return self.enum_type(arguments, name)

    def subrange_type(self, name: Word, range: s.Range) -> s.Type:
        return s.SubrangeType(name.at, self.named_type(name), range)

    def enum_type(self, values: list[s.Argument], base: Word | None) -> s.Type:
        for number, value in enumerate(values):
            if value.name is None and isinstance(value.value, s.Name):
                values[number] = s.Argument(value.at, value.value.name, None)
            elif value.name is None or value.output:
                raise CheckError.single(value.at, "syntax", "expected the name of an enumeration value")
        return s.EnumType(values[0].at, values, _named(base))

    def array_type(self, *items: Any) -> s.Type:
        return s.ArrayType(items[0].at, list(items[:-1]), items[-1])

    def pointer_type(self, target: s.Type) -> s.Type:
        return s.PointerType(target.at, target)

    def range(self, low: s.Expression, high: s.Expression) -> s.Range:
        return s.Range(low.at, low, high)

    def array_initial(self, *elements: tuple[Location, int, s.Initial | None]) -> s.Initial:
        return s.ArrayInitial(elements[0][0], [(count, value) for _, count, value in elements])

    def element(self, value: s.Initial) -> tuple[Location, int, s.Initial | None]:
        return value.at, 1, value

    def repeated(self, count: s.Literal, value: s.Initial | None) -> tuple[Location, int, s.Initial | None]:
        return count.at, self._whole(count, "a repeat count"), value

    def struct_initial(self, *fields: tuple[s.Name, s.Initial]) -> s.Initial:
        return s.StructInitial(fields[0][0].at, list(fields))

    def field(self, name: Word, value: s.Initial) -> tuple[s.Name, s.Initial]:
        return self.name(name), value

    # Statements

    def block(self, *items: Any) -> list[s.Statement]:
        return _statements(items)

    def empty(self) -> None:
        return None

    def assign(self, target: s.Expression, value: s.Expression) -> s.Statement:
        return s.Assign(target.at, target, value)

    def perform(self, call: s.Expression) -> s.Statement:
        return s.Perform(call.at, call)

    def jump(self, keyword: Word) -> s.Statement:
        return s.Jump(keyword.at, str(keyword))

    def if_(self, *items: Any) -> s.Statement:
        return s.If(items[0].at, list(zip(items[:-1:2], items[1::2], strict=True)), items[-1] or [])

    def case(self, selector: s.Expression, *items: Any) -> s.Statement:
        branches: list[tuple[list[s.Range], list[s.Statement]]] = []
        for item in items[:-1]:
            if isinstance(item, _Labels):
                branches.append((item.ranges, []))
            elif item is not None:
                branches[-1][1].append(item)
        return s.Case(selector.at, selector, branches, items[-1] or [])

    def labels(self, *items: s.Range | s.Expression) -> _Labels:
        return _Labels([item if isinstance(item, s.Range) else self.range(item, item) for item in items])

    def for_(self, counter: s.Expression, *rest: Any) -> s.Statement:
        return s.For(counter.at, counter, *rest)

    def while_(self, condition: s.Expression, body: list[s.Statement]) -> s.Statement:
        return s.While(condition.at, condition, body)

    def repeat(self, body: list[s.Statement], until: s.Expression) -> s.Statement:
        return s.Repeat(until.at, body, until)

    # Expressions

    def binary(self, left: s.Expression, operator: Word, right: s.Expression) -> s.Expression:
        return s.Binary(operator.at, "AND" if operator == "&" else str(operator), left, right)

    def unary(self, operator: Word, operand: s.Expression) -> s.Expression:
        return s.Unary(operator.at, str(operator), operand)

    def literal(self, literal: s.Expression) -> s.Expression:
        return literal

    typed_name = literal

    def name(self, name: Word) -> s.Name:
        return s.Name(name.at, str(name))

    operator = name

    def select(self, base: s.Expression, name: Word) -> s.Expression:
        return s.Select(name.at, base, str(name))

    def bit(self, base: s.Expression, number: s.Literal) -> s.Expression:
        return s.Bit(number.at, base, self._whole(number, "a bit number"))

    def index(self, base: s.Expression, *indices: s.Expression) -> s.Expression:
        return s.Index(base.at, base, list(indices))

    def dereference(self, base: s.Expression) -> s.Expression:
        return s.Dereference(base.at, base)

    def call(self, callee: s.Expression, arguments: list[s.Argument] | None) -> s.Expression:
        return s.Call(callee.at, callee, arguments or [])

    def argument(self, value: s.Expression) -> s.Argument:
        return s.Argument(value.at, None, value)

    def input_argument(self, name: Word, value: s.Expression | None) -> s.Argument:
        return s.Argument(name.at, str(name), value)

    def output_argument(self, name: Word, value: s.Expression | None) -> s.Argument:
        return s.Argument(name.at, str(name), value, output=True)

    def _whole(self, literal: s.Literal, what: str) -> int:
        if literal.type_name or not isinstance(literal.value, int):
            raise CheckError.single(literal.at, "syntax", f"{what} must be a whole number")
        return literal.value
