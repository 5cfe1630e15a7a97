"""The twin's clock."""

from __future__ import annotations

from collections.abc import Callable
from heapq import heappop, heappush
from typing import Any

import simpy
from simpy.events import NORMAL


class Clock(simpy.Environment):
    """SimPy, with plain calls in its queue beside its events.

    A scan brings some twenty messages and timers, and nothing ever waits on one of those. Calls cost
    less than events do. SimPy's processes and events work as ever, in the same order of time.
    """

    now: float = 0.0  # an attribute here, since it is read so often

    def __init__(self, start: float = 0.0) -> None:
        self._calls: list[Any]
        super().__init__(start)
        self._calls = self._queue

    @property
    def _now(self) -> float:
        return self.now

    @_now.setter
    def _now(self, time: float) -> None:
        self.now = time

    def call_at(self, time: float, action: Callable[[Any], object], argument: object = None) -> None:
        heappush(self._calls, (time, NORMAL, next(self._eid), action, argument))

    def step(self) -> None:
        if self._calls and len(self._calls[0]) == 5:
            self.now, _, _, action, argument = heappop(self._calls)
            action(argument)
        else:
            super().step()

    def advance(self, time: float) -> None:
        """Do all that is due before `time`, and then be at it."""
        queue = self._calls
        while queue and queue[0][0] < time:
            if len(queue[0]) == 5:
                self.now, _, _, action, argument = heappop(queue)
                action(argument)
            else:
                super().step()
        if time > self.now:
            self.now = time
