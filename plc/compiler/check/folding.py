"""The values of constant expressions, with the same results as the generated code gives.

Passes: `a : ARRAY[0..2 * N - 1] OF INT;` where N is a constant.
Fails:  the same where N is a variable.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

from plc.compiler import conversion, typed, types, values
from plc.compiler.check.errors import Invalid
from plc.compiler.types import Array, DataType, Kind, Subrange, Variable
from plc.compiler.values import Raw
from plc.files.diagnostics import Report


def _divide(a: Any, b: Any) -> Any:
    if isinstance(a, float):
        return a / b if b else a * math.copysign(math.inf, b)
    return abs(a) // abs(b) * (-1 if (a < 0) != (b < 0) else 1)


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(operator, name.lower()) for name in ("ADD", "SUB", "MUL", "NEG", "XOR", "ABS")},
    **{name: getattr(operator, name.lower()) for name in ("EQ", "NE", "LT", "LE", "GT", "GE")},
    **{name: getattr(math, name.lower()) for name in ("SQRT", "EXP", "SIN", "COS", "TAN")},
    **{name: getattr(math, name.lower()) for name in ("ASIN", "ACOS", "ATAN", "ATAN2")},
    "AND": operator.and_,
    "OR": operator.or_,
    "NOT": lambda a: not a if isinstance(a, bool) else ~a,
    "DIV": _divide,
    "MOD": lambda a, b: a - b * _divide(a, b) if b else 0,
    "EXPT": math.pow,
    "LN": math.log,
    "LOG": math.log10,
    "MIN": min,
    "MAX": max,
    "TRUNC": lambda a: float(math.trunc(a)),
    "CAST": lambda a: a,
    "MUX": lambda choice, *options: options[choice],
    "CONCAT": lambda *parts: "".join(parts),
    "LEN": len,
}


def is_fixed(variable: Variable) -> bool:
    return variable.constant and variable.section in ("VAR", "VAR_GLOBAL", "VAR_STAT")


def require(expression: typed.Expression) -> Raw:
    value = evaluate(expression)
    if value is None:
        raise Invalid(expression.at, "not-constant", "this value must be known when the program is compiled")
    return value


def evaluate(expression: typed.Expression) -> Raw | None:
    """The value, or None if it is known only at run time."""
    match expression:
        case typed.Constant():
            return expression.value
        case typed.Convert(operand=operand, type=target):
            if (value := evaluate(operand)) is None:
                return None
            value = conversion.convert(value, operand.type, target)
            return None if isinstance(target, Subrange) and not target.holds(int(value)) else value
        case typed.Operation():
            return _operate(expression)
    stored = _stored(expression)
    if stored is None or not (expression.type.is_scalar or expression.type.kind is Kind.STRING):
        return None
    return values.unpack(expression.type, stored.ljust(expression.type.size, b"\0"))


def warn_of_no_value(result: typed.Expression, operands: list[typed.Expression], report: Report) -> None:
    """For a division by a constant 0, and for constants whose result is infinite or no number."""
    known = [operand.value for operand in operands if isinstance(operand, typed.Constant)]
    if len(known) < len(operands) or not all(isinstance(v, int | float) and math.isfinite(v) for v in known):
        return
    name = result.name if isinstance(result, typed.Operation) else ""
    if name == "DIV" and known[-1] == 0 and result.type.is_integer:
        report.warn(result.at, "out-of-range", "this divides by zero, which is a fault when it runs")
    elif result.type.kind is Kind.REAL and (name in _FUNCTIONS or isinstance(result, typed.Constant)):
        value = evaluate(result)
        if value is None or not math.isfinite(float(value)):
            report.warn(result.at, "out-of-range", "the result of these constants is not a finite number")


def _stored(place: typed.Expression) -> bytes | None:
    """The bytes of a constant variable, or of a part of one."""
    match place:
        case typed.Local(variable=v) | typed.Global(variable=v) | typed.Member(variable=v) if is_fixed(v):
            return v.initial
        case typed.Member(base=base, variable=variable) if (whole := _stored(base)) is not None:
            return whole[variable.offset :][: variable.type.size]
        case typed.Element(base=base) if (
            isinstance(base.type, Array) and (whole := _stored(base)) is not None
        ):
            number = 0
            for (low, high), index in zip(base.type.bounds, map(evaluate, place.indices), strict=True):
                if not isinstance(index, int):
                    return None
                number = number * (high - low + 1) + index - low
            return whole[number * place.type.size :][: place.type.size]
    return None


def _operate(operation: typed.Operation) -> Raw | None:
    operands: list[Any] = []
    for operand in reversed(operation.operands):  # long chains lean left, so the right gives up soonest
        if (value := evaluate(operand)) is None:
            return None
        operands.insert(0, value)
    type = operation.type
    if operation.name in ("SHL", "SHR"):
        bits, count = operands[0] % (1 << type.bits), operands[1]
        shifted = bits << count % 64 if operation.name == "SHL" else bits >> count % 64
        return _fit(shifted if 0 <= count < type.bits else 0, type)
    if operation.name not in _FUNCTIONS or (operation.name == "MUX" and operands[0] < 0):
        return None
    try:
        return _fit(_FUNCTIONS[operation.name](*operands), type)
    except (ArithmeticError, ValueError, IndexError):
        return None  # a fault or a NaN, which is the running program's business


def _fit(value: Raw, type: DataType) -> Raw:
    if type.kind is Kind.REAL:
        return values.single(float(value)) if type.size == 4 else float(value)
    if type.kind in (Kind.BOOL, Kind.STRING) or type is types.ANY_INT:
        return value
    return type.wrap(int(value))
