"""Elements and bits of a variable, and who may see or write its parts.

Passes: `table[i, 2]`, `name[1]`, `pointer[3]`, `flags.3`, `word.%B1`, `timer.IN := TRUE`
Fails:  `table[11]` of an ARRAY[1..10], `a_byte.8`, `timer.Q := TRUE` (an output).
"""

from __future__ import annotations

from plc.compiler import syntax, typed, types
from plc.compiler.check import coercion, folding, indirection
from plc.compiler.check.errors import Invalid
from plc.compiler.check.scope import Scope
from plc.compiler.typed import Expression
from plc.compiler.types import Array, Kind, OpenArray, Record
from plc.files.diagnostics import Location

SIZES = {"X": types.BOOL, "B": types.BYTE, "W": types.WORD, "D": types.DWORD, "L": types.LWORD}


def element(node: syntax.Index, scope: Scope) -> Expression:
    base = scope.expression(node.base)
    if isinstance(base.type, types.String) and typed.is_place(base):
        base = typed.view(
            base, Array([(1, base.type.capacity)], types.WCHAR if base.type.width == 2 else types.CHAR)
        )
    array = base.type
    if not isinstance(array, Array | OpenArray) and type(array) is not types.Pointer:
        raise Invalid(node.at, "type-mismatch", f"{array} is not an array")
    dimensions = len(array.bounds) if isinstance(array, Array) else getattr(array, "dimensions", 1)
    if len(node.indices) != dimensions:
        raise Invalid(
            node.at, "type-mismatch", f"{array} takes {dimensions} subscripts, not {len(node.indices)}"
        )
    indices = [coercion.settle(scope.value(index)) for index in node.indices]
    for index in indices:
        if not types.underlying(index.type).is_integer:
            raise Invalid(index.at, "type-mismatch", f"a subscript must be an integer, found {index.type}")
    if isinstance(array, types.Pointer):
        scope.resolver.fill(array.target, node.at)
        return indirection.pointed_element(base, indices[0], node.at)
    if isinstance(array, OpenArray):
        return indirection.open_element(base, indices, scope, node.at)
    for index, (low, high) in zip(indices, array.bounds, strict=True):
        if (known := folding.evaluate(index)) is not None and not low <= int(known) <= high:
            raise Invalid(index.at, "out-of-range", f"index {known} is outside {low}..{high}")
    return typed.Element(node.at, array.element, base, indices)


def bits(whole: Expression, number: int, size: str, at: Location) -> Expression:
    whole, type = coercion.settle(whole), SIZES[size]
    width = 1 if type is types.BOOL else type.bits
    if not whole.type.is_integer or whole.type.bits <= width:
        raise Invalid(
            at, "type-mismatch", f"{whole.type} has no numbered {'bits' if width == 1 else f'{type}s'}"
        )
    count = whole.type.bits // width
    if not 0 <= number < count:
        raise Invalid(
            at, "out-of-range", f"{whole.type} has {'bits' if width == 1 else f'{type}s'} 0 to {count - 1}"
        )
    if isinstance(whole, typed.Bit):
        return typed.Bit(at, type, whole.base, whole.number + number * width)
    return typed.Bit(at, type, whole, number * width)


def require_visible(
    declared: syntax.Declaration, owner: Record | None, user: Record | None, at: Location
) -> None:
    if owner is None or owner is user:
        return
    if "PRIVATE" in declared.qualifiers or (
        "PROTECTED" in declared.qualifiers and not (user and user.is_a(owner))
    ):
        raise Invalid(at, "unknown-name", f"'{declared.name}' is for the use of {owner} only")


def _is_constant(place: typed.Local | typed.Global | typed.Member) -> bool:
    """A VAR_INPUT CONSTANT is so only to its own block."""
    is_foreign = isinstance(place, typed.Member) and not isinstance(place.base, typed.This)
    return place.variable.constant and not (is_foreign and place.variable.section == "VAR_INPUT")


def objection_to_writing(place: Expression, at: Location, writer: Record | None) -> str:
    """From outside an instance only its inputs are to be written, however deeply the instance is nested.

    Raises `Invalid` for what nobody can write.
    """
    if not typed.is_place(place):
        raise Invalid(at, "not-writable", "only a variable can be written")
    decided = place.type.kind is Kind.BLOCK
    while True:
        if isinstance(place, typed.Pointee) and isinstance(place.pointer, typed.Operation):
            array = place.pointer.operands[0]
            if isinstance(array, typed.Address) and isinstance(array.place.type, OpenArray):
                place = array.place
                if isinstance(place, typed.Local) and place.variable.section == "VAR_INPUT":
                    raise Invalid(
                        at, "not-writable", f"'{place.variable.name}' is the caller's; make it a VAR_IN_OUT"
                    )
        if isinstance(place, typed.Local | typed.Global | typed.Member) and _is_constant(place):
            raise Invalid(at, "not-writable", f"'{place.variable.name}' is a constant")
        if not isinstance(place, typed.Member | typed.Element | typed.Bit):
            return ""
        outside = place.base.type.kind is Kind.BLOCK and not isinstance(place.base, typed.This)
        if isinstance(place, typed.Member) and outside and not decided and place.base.type is not writer:
            if place.variable.section != "VAR_INPUT" and not place.variable.public:
                return (
                    f"'{place.variable.name}' is not an input of {place.base.type}, so only it may write it"
                )
            decided = True
        place = place.base
