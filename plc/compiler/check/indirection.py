"""Pointers, references and arrays of open length: ADR, REF=, ?=, SIZEOF, LOWER_BOUND and their like.

Passes: `p := ADR(table[2]);`, `gain REF= config.gain;`, `FOR i := LOWER_BOUND(a, 1) TO UPPER_BOUND(a, 1) DO`
Fails:  `ADR(x + 1)`, `gain REF= 2.5;`, a VAR_IN_OUT of REAL given an LREAL.
"""

from __future__ import annotations

from plc.compiler import syntax, typed, types
from plc.compiler.check import coercion, datatypes
from plc.compiler.check.errors import Invalid
from plc.compiler.check.scope import Scope
from plc.compiler.typed import Constant, Expression, Operation
from plc.compiler.types import LINT, Array, DataType, Kind, OpenArray, Pointer, Record, Variable
from plc.files.diagnostics import Location

# The functions that take a variable rather than a value, and how many arguments.
FUNCTIONS = {
    **dict.fromkeys(["ADR", "REF", "SIZEOF", "XSIZEOF", "__ISVALIDREF"], 1),
    **dict.fromkeys(["LOWER_BOUND", "UPPER_BOUND", "__QUERYINTERFACE", "__QUERYPOINTER"], 2),
}


def call(node: syntax.Call, name: str, scope: Scope) -> Expression:
    arguments = [argument.value for argument in node.arguments if argument.value]
    if len(arguments) != FUNCTIONS[name]:
        raise Invalid(
            node.at, "bad-call", f"{name} takes {FUNCTIONS[name]} argument{'s' * (FUNCTIONS[name] > 1)}"
        )
    first, at = arguments[0], node.at
    if name.endswith("SIZEOF"):
        return _size(first, scope)
    if name.endswith("BOUND"):
        array, dimension = scope.expression(first), scope.whole_number(arguments[1])
        if not 1 <= dimension <= len(limits := bounds(array, scope)):
            raise Invalid(arguments[1].at, "out-of-range", f"{array.type} has no dimension {dimension}")
        return coercion.cast(limits[dimension - 1][name == "UPPER_BOUND"], types.DINT)
    if name == "__ISVALIDREF":
        reference = scope.unfollowed(first)
        if isinstance(reference, typed.Local | typed.Member) and reference.variable.by_reference:
            if isinstance(reference, typed.Local):  # every call of a function gives it one
                return Constant(at, types.BOOL, True)
            reference = typed.view(reference.base, Pointer(reference.type), reference.variable.offset)
        if reference.type.kind is not Kind.POINTER:
            raise Invalid(first.at, "type-mismatch", f"{name} needs a reference, found {reference.type}")
        return coercion.cast(reference, types.BOOL)
    if name.startswith("__QUERY"):
        target, value = scope.target(arguments[1]), scope.value(first)
        pointed = target.type.target if isinstance(target.type, Pointer) else target.type
        if name == "__QUERYPOINTER" and isinstance(value.type, types.Interface) and pointed.is_integer:
            address = coercion.cast(value, Pointer(types.BYTE))  # for a PVOID, any instance will do
            attempt = typed.Assign(at, target, coercion.coerce(address, target.type, scope.resolver.report))
        else:
            attempt = typed.Assign(at, target, narrowed(value, target.type, scope))
        return typed.After(at, types.BOOL, [attempt], coercion.cast(target, types.BOOL))
    place = scope.expression(first)
    if isinstance(place, Constant) and place.type.kind is Kind.STRING:
        return typed.Address(at, Pointer(place.type), place, place)
    if not typed.is_place(place) or isinstance(place, typed.Bit):
        raise Invalid(first.at, "bad-call", f"{name} needs a variable")
    target_type = place.type.element if isinstance(place.type, OpenArray) else place.type
    return typed.address(place, Pointer(target_type), _whole(place))


def _whole(place: Expression) -> Expression:
    """The array or structure that a place is a part of, through all of which a pointer to it may move."""
    while isinstance(place, typed.Element | typed.Member) and place.base.type.kind is not Kind.BLOCK:
        place = place.base
    return place


def _size(node: syntax.Expression, scope: Scope) -> Expression:
    node = scope.qualified(node)
    if isinstance(node, syntax.Name) and not scope.variable(node) and not scope.is_property(node.name):
        type = datatypes.resolve(syntax.NamedType(node.at, node.name), scope).type
    else:
        type = coercion.settle(scope.expression(node)).type
    if isinstance(type, OpenArray):
        raise Invalid(node.at, "bad-call", "the size of an ARRAY[*] varies; use LOWER_BOUND and UPPER_BOUND")
    scope.resolver.fill(type, node.at)
    return Constant(node.at, types.ANY_INT, type.size)


