"""The clock of a twin, and of a controller that is attached to one on the same host.

A laptop or a virtual machine can stand still for longer than a device's watchdog allows. The twin and the
controller then lose the same time, so neither takes it for the other's silence. To stall together they share
a processor. A controller of real devices never uses this.
"""

from __future__ import annotations

import contextlib
import mmap
import os
import time

LONGEST_GAP = 50_000_000  # nanoseconds; the users of a clock read it more often than this while they can run

_LOST, _SEEN = 0, 1


class PausingClock:
    """Monotonic nanoseconds from its creation, less what stalls have taken. Forked processes share it."""

    def __init__(self, longest_gap: int = LONGEST_GAP) -> None:
        self._longest_gap = longest_gap
        self._shared = memoryview(mmap.mmap(-1, 16)).cast("q")
        self._shared[_LOST] = time.monotonic_ns()

    def now(self) -> int:
        """For the processes on the shared processor. If none has asked for a while, time stood still."""
        shared, monotonic = self._shared, time.monotonic_ns()
        now, latest = monotonic - shared[_LOST], shared[_SEEN] + self._longest_gap
        if now > latest:
            shared[_LOST], now = monotonic - latest, latest
        shared[_SEEN] = now = max(now, shared[_SEEN])
        return now

    def peek(self) -> int:
        """For any other process."""
        return time.monotonic_ns() - self._shared[_LOST]


def share_processor(key: int) -> None:
    """Keep this process on the processor that `key` picks: the number of the twin's control port."""
    with contextlib.suppress(AttributeError, OSError):
        allowed = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, {allowed[key // 2 % len(allowed)]})
