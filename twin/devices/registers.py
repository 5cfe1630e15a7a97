"""Where an emulated device keeps its values among its Modbus registers."""

from __future__ import annotations

import array
import functools
import math
import struct
from collections.abc import Callable, Collection, Iterator, Mapping, MutableMapping
from typing import Literal

import pydantic

from plc.files.yamlfile import Entry
from twin.devices.modbus import ILLEGAL_ADDRESS, ILLEGAL_VALUE, Refusal
from twin.engine import Row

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
        return int(self.type[-2:]) // 16


class RegisterMap:
    """A request covers whole values with no gap between them, or is refused."""

    def __init__(self, slots: Mapping[str, Slot], word_order: WordOrder) -> None:
        self._at = {slot.address: (str(name), slot) for name, slot in slots.items()}
        self._low_first = word_order == "low_first"

    def encoder(self, address: int, count: int) -> Callable[[Mapping[str, float]], bytes]:
        """A whole number that is too large for its registers rolls over. Raises `Refusal`."""
        return functools.partial(self._encode, self._span(address, count))

    def decoder(self, address: int, count: int) -> Callable[[bytes], dict[str, float]]:
        """It, and what it gives, raise `Refusal`."""
        return functools.partial(self._decode, self._span(address, count))

    def _encode(self, slots: Mapping[str, Slot], values: Mapping[str, float]) -> bytes:
        data = b""
        for name, slot in slots.items():
            raw = values[name] if slot.scale == 1 else values[name] / slot.scale
            if slot.type == "float32":
                data += self._ordered(struct.pack(">f", raw))
            else:
                data += self._ordered((round(raw) % (1 << 16 * slot.words)).to_bytes(2 * slot.words))
        return data

    def _decode(self, slots: Mapping[str, Slot], data: bytes) -> dict[str, float]:
        values = {}
        for name, slot in slots.items():
            own, data = data[: 2 * slot.words], data[2 * slot.words :]
            (raw,) = struct.unpack(f">{_CODES[slot.type]}", self._ordered(own))
            if not math.isfinite(raw):
                raise Refusal(ILLEGAL_VALUE)
            values[name] = raw if slot.scale == 1 else raw * slot.scale
        return values

    def _ordered(self, value: bytes) -> bytes:
        """Between the order of a value's registers on the wire, and that with the highest first."""
        return swapped(value)[::-1] if self._low_first else value

    def _span(self, address: int, count: int) -> dict[str, Slot]:
        slots, end = {}, address
        while end < address + count and end in self._at:
            name, slot = self._at[end]
            slots[name], end = slot, end + slot.words
        if end != address + count:
            raise Refusal(ILLEGAL_ADDRESS)
        return slots


class Bank(MutableMapping[str, float]):
    """Values by name that lie in the engine, which serves their registers: see registers.st."""

    def __init__(self, row: Row, names: Collection[str]) -> None:
        self._row, self._held, self._places = row, row.held, {name: n for n, name in enumerate(names)}

    def lay_out(
        self,
        slots: Mapping[str, Slot],
        word_order: WordOrder,
        writable: Collection[str],
        watched: Collection[str],
    ) -> None:
        """A write that changes a `watched` value is left to Python."""
        self._row.slot_count, self._row.low_first = len(slots), word_order == "low_first"
        by_address = sorted(slots.items(), key=lambda item: item[1].address)
        for row, (name, slot) in zip(self._row.slots, by_address, strict=False):
            row.address, row.words, row.scale, row.value = (
                slot.address,
                slot.words,
                slot.scale,
                self._places[name],
            )
            row.is_real, row.signed = slot.type == "float32", slot.type.startswith("int")
            row.writable, row.watched = name in writable, name in watched

    def __getitem__(self, name: str) -> float:
        value: float = self._held[self._places[name]]
        return value

    def __setitem__(self, name: str, value: float) -> None:
        self._held[self._places[name]] = value

    def __delitem__(self, name: str) -> None:
        raise TypeError("a register cannot be taken away")

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)


def swapped(data: bytes) -> bytes:
    """With each register's two bytes exchanged. A value with its low word first is then little-endian."""
    words = array.array("H", data)
    words.byteswap()
    return words.tobytes()


def overlap(slots: Mapping[str, Slot]) -> str:
    """Which two values share a register, if any do."""
    owners: dict[int, str] = {}
    for name, slot in slots.items():
        for address in range(slot.address, slot.address + slot.words):
            if (owner := owners.setdefault(address, name)) != name:
                return f"'{name}' overlaps '{owner}'"
    return ""
