"""Reads the rows of a damaged SQLite file, one page at a time.

SQLite finds a row by walking down from its table's root, so one bad page hides all that lies below it.
Python's sqlite3 has no access to SQLite's own recovery. The layout is that of sqlite.org/fileformat2.html.
"""

from __future__ import annotations

import contextlib
import struct
from collections.abc import Iterator
from typing import Any, BinaryIO

_MAGIC = b"SQLite format 3\0"
_FILE_HEADER = 100  # bytes at the start of the first page
_LOG_HEADER, _FRAME = 32, struct.Struct(">II8s8x")
_USUAL_PAGE = 4096  # bytes
_INDEX_INTERIOR, _INDEX_LEAF, _TABLE_LEAF = 2, 10, 13  # the kinds of page that hold records
_INTEGER_BYTES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8}  # by serial type
_CONSTANTS = {0: None, 8: 0, 9: 1}

Row = tuple[Any, ...]


class DamagedFile:
    def __init__(self, file: BinaryIO, log: bytes) -> None:
        """`log` is its write-ahead log, which has the latest pages."""
        self._file, header = file, file.read(_FILE_HEADER)
        size = int.from_bytes(header[16:18]) if header.startswith(_MAGIC) else 0
        self._size = size if size >= 512 and size.bit_count() == 1 else _USUAL_PAGE
        self._logged = _committed_pages(log, self._size)
        whole = range(2, file.seek(0, 2) // self._size + 1)
        self.pages = dict.fromkeys(sorted({*whole, *self._logged} - {0, 1}))  # the first has only the schema

    def rows(self, number: int) -> Iterator[Row]:
        """What can be read of one page. A row of an ordinary table starts with its rowid."""
        page = self._page(number)
        if page[0] not in (_INDEX_INTERIOR, _INDEX_LEAF, _TABLE_LEAF):
            return
        first = 12 if page[0] == _INDEX_INTERIOR else 8
        for at in range(first, min(first + 2 * int.from_bytes(page[3:5]), self._size), 2):
            with contextlib.suppress(ValueError, IndexError, struct.error):
                yield self._cell(page, int.from_bytes(page[at : at + 2]))

    def _page(self, number: int) -> bytes:
        self._file.seek((number - 1) * self._size)
        return self._logged.get(number) or self._file.read(self._size)

    def _cell(self, page: bytes, at: int) -> Row:
        length, at = _varint(page, at + 4 * (page[0] == _INDEX_INTERIOR))
        if page[0] != _TABLE_LEAF:
            return _record(self._payload(page, at, length, (self._size - 12) * 64 // 255 - 23))
        rowid, at = _varint(page, at)
        return (rowid, *_record(self._payload(page, at, length, self._size - 35))[1:])

    def _payload(self, page: bytes, at: int, length: int, most: int) -> bytes:
        """What is longer than `most` goes on in a chain of overflow pages."""
        if length <= most:
            return page[at : at + length]
        if length > self._size * len(self.pages):
            raise ValueError("it is longer than the file")
        least = (self._size - 12) * 32 // 255 - 23
        local = least + (length - least) % (self._size - 4)
        end = at + (local if local <= most else least)
        payload, following = bytearray(page[at:end]), int.from_bytes(page[end : end + 4])
        while len(payload) < length:
            if following not in self.pages or not any(page := self._page(following)):
                raise ValueError("its chain is broken")
            payload, following = payload + page[4:], int.from_bytes(page[:4])
        return bytes(payload[:length])


def _committed_pages(log: bytes, size: int) -> dict[int, bytes]:
    """A frame is a header and a page. One with another salt than the log's is left from an earlier use."""
    committed: dict[int, bytes] = {}
    pending: dict[int, bytes] = {}
    for at in range(_LOG_HEADER, len(log) - _FRAME.size - size + 1, _FRAME.size + size):
        number, commits, salt = _FRAME.unpack_from(log, at)
        if salt != log[16:24]:
            break
        pending[number] = log[at + _FRAME.size : at + _FRAME.size + size]
        if commits:
            committed.update(pending)
            pending.clear()
    return committed


def _varint(data: bytes, at: int) -> tuple[int, int]:
    """The number, and where it ends."""
    number = 0
    for end in range(at, at + 8):
        number = number << 7 | data[end] & 0x7F
        if data[end] < 0x80:
            return number, end + 1
    return number << 8 | data[at + 8], at + 9


def _record(data: bytes) -> Row:
    body, at = _varint(data, 0)
    header_end = body
    values: list[Any] = []
    while at < header_end:
        type, at = _varint(data, at)
        size = _INTEGER_BYTES.get(type) or (8 if type == 7 else max(0, (type - 12) // 2))
        field, body = data[body : body + size], body + size
        if type in _CONSTANTS:
            values.append(_CONSTANTS[type])
        elif type in _INTEGER_BYTES:
            values.append(int.from_bytes(field, signed=True))
        elif type == 7:
            values.append(struct.unpack(">d", field)[0])
        else:
            values.append(field.decode() if type % 2 else field)
    if body != len(data):
        raise ValueError("its fields do not fill it")
    return tuple(values)
