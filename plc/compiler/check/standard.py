"""The standard functions: their parameters, and the types they take and give.

Passes: `LIMIT(0, x, 10)`, `MID(IN := s, L := 2, P := 1)`, `REAL_TO_INT(r)`, `TO_STRING(n)`
Fails:  `SQRT('4')`, `LEFT(s)`, `SHL(1.5, 2)`
"""

from __future__ import annotations

import functools
import itertools
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass

from plc.compiler import types
from plc.compiler.check import dialect, operators
from plc.compiler.check.coercion import cast, coerce, common_type, is_bare, settle, unify, written_type
from plc.compiler.check.errors import Invalid
from plc.compiler.typed import Constant, Expression, Operation
from plc.compiler.types import BOOL, LINT, DataType, Kind, String
from plc.files.diagnostics import Location, Report


@dataclass
class Use:
    """One call of a standard function."""

    name: str
    at: Location
    operands: list[Expression]
    wanted: DataType | None  # what the result will be assigned to, if that is known
    report: Report

    def integer(self, number: int) -> Expression:
        operand = self.operands[number]
        if not types.underlying(operand.type).is_integer:
            raise Invalid(
                operand.at, "type-mismatch", f"{self.name} needs an integer here, found {operand.type}"
            )
        return cast(operand, LINT)

    def alike(self, operands: list[Expression]) -> tuple[DataType, list[Expression]]:
        """Operands of one type. Bare numbers take the type that is wanted of the result."""
        if self.wanted and (self.wanted.is_number or self.wanted is BOOL) and all(map(is_bare, operands)):
            operands = [Expression(self.at, types.underlying(self.wanted)), *operands]
            common = common_type(operands, self.at, self.name)
            return common, unify(operands[1:], common)
        common = common_type(operands, self.at, self.name)
        return common, unify(operands, common)


@dataclass(frozen=True)
class Function:
    parameters: tuple[str, ...]
    check: Callable[[Use], Expression]
    extensible: bool = False  # it takes more inputs, numbered on from the last

    def parameter_names(self, count: int) -> list[str]:
        extra = count - len(self.parameters) if self.extensible else 0
        return [*self.parameters, *(f"IN{int(self.parameters[-1][2:]) + n + 1}" for n in range(extra))]


FUNCTIONS: dict[str, Function] = {}


def _standard(names: str, parameters: str) -> Callable[[Callable[[Use], Expression]], None]:
    def register(check: Callable[[Use], Expression]) -> None:
        function = Function(tuple(parameters.removesuffix("...").split()), check, parameters.endswith("..."))
        FUNCTIONS.update(dict.fromkeys(names.split(), function))

    return register


def find(name: str) -> Function | None:
    return FUNCTIONS.get(name.upper()) or _conversion(name.upper().removeprefix("ANY_"))


# Numbers


@_standard("SQRT LN LOG EXP SIN COS TAN ASIN ACOS ATAN", "IN")
def _real(use: Use) -> Expression:
    return operators.real_function(use.name, use.operands, use.at)


@_standard("ATAN2 __FMOD", "Y X")
def _of_two_reals(use: Use) -> Expression:
    return operators.real_function(use.name.lstrip("_"), use.operands, use.at)


@_standard("ABS", "IN")
def _abs(use: Use) -> Expression:
    type, operands = use.alike(use.operands)
    if not (type.is_number or type.kind is Kind.DURATION):
        raise Invalid(use.at, "type-mismatch", f"ABS needs a number or a duration, found {type}")
    wide = operators.widened(type)
    return Operation(use.at, wide, "ABS", unify(operands, wide), written_type(operands[0]))


@_standard("IS_VALID", "IN")
def _is_valid(use: Use) -> Expression:
    size = operators.real_function("ABS", use.operands, use.at)
    return Operation(use.at, BOOL, "LT", [size, Constant(use.at, size.type, float("inf"))])


@_standard("TRUNC TRUNC_INT", "IN")
def _trunc(use: Use) -> Expression:
    wanted = use.wanted if use.wanted and use.wanted.is_integer else types.DINT
    whole = operators.real_function("TRUNC", use.operands, use.at)
    return cast(whole, types.INT if use.name == "TRUNC_INT" else types.underlying(wanted))


@_standard("ADD MUL AND OR XOR", "IN1 IN2...")
def _chain(use: Use) -> Expression:
    return functools.reduce(lambda a, b: operators.binary(use.name, a, b, use.at), use.operands)


@_standard(
    "SUB DIV MOD EXPT NE ADD_TIME ADD_TOD_TIME ADD_DT_TIME SUB_TIME SUB_DATE_DATE SUB_TOD_TIME SUB_TOD_TOD"
    " SUB_DT_TIME SUB_DT_DT MUL_TIME DIV_TIME MULTIME DIVTIME",
    "IN1 IN2",
)
def _pair(use: Use) -> Expression:
    name = use.name.partition("_")[0].removesuffix("TIME")
    if name in ("DIV", "MOD"):
        operators.warn_of_lost_sign(use.operands, use.report)
    return operators.binary(name, use.operands[0], use.operands[1], use.at)


