"""Initial values, worked out to bytes at compile time.

Passes: `a : ARRAY[1..4] OF INT := [1, 3(0)];  t : TON := (PT := T#1s);`
Fails:  `a : ARRAY[1..2] OF INT := [1, 2, 3];`
"""

from __future__ import annotations

from plc.compiler import syntax, typed, values
from plc.compiler.check import folding
from plc.compiler.check.errors import Invalid
from plc.compiler.check.expressions import Scope
from plc.compiler.types import Array, DataType, Record


def is_computed(declaration: syntax.Declaration, scope: Scope) -> bool:
    """A local of a function or method is assigned on each call, so its initial value may vary."""
    return (
        scope.frame is not None
        and isinstance(declaration.initial, syntax.Expression)
        and declaration.section in ("VAR", "VAR_TEMP")
        and "CONSTANT" not in declaration.qualifiers
    )


def image(node: syntax.Initial, type: DataType, default: bytes, scope: Scope) -> bytes:
    """The bytes of a `type` that starts as `node` says, and otherwise as `default`."""
    data = bytearray(default.ljust(type.size, b"\0"))
    _fill(memoryview(data), node, type, scope)
    return bytes(data)


def _fill(data: memoryview, node: syntax.Initial, type: DataType, scope: Scope) -> None:
    if isinstance(node, syntax.ArrayInitial):
        _fill_array(data, node, type, scope)
    elif isinstance(node, syntax.StructInitial):
        _fill_record(data, node, type, scope)
    else:
        value = scope.value_as(node, type)
        source = typed.variable_of(value)
        if source and folding.is_fixed(source):
            data[: type.size] = source.initial.ljust(type.size, b"\0")
        else:
            data[: type.size] = values.pack(type, folding.require(value))


def _fill_array(data: memoryview, node: syntax.ArrayInitial, type: DataType, scope: Scope) -> None:
    if not isinstance(type, Array):
        raise Invalid(node.at, "type-mismatch", f"expected {type}, found a list of values")
    by_rows = len(type.bounds) > 1 and isinstance(node.elements[0][1], syntax.ArrayInitial)
    element = type.row if by_rows else type.element
    room = type.bounds[0][1] - type.bounds[0][0] + 1 if by_rows else type.count
    if (given := sum(count for count, _ in node.elements)) > room:
        raise Invalid(node.at, "out-of-range", f"{given} values are given, but {type} has room for {room}")
    offset = 0
    for count, value in node.elements:
        if value is not None and count:
            first = data[offset : offset + element.size]
            _fill(first, value, element, scope)
            data[offset : offset + count * element.size] = bytes(first) * count
        offset += count * element.size


def _fill_record(data: memoryview, node: syntax.StructInitial, type: DataType, scope: Scope) -> None:
    if not isinstance(type, Record):
        raise Invalid(node.at, "type-mismatch", f"expected {type}, found a list of fields")
    seen = set()
    for name, value in node.fields:
        variable = scope.field(type, name.name, name.at)
        if variable in seen or variable.by_reference:
            raise Invalid(name.at, "bad-declaration", f"'{name.name}' cannot be given a value here")
        seen.add(variable)
        _fill(data[variable.offset :], value, variable.type, scope)
