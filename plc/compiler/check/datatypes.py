"""Turns the text of a type into a type.

Passes: `ARRAY[1..2 * N] OF STRING(20)`, `INT(0..100)`, `(OFF, ON := 5) BYTE`, `REFERENCE TO Pump`
Fails:  `ARRAY[5..1] OF INT`, `SINT(0..300)`, `ARRAY[1..2] OF REFERENCE TO INT`
"""

from __future__ import annotations

import dataclasses

from plc.compiler import syntax, types, values
from plc.compiler.check import dialect
from plc.compiler.check.errors import Invalid
from plc.compiler.check.scope import Scope
from plc.compiler.check.symbols import Resolved
from plc.compiler.types import DataType

MAX_BYTES = 256 * 2**20


def resolve(node: syntax.Type, scope: Scope, name: str = "", *, by_value: bool = True) -> Resolved:
    """Unless it is wanted `by_value`, a record may still be empty, so records can point at each other."""
    match node:
        case syntax.NamedType():
            if node.generics:  # they may name constants that only this scope sees
                known: list[syntax.Expression] = [
                    syntax.Literal(v.at, scope.whole_number(v)) for v in node.generics
                ]
                node = dataclasses.replace(node, generics=known)
            return scope.resolver.named_type(node, scope.namespace, by_value=by_value)
        case syntax.StringType():
            capacity, most = scope.whole_number(node.capacity), types.String.MAX_CAPACITY
            if not 1 <= capacity <= most:
                raise Invalid(node.capacity.at, "bad-type", f"a string holds 1 to {most:,} characters")
            return Resolved(types.String(capacity, 2 if node.name == "WSTRING" else 1))
        case syntax.SubrangeType():
            subrange = _subrange(node, scope)
            subrange.checked = not dialect.is_codesys(node.at)
            return Resolved(subrange, values.pack(subrange, subrange.low))
        case syntax.EnumType():
            enumeration = _enumeration(node, scope, name)
            enumeration.converts_to_name = not dialect.is_codesys(node.at)
            return Resolved(enumeration, values.pack(enumeration, next(iter(enumeration.values.values()))))
        case syntax.ArrayType():
            element = _part(node.element, scope, by_value=True)
            array = types.Array([_bounds(bounds, scope) for bounds in node.ranges], element.type)
            if max(array.size, array.count) > MAX_BYTES:
                raise Invalid(node.at, "limit", f"{array} is larger than the limit of {MAX_BYTES >> 20} MiB")
            return Resolved(array, element.image * array.count)
        case syntax.OpenArrayType():
            return Resolved(types.OpenArray(node.dimensions, _part(node.element, scope, by_value=True).type))
    assert isinstance(node, syntax.PointerType)
    target = _part(node.target, scope, by_value=False).type
    return Resolved(types.Reference(target) if node.is_reference else types.Pointer(target))


def _part(node: syntax.Type, scope: Scope, by_value: bool) -> Resolved:
    resolved = resolve(node, scope, by_value=by_value)
    if isinstance(resolved.type, types.Reference | types.OpenArray):
        raise Invalid(node.at, "bad-type", f"{resolved.type} cannot be part of another type")
    return resolved


def _numbered(node: syntax.Expression, earlier: dict[str, int], type: str) -> syntax.Expression:
    """The value of an enumeration may be worked out from earlier ones, for which this puts their numbers."""
    match node:
        case syntax.Binary():
            left, right = (_numbered(side, earlier, type) for side in (node.left, node.right))
            return syntax.Binary(node.at, node.operator, left, right)
        case syntax.Select(base=syntax.Name(name=prefix)) if prefix.upper() != type.upper():
            return node
        case syntax.Name(name=wanted) | syntax.Select(base=syntax.Name(), name=wanted):
            for name, number in earlier.items():
                if name.upper() == wanted.upper():
                    return syntax.Literal(node.at, number)
    return node


def _bounds(node: syntax.Range, scope: Scope) -> tuple[int, int]:
    low, high = scope.whole_number(node.low), scope.whole_number(node.high)
    if low > high:
        raise Invalid(node.at, "bad-type", f"the range {low}..{high} is empty")
    return low, high


def _integer_type(node: syntax.NamedType, scope: Scope) -> DataType:
    base = types.underlying(resolve(node, scope).type)
    if not base.is_integer:
        raise Invalid(node.at, "bad-type", f"expected an integer type, found {base}")
    return base


def _subrange(node: syntax.SubrangeType, scope: Scope) -> types.Subrange:
    base, (low, high) = _integer_type(node.base, scope), _bounds(node.range, scope)
    if not (base.holds(low) and base.holds(high)):
        raise Invalid(node.range.at, "out-of-range", f"{low}..{high} does not fit in {base}")
    return types.Subrange(base, low, high)


def _enumeration(node: syntax.EnumType, scope: Scope, name: str) -> types.Enumeration:
    numbers: dict[str, int] = {}
    base = _integer_type(node.base, scope) if node.base else types.DINT
    number = -1
    spellings: dict[str, syntax.Argument] = {}
    for value in node.values:
        number = scope.whole_number(_numbered(value.value, numbers, name)) if value.value else number + 1
        if spellings.setdefault(str(value.name).upper(), value) is not value:
            raise Invalid(value.at, "duplicate-name", f"'{value.name}' is listed twice")
        if not base.holds(number):
            raise Invalid(value.at, "out-of-range", f"{number} does not fit in {base}")
        numbers[str(value.name)] = number
    if not node.base and all(map(types.INT.holds, numbers.values())):
        base = types.INT
    return types.Enumeration(name or f"({', '.join(numbers)})", base, numbers)