@_standard("GT GE EQ LE LT", "IN1 IN2...")
def _ordered(use: Use) -> Expression:
    steps = [operators.binary(use.name, a, b, use.at) for a, b in itertools.pairwise(use.operands)]
    return functools.reduce(lambda a, b: operators.binary("AND", a, b, use.at), steps)


@_standard("MOVE", "IN")
def _move(use: Use) -> Expression:
    return use.operands[0]


@_standard("SHL SHR ROL ROR", "IN N")
def _shift(use: Use) -> Expression:
    type, (bits,) = use.alike(use.operands[:1])
    if not type.is_integer:
        raise Invalid(bits.at, "type-mismatch", f"{use.name} needs an integer or a bit string, found {type}")
    written = types.underlying(written_type(bits))
    type = written if use.name.startswith("RO") else type
    return Operation(use.at, type, use.name, [cast(bits, type), use.integer(1)], written)


@_standard("TO_BIG_ENDIAN FROM_BIG_ENDIAN TO_LITTLE_ENDIAN FROM_LITTLE_ENDIAN", "IN")
def _byte_order(use: Use) -> Expression:
    value = settle(use.operands[0])
    if not value.type.is_number:
        raise Invalid(value.at, "type-mismatch", f"{use.name} needs a number, found {value.type}")
    value = cast(value, types.underlying(written_type(value)) if value.type.is_integer else value.type)
    stays = value.type.size == 1 or sys.byteorder.upper() in use.name
    return value if stays else Operation(use.at, value.type, "SWAP", [value])


# Selection


def _chosen(use: Use, name: str, operands: list[Expression], *first: Expression) -> Expression:
    type, alike = use.alike(operands)
    if name != "MUX":
        operators.warn_of_lost_sign(operands, use.report)
    if name != "MUX" and type.kind is Kind.STRING:
        second_wins = operators.binary("GT" if name == "MIN" else "LT", alike[0], alike[1], use.at)
        return Operation(use.at, type, "MUX", [cast(second_wins, LINT), *alike])
    if isinstance(type, types.OpenArray) or (name != "MUX" and not type.is_scalar):
        raise Invalid(use.at, "type-mismatch", f"{use.name} cannot compare whole values of {type}")
    written = None
    if type.is_number and not all(map(is_bare, operands)):
        stand_ins = [e if is_bare(e) else Expression(use.at, written_type(e)) for e in operands]
        written = common_type(stand_ins, use.at, use.name)
    return Operation(use.at, type, name, [*first, *alike], written)


@_standard("MIN MAX", "IN1 IN2...")
def _extreme(use: Use) -> Expression:
    return functools.reduce(lambda a, b: _chosen(use, use.name, [a, b]), use.operands)


@_standard("LIMIT", "MN IN MX")
def _limit(use: Use) -> Expression:
    low, value, high = use.operands
    return _chosen(use, "MIN", [_chosen(use, "MAX", [value, low]), high])


@_standard("SEL", "G IN0 IN1")
def _select(use: Use) -> Expression:
    return _chosen(use, "MUX", use.operands[1:], cast(coerce(use.operands[0], BOOL, use.report), LINT))


@_standard("MUX", "K IN0 IN1...")
def _multiplex(use: Use) -> Expression:
    return _chosen(use, "MUX", use.operands[1:], use.integer(0))


# Strings


