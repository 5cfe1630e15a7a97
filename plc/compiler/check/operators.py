"""The operators, which are also the functions ADD, AND, GT and so on.

Passes: `(an_int + 1) * 2.5`, `a_time * 2`, `a_word AND 16#FF`, `a_pointer + 4`
Fails:  `a_bool + 1`, `a_time + 5`, `a_real MOD 2`, `a_string < 3`
"""

from __future__ import annotations

from dataclasses import replace

from plc.compiler import types
from plc.compiler.check import folding
from plc.compiler.check.coercion import cast, common_type, is_bare, settle, unify, written_type
from plc.compiler.check.errors import Invalid
from plc.compiler.conversion import is_temporal
from plc.compiler.typed import Constant, Expression, Operation
from plc.compiler.types import ANY_INT, ANY_REAL, BOOL, LINT, LREAL, DataType, Kind
from plc.files.diagnostics import Location, Report

NAMES = {
    **{"+": "ADD", "-": "SUB", "*": "MUL", "/": "DIV", "**": "EXPT"},
    **{"=": "EQ", "<>": "NE", "<": "LT", "<=": "LE", ">": "GT", ">=": "GE"},
}
_SYMBOLS = {name: f"'{symbol}'" for symbol, name in NAMES.items()}
COMPARISONS = ("EQ", "NE", "LT", "LE", "GT", "GE")
_BOTH_SIGNS = DataType("a 128-bit integer", Kind.SIGNED, 16)  # holds any LINT and any ULINT


def unary(operator: str, operand: Expression, at: Location) -> Expression:
    type = types.underlying(operand.type) if operand.type.is_integer else operand.type
    if operator == "NOT":
        if not (type is BOOL or type.is_integer):
            raise Invalid(at, "type-mismatch", f"NOT needs BOOL or an integer, found {type}")
        return _bare_folded(Operation(at, type, "NOT", [cast(operand, type)]))
    if not (type.is_number or type.kind is Kind.DURATION):
        raise Invalid(at, "type-mismatch", f"'{operator}' needs a number or a duration, found {type}")
    if operator == "+":
        return operand
    wide = widened(type)
    return _bare_folded(Operation(at, wide, "NEG", [cast(operand, wide)], written_type(operand)))


def binary(name: str, left: Expression, right: Expression, at: Location) -> Expression:
    what = _SYMBOLS.get(name, name)
    if name in COMPARISONS:
        return _compare(name, left, right, at)
    if name == "EXPT":
        return real_function(name, [left, right], at)
    if name in ("AND", "OR", "XOR", "AND_THEN", "OR_ELSE"):
        common = _bare_type(left, right) or common_type([left, right], at, what)
        common = types.underlying(common)
        if not (common is BOOL or (common.is_integer and "_" not in name)):
            raise Invalid(at, "type-mismatch", f"{what} cannot combine {left.type} with {right.type}")
        written = _written([left, right], common, at)
        return _bare_folded(Operation(at, common, name, unify([left, right], common), written))
    if special := _time_arithmetic(name, left, right, at) or _pointer_arithmetic(name, left, right, at):
        return special
    common = types.underlying(_bare_type(left, right) or common_type([left, right], at, what))
    if not (common.is_integer if name == "MOD" else common.is_number):
        hint = "; join strings with CONCAT" if common.kind is Kind.STRING else ""
        raise Invalid(at, "type-mismatch", f"{what} cannot combine {left.type} with {right.type}{hint}")
    wide = widened(common)
    operation = Operation(at, wide, name, unify([left, right], wide), _written([left, right], common, at))
    return _bare_folded(operation)


def widened(type: DataType) -> DataType:
    return types.DINT if type.is_integer and type.size < 4 else type


def real_function(name: str, operands: list[Expression], at: Location) -> Expression:
    """SQRT, EXPT and their like work in REAL if that is the widest real they are given, else in LREAL."""
    for operand in operands:
        if not operand.type.is_number:
            raise Invalid(operand.at, "type-mismatch", f"{name} needs a number, found {operand.type}")
    given = {operand.type for operand in operands}
    type = types.REAL if types.REAL in given and LREAL not in given else LREAL
    written = LREAL if LREAL in map(written_type, operands) else types.REAL
    return Operation(at, type, name, unify(operands, type), written)


