"""The clock of the scan, of the field I/O and of a twin that is served in real time."""

from __future__ import annotations

import contextlib
import ctypes
import mmap
import os
import time

LONGEST_GAP = 50_000_000  # nanoseconds; the users of a pausing clock read it more often while they can run

_ORIGIN, _SEEN = 0, 1
_TIMER_ABSTIME = 1
MOST_LINKS_ON_ONE_PROCESSOR = 8  # with more, the controller would leave the twin too little of it


class Clock:
    """Monotonic nanoseconds from its creation. Forked processes share it."""

    def __init__(self) -> None:
        self._shared = memoryview(mmap.mmap(-1, 16)).cast("q")
        self._shared[_ORIGIN] = time.monotonic_ns()
        self._timespec = (ctypes.c_long * 2)()
        self._libc = ctypes.CDLL(None)
        self._longest_gap = 0  # it never pauses

    def peek(self) -> int:
        """For a process that has no deadlines."""
        return time.monotonic_ns() - self._shared[_ORIGIN]

    now = peek

    @property
    def origin(self) -> int:
        """What the system's monotonic clock is ahead of this one."""
        return self._shared[_ORIGIN]

    def shared_state(self) -> tuple[int, int, int]:
        """For compiled code: the addresses of its origin and of its latest time, and its longest gap."""
        start = ctypes.addressof(ctypes.c_char.from_buffer(self._shared))
        return start + 8 * _ORIGIN, start + 8 * _SEEN, self._longest_gap

    def sleep_until(self, deadline: int) -> int:
        """Give the time of waking. The deadline is absolute, so no delay on the way adds to it."""
        while (now := self.now()) < deadline:
            until = self._timespec
            until[0], until[1] = divmod(deadline + self._shared[_ORIGIN], 1_000_000_000)
            self._libc.clock_nanosleep(time.CLOCK_MONOTONIC, _TIMER_ABSTIME, until, None)
        return now

    def spin_until(self, deadline: int) -> None:
        """For the last microseconds, which are fewer than waking would take."""
        while self.now() < deadline:
            pass


class PausingClock(Clock):
    """For a twin, and a controller that is attached to one on the same host; never for real devices.

    A laptop or a virtual machine can stand still for longer than a device's watchdog allows. The twin and the
    controller then lose the same time, so neither takes it for the other's silence. To stall together they
    share a processor.
    """

    def __init__(self, longest_gap: int = LONGEST_GAP) -> None:
        super().__init__()
        self._longest_gap = longest_gap

    def now(self) -> int:
        """For the processes on the shared processor. If none has asked for a while, time stood still."""
        shared, monotonic = self._shared, time.monotonic_ns()
        now, latest = monotonic - shared[_ORIGIN], shared[_SEEN] + self._longest_gap
        if now > latest:
            shared[_ORIGIN], now = monotonic - latest, latest
        shared[_SEEN] = now = max(now, shared[_SEEN])
        return now


def share_processor(key: int, links: int) -> None:
    """Keep this process on the processor that `key` picks: the number of the twin's control port."""
    if links > MOST_LINKS_ON_ONE_PROCESSOR:
        return
    with contextlib.suppress(AttributeError, OSError):
        allowed = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, {allowed[key // 2 % len(allowed)]})
