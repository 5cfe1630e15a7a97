"""What a pointer's 64 bits mean. References, interfaces and VAR_IN_OUT parameters are pointers too.

Bits 0 to 31 are an offset into the arena. If bits 48 to 63 are not 0, they are the size of the variable that
the pointer came from, and bits 32 to 47 are the low bits of that variable's offset: the pointer may be
followed only inside it. Otherwise it may be followed anywhere in the arena.

A program that uses __NEW has a heap among its globals: a header, then 32 bits for each granule, then the
granules. Those 32 bits are the offset at which the granule's allocation ends, or 0 while it is free. A
pointer into the heap may be followed only to an allocated granule, and only as far as that end.
"""

from __future__ import annotations

STRAY = 2**32 - 1  # an offset that no arena reaches
MAX_EXTENT = 2**16 - 1
HEAP = "system:heap:memory"  # the name of the global
HEAP_HEADER, GRANULE, MARK = 16, 16, 4  # bytes


def granules_of(heap_size: int) -> int:
    return (heap_size - HEAP_HEADER) // (GRANULE + MARK)


def offset_of(pointer: int) -> int:
    return pointer & STRAY


def extent_of(pointer: int) -> int:
    return pointer >> 48


def moved(pointer: int, offset: int) -> int:
    """The same pointer, after the variable that it points into has moved and taken it to `offset`."""
    size, start = extent_of(pointer), (pointer >> 32) + offset - offset_of(pointer)
    return offset | (size << 48 | (start & MAX_EXTENT) << 32 if size else 0)
