"""Arithmetic, comparison and conversion of scalars. None of it can trap or is left undefined."""

from __future__ import annotations

from plc.compiler import conversion, literals, types
from plc.compiler.codegen import pointers
from plc.compiler.codegen.emitter import Function, ir_constant, ir_type
from plc.compiler.typed import Operation
from plc.compiler.types import DataType, Kind, Subrange
from plc.files.diagnostics import Location

COMPARISONS = {"EQ": "eq", "NE": "ne", "LT": "lt", "LE": "le", "GT": "gt", "GE": "ge"}
_INTRINSICS = {"SQRT": "sqrt", "ABS": "fabs", "TRUNC": "trunc"}
_C_NAMES = {"LN": "log", "LOG": "log10", "EXPT": "pow"}


def operate(f: Function, operation: Operation, operands: list[str]) -> str:
    name, type = operation.name, operation.operands[0].type
    t = ir_type(type)
    if name in COMPARISONS:
        return compare(f, name, type, *operands)
    if name in ("MIN", "MAX"):
        a, b = operands
        return f.select(compare(f, "LT" if name == "MIN" else "GT", type, b, a), t, b, a)
    if name == "CAST":
        return operands[0]
    if name == "SWAP":
        bits = f.let(f"bitcast {t} {operands[0]} to i{type.bits}")
        swapped = f.call(f"i{type.bits}", f"llvm.bswap.i{type.bits}", f"i{type.bits} {bits}")
        return f.let(f"bitcast i{type.bits} {swapped} to {t}")
    if name in ("BCD_TO", "TO_BCD"):
        return _change_base(f, operands[0], *((16, 10) if name == "BCD_TO" else (10, 16)))
    if name == "ADVANCE":
        return pointers.advance(f, *operands)
    if name == "MEMORY_KIND":
        return pointers.memory_kind(f, operands[0])
    if name == "SUBSCRIPT":
        return _subscript(f, operation.at, *operands)
    if type.kind is Kind.REAL:
        return _real(f, name, t, operands)
    a, b = operands[0], operands[-1]
    if name in ("DIV", "MOD"):
        return _divide(f, operation, a, b)
    if name in ("SHL", "SHR", "ROL", "ROR"):
        return _shift(f, name, type, a, b)
    if name == "NOT":
        return f.let(f"xor {t} {a}, -1")
    if name == "NEG":
        return f.let(f"sub {t} 0, {a}")
    if name == "ABS":
        return f.call(t, f"llvm.abs.{t}", f"{t} {a}", "i1 false") if type.is_signed else a
    return f.let(f"{name.lower()} {t} {a}, {b}")


def _change_base(f: Function, value: str, read_in: int, written_in: int) -> str:
    """The number that has the same sixteen digits in another base."""
    total = "0"
    for place in range(16):
        digit = f.let(f"urem i64 {f.let(f'udiv i64 {value}, {read_in**place}')}, {read_in}")
        total = f.let(f"add i64 {total}, {f.let(f'mul i64 {digit}, {written_in**place}')}")
    return total


def _subscript(f: Function, at: Location, rows: str, index: str, low: str, high: str) -> str:
    """The number of an element of an ARRAY[*], given that of its row."""
    distance, last = f.let(f"sub i64 {index}, {low}"), f.let(f"sub i64 {high}, {low}")
    f.require(
        f.let(f"icmp ule i64 {distance}, {last}"), at, "index {} is outside the array that was passed", index
    )
    length = f.let(f"add i64 {last}, 1")
    return f.let(f"add i64 {f.let(f'mul i64 {rows}, {length}')}, {distance}")


def compare(f: Function, name: str, type: DataType, a: str, b: str) -> str:
    if type.kind is Kind.REAL:
        return f.let(f"fcmp {'u' if name == 'NE' else 'o'}{COMPARISONS[name]} {ir_type(type)} {a}, {b}")
    sign = "" if name in ("EQ", "NE") else "s" if type.is_signed else "u"
    return f.let(f"icmp {sign}{COMPARISONS[name]} {ir_type(type)} {a}, {b}")


def _real(f: Function, name: str, t: str, operands: list[str]) -> str:
    if name in ("ADD", "SUB", "MUL", "DIV", "NEG"):
        f.cost += 10 * (name == "DIV")
        return f.let(f"f{name.lower()} {t} {', '.join(operands)}")
    f.cost += 60
    arguments = [f"{t} {operand}" for operand in operands]
    if name in _INTRINSICS:
        return f.call(t, f"llvm.{_INTRINSICS[name]}.{_suffix(t)}", *arguments)
    return f.call(t, _C_NAMES.get(name, name.lower()) + "f" * (t == "float"), *arguments)


def _suffix(t: str) -> str:
    return "f32" if t == "float" else "f64"


