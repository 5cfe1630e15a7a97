"""Runs of adjacent registers, and how their values turn into bytes on the wire and back."""

from __future__ import annotations

import math
import struct
from collections.abc import Iterator, Mapping

from plc.fieldbus.cyclic import Binary, ByteOrder, Field, Gap
from plc.fieldbus.profile import Register
from plc.files.yamlfile import Text

MAX_BLOCK = 120  # registers in one request
LARGEST_SINGLE = 3.4e38


class Block:
    """What one request reads or writes. Its bytes are as they travel.

    A dialogue uses `decode` and `encode`. A plan does the same through `read_fields` and `written_fields`.
    """

    def __init__(self, registers: Mapping[str, Register], high_first: bool) -> None:
        self._registers = dict(sorted(registers.items(), key=lambda item: item[1].address))
        self.address = min(r.address for r in registers.values())
        self.count = max(r.address + r.words for r in registers.values()) - self.address
        self._order: ByteOrder = "big" if high_first else "low_word_first"

    def decode(self, data: bytes, values: dict[str, float]) -> None:
        """Put the values of these bytes into a dict."""
        for name, r in self._registers.items():
            start = 2 * (r.address - self.address)
            own = self._ordered(data[start : start + 2 * r.words])
            if r.bit is not None:
                values[name] = bool(int.from_bytes(own) >> r.bit & 1) != r.inverted
            else:
                (raw,) = struct.unpack(f">{r.code}", own)
                values[name] = raw if r.scale == 1 else raw * r.scale

    def encode(self, values: Mapping[str, float]) -> bytes:
        """A value beyond its register's range is clamped to it; one that is not finite becomes 0."""
        cells: dict[int, bytes] = {}  # outputs never overlap, so each is one number or the bits of a register
        for name, r in self._registers.items():
            if r.bit is not None:
                cell = ((bool(values[name]) != r.inverted) << r.bit).to_bytes(2)
            else:
                raw = values[name] if r.scale == 1 else values[name] / r.scale
                cell = struct.pack(f">{r.code}", _fitted(raw, r.code))
            others = int.from_bytes(cells.get(r.address, b"")) | r.always_set
            cells[r.address] = (int.from_bytes(cell) | others).to_bytes(len(cell))
        return b"".join(map(self._ordered, cells.values()))

    def read_fields(self, variables: Mapping[str, str]) -> Iterator[Field]:
        """Of a reply. Each raw number goes to the variable that is given for its name."""
        end = self.address
        for name, r in self._registers.items():
            if r.address != end:
                yield Gap(2 * (r.address - end))
            yield Binary(variables[name], r.type, self._order)
            end = r.address + r.words
        if end != self.address + self.count:
            yield Gap(2 * (self.address + self.count - end))

    def written_fields(self, variables: Mapping[str, str]) -> Iterator[Field]:
        """Of a request. Each value comes from the variable that is given for its name."""
        cells: dict[int, tuple[Register, list[str]]] = {}
        for name, r in self._registers.items():
            terms = cells.setdefault(r.address, (r, []))[1]
            terms += [_raw_st(variables[name], r), *([str(r.always_set)] if r.always_set else [])]
        for r, terms in cells.values():
            yield Binary(" OR ".join(terms), r.type, self._order)

    def _ordered(self, value: bytes) -> bytes:
        """Between the order of a value's registers on the wire, and that with the highest first."""
        if self._order == "big":
            return value
        return b"".join([value[n : n + 2] for n in range(len(value) - 2, -1, -2)])


def raw_type(register: Register) -> type:
    return float if register.code in "fd" else int


def value_type(register: Register) -> type:
    return bool if register.bit is not None else raw_type(register) if register.scale == 1 else float


def value_st(raw: str, register: Register) -> str:
    """What `Block.decode` makes of a raw number, as Structured Text."""
    if register.bit is not None:
        return f"({raw} AND {1 << register.bit}) {'=' if register.inverted else '<>'} 0"
    return raw if register.scale == 1 else f"TO_LREAL({raw}) * ({register.scale:.17E})"


def _raw_st(value: str, register: Register) -> str:
    """What `Block.encode` makes of a value, as Structured Text."""
    if register.bit is not None:
        return f"SEL({value} XOR {register.inverted}, LINT#0, {1 << register.bit})"
    raw = value if register.scale == 1 else f"{value} / ({register.scale:.17E})"
    if register.code in "fd":
        limited = raw if register.code == "d" else f"LIMIT(-{LARGEST_SINGLE}, {raw}, {LARGEST_SINGLE})"
        return f"SEL(Finite({raw}), 0.0, {limited})"
    low, high = _limits(register.code)
    return f"LIMIT({low}, {raw}, {high})" if value_type(register) is int else f"Whole({raw}, {low}, {high})"


def _limits(code: str) -> tuple[int, int]:
    span = 1 << 8 * struct.calcsize(f">{code}")
    low = -span // 2 if code.islower() else 0
    return low, low + span - 1


def _fitted(value: float, code: str) -> float:
    if not math.isfinite(value):
        return 0
    if code in "fd":
        return value if code == "d" else max(-LARGEST_SINGLE, min(value, LARGEST_SINGLE))
    low, high = _limits(code)
    return max(low, min(round(value), high))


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
