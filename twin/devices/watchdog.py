"""A device's communication watchdog."""

from __future__ import annotations

from collections.abc import Callable

from twin.engine import names
from twin.part import Scope


class Watchdog:
    """Calls `expire` once it has gone unfed for too long, and is then no longer armed. See watchdog.st."""

    def __init__(self, scope: Scope, expire: Callable[[], None]) -> None:
        self._engine = scope.clock.engine
        self._never: float = self._engine.state.FAR
        self.number, self._row = self._engine.add("watchdogs", deadline=self._never, next_look=self._never)
        self._engine.on(names().WATCHDOG_EXPIRED, self.number, lambda _: expire())

    @property
    def armed(self) -> bool:
        return bool(self._row.deadline < self._never)

    def feed(self, seconds: float) -> None:
        self._engine.call.FeedWatchdog(self.number, seconds)

    def disarm(self) -> None:
        self._row.deadline = self._never