def _divide(f: Function, operation: Operation, a: str, b: str) -> str:
    """The processor traps on a divisor of 0, and of -1 with the lowest integer, so neither reaches it."""
    t, signed = ir_type(operation.type), operation.type.is_signed
    f.cost += 15
    if operation.name == "DIV":
        f.require(f.let(f"icmp ne {t} {b}, 0"), operation.at, "division by zero")
    else:
        b = f.select(f.let(f"icmp eq {t} {b}, 0"), t, "1", b)
    if not signed:
        return f.let(f"{'udiv' if operation.name == 'DIV' else 'urem'} {t} {a}, {b}")
    minus_one = f.let(f"icmp eq {t} {b}, -1")
    safe = f.select(minus_one, t, "1", b)
    if operation.name == "MOD":
        return f.let(f"srem {t} {a}, {safe}")
    return f.select(minus_one, t, f.let(f"sub {t} 0, {a}"), f.let(f"sdiv {t} {a}, {safe}"))


def _shift(f: Function, name: str, type: DataType, bits: str, count: str) -> str:
    t = ir_type(type)
    narrow = resize(f, count, types.LINT, type.bits)
    if name in ("ROL", "ROR"):
        return f.call(t, f"llvm.fsh{name[2].lower()}.{t}", f"{t} {bits}", f"{t} {bits}", f"{t} {narrow}")
    shifted = f.let(f"{'shl' if name == 'SHL' else 'lshr'} {t} {bits}, {narrow}")
    return f.select(f.let(f"icmp ult i64 {count}, {type.bits}"), t, shifted, "0")


def resize(f: Function, value: str, source: DataType, bits: int) -> str:
    have = 1 if source.kind is Kind.BOOL else source.bits
    if have == bits:
        return value
    how = "trunc" if have > bits else "sext" if source.is_signed else "zext"
    return f.let(f"{how} i{have} {value} to i{bits}")


def require_within(
    f: Function, value: str, type: DataType, low: int, high: int, at: Location, what: str
) -> str:
    """Fault unless the integer lies in low..high. Returns its distance from `low`, as an i64."""
    wide = resize(f, value, type, 64)
    distance = f.let(f"sub i64 {wide}, {low}")
    inside = f.let(f"icmp ule i64 {distance}, {high - low}")
    if type.size == 8 and not type.is_signed and low < 0:
        inside = f.let(f"and i1 {inside}, {f.let(f'icmp sge i64 {wide}, 0')}")
    f.require(inside, at, f"{what} {{}} is outside {low}..{high}", wide)
    return distance


def convert(f: Function, value: str, source: DataType, target: DataType, at: Location) -> str:
    """As `conversion.convert` does for constants."""
    if source.kind is Kind.POINTER and target.kind is not Kind.POINTER:
        value, source = pointers.offset_of(f, value), types.LINT
    elif target.kind is Kind.POINTER and source.kind is not Kind.POINTER:
        return pointers.from_offset(f, resize(f, value, source, 64))
    if target.kind is Kind.BOOL:
        return compare(f, "NE", source, value, ir_constant(source, 0))
    if isinstance(target, Subrange) and target.checked:
        require_within(f, value, source, target.low, target.high, at, "the value")
    if conversion.is_temporal(source) and conversion.is_temporal(target):
        return _day_part(f, value, target)
    if target.kind is Kind.REAL:
        return _to_real(f, value, source, target)
    if source.kind is Kind.REAL:
        return _day_part(f, _from_real(f, value, source, target), target)
    if conversion.tick(source) > 1:
        value = f.let(f"sdiv i64 {value}, {conversion.tick(source)}")
    value = resize(f, value, source, target.bits)
    if conversion.tick(target) > 1:
        value = f.let(f"mul i64 {value}, {conversion.tick(target)}")
    return _day_part(f, value, target)


def _to_real(f: Function, value: str, source: DataType, target: DataType) -> str:
    if conversion.tick(source) > 1:
        nanoseconds = f.let(f"sitofp i64 {value} to double")
        value = f.let(f"fdiv double {nanoseconds}, {ir_constant(types.LREAL, conversion.tick(source))}")
        source = types.LREAL
    if source.kind is not Kind.REAL:
        how = "sitofp" if source.is_signed else "uitofp"
    elif source.size == target.size:
        return value
    else:
        how = "fpext" if source.size < target.size else "fptrunc"
    return f.let(f"{how} {ir_type(source)} {value} to {ir_type(target)}")


def _from_real(f: Function, value: str, source: DataType, target: DataType) -> str:
    value = _to_real(f, value, source, types.LREAL)
    if conversion.tick(target) > 1:
        value = f.let(f"fmul double {value}, {ir_constant(types.LREAL, conversion.tick(target))}")
    nearest, t = f.call("double", "llvm.rint.f64", f"double {value}"), ir_type(target)
    return f.call(t, f"llvm.fpto{'s' if target.is_signed else 'u'}i.sat.{t}.f64", f"double {nearest}")


def _day_part(f: Function, value: str, target: DataType) -> str:
    if target not in (types.DATE, types.TOD):
        return value
    rest = f.let(f"srem i64 {value}, {literals.DAY}")
    time = f.select(f.let(f"icmp slt i64 {rest}, 0"), "i64", f.let(f"add i64 {rest}, {literals.DAY}"), rest)
    return time if target is types.TOD else f.let(f"sub i64 {value}, {time}")
