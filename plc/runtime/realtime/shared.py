"""Memory that forked processes share. Nobody locks or waits, so a stopped process holds up no other."""

from __future__ import annotations

import mmap
import pickle
import struct
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

_SLOT = struct.Struct("=QqIII")  # sequence, stamp, layout, length, checksum
_SLOTS = 3
_RECORD = struct.Struct("=II")  # length, checksum


def words(count: int) -> memoryview:
    """Signed 64-bit numbers, each of which is read and written whole."""
    return memoryview(mmap.mmap(-1, 8 * count)).cast("q")


class Snapshot(NamedTuple):
    """One image, as it was posted to a mailbox."""

    sequence: int
    stamp: int
    data: bytes
    layout: int = 0  # which program the data is of


class Mailbox:
    """The latest of a series of images. It has one writer at a time, which goes round its slots.

    A checksum tells a reader that the writer has overtaken it, whatever order the processor stores in.
    """

    def __init__(self, capacity: int) -> None:
        self.capacity, self._stride = capacity, -(-(_SLOT.size + capacity) // 64) * 64
        self._memory, self._latest = mmap.mmap(-1, _SLOTS * self._stride), words(1)

    def post(self, stamp: int, data: bytes | memoryview, layout: int = 0) -> None:
        sequence, size = self._latest[0] + 1, len(data)
        if size > self.capacity:
            raise ValueError(f"{size} bytes do not fit a mailbox of {self.capacity}")
        at = sequence % _SLOTS * self._stride
        self._memory[at + _SLOT.size : at + _SLOT.size + size] = data
        checksum = zlib.crc32(data, (sequence ^ stamp ^ layout) & 0xFFFFFFFF)
        _SLOT.pack_into(self._memory, at, sequence, stamp, layout, size, checksum)
        self._latest[0] = sequence

    def latest(self, known: Snapshot | None = None) -> Snapshot | None:
        """The newest whole image; or `known`, if there is none newer."""
        for _ in range(5):
            if (wanted := self._latest[0]) == (known.sequence if known else 0):
                break
            at = wanted % _SLOTS * self._stride
            sequence, stamp, layout, size, checksum = _SLOT.unpack_from(self._memory, at)
            data = self._memory[at + _SLOT.size : at + _SLOT.size + min(size, self.capacity)]
            if sequence == wanted and zlib.crc32(data, (sequence ^ stamp ^ layout) & 0xFFFFFFFF) == checksum:
                return Snapshot(sequence, stamp, data, layout)
        return known


class Ring:
    """A queue of messages from one process to another."""

    def __init__(self, size: int = 1 << 18) -> None:
        self._size, self._memory = size, mmap.mmap(-1, size)
        self._ends = words(2)  # bytes written and read, ever

    @property
    def empty(self) -> bool:
        return self._ends[0] == self._ends[1]

    def put(self, message: object) -> bool:
        """Gives False if there is no room."""
        data = pickle.dumps(message)
        data = _RECORD.pack(len(data), zlib.crc32(data)) + data
        written = self._ends[0]
        if written + len(data) - self._ends[1] > self._size:
            return False
        at = written % self._size
        first = min(len(data), self._size - at)
        self._memory[at : at + first] = data[:first]
        self._memory[: len(data) - first] = data[first:]
        self._ends[0] = written + len(data)
        return True

    def take(self) -> Iterator[Any]:
        while (read := self._ends[1]) < self._ends[0]:
            length, checksum = _RECORD.unpack(self._bytes(read, _RECORD.size))
            data = self._bytes(read + _RECORD.size, min(length, self._size))
            if not data or zlib.crc32(data) != checksum:
                return  # the writer's bytes are not all visible yet
            self._ends[1] = read + _RECORD.size + length
            yield pickle.loads(data)

    def _bytes(self, start: int, length: int) -> bytes:
        at = start % self._size
        first = self._memory[at : at + length]
        return first + self._memory[: length - len(first)]
