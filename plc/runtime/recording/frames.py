"""How scans lie in the recorder's memory, and in its files.

A segment is a whole arena, then a frame for each scan. A frame is its header, the inputs, the changes that
requests made, and the forces if they differ from the previous frame's.
"""

from __future__ import annotations

import struct
import zlib
from collections.abc import Iterator
from typing import NamedTuple

from plc.compiler import executable
from plc.runtime.executor import Changes
from plc.runtime.memory import Memory

RESULT = struct.Struct("<?I")  # the header opens with this: whether the scan ended, and its digest
HEADER = struct.Struct("<?IqqdIi")  # then now, last, wall, and the bytes of changes and of forces
SAME_FORCES = -1

_CHANGE = struct.Struct("<II")  # offset, length


class Frame(NamedTuple):
    now: int
    last: int  # the time of the scan before
    wall: float
    inputs: bytes
    changes: Changes
    forces: Changes
    digest: int | None  # of the variables afterwards; None if the scan never ended


def digest(state: Memory) -> int:
    return zlib.crc32(memoryview(state)[executable.GLOBALS :])


def pack_changes(changes: Changes) -> bytes:
    return b"".join([_CHANGE.pack(offset, len(data)) + data for offset, data in changes])


def read_frames(segment: bytes, arena_size: int, input_size: int) -> Iterator[Frame]:
    """Raises `ValueError` or `struct.error` if the segment is not whole."""
    at = arena_size
    forces: Changes = ()
    while at < len(segment):
        ended, result, now, last, wall, changes_size, forces_size = HEADER.unpack_from(segment, at)
        inputs_at = at + HEADER.size
        changes_at = inputs_at + input_size
        forces_at = changes_at + changes_size
        at = forces_at + max(0, forces_size)
        if at > len(segment):
            raise ValueError("a scan is cut short")
        if forces_size != SAME_FORCES:
            forces = _read_changes(segment[forces_at:at], arena_size)
        changes = _read_changes(segment[changes_at:forces_at], arena_size)
        yield Frame(
            now, last, wall, segment[inputs_at:changes_at], changes, forces, result if ended else None
        )


def _read_changes(data: bytes, arena_size: int) -> Changes:
    changes, at = [], 0
    while at < len(data):
        offset, length = _CHANGE.unpack_from(data, at)
        at += _CHANGE.size + length
        if offset + length > arena_size or at > len(data):
            raise ValueError("a write lies outside the program's memory")
        changes.append((offset, data[at - length : at]))
    return changes
