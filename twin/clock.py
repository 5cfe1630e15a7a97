"""The twin's clock."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import simpy
from simpy.events import URGENT, EventPriority

from twin.engine import Engine

_FIRST = EventPriority(URGENT - 1)


class Clock(simpy.Environment):
    """A SimPy environment in which the compiled engine runs between one event and the next.

    Like SimPy's own real-time environment, it overrides `step` and uses only the public interface.
    """

    def __init__(self, start: float = 0.0) -> None:
        super().__init__(start)
        self.engine = Engine(start)
        self.before_run: Callable[[], None] | None = None  # tells the engine what Python has changed
        self._run_engine, self._state = self.engine.call.Run, self.engine.state
        self._blank = self.timeout(0)  # an event that does nothing, used again whenever time has to move
        super().step()

    def call_at(self, time: float, action: Callable[[Any], object], argument: object = None) -> None:
        def act(_: simpy.Event) -> None:
            action(argument)

        self.timeout(max(0.0, time - self.now)).callbacks.append(act)

    def peek(self) -> float:
        """When the next thing happens, in SimPy or in the engine."""
        due: float = self.engine.call.NextEvent()
        return min(super().peek(), due if due < self._state.FAR else math.inf)

    def step(self) -> None:
        """Run the engine until it needs Python, or else up to the next event, and deal with that."""
        due = super().peek()
        if due > self.now:
            if self.before_run:
                self.before_run()
            if reason := self._run_engine(due):
                state = self._state
                self._move_to(state.now)
                self.engine.handlers[reason](state.wake_subject, state.wake_other)
                return
        super().step()

    def advance(self, time: float) -> None:
        """Do all that is due by `time`, and then be at it. A bench's controller stands still meanwhile."""
        if time <= self.now:
            return
        end, rig = self.timeout(time - self.now), self._state.rig
        scanning, rig.scanning = rig.scanning, False
        try:
            while not end.processed:
                self.step()
        finally:
            rig.scanning = scanning

    def _move_to(self, time: float) -> None:
        while (now := self.now) < time:  # twice, if the sum of now and the delay is rounded
            delay = time - now
            self._blank.callbacks = []
            self.schedule(self._blank, _FIRST, math.nextafter(delay, 0) if now + delay > time else delay)
            super().step()
