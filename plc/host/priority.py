"""Real-time scheduling, for the processes that have deadlines. Each gives False where it is not allowed."""

from __future__ import annotations

import ctypes
import os
import struct
import sys
from pathlib import Path

_MCL_CURRENT, _MCL_FUTURE, _MCL_ONFAULT = 1, 2, 4
_SCHED_SETATTR = {"x86_64": 314, "aarch64": 274}  # older C libraries have no function for it
_RESET_ON_FORK, _SHORTEST_SLICE = 1, 100_000


def run_first(priority: int) -> bool:
    """Put this process under SCHED_FIFO; with 0, among the ordinary processes again.

    Where that is not allowed, it asks for short time slices instead, which needs no privilege.
    """
    try:
        policy = os.SCHED_FIFO if priority else os.SCHED_OTHER
        os.sched_setscheduler(0, policy | os.SCHED_RESET_ON_FORK, os.sched_param(priority))
    except (AttributeError, OSError):
        if priority:
            _ask_for_short_slices()
        return False
    return True


def _ask_for_short_slices() -> None:
    """From Linux 6.12 on, such a process runs as soon as it wakes, unless it has had more than its share."""
    if sys.platform == "linux" and (call := _SCHED_SETATTR.get(os.uname().machine)):
        nice = os.getpriority(os.PRIO_PROCESS, 0)
        wish = struct.pack("=IIQiI3Q", 48, os.SCHED_OTHER, _RESET_ON_FORK, nice, 0, _SHORTEST_SLICE, 0, 0)
        ctypes.CDLL(None).syscall(call, 0, wish, 0)


def quietest_processor() -> int:
    """The last processor that the kernel keeps isolated, or else the last that this process may use."""
    try:
        return int(Path("/sys/devices/system/cpu/isolated").read_text().replace("-", ",").split(",")[-1])
    except (OSError, ValueError):
        return max(os.sched_getaffinity(0))


def pin(processor: int) -> bool:
    try:
        os.sched_setaffinity(0, {processor})
    except (OSError, OverflowError):
        return False
    return True


def lock_memory() -> bool:
    """Bring this process's pages in, and keep them in.

    LLVM, which has done its work, and large shared buffers are locked only as far as they are touched.
    """
    libc = ctypes.CDLL(None)
    if libc.mlockall(_MCL_CURRENT | _MCL_FUTURE | _MCL_ONFAULT):
        return False
    for line in Path("/proc/self/maps").read_text().splitlines():
        span, permissions = line.split()[:2]
        start, end = (int(address, 16) for address in span.split("-"))
        spare = "llvmlite" in line or (permissions.endswith("s") and end - start > 1 << 20)
        if permissions.startswith("r") and not spare:
            libc.mlock(ctypes.c_void_p(start), ctypes.c_size_t(end - start))
    return True
