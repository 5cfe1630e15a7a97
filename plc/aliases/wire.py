"""`plc.wire`, which users' own drivers and devices may import."""

from __future__ import annotations

import array

from pymodbus.framer import FramerRTU


def checked(data: bytes) -> bytes:
    """With the CRC that ends an RTU frame."""
    return data + FramerRTU.compute_CRC(data).to_bytes(2)


def swapped(data: bytes) -> bytes:
    """With each register's two bytes exchanged."""
    words = array.array("H", data)
    words.byteswap()
    return words.tobytes()
