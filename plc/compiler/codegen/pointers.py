"""Making, moving and following pointers, whose bits plc/compiler/pointers.py describes."""

from __future__ import annotations

from plc.compiler import executable, types
from plc.compiler.codegen.emitter import Function
from plc.compiler.pointers import GRANULE, HEAP_HEADER, MARK, MAX_EXTENT, STRAY, granules_of
from plc.files.diagnostics import Location


def offset_of(f: Function, pointer: str) -> str:
    return f.let(f"and i64 {pointer}, {STRAY}")


def from_offset(f: Function, offset: str) -> str:
    return f.call("i64", "llvm.umin.i64", f"i64 {offset}", f"i64 {STRAY}")


def bounded(f: Function, offset: str, start: str, size: int) -> str:
    """A pointer to `offset` that may move in the `size` bytes from `start`."""
    if not 0 < size <= MAX_EXTENT:
        return offset
    low_bits = f.let(f"shl i64 {f.let(f'and i64 {start}, {MAX_EXTENT}')}, 32")
    return f.let(f"or i64 {f.let(f'or i64 {offset}, {low_bits}')}, {size << 48}")


def confine(f: Function, pointer: str, size: int, at: Location) -> str:
    """The same pointer, with no more than `size` bytes before it to move in."""
    follow(f, pointer, "0", size, at)
    offset = offset_of(f, pointer)
    return bounded(f, offset, offset, size)


def advance(f: Function, pointer: str, distance: str) -> str:
    """Null, a stray pointer, and one that jumps further than any extent reaches, all end up stray."""
    before = offset_of(f, pointer)
    extent, after = f.let(f"xor i64 {pointer}, {before}"), f.let(f"add i64 {before}, {distance}")
    reach = f.select(f.let(f"icmp eq i64 {extent}, 0"), "i64", str(STRAY), str(MAX_EXTENT))
    near = f.let(f"icmp ule i64 {f.call('i64', 'llvm.abs.i64', f'i64 {distance}', 'i1 false')}, {reach}")
    was_sound = f.let(f"icmp ult i64 {f.let(f'sub i64 {before}, 1')}, {STRAY - 1}")
    moved = f.let(f"or i64 {extent}, {from_offset(f, after)}")
    return f.select(f.let(f"and i1 {near}, {was_sound}"), "i64", moved, str(STRAY))


def follow(f: Function, pointer: str, distance: str, size: int, at: Location) -> tuple[str, str]:
    """The address `distance` beyond a pointer, and the room there. Faults unless that is `size` or more."""
    offset, extent = offset_of(f, pointer), f.let(f"lshr i64 {pointer}, 48")
    start = f.let(f"lshr i64 {pointer}, 32")
    used = f.let(f"and i64 {f.let(f'sub i64 {offset}, {start}')}, {MAX_EXTENT}")
    in_arena = f.let(f"sub i64 {f.let('load i64, ptr @arena_size')}, {offset}")
    in_extent = f.call("i64", "llvm.smin.i64", f"i64 {in_arena}", f"i64 {f.let(f'sub i64 {extent}, {used}')}")
    room = f.select(f.let(f"icmp eq i64 {extent}, 0"), "i64", in_arena, in_extent)
    room = f.let(f"sub i64 {room}, {distance}")
    f.require(f.let(f"icmp uge i64 {offset}, {executable.GLOBALS}"), at, "the pointer or reference is null")
    if f.module.heap:
        in_heap, end = _block_end(f, offset)
        is_live = f.select(in_heap, "i1", f.let(f"icmp ne i64 {end}, 0"), "true")
        f.require(
            is_live, at, "the pointer leads to memory that __DELETE has freed, or that __NEW never gave"
        )
        in_block = f.let(f"sub i64 {f.let(f'sub i64 {end}, {offset}')}, {distance}")
        room = f.select(
            in_heap, "i64", f.call("i64", "llvm.smin.i64", f"i64 {room}", f"i64 {in_block}"), room
        )
    f.require(f.let(f"icmp sge i64 {room}, {size}"), at, "the pointer is stray: it has left its variable")
    return f.arena(f.let(f"add i64 {offset}, {distance}")), room


def memory_kind(f: Function, pointer: str) -> str:
    offset = offset_of(f, pointer)
    in_heap, end = _block_end(f, offset)
    above = f.let(f"icmp uge i64 {offset}, {executable.GLOBALS}")
    below = f.let(f"icmp ult i64 {offset}, {f.let('load i64, ptr @arena_size')}")
    static = f.select(f.let(f"and i1 {above}, {below}"), "i32", "1", "0")
    return f.select(in_heap, "i32", f.select(f.let(f"icmp ult i64 {offset}, {end}"), "i32", "2", "0"), static)


def _block_end(f: Function, offset: str) -> tuple[str, str]:
    """Whether an offset is in the heap's granules, and where its allocation ends: 0 if it has none."""
    if not (heap := f.module.heap):
        return "false", "0"
    marks, granules = executable.GLOBALS + heap.offset + HEAP_HEADER, granules_of(heap.type.size)
    number = f.let(f"udiv i64 {f.let(f'sub i64 {offset}, {marks + MARK * granules}')}, {GRANULE}")
    inside = f.let(f"icmp ult i64 {number}, {granules}")
    mark = f.offset(f.arena(marks), f.let(f"mul i64 {f.select(inside, 'i64', number, '0')}, {MARK}"))
    return inside, f.select(inside, "i64", f.let(f"zext i32 {f.load(types.UDINT, mark)} to i64"), "0")


def follow_in_out(f: Function, offset: str, size: int, at: Location) -> str:
    """A VAR_IN_OUT of any type but a string is a plain offset, which is quicker to check."""
    if f.module.linked:
        return f.arena(offset)
    room = f.let(f"sub i64 {f.let('load i64, ptr @arena_size')}, {size}")
    above = f.let(f"icmp sge i64 {offset}, {executable.GLOBALS}")
    inside = f.let(f"and i1 {above}, {f.let(f'icmp sle i64 {offset}, {room}')}")
    f.require(inside, at, "the VAR_IN_OUT is not connected: it is null or stray (offset {})", offset)
    return f.arena(offset)
