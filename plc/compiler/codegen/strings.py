"""Strings. A part of a string is only a start and a length; characters move when they are stored."""

from __future__ import annotations

from plc.compiler.codegen import numbers
from plc.compiler.codegen.emitter import Function, Text
from plc.compiler.types import DINT, LINT, String


def _capacity(f: Function, type: String, room: str | None) -> str:
    """A string that is reached through a pointer may be shorter than its type says: `room` bytes in all."""
    if room is None:
        return str(type.capacity)
    return _clamp(f, f.let(f"sub i64 {f.let(f'sdiv i64 {room}, {type.width}')}, 1"), str(type.capacity))


def load(f: Function, type: String, address: str, room: str | None = None) -> Text:
    f.cost += type.capacity // 2
    arguments = f"ptr {address}", f"i64 {_capacity(f, type, room)}"
    if type.width == 1:  # the C library looks at many characters at once
        return Text(address, f.call("i64", "strnlen", *arguments))
    return Text(address, f.let(f"call i64 @length.{type.width}({', '.join(arguments)})"))


def store(f: Function, type: String, address: str, *parts: Text, room: str | None = None) -> Text:
    """Write the parts end to end, as far as there is room."""
    length, capacity = "0", _capacity(f, type, room)
    for part in parts:
        count = _clamp(f, part.length, f.let(f"sub i64 {capacity}, {length}"))
        f.copy(_advance(f, address, length, type.width), part.start, f.let(f"mul i64 {count}, {type.width}"))
        length = f.let(f"add i64 {length}, {count}")
    f.cost += type.size // 8
    f.do(f"store i{type.width * 8} 0, ptr {_advance(f, address, length, type.width)}, align 1")
    return Text(address, length)


def compare(f: Function, name: str, width: int, a: Text, b: Text) -> str:
    if "0" in (a.length, b.length):  # LLVM then looks at the first character alone
        return numbers.compare(f, name, LINT, a.length, b.length)
    order = f.let(f"call i64 @compare.{width}({_pair(a)}, {_pair(b)})")
    return numbers.compare(f, name, LINT, order, "0")


def measure(f: Function, name: str, width: int, texts: list[Text]) -> str:
    """LEN or FIND."""
    if name == "LEN":
        return numbers.resize(f, texts[0].length, LINT, DINT.bits)
    return f.let(f"call i32 @find.{width}({_pair(texts[0])}, {_pair(texts[1])})")


def edit(f: Function, name: str, type: String, texts: list[Text], counts: list[str]) -> Text:
    """The functions that give a string. Lengths and positions beyond a string stop at its ends."""
    whole, width = texts[0], type.width
    if name == "CONCAT":
        return store(f, type, f.scratch(type), *texts)
    if name == "LEFT":
        return _split(f, whole, counts[0], width)[0]
    if name == "RIGHT":
        return _split(
            f, whole, f.let(f"sub i64 {whole.length}, {_clamp(f, counts[0], whole.length)}"), width
        )[1]
    if name == "INSERT":
        before, after = _split(f, whole, counts[0], width)
    else:
        position = f.call("i64", "llvm.ssub.sat.i64", f"i64 {counts[1]}", "i64 1")
        before, rest = _split(f, whole, position, width)
        middle, after = _split(f, rest, counts[0], width)
        if name == "MID":
            return middle
    return store(f, type, f.scratch(type), before, *texts[1:], after)


def _pair(text: Text) -> str:
    return f"ptr {text.start}, i64 {text.length}"


def _clamp(f: Function, count: str, most: str) -> str:
    at_least_none = f.call("i64", "llvm.smax.i64", f"i64 {count}", "i64 0")
    return f.call("i64", "llvm.smin.i64", f"i64 {at_least_none}", f"i64 {most}")


def _advance(f: Function, address: str, characters: str, width: int) -> str:
    return f.let(f"getelementptr i{width * 8}, ptr {address}, i64 {characters}")


def _split(f: Function, text: Text, count: str, width: int) -> tuple[Text, Text]:
    count = _clamp(f, count, text.length)
    rest = Text(_advance(f, text.start, count, width), f.let(f"sub i64 {text.length}, {count}"))
    return Text(text.start, count), rest
