"""Real-time scheduling, for the processes that have deadlines. Each gives False where it is not allowed."""

from __future__ import annotations

import ctypes
import os
from pathlib import Path

_MCL_CURRENT, _MCL_FUTURE, _MCL_ONFAULT = 1, 2, 4


def run_first(priority: int) -> bool:
    """Put this process under SCHED_FIFO; with 0, among the ordinary processes again."""
    try:
        policy = os.SCHED_FIFO if priority else os.SCHED_OTHER
        os.sched_setscheduler(0, policy | os.SCHED_RESET_ON_FORK, os.sched_param(priority))
    except (AttributeError, OSError):
        return False
    return True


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
    """Bring in every page that this process may need, and keep it in. LLVM's 150 MB have done their work."""
    libc = ctypes.CDLL(None)
    if libc.mlockall(_MCL_CURRENT | _MCL_FUTURE | _MCL_ONFAULT):
        return False
    for line in Path("/proc/self/maps").read_text().splitlines():
        span, permissions = line.split()[:2]
        start, end = (int(address, 16) for address in span.split("-"))
        if permissions.startswith("r") and "llvmlite" not in line:
            libc.mlock(ctypes.c_void_p(start), ctypes.c_size_t(end - start))
    return True
