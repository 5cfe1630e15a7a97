"""Memory that forked processes share. Nobody locks or waits, so a stopped process holds up no other."""

from __future__ import annotations

import mmap
import pickle
import struct
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

_SLOT = struct.Struct("=QqI")  # sequence, stamp, checksum
_RECORD = struct.Struct("=II")  # length, checksum


class Letter(NamedTuple):
    sequence: int
    stamp: int
    data: bytes


class Mailbox:
    """The latest of a series of images of one size. It has one writer, which alternates between two slots."""

    def __init__(self, size: int) -> None:
        self._stride = -(-(_SLOT.size + size) // 64) * 64
        self._size, self._memory = size, mmap.mmap(-1, 2 * self._stride)

    def post(self, stamp: int, data: bytes | memoryview) -> None:
        sequence = max(_SLOT.unpack_from(self._memory, at)[0] for at in (0, self._stride)) + 1
        at = sequence % 2 * self._stride
        self._memory[at + _SLOT.size : at + _SLOT.size + self._size] = data
        _SLOT.pack_into(self._memory, at, sequence, stamp, zlib.crc32(data, (sequence ^ stamp) & 0xFFFFFFFF))

    def latest(self) -> Letter | None:
        """The newest whole image, or None before the first."""
        for _ in range(3):
            slots = sorted(
                ((*_SLOT.unpack_from(self._memory, at), at) for at in (0, self._stride)), reverse=True
            )
            for sequence, stamp, checksum, at in slots:
                data = self._memory[at + _SLOT.size : at + _SLOT.size + self._size]
                if sequence and zlib.crc32(data, (sequence ^ stamp) & 0xFFFFFFFF) == checksum:
                    return Letter(sequence, stamp, data)
        return None


class Ring:
    """A queue of messages from one process to another."""

    def __init__(self, size: int = 1 << 18) -> None:
        self._size, self._memory = size, mmap.mmap(-1, size)
        self._ends = memoryview(mmap.mmap(-1, 16)).cast("Q")  # bytes written and read, ever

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
