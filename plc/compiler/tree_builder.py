"""Makes the syntax tree: one method for each rule of grammar.lark, called as the parser reduces.

These are the rules for types, statements and expressions; unit_builder.py has those for what holds them.
"""

from __future__ import annotations

import re
from dataclasses import fields
from typing import Any, NamedTuple

from plc.compiler import syntax as s
from plc.compiler.lexer import Token
from plc.compiler.types import ELEMENTARY
from plc.files.diagnostics import CheckError, Location


class _Labels(NamedTuple):
    ranges: list[s.Range]


def named(word: Token | None) -> s.NamedType | None:
    return s.NamedType(word.at, str(word)) if word else None


def statements(items: tuple[Any, ...]) -> list[s.Statement]:
    """A chain of assignments arrives as a list."""
    return [part for item in items if item for part in (item if isinstance(item, list) else [item])]


def _holds_call(node: object) -> bool:
    if isinstance(node, s.Expression):
        return isinstance(node, s.Call | s.Assignment | s.New) or any(
            _holds_call(getattr(node, f.name)) for f in fields(node)
        )
    return isinstance(node, list) and any(map(_holds_call, node))


def _refuse_calls(target: s.Expression) -> None:
    if _holds_call(target):
        message = "this is written and then read, so its call would run twice; make two statements"
        raise CheckError.single(target.at, "unsupported", message)


