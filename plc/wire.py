"""What both ends of a Modbus link do to bytes."""

from __future__ import annotations

import array
import functools
import struct
from collections.abc import Sequence

from pymodbus.framer import FramerRTU

_AFTER_BYTE: Sequence[int] = FramerRTU.crc16_table


@functools.cache
def _after_word() -> Sequence[int]:
    return array.array(
        "H", (low >> 8 ^ _AFTER_BYTE[high ^ low & 0xFF] for high in range(256) for low in _AFTER_BYTE)
    )


@functools.cache
def _words(size: int) -> struct.Struct:
    return struct.Struct(f"<{size // 2}H")


@functools.lru_cache(maxsize=64)  # a device at rest repeats its frames
def checked(data: bytes) -> bytes:
    """With the CRC that ends an RTU frame. That is pymodbus's, taken two bytes at a time for speed."""
    crc, table = 0xFFFF, _after_word()
    for word in _words(len(data)).unpack_from(data):
        crc = table[crc ^ word]
    if len(data) % 2:
        crc = crc >> 8 ^ _AFTER_BYTE[crc & 0xFF ^ data[-1]]
    return data + crc.to_bytes(2, "little")


def swapped(data: bytes) -> bytes:
    """With each register's two bytes exchanged. A value with its low word first is then little-endian."""
    words = array.array("H", data)
    words.byteswap()
    return words.tobytes()
