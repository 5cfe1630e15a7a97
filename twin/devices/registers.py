"""Where an emulated device keeps its values among its Modbus registers."""

from __future__ import annotations

import math
import struct
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import pydantic

from plc.yamlfile import Entry
from twin.devices.modbus import ILLEGAL_ADDRESS, ILLEGAL_VALUE, Refusal

_CODES = {"int16": "h", "uint16": "H", "int32": "i", "uint32": "I", "int64": "q", "float32": "f"}

WordOrder = Literal["high_first", "low_first"]


class Slot(Entry):
    """A value is its raw number times `scale`."""

    address: int = pydantic.Field(ge=0, le=0xFFFF)
    type: Literal["int16", "uint16", "int32", "uint32", "int64", "float32"] = "uint16"
    scale: float = 1

    @pydantic.field_validator("scale")
    @classmethod
    def _not_zero(cls, scale: float) -> float:
        if not scale:
            raise ValueError("the scale cannot be 0")
        return scale

    @property
    def words(self) -> int:
        return struct.calcsize(">" + _CODES[self.type]) // 2


class _Span(NamedTuple):
    fields: list[tuple[str, float, int]]  # a name, a scale, and the mask of a whole number's bits
    packing: struct.Struct  # whole numbers as unsigned
    registers: struct.Struct
    unpacking: struct.Struct


class RegisterMap:
    """A request covers whole values with no gap between them, or is refused."""

    def __init__(self, slots: Mapping[str, Slot], word_order: WordOrder) -> None:
        self._at = {slot.address: (str(name), slot) for name, slot in slots.items()}
        self._order = ">" if word_order == "high_first" else "<"
        self._spans: dict[tuple[int, int], _Span] = {}

    def encode(self, address: int, count: int, values: Mapping[str, float]) -> list[int]:
        """A whole number that is too large for its registers rolls over. Raises `Refusal`."""
        fields, packing, registers, _ = self._spans.get((address, count)) or self._span(address, count)
        raw = [
            round(values[name] / scale) & mask if mask else values[name] / scale
            for name, scale, mask in fields
        ]
        return list(registers.unpack(packing.pack(*raw)))

    def decode(self, address: int, words: Sequence[int]) -> dict[str, float]:
        """Raises `Refusal`."""
        fields, _, registers, unpacking = self._spans.get((address, len(words))) or self._span(
            address, len(words)
        )
        raw = unpacking.unpack(registers.pack(*words))
        if not math.isfinite(sum(raw)):
            raise Refusal(ILLEGAL_VALUE)
        return {name: raw[n] * scale for n, (name, scale, _) in enumerate(fields)}

    def _span(self, address: int, count: int) -> _Span:
        slots, end = {}, address
        while end < address + count and end in self._at:
            name, slot = self._at[end]
            slots[name], end = slot, end + slot.words
        if end != address + count:
            raise Refusal(ILLEGAL_ADDRESS)
        codes = self._order + "".join(_CODES[slot.type] for slot in slots.values())
        span = self._spans[address, count] = _Span(
            [(n, s.scale, 0 if s.type == "float32" else (1 << 16 * s.words) - 1) for n, s in slots.items()],
            struct.Struct(codes.upper().replace("F", "f")),
            struct.Struct(f"{self._order}{count}H"),
            struct.Struct(codes),
        )
        return span


def overlap(slots: Mapping[str, Slot]) -> str:
    """Which two values share a register, if any do."""
    owners: dict[int, str] = {}
    for name, slot in slots.items():
        for address in range(slot.address, slot.address + slot.words):
            if (owner := owners.setdefault(address, name)) != name:
                return f"'{name}' overlaps '{owner}'"
    return ""