class TreeBuilder:
    def names(self, *items: Any) -> list[Any]:
        return list(items)

    arguments = generics = bases = names

    def qualified(self, *parts: Token) -> Token:
        return parts[0] if len(parts) == 1 else Token.of(".".join(parts), parts[0].at)

    # Types and initial values

    def named_type(self, name: Token) -> s.NamedType:
        return s.NamedType(name.at, str(name))

    def string_type(self, name: Token, capacity: s.Expression) -> s.Type:
        if name.upper() not in ("STRING", "WSTRING"):
            raise CheckError.single(name.at, "syntax", f"{name} has no length; write ARRAY[1..n] OF {name}")
        return s.StringType(name.at, name.upper(), capacity)

    def parameterised_type(self, name: Token, arguments: list[s.Argument] | None) -> s.Type:
        match arguments:
            case [s.Argument(name=None, value=s.Expression() as capacity)] if "STRING" in (
                name.upper(),
                name.upper().removeprefix("W"),
            ):
                return self.string_type(name, capacity)
            case [_, *_] if name.upper() in ELEMENTARY:
                return self.enum_type(arguments, name)
        return s.NamedType(name.at, str(name), arguments or [])

    def generic_type(
        self, name: Token, values: list[s.Expression] | None, arguments: list[s.Argument] | None = None
    ) -> s.NamedType:
        return s.NamedType(name.at, str(name), arguments, generics=values)

    base = generic_type

    def instances_type(self, name: Token, *items: Any) -> s.Type:
        return s.NamedType(name.at, str(name), each=list(items))

    def group(self, arguments: list[s.Argument] | None) -> list[s.Argument]:
        return arguments or []

    def subrange_type(self, name: Token, range: s.Range) -> s.Type:
        return s.SubrangeType(name.at, self.named_type(name), range)

    def enum_type(self, values: list[s.Argument], base: Token | None) -> s.Type:
        for number, value in enumerate(values):
            if value.name is None and isinstance(value.value, s.Name):
                values[number] = s.Argument(value.at, value.value.name, None)
            elif value.name is None or value.output:
                raise CheckError.single(value.at, "syntax", "expected the name of an enumeration value")
        return s.EnumType(values[0].at, values, named(base))

    def array_type(self, *items: Any) -> s.Type:
        return s.ArrayType(items[0].at, list(items[:-1]), items[-1])

    def pointer_type(self, target: s.Type) -> s.Type:
        return s.PointerType(target.at, target)

    def reference_type(self, target: s.Type) -> s.Type:
        return s.PointerType(target.at, target, is_reference=True)

    def open_array_type(self, *items: Any) -> s.Type:
        return s.OpenArrayType(items[0].at, len(items) - 1, items[-1])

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

    def no_fields(self, opening: Token, closing: Token) -> s.Initial:
        return s.StructInitial(opening.at, [])

    def field(self, name: Token, value: s.Initial) -> tuple[s.Name, s.Initial]:
        return self.name(name), value

    # Statements

    def block(self, *items: Any) -> list[s.Statement]:
        return statements(items)

    def empty(self) -> None:
        return None

    def assign(self, *chain: s.Expression) -> list[s.Statement]:
        """`a := b := c` is `b := c; a := b`."""
        for middle in chain[1:-1]:
            _refuse_calls(middle)
        return [s.Assign(chain[n].at, chain[n], chain[n + 1]) for n in reversed(range(len(chain) - 1))]

    def bind(self, target: s.Expression, operator: Token, value: s.Expression) -> s.Statement:
        if operator.upper() not in ("S=", "R="):
            return s.Bind(target.at, operator.upper(), target, value)
        latch = s.Assign(target.at, target, s.Literal(operator.at, operator.upper() == "S=", "BOOL"))
        return s.If(target.at, [(value, [latch])], [])

    def binder(self, word: Token) -> Token:
        return word

    star = binder

    def perform(self, call: s.Expression) -> s.Statement:
        return s.Perform(call.at, call)

    def jump(self, keyword: Token) -> s.Statement:
        return s.Jump(keyword.at, keyword.upper())

    def if_(self, *items: Any) -> s.Statement:
        return s.If(items[0].at, list(zip(items[:-1:2], items[1::2], strict=True)), items[-1] or [])

    def case(self, selector: s.Expression, *items: Any) -> s.Statement:
        branches: list[tuple[list[s.Range], list[s.Statement]]] = []
        for item in items[:-1]:
            if isinstance(item, _Labels):
                branches.append((item.ranges, []))
            else:
                branches[-1][1].extend(statements((item,)))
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

    def binary(self, left: s.Expression, operator: Token, right: s.Expression) -> s.Expression:
        return s.Binary(operator.at, "AND" if operator == "&" else operator.upper(), left, right)

    def assignment(self, target: s.Expression, value: s.Expression) -> s.Expression:
        _refuse_calls(target)
        return s.Assignment(target.at, target, value)

    def unary(self, operator: Token, operand: s.Expression) -> s.Expression:
        return s.Unary(operator.at, operator.upper(), operand)

    def literal(self, literal: s.Expression) -> s.Expression:
        return literal

    typed_name = literal

    def name(self, name: Token) -> s.Name:
        return s.Name(name.at, str(name))

    operator = name

    def global_name(self, name: Token) -> s.Name:
        return s.Name(name.at, f".{name}")

    def select(self, base: s.Expression, name: Token) -> s.Expression:
        return s.Select(name.at, base, str(name))

    def bit(self, base: s.Expression, number: s.Literal) -> s.Expression:
        return s.Bit(number.at, base, self._whole(number, "a bit number"))

    def part(self, base: s.Expression, address: Token) -> s.Expression:
        if not (match := re.fullmatch(r"%([XBWDL])(\d\d?)", address.upper())):
            raise CheckError.single(address.at, "syntax", "write a part of a variable like .%X3 or .%B1")
        return s.Bit(address.at, base, int(match[2]), match[1])

    def direct(self, address: Token) -> s.Expression:
        return s.Direct(address.at, self._address(address))

    def _address(self, address: Token) -> str:
        """In one spelling: %I1 and %IX01 are %IX1."""
        if not (match := re.fullmatch(r"%([IQM])([XBWDL]?)(\*|[\d.]{1,40})", address.upper())):
            raise CheckError.single(address.at, "syntax", "write an address like %IX0.1, %QW2 or %I*")
        if match[3] == "*":
            return f"%{match[1]}*"
        return f"%{match[1]}{match[2] or 'X'}{'.'.join(str(int(n)) for n in match[3].split('.'))}"

    def index(self, base: s.Expression, *indices: s.Expression) -> s.Expression:
        return s.Index(base.at, base, list(indices))

    def dereference(self, base: s.Expression) -> s.Expression:
        return s.Dereference(base.at, base)

    def call(self, callee: s.Expression, arguments: list[s.Argument] | None) -> s.Expression:
        return s.Call(callee.at, callee, arguments or [])

    def new(self, type: s.Type, count: s.Expression | None) -> s.Expression:
        return s.New(type.at, type, count)

    def argument(self, value: s.Expression) -> s.Argument:
        return s.Argument(value.at, None, value)

    def input_argument(self, name: Token, value: s.Expression | None) -> s.Argument:
        return s.Argument(name.at, str(name), value)

    def output_argument(self, name: Token, value: s.Expression | None) -> s.Argument:
        return s.Argument(name.at, str(name), value, output=True)

    def negated_output(self, name: Token, value: s.Expression) -> s.Argument:
        return s.Argument(name.at, str(name), value, output=True, negated=True)

    def _whole(self, literal: s.Literal, what: str) -> int:
        if literal.type_name or not isinstance(literal.value, int):
            raise CheckError.single(literal.at, "syntax", f"{what} must be a whole number")
        return literal.value
