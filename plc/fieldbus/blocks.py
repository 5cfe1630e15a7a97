"""Runs of adjacent registers, and how their values turn into bytes on the wire and back."""

from __future__ import annotations

import functools
import math
import struct
from collections.abc import Callable, Mapping

from plc import unrolled, wire
from plc.fieldbus.profile import Register
from plc.files.yamlfile import Text

MAX_BLOCK = 120  # registers in one request


class Block:
    """What one request reads or writes. Its bytes are as they travel."""

    def __init__(self, registers: Mapping[str, Register], high_first: bool) -> None:
        self._registers = dict(sorted(registers.items(), key=lambda item: item[1].address))
        self.address = min(r.address for r in registers.values())
        self.count = max(r.address + r.words for r in registers.values()) - self.address
        # With the low word first, a long value is little-endian once each register is.
        self._swapped = not high_first and any(r.words > 1 for r in registers.values())
        self._order = "<" if self._swapped else ">"

    @functools.cached_property
    def decode(self) -> Callable[[bytes, dict[str, float]], None]:
        """Puts the values of these bytes into a dict."""
        layout, cells, statements, end = self._order, [], [], self.address
        for name, r in self._registers.items():
            offset = 2 * (r.address - self.address)
            if r.bit is not None:
                byte = f"data[{offset + ((r.bit < 8) != self._swapped)}]"
                value = f"{byte} & {1 << r.bit % 8} {'==' if r.inverted else '!='} 0"
            elif r.address < end:  # another value has some of its registers
                value = unrolled.scaled(
                    f"unpack_from('{self._order}{r.code}', data, {offset})[0]", "*", r.scale
                )
            else:
                layout, end = f"{layout}{2 * (r.address - end)}x{r.code}", r.address + r.words
                cells.append(f"cell{offset}")
                value = unrolled.scaled(cells[-1], "*", r.scale)
            statements.append(f"{unrolled.item('values', name)} = {value}")
        return unrolled.function(
            "data, values",
            [*["data = swap(data)"] * self._swapped, f"[{', '.join(cells)}] = unpack(data)", *statements],
            swap=wire.swapped,
            unpack=struct.Struct(layout).unpack_from,
            unpack_from=struct.unpack_from,
        )

    @functools.cached_property
    def encode(self) -> Callable[[Mapping[str, float]], bytes]:
        """A value beyond its register's range is clamped to it; one that is not finite becomes 0."""
        (layout, quick), (_, careful) = self._cells(careful=False), self._cells(careful=True)
        packed = "return swap(pack({}))" if self._swapped else "return pack({})"
        return unrolled.function(
            "values",
            [f"try: {packed.format(quick)}", f"except misfits: {packed.format(careful)}"],
            swap=wire.swapped,
            pack=struct.Struct(layout).pack,
            round=round,
            fitted=_fitted,
            misfits=(struct.error, ValueError, OverflowError),
        )

    def _cells(self, careful: bool) -> tuple[str, str]:
        """Outputs never overlap, so each cell is one number, or the bits of one register."""
        codes, terms = {}, dict[int, list[str]]()
        for name, r in self._registers.items():
            value, signed = unrolled.item("values", name), r.bit is None and r.code == "h"
            if r.bit is not None:
                term = f"({1 << r.bit} if {'not ' * r.inverted}{value} else 0)"
            elif careful or r.code in "fd" or (signed and r.always_set):
                term = f"fitted({unrolled.scaled(value, '/', r.scale)}, '{r.code}')"
            else:
                term = f"round({unrolled.scaled(value, '/', r.scale)})"
            codes[r.address] = r.code if r.bit is None else "H"
            terms.setdefault(r.address, []).append(term)
            if r.always_set:
                terms[r.address].append(str(r.always_set - 0x10000 * (signed and r.always_set >= 0x8000)))
        return self._order + "".join(codes.values()), ", ".join(map(" | ".join, terms.values()))


def _fitted(value: float, code: str) -> float:
    if not math.isfinite(value):
        return 0
    if code in "fd":
        return value if code == "d" else max(-3.4e38, min(value, 3.4e38))
    span = 1 << 8 * struct.calcsize(">" + code)
    low = -span // 2 if code.islower() else 0
    return max(low, min(round(value), low + span - 1))


def blocks(registers: Mapping[Text, Register], high_first: bool) -> list[Block]:
    """Split wherever there is a gap, since a device may refuse an address that it does not have."""
    runs: list[dict[str, Register]] = []
    start = end = -1
    for name, register in sorted(registers.items(), key=lambda item: item[1].address):
        if not register.on_device:
            continue
        if register.address > end or register.address + register.words - start > MAX_BLOCK:
            runs.append({})
            start = register.address
        runs[-1][str(name)] = register
        end = max(end, register.address + register.words)
    return [Block(run, high_first) for run in runs]
