"""Implicit conversions: widening is silent, narrowing warns, and a change of kind is an error.

Passes: `a_dint := an_int;  an_lreal := a_dint;`
Fails:  `an_int := a_real;  a_bool := an_int;`
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from plc.compiler import conversion, typed, types, values
from plc.compiler.check.errors import Invalid
from plc.compiler.typed import Constant, Expression
from plc.compiler.types import ANY_INT, ANY_REAL, DataType, Interface, Kind, String, Subrange
from plc.files.diagnostics import Location, Report


def is_bare(expression: Expression) -> bool:
    """Whether this is a number that has no type of its own yet."""
    return expression.type is ANY_INT or expression.type is ANY_REAL


def written_type(expression: Expression) -> DataType:
    """INT + INT is worked out as a DINT, but it is an INT as far as warnings go."""
    if isinstance(expression, typed.Operation) and expression.written:
        return expression.written
    return expression.type


def cast(expression: Expression, target: DataType) -> Expression:
    """Convert without complaint."""
    if expression.type.same_as(target):
        return expression
    if isinstance(expression, Constant) and not isinstance(target, Subrange):
        return Constant(expression.at, target, conversion.convert(expression.value, expression.type, target))
    return typed.Convert(expression.at, target, settle(expression))


def settle(expression: Expression) -> Expression:
    """Give a bare number the type it has when nothing else decides."""
    if expression.type is ANY_REAL:
        return cast(expression, types.LREAL)
    if isinstance(expression, Constant) and expression.type is ANY_INT:
        return cast(expression, _holding(int(expression.value), types.DINT, types.LINT, types.ULINT))
    return expression


def _holding(value: int, *candidates: DataType) -> DataType:
    return next(candidate for candidate in candidates if candidate.holds(value))


def coerce(expression: Expression, target: DataType, report: Report) -> Expression:
    """Convert as assignment does."""
    source = expression.type
    if source.same_as(target) or (isinstance(source, String) and _same_width(source, target)):
        if isinstance(expression, Constant) and isinstance(target, String):
            _check_length(expression, target, report)
        return expression
    if isinstance(target, Interface) or isinstance(source, Interface):
        return _as_interface(expression, target)
    if isinstance(expression, Constant) and (fitted := _fit_constant(expression, target, report)):
        return fitted
    if not _convertible(source, target):
        raise Invalid(
            expression.at, "type-mismatch", f"expected {target}, found {source}{_hint(source, target)}"
        )
    if not isinstance(expression, Constant) and _narrows(written_type(expression), target):
        message = f"{written_type(expression)} may not fit in {target}"
        report.warn(expression.at, "narrowing", message + _hint(written_type(expression), target))
    return cast(expression, target)


def is_null(expression: Expression) -> bool:
    is_number = expression.type is ANY_INT or expression.type.kind is Kind.POINTER
    return isinstance(expression, Constant) and is_number and expression.value == 0


def _as_interface(expression: Expression, target: DataType) -> Expression:
    source = expression.type
    held = source.target if isinstance(source, types.Pointer) else source
    if isinstance(target, Interface):
        if is_null(expression):
            return Constant(expression.at, target, 0)
        if isinstance(held, types.Record) and held.is_a(target.target):
            if held is not source:
                return cast(expression, target)
            if typed.is_place(expression):
                return typed.address(expression, target)
    hint = (
        ", which does not implement it" if held.kind is Kind.BLOCK and isinstance(target, Interface) else ""
    )
    raise Invalid(expression.at, "type-mismatch", f"expected {target}, found {source}{hint}")


def _same_width(source: String, target: DataType) -> bool:
    return isinstance(target, String) and source.width == target.width


def _check_length(text: Constant, target: String, report: Report) -> None:
    if len(str(text.value)) > target.capacity:
        report.warn(text.at, "narrowing", f"this text is cut to the {target.capacity} characters of {target}")


def _fit_constant(constant: Constant, target: DataType, report: Report) -> Expression | None:
    value, source = constant.value, constant.type
    if isinstance(source, String):
        is_character = target.kind is Kind.CHARACTER and len(str(value)) == 1
        return (
            cast(constant, target)
            if source.width <= target.alignment and _takes_text(target, is_character)
            else None
        )
    if (
        source.kind is Kind.REAL
        and target is types.REAL
        and math.isfinite(real := float(value))
        and math.isinf(values.single(real))
    ):
        report.warn(constant.at, "narrowing", f"{value:g} does not fit in REAL; it becomes infinite")
    if not source.is_integer:
        return None
    if source is ANY_INT and target.kind in (Kind.BOOL, Kind.POINTER) and value in (0, target is types.BOOL):
        return cast(constant, target)
    if isinstance(target, types.Enumeration) and value not in target.names:
        report.warn(constant.at, "narrowing", f"{target} has no value numbered {value}")
    if not target.is_integer:
        return None
    if not target.holds(int(value)):
        message = f"{value} does not fit in {target}"
        other_sign = -(2 ** (target.bits - 1)) <= int(value) < 2**target.bits
        if isinstance(target, Subrange) or (source is ANY_INT and not other_sign):
            raise Invalid(constant.at, "out-of-range", message)
        report.warn(constant.at, "narrowing", f"{message}; it becomes {target.wrap(int(value))}")
    return Constant(constant.at, target, target.wrap(int(value)))


def _takes_text(target: DataType, is_character: bool) -> bool:
    return is_character or isinstance(target, String)


def _convertible(source: DataType, target: DataType) -> bool:
    if Kind.POINTER in (source.kind, target.kind):
        return all(t.kind is Kind.POINTER or (t.is_integer and t.size >= 4) for t in (source, target))
    if source.is_integer:
        return target.is_number or target.kind is Kind.ENUM
    if source.kind is Kind.ENUM:
        return target.is_integer
    if source.kind is Kind.STRUCT:  # an heir that adds nothing, as ANY is to __SYSTEM.AnyType
        is_heir = (
            isinstance(source, types.Record) and isinstance(target, types.Record) and source.is_a(target)
        )
        return is_heir and source.size == target.size
    if source.kind is Kind.CHARACTER:
        return target.kind in (Kind.CHARACTER, Kind.STRING) and source.size <= target.alignment
    return source.kind is target.kind and source.kind in (Kind.REAL, Kind.DURATION)


def _narrows(source: DataType, target: DataType) -> bool:
    if target.kind is Kind.REAL:
        return target.size == 4 and source.size > (4 if source.kind is Kind.REAL else 2)
    if target.is_integer and source.kind is not Kind.POINTER:
        return not all(map(types.underlying(target).holds, source.limits))
    return target.kind is Kind.ENUM


def _hint(source: DataType, target: DataType) -> str:
    names = ["STRING" if t.name.startswith("STRING(") else t.name for t in (source, target)]
    if all(name in types.ELEMENTARY or name == "STRING" for name in names):
        prefix = f"{names[0]}_" if names[0].isidentifier() else ""  # a bare number has no type to name
        return f"; convert it with {prefix}TO_{names[1]}"
    return ""


def common_type(operands: Sequence[Expression], at: Location, what: str) -> DataType:
    """The type in which `operands` can all be compared or combined."""
    ordered = operands
    if len(operands) != 2 or isinstance(operands[0], Constant) or is_bare(operands[0]):
        ordered = sorted(operands, key=lambda e: (is_bare(e), isinstance(e, Constant)))
    common = _plain(settle(ordered[0]).type)
    for operand in ordered[1:]:
        joined = _join(common, operand)
        if joined is None:
            raise Invalid(
                at, "type-mismatch", f"{what} cannot combine {' with '.join(str(e.type) for e in operands)}"
            )
        common = joined
    return common


def _plain(type: DataType) -> DataType:
    return type.base if isinstance(type, Subrange) else type


def _join(a: DataType, operand: Expression) -> DataType | None:
    b = _plain(operand.type)
    if isinstance(operand, Constant):
        value = operand.value
        if b is ANY_REAL:
            b = a if a.kind is Kind.REAL else types.LREAL
        elif b is ANY_INT and a is types.BOOL:
            return a if value in (0, 1) else None
        elif b is ANY_INT:
            fits = a.kind is Kind.REAL or (a.is_integer and a.holds(int(value)))
            b = a if fits else _holding(int(value), types.INT, types.DINT, types.LINT, types.ULINT)
        elif isinstance(b, String) and a.kind is Kind.CHARACTER and len(str(value)) == 1:
            return a
    if a.same_as(b):
        return a
    if Kind.POINTER in (a.kind, b.kind) and (a.is_integer or b.is_integer):
        return types.LINT
    if Kind.ENUM in (a.kind, b.kind) and (a.is_integer or b.is_integer):
        a, b = types.underlying(a), types.underlying(b)
    if a.is_integer and b.is_integer:
        return _join_integers(a, b)
    if a.is_number and b.is_number:
        return max(a, b, key=lambda t: (t.kind is Kind.REAL, t.size))
    if isinstance(a, String):
        return max(a, b, key=lambda t: t.size) if _same_width(a, b) else None
    if a.kind is b.kind and a.kind in (Kind.DURATION, Kind.POINTER, Kind.CHARACTER):
        return max(a, b, key=lambda t: (t.size, t is types.UNSIGNED_LTIME))
    return None


def _join_integers(a: DataType, b: DataType) -> DataType:
    for candidate in (a, b, types.INT, types.DINT, types.LINT):
        if all(map(candidate.holds, (*a.limits, *b.limits))):
            return candidate
    return types.ULINT


def unify(operands: Sequence[Expression], common: DataType) -> list[Expression]:
    """Convert each operand to `common`. Strings stay as they are: their capacity does not matter."""
    return [e if e.type.kind is common.kind is Kind.STRING else cast(e, common) for e in operands]
