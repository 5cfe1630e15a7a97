"""`plc.time`: Unix time that never steps while anything moves."""

from __future__ import annotations

import time
from collections.abc import Callable

from plc.runtime.realtime.channels import MILLISECOND, Channels

TOLERANCE = MILLISECOND  # a smaller difference is no step
ALARMING = 20 * MILLISECOND  # a larger one raises an alarm until it has been followed
CATCHING_UP = 100  # what a pausing clock has lost is made up at one part in so many


def system_step() -> int | None:
    """The wall clock less the monotonic one. NTP slews both alike, so this changes only in a step.

    It is None if the process was held up between its readings.
    """
    before, wall, after = time.monotonic_ns(), time.time_ns(), time.monotonic_ns()
    return wall - before if after - before < TOLERANCE // 4 else None


class WallClock:
    """It runs with the scan's clock, and follows a step of the system's only when `may_step` says so."""

    def __init__(self, channels: Channels, tick: int, may_step: Callable[[], bool]) -> None:
        self._flags, self._clock, self._tick, self._may_step = channels.flags, channels.clock, tick, may_step
        while not self._flags.wall_step:
            self._flags.wall_step, self._flags.wall_lag = system_step() or 0, self._clock.origin
        self._offset: int = self._flags.wall_step + self._flags.wall_lag

    def at(self, now: int) -> float:
        return (now + self._offset) / 1e9

    def follow(self) -> None:
        """Call this between two scans."""
        flags, step = self._flags, system_step()
        lost = self._clock.origin - flags.wall_lag
        if step is not None and (lost or abs(step - flags.wall_step) > TOLERANCE) and self._may_step():
            flags.wall_step, flags.wall_lag = step, flags.wall_lag + lost
        elif lost:
            flags.wall_lag += min(lost, self._tick // CATCHING_UP)
        self.resume()

    def resume(self) -> None:
        """Go on from where the scan of any process has left it."""
        self._offset = self._flags.wall_step + self._flags.wall_lag
