"""Integers to and from text, without a call of Python. The loops are in numerals.ll."""

from __future__ import annotations

from plc.compiler import literals, types
from plc.compiler.codegen import numbers
from plc.compiler.codegen.emitter import Function, Text
from plc.compiler.types import DataType, String

_TYPE_NAMES = "".join(f"{name}#" for name in types.ELEMENTARY if name.isupper()).encode() + b"\0"
_WRITING_COST = 100


def write(f: Function, value: str, source: DataType, target: String) -> Text:
    """The integer in decimal, cut to the capacity of `target`."""
    f.cost += _WRITING_COST
    address = f.scratch(target)
    room = f"ptr {address}, i64 {target.capacity}, i64 {target.width}"
    number = f"i64 {numbers.resize(f, value, source, 64)}, i1 {int(source.is_signed)}"
    return Text(address, f.let(f"call i64 @numeral.write({room}, {number})"))


def read(f: Function, text: Text, source: String, target: DataType) -> str:
    """The low bits of the integer that a STRING starts with; 0 if there is none."""
    f.cost += len(_TYPE_NAMES) + 4 * source.capacity
    length = f.call("i64", "llvm.smin.i64", f"i64 {text.length}", f"i64 {source.capacity}")
    rules = f"ptr {f.module.data(_TYPE_NAMES)}, i64 {literals.MAX_DIGITS}"
    value = f.let(f"call i64 @numeral.read(ptr {text.start}, i64 {length}, {rules})")
    return numbers.resize(f, value, types.LINT, target.bits)