def _on_text(use: Use, count: int) -> Expression:
    """A function of `count` strings, followed by lengths and positions."""
    texts = use.operands[:count]
    width = max(text.type.alignment for text in texts)
    for number, text in enumerate(texts):
        if text.type.kind not in (Kind.STRING, Kind.CHARACTER):
            raise Invalid(text.at, "type-mismatch", f"{use.name} needs a string here, found {text.type}")
        texts[number] = coerce(
            text, String(max(text.type.size // text.type.alignment - 1, 1), width), use.report
        )
    capacity = min(sum(text.type.size // width - 1 for text in texts), String.MAX_CAPACITY)
    operands = [*texts, *(use.integer(number) for number in range(count, len(use.operands)))]
    if use.name in ("LEN", "FIND"):
        return Operation(use.at, types.DINT, use.name, operands, types.INT)
    return Operation(use.at, String(capacity, width), use.name, operands)


_standard("LEN", "IN")(lambda use: _on_text(use, 1))
_standard("LEFT RIGHT", "IN L")(lambda use: _on_text(use, 1))
_standard("MID DELETE", "IN L P")(lambda use: _on_text(use, 1))
_standard("FIND", "IN1 IN2")(lambda use: _on_text(use, 2))
_standard("INSERT", "IN1 IN2 P")(lambda use: _on_text(use, 2))
_standard("REPLACE", "IN1 IN2 L P")(lambda use: _on_text(use, 2))
_standard("CONCAT", "IN1 IN2...")(lambda use: _on_text(use, len(use.operands)))

# CODESYS's and TwinCAT's names for the string functions' parameters, and for the functions on WSTRING.
VENDOR_PARAMETERS = {"STR": "IN", "STR1": "IN1", "STR2": "IN2", "SIZE": "L", "LEN": "L", "POS": "P"}
ON_TEXT = ("LEN", "LEFT", "RIGHT", "MID", "DELETE", "FIND", "INSERT", "REPLACE", "CONCAT")
_WIDE = {f"W{name}": name for name in ON_TEXT}


def plain_name(name: str) -> str:
    return _WIDE.get(name, name)


# Memory


@_standard("__MEMORY_KIND", "IN")
def _memory_kind(use: Use) -> Expression:
    """1 for the address of a variable, 2 for one that __NEW gave and __DELETE has not taken back, else 0."""
    return Operation(
        use.at, types.DINT, "MEMORY_KIND", [coerce(use.operands[0], types.Pointer(types.BYTE), use.report)]
    )


# Time


@_standard("TIME LTIME", "")
def _now(use: Use) -> Expression:
    return Operation(use.at, dialect.elementary(use.name, use.at) or types.TIME, "NOW", [])


@_standard("CONCAT_DATE_TOD", "IN1 IN2")
def _date_and_time(use: Use) -> Expression:
    date, time = (
        coerce(e, t, use.report) for e, t in zip(use.operands, (types.DATE, types.TOD), strict=True)
    )
    return operators.binary("ADD", cast(date, types.DT), operators.reinterpret(time, types.TIME), use.at)


# Conversions


_LONG_MOMENTS = ("LDATE", "LTOD", "LTIME_OF_DAY", "LDT", "LDATE_AND_TIME")  # as numbers, nanoseconds


@_standard("TO_BCD INT_TO_BCD", "IN")
def _to_bcd(use: Use) -> Expression:
    """It has room for every digit, and counts as wide as its operand when it is assigned."""
    digits = Operation(use.at, types.ULINT, "TO_BCD", [cast(use.integer(0), types.ULINT)])
    size = 2 if use.name == "INT_TO_BCD" else written_type(settle(use.operands[0])).size
    widths = {bits.size: bits for bits in (types.BYTE, types.WORD, types.DWORD, types.LWORD)}
    wide = widths[min(2 * size, 8)]
    return Operation(use.at, wide, "CAST", [cast(digits, wide)], widths[size])


def _type_named(name: str) -> DataType | None:
    if name in ("STRING", "WSTRING"):
        return String(width=2 if name == "WSTRING" else 1)
    return types.ELEMENTARY.get(name)


def _conversion(name: str) -> Function | None:
    """X_TO_Y, TO_Y, X_TRUNC_Y, X_BCD_TO_Y and X_TO_BCD_Y; the X may always be left out."""
    match = re.fullmatch(r"(?:(\w+?)_)??(BCD_TO|TO_BCD|TO|TRUNC)_(\w+)", name)
    if not match or not (target := _type_named(match[3])):
        return None
    source = _type_named(match[1]) if match[1] else None
    if match[1] and not source:
        return None

    def check(use: Use) -> Expression:
        operand, result = use.operands[0], dialect.elementary(match[3], use.at) or target
        if isinstance(source, String) and isinstance(operand.type, String):
            operand = coerce(operand, String(operand.type.capacity, source.width), use.report)
        elif source:
            operand = coerce(operand, dialect.elementary(match[1], use.at) or source, use.report)
        operand = settle(operand)
        if isinstance(operand.type, types.Enumeration) and not operand.type.converts_to_name:
            operand = cast(operand, operand.type.base)
        if not (operand.type.is_scalar or operand.type.kind is Kind.STRING):
            raise Invalid(operand.at, "type-mismatch", f"{operand.type} cannot be converted to {match[3]}")
        if "BCD" in match[2]:
            if not (operand.type.is_integer and result.is_integer):
                raise Invalid(operand.at, "type-mismatch", f"{name} converts only between integers")
            operand = Operation(use.at, types.ULINT, match[2], [cast(operand, types.ULINT)])
        elif match[2] == "TRUNC":
            operand = operators.real_function("TRUNC", [operand], use.at)
        if match[1] in _LONG_MOMENTS and result.is_number:
            operand = operators.reinterpret(operand, LINT)
        elif match[3] in _LONG_MOMENTS and operand.type.is_number:
            operand = operators.reinterpret(cast(operand, LINT), types.DT)
        if isinstance(result, String) and isinstance(operand.type, String):
            result = String(operand.type.capacity, result.width)
        if isinstance(operand, Operation) and operand.type is result:
            return Operation(operand.at, result, operand.name, operand.operands)
        return cast(operand, result)

    return Function(("IN",), check)