def _bare_type(left: Expression, right: Expression) -> DataType | None:
    if not (is_bare(left) and is_bare(right)):
        return None
    return ANY_REAL if ANY_REAL in (left.type, right.type) else ANY_INT


def _bare_folded(operation: Operation) -> Expression:
    """Arithmetic on bare numbers is exact, and gives a bare number."""
    if not is_bare(operation):
        return operation
    value = folding.evaluate(operation)
    if value is None:  # a division by zero, which is a fault when it runs
        return replace(operation, type=LINT, operands=unify(operation.operands, LINT), written=types.SINT)
    if isinstance(value, int) and not -(2**63) <= value < 2**64:
        raise Invalid(operation.at, "out-of-range", "the result does not fit in 64 bits")
    return Constant(
        operation.operands[0].at if len(operation.operands) > 1 else operation.at, operation.type, value
    )


def _written(operands: list[Expression], common: DataType, at: Location) -> DataType:
    if common is BOOL or all(map(is_bare, operands)):
        return common
    stand_ins = [e if is_bare(e) else Expression(at, types.underlying(written_type(e))) for e in operands]
    if common.kind is Kind.REAL and all(e.type is not LREAL for e in stand_ins):
        return types.REAL
    return common_type(stand_ins, at, "")


def _compare(name: str, left: Expression, right: Expression, at: Location) -> Expression:
    common = common_type([left, right], at, _SYMBOLS[name])
    if not (common.is_scalar or common.kind is Kind.STRING):
        raise Invalid(at, "type-mismatch", f"{_SYMBOLS[name]} cannot compare whole values of {common}")
    if common is types.ULINT and any(map(_may_be_negative, (left, right))):
        common = _BOTH_SIGNS
    elif common.kind is Kind.POINTER:
        common = LINT  # where they point matters, and not how far they may move
    return Operation(at, BOOL, name, unify([left, right], common))


def _may_be_negative(operand: Expression) -> bool:
    return int(operand.value) < 0 if isinstance(operand, Constant) else operand.type.is_signed


def warn_of_lost_sign(operands: list[Expression], report: Report) -> None:
    """For an operation whose result depends on the sign, where no type holds all of its operands."""
    if any(e.type in (types.ULINT, types.LWORD) for e in operands):
        for operand in operands:
            if written_type(operand).kind is Kind.SIGNED and _may_be_negative(operand):
                message = "beside an unsigned 64-bit operand this counts as unsigned; convert one of them"
                report.warn(operand.at, "narrowing", message)


def reinterpret(expression: Expression, type: DataType) -> Expression:
    """The same 64 bits under another type."""
    return Operation(expression.at, type, "CAST", [expression])


def _time_arithmetic(name: str, left: Expression, right: Expression, at: Location) -> Expression | None:
    if name == "MUL" and right.type.kind is Kind.DURATION:
        left, right = right, left
    if not is_temporal(left.type):
        return None
    whole = LINT if left.type.is_signed else types.ULINT
    nanoseconds = reinterpret(left, whole)
    if right.type.is_number and left.type.kind is Kind.DURATION and name in ("MUL", "DIV"):
        type = whole if right.type.is_integer else LREAL
        scaled = Operation(at, type, name, [cast(nanoseconds, type), cast(right, type)])
        return reinterpret(cast(scaled, whole), left.type)
    if right.type.kind is Kind.DURATION and name in ("ADD", "SUB"):
        result = left.type
    elif right.type is left.type and name in ("SUB", "MOD"):
        result = types.TIME if left.type.is_signed else left.type
    else:
        return None
    total = Operation(at, whole, name, [nanoseconds, reinterpret(right, whole)])
    return cast(reinterpret(total, types.DT if result.kind is Kind.MOMENT else result), result)


def _pointer_arithmetic(name: str, left: Expression, right: Expression, at: Location) -> Expression | None:
    if name == "ADD" and right.type.kind is Kind.POINTER:
        left, right = right, left
    if type(left.type) is not types.Pointer or name not in ("ADD", "SUB"):
        return None
    if right.type.is_integer:
        distance = cast(settle(right), LINT)
        return Operation(
            at, left.type, "ADVANCE", [left, distance if name == "ADD" else unary("-", distance, at)]
        )
    if right.type.kind is Kind.POINTER and name == "SUB":
        return Operation(at, LINT, name, [cast(left, LINT), cast(right, LINT)], types.DINT)
    return None
