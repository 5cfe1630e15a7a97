"""Initial values. Constants become bytes at compile time; the rest is left for startup.py to assign.

Passes: `a : ARRAY[1..4] OF INT := [1, 3(0)];  t : TON := (PT := T#1s);  p : POINTER TO INT := ADR(a);`
Fails:  `a : ARRAY[1..2] OF INT := [1, 2, 3];`
"""

from __future__ import annotations

import contextlib
from typing import NamedTuple

from plc.compiler import syntax, typed, values
from plc.compiler.check import folding, standard
from plc.compiler.check.errors import Invalid
from plc.compiler.check.scope import Scope
from plc.compiler.types import Array, DataType, Record, Reference

_MAX_LATE_VALUES = 10_000  # in one `n(value)`; each is a statement


class Late(NamedTuple):
    """A part of a variable whose initial value is known only at run time."""

    offset: int
    type: DataType
    value: syntax.Expression
    property: str = ""  # if it is for this property of the part, which is an instance


def image(
    node: syntax.Initial, type: DataType, default: bytes, scope: Scope, late: list[Late] | None = None
) -> bytes:
    """The bytes of a `type` that starts as `node` says, and otherwise as `default`.

    What is not constant is added to `late`, or is an error if there is no such list.
    """
    builder = _Image(default.ljust(type.size, b"\0"), scope, late)
    builder.fill(0, node, type)
    return bytes(builder.data)


def _may_be_constant(node: syntax.Expression, scope: Scope) -> bool:
    """Judged without resolving any variable, whose type may be the one that is being declared."""
    match scope.qualified(node):
        case syntax.Name(name=name):
            if local := scope.own_variable(name):
                return folding.is_fixed(local)
            item = scope.namespace.variable(name, node.at)
            return item is None or (isinstance(item, syntax.Declaration) and "CONSTANT" in item.qualifiers)
        case syntax.Select(base=syntax.Name(name=name)) if _names_enumeration(name, scope):
            return True
        case syntax.Select(base=part) | syntax.Bit(base=part) | syntax.Unary(operand=part):
            return _may_be_constant(part, scope)
        case syntax.Binary(left=left, right=right):
            return _may_be_constant(right, scope) and _may_be_constant(left, scope)
        case syntax.Index(base=base, indices=indices):
            return all(_may_be_constant(part, scope) for part in (base, *indices))
        case syntax.Call(callee=syntax.Name(name=name), arguments=arguments):
            is_standard = standard.find(name) and not scope.namespace.function(name, node.at)
            return bool(is_standard) and all(a.value and _may_be_constant(a.value, scope) for a in arguments)
    return isinstance(node, syntax.Literal | syntax.TypedName)


def _names_enumeration(name: str, scope: Scope) -> bool:
    item = scope.namespace.type(name, None)
    return isinstance(item, syntax.Declaration) and isinstance(item.type, syntax.EnumType)


class _Image:
    def __init__(
        self, default: bytes, scope: Scope, late: list[Late] | None, constructed: bool = False
    ) -> None:
        self.data = bytearray(default)
        self._constructed = constructed  # within an instance that has an FB_init, which these values follow
        self._scope = scope
        self._late = late

    def fill(self, offset: int, node: syntax.Initial, type: DataType) -> None:
        if isinstance(node, syntax.ArrayInitial):
            self._array(offset, node, type)
        elif isinstance(node, syntax.StructInitial):
            self._record(offset, node, type)
        elif self._late is None:
            self._constant(offset, node, type)
        else:
            if not (self._constructed or isinstance(type, Reference)) and _may_be_constant(node, self._scope):
                with contextlib.suppress(Invalid):  # a real error shows again when the assignment is checked
                    self._constant(offset, node, type)
                    return
            self._late.append(Late(offset, type, node))

    def _constant(self, offset: int, node: syntax.Expression, type: DataType) -> None:
        value = self._scope.value_as(node, type)
        source = typed.variable_of(value)
        if source and folding.is_fixed(source):
            self.data[offset : offset + type.size] = source.initial.ljust(type.size, b"\0")
        else:
            self.data[offset : offset + type.size] = values.pack(type, folding.require(value))

    def _array(self, offset: int, node: syntax.ArrayInitial, type: DataType) -> None:
        if not isinstance(type, Array):
            raise Invalid(node.at, "type-mismatch", f"expected {type}, found a list of values")
        elements = [self._repeated(count, value) for count, value in node.elements]
        by_rows = len(type.bounds) > 1 and isinstance(elements[0][1], syntax.ArrayInitial)
        element = type.row if by_rows else type.element
        room = type.bounds[0][1] - type.bounds[0][0] + 1 if by_rows else type.count
        if (given := sum(count for count, _ in elements)) > room:
            raise Invalid(
                node.at, "out-of-range", f"{given} values are given, but {type} has room for {room}"
            )
        for count, value in elements:
            if value is not None and count == 1:
                self.fill(offset, value, element)
            elif value is not None and count:
                self._repeat(offset, value, element, count)
            offset += count * element.size

    def _repeated(self, count: int, node: syntax.Initial | None) -> tuple[int, syntax.Initial | None]:
        """`N(0)`, where N is a constant."""
        match node:
            case syntax.Call(callee=callee, arguments=[syntax.Argument(name=None, value=value)]) if (
                count == 1
            ):
                name = self._scope.qualified(callee)
                if isinstance(name, syntax.Name) and (
                    self._scope.own_variable(name.name) or self._scope.namespace.variable(name.name, None)
                ):
                    if (count := self._scope.whole_number(name)) < 0:
                        raise Invalid(name.at, "out-of-range", f"a value cannot be repeated {count} times")
                    return count, value
        return count, node

    def _repeat(self, offset: int, node: syntax.Initial, type: DataType, count: int) -> None:
        late: list[Late] | None = None if self._late is None else []
        one = _Image(bytes(self.data[offset : offset + type.size]), self._scope, late, self._constructed)
        one.fill(0, node, type)
        self.data[offset : offset + count * type.size] = one.data * count
        if late and self._late is not None:
            if len(late) * count > _MAX_LATE_VALUES:
                message = f"at most {_MAX_LATE_VALUES:,} repeated values may vary, or follow an FB_init"
                raise Invalid(node.at, "limit", message)
            starts = range(offset, offset + count * type.size, type.size)
            self._late += (part._replace(offset=start + part.offset) for start in starts for part in late)

    def _record(self, offset: int, node: syntax.StructInitial, type: DataType) -> None:
        if not isinstance(type, Record):
            raise Invalid(node.at, "type-mismatch", f"expected {type}, found a list of fields")
        seen, blocks, outer = set(), self._scope.blocks, self._constructed
        self._constructed |= bool(blocks.member(type, "FB_init"))
        for name, value in node.fields:
            if blocks.member(type, name.name, "SET"):
                if self._late is None or not isinstance(value, syntax.Expression):
                    raise Invalid(name.at, "bad-declaration", f"'{name.name}' cannot be given a value here")
                self._late.append(Late(offset, type, value, name.name))
                continue
            variable = self._scope.field(type, name.name, name.at)
            if variable in seen or variable.by_reference:
                raise Invalid(name.at, "bad-declaration", f"'{name.name}' cannot be given a value here")
            seen.add(variable)
            self.fill(offset + variable.offset, value, variable.type)
        self._constructed = outer