def bounds(array: Expression, scope: Scope) -> list[tuple[Expression, ...]]:
    """The lowest and highest index of each dimension, as LINT."""
    at, type = array.at, array.type
    if isinstance(type, Array):
        return [tuple(Constant(at, LINT, bound) for bound in pair) for pair in type.bounds]
    if not isinstance(type, OpenArray) or not isinstance(array, typed.Local | typed.Member):
        raise Invalid(at, "type-mismatch", f"{type} is not an array")
    record = array.base.type if isinstance(array, typed.Member) else scope.frame
    assert isinstance(record, Record)

    def beside(name: str) -> Expression:
        variable = record.variables[name.upper()]
        if isinstance(array, typed.Member):
            return typed.Member(at, LINT, array.base, variable)
        return typed.Local(at, LINT, variable)

    return [tuple(map(beside, types.bound_names(array.variable.name, n))) for n in range(type.dimensions)]


def open_element(array: Expression, indices: list[Expression], scope: Scope, at: Location) -> Expression:
    assert isinstance(array.type, OpenArray)
    number: Expression = Constant(at, LINT, 0)
    for index, limits in zip(indices, bounds(array, scope), strict=True):
        number = Operation(index.at, LINT, "SUBSCRIPT", [number, coercion.cast(index, LINT), *limits])
    return pointed_element(typed.address(array, Pointer(array.type.element)), number, at)


def pointed_element(pointer: Expression, number: Expression, at: Location) -> Expression:
    """`pointer[number]`."""
    assert isinstance(pointer.type, Pointer)
    target = pointer.type.target
    distance = Operation(at, LINT, "MUL", [coercion.cast(number, LINT), Constant(at, LINT, target.size)])
    return typed.Pointee(at, target, Operation(at, pointer.type, "ADVANCE", [pointer, distance]))


def _stands_for(actual: DataType, wanted: DataType) -> bool:
    if isinstance(wanted, OpenArray) and isinstance(actual, Array | OpenArray):
        dimensions = len(actual.bounds) if isinstance(actual, Array) else actual.dimensions
        return dimensions == wanted.dimensions and actual.element.same_as(wanted.element)
    if {actual, wanted} == {types.LTIME, types.UNSIGNED_LTIME}:
        return True
    if isinstance(actual, types.Enumeration) and actual.base is wanted:
        return True
    if isinstance(actual, Record) and isinstance(wanted, Record):
        return actual.is_a(wanted)
    return actual.same_as(wanted) or (
        actual.kind is wanted.kind is Kind.STRING and actual.alignment == wanted.alignment
    )


def reference(node: syntax.Expression, type: types.Reference, scope: Scope) -> Expression:
    """The value that makes a reference stand for a variable."""
    actual = scope.expression(node)
    if coercion.is_null(actual):
        return Constant(node.at, type, 0)
    scope.resolver.fill(type.target, node.at)
    if (
        not typed.is_place(actual)
        or isinstance(actual, typed.Bit)
        or not _stands_for(actual.type, type.target)
    ):
        found = actual.type if typed.is_place(actual) and not isinstance(actual, typed.Bit) else "a value"
        raise Invalid(node.at, "type-mismatch", f"{type} needs a variable of that type, found {found}")
    return typed.address(actual, type, actual)


def in_out(
    node: syntax.Expression, parameter: Variable, record: Record, scope: Scope
) -> list[tuple[Variable, Expression]]:
    """What a call stores for a VAR_IN_OUT: where the variable is and, for an ARRAY[*], its bounds."""
    wanted = parameter.type
    scope.resolver.fill(wanted, node.at)
    only_read = parameter.constant or parameter.section == "VAR_INPUT"
    actual = scope.expression(node, wanted) if only_read else scope.target(node, lent=True)
    if not _stands_for(actual.type, wanted) or isinstance(actual, typed.Bit):
        if not only_read or isinstance(wanted, OpenArray):
            message = (
                f"the VAR_IN_OUT '{parameter.name}' needs a variable of exactly {wanted}, found {actual.type}"
            )
            raise Invalid(node.at, "type-mismatch", message)
        actual = typed.Convert(node.at, wanted, coercion.coerce(actual, wanted, scope.resolver.report))
    extent = actual if wanted.kind is Kind.STRING else None
    stored: list[tuple[Variable, Expression]] = [(parameter, typed.address(actual, types.ULINT, extent))]
    if not isinstance(wanted, OpenArray):
        return stored
    return stored + [
        (record.variables[name.upper()], bound)
        for dimension, pair in enumerate(bounds(actual, scope))
        for name, bound in zip(types.bound_names(parameter.name, dimension), pair, strict=True)
    ]


def narrowed(value: Expression, wanted: DataType, scope: Scope) -> Expression:
    """For `?=`: the value if what it points at is really of the wanted type, and otherwise null."""
    for type in (value.type, wanted):
        if isinstance(type, Pointer):
            scope.resolver.fill(type.target, value.at)
        if not (isinstance(type, Pointer) and isinstance(type.target, Record) and type.target.tag):
            message = (
                f"expected an interface, or a pointer to a block that has a base or an heir, found {type}"
            )
            raise Invalid(value.at, "type-mismatch", message)
    assert isinstance(wanted, Pointer) and isinstance(wanted.target, Record)
    return typed.Narrowed(value.at, wanted, value, list(scope.blocks.concrete(wanted.target, value.at)))
