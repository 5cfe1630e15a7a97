"""Where an emulated device keeps its values among its Modbus registers."""

from __future__ import annotations

import struct
from collections.abc import Callable, Mapping, Sequence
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
    names: list[str]
    scales: list[float]
    fitters: list[Callable[[float], float]]
    values: struct.Struct
    words: struct.Struct


class RegisterMap:
    """A request covers whole values with no gap between them, or is refused."""

    def __init__(self, slots: Mapping[str, Slot], word_order: WordOrder) -> None:
        self._at = {slot.address: (str(name), slot) for name, slot in slots.items()}
        self._order = ">" if word_order == "high_first" else "<"
        self._spans: dict[tuple[int, int], _Span] = {}

    def encode(self, address: int, count: int, values: Mapping[str, float]) -> list[int]:
        """A whole number that is too large for its registers rolls over. Raises `Refusal`."""
        span = self._spans.get((address, count)) or self._span(address, count)
        raw = [fit(values[name]) for name, fit in zip(span.names, span.fitters, strict=True)]
        return list(span.words.unpack(span.values.pack(*raw)))

    def decode(self, address: int, words: Sequence[int]) -> dict[str, float]:
        """Raises `Refusal`."""
        span = self._spans.get((address, len(words))) or self._span(address, len(words))
        raw = span.values.unpack(span.words.pack(*words))
        if (total := sum(raw)) - total:
            raise Refusal(ILLEGAL_VALUE)  # one of them is not finite
        return {
            name: number * scale for name, number, scale in zip(span.names, raw, span.scales, strict=True)
        }

    def _span(self, address: int, count: int) -> _Span:
        slots, end = {}, address
        while end < address + count and end in self._at:
            name, slot = self._at[end]
            slots[name], end = slot, end + slot.words
        if end != address + count:
            raise Refusal(ILLEGAL_ADDRESS)
        span = self._spans[address, count] = _Span(
            list(slots),
            [slot.scale for slot in slots.values()],
            [_fitter(slot) for slot in slots.values()],
            struct.Struct(self._order + "".join(_CODES[slot.type] for slot in slots.values())),
            struct.Struct(f"{self._order}{count}H"),
        )
        return span


def _fitter(slot: Slot) -> Callable[[float], float]:
    scale, size = slot.scale, 1 << 16 * slot.words
    if slot.type == "float32":
        return lambda value: value / scale
    half = 0 if slot.type.startswith("u") else size // 2
    return lambda value: (round(value / scale) + half) % size - half


def overlap(slots: Mapping[str, Slot]) -> str:
    """Which two values share a register, if any do."""
    owners: dict[int, str] = {}
    for name, slot in slots.items():
        for address in range(slot.address, slot.address + slot.words):
            if (owner := owners.setdefault(address, name)) != name:
                return f"'{name}' overlaps '{owner}'"
    return ""
