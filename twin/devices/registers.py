"""Where an emulated device keeps its values among its Modbus registers."""

from __future__ import annotations

import functools
import math
import struct
from collections.abc import Callable, Mapping
from typing import Literal

import pydantic

from plc import unrolled
from plc.files.yamlfile import Entry
from plc.wire import swapped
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


class RegisterMap:
    """A request covers whole values with no gap between them, or is refused."""

    def __init__(self, slots: Mapping[str, Slot], word_order: WordOrder) -> None:
        self._at = {slot.address: (str(name), slot) for name, slot in slots.items()}
        self._order, self._wire = (">", "{}") if word_order == "high_first" else ("<", "swapped({})")
        self.encoder, self.decoder = functools.cache(self._encoder), functools.cache(self._decoder)

    def _encoder(self, address: int, count: int) -> Callable[[Mapping[str, float]], bytes]:
        """A whole number that is too large for its registers rolls over. Raises `Refusal`."""
        cells, codes = [], self._order
        for name, slot in self._span(address, count).items():
            raw = unrolled.scaled(unrolled.item("values", name), "/", slot.scale)
            is_real = slot.type == "float32"
            cells.append(raw if is_real else f"round({raw}) & {(1 << 16 * slot.words) - 1}")
            codes += "f" if is_real else _CODES[slot.type].upper()
        statement = "return " + self._wire.format(f"pack({', '.join(cells)})")
        return unrolled.function(
            "values", [statement], pack=struct.Struct(codes).pack, round=round, swapped=swapped
        )

    def _decoder(self, address: int, count: int) -> Callable[[bytes], dict[str, float]]:
        """It, and what it gives, raise `Refusal`."""
        slots = self._span(address, count)
        entries = []
        for n, (name, slot) in enumerate(slots.items()):
            raw = f"finite(raw[{n}])" if slot.type == "float32" else f"raw[{n}]"
            entries.append(f"{name!r}: {unrolled.scaled(raw, '*', slot.scale)}")
        return unrolled.function(
            "data",
            [f"raw = unpack({self._wire.format('data')})", f"return {{{', '.join(entries)}}}"],
            unpack=struct.Struct(self._order + "".join(_CODES[slot.type] for slot in slots.values())).unpack,
            swapped=swapped,
            finite=_finite,
        )

    def _span(self, address: int, count: int) -> dict[str, Slot]:
        slots, end = {}, address
        while end < address + count and end in self._at:
            name, slot = self._at[end]
            slots[name], end = slot, end + slot.words
        if end != address + count:
            raise Refusal(ILLEGAL_ADDRESS)
        return slots


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise Refusal(ILLEGAL_VALUE)
    return value


def overlap(slots: Mapping[str, Slot]) -> str:
    """Which two values share a register, if any do."""
    owners: dict[int, str] = {}
    for name, slot in slots.items():
        for address in range(slot.address, slot.address + slot.words):
            if (owner := owners.setdefault(address, name)) != name:
                return f"'{name}' overlaps '{owner}'"
    return ""
