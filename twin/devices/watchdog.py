"""A device's communication watchdog."""

from __future__ import annotations

import math
from collections.abc import Callable

from twin.part import Scope


class Watchdog:
    """Calls `expire` once it has gone unfed for too long, and is then no longer armed."""

    def __init__(self, scope: Scope, expire: Callable[[], None]) -> None:
        self._scope, self._expire = scope, expire
        self._deadline = self._next_look = math.inf

    @property
    def armed(self) -> bool:
        return self._deadline < math.inf

    def feed(self, seconds: float) -> None:
        self._deadline = self._scope.clock.now + seconds
        if self._deadline < self._next_look:
            self._look_at_deadline()

    def disarm(self) -> None:
        self._deadline = math.inf

    def _look_at_deadline(self) -> None:
        self._next_look = due = self._deadline
        if self.armed:
            self._scope.after(max(0, due - self._scope.clock.now), lambda: self._look(due))

    def _look(self, due: float) -> None:
        if due != self._next_look:
            return
        expired = self._deadline <= due
        if expired:
            self.disarm()
        self._look_at_deadline()
        if expired:
            self._expire()
