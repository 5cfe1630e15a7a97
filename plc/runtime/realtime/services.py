"""The services' process, as the supervisor sees it. It may die and come back with no effect on motion."""

from __future__ import annotations

import logging
import signal
from collections.abc import Callable

from plc.runtime.realtime.channels import Gateway
from plc.runtime.realtime.processes import Child, is_stopped
from plc.runtime.realtime.realtime_processes import ControllerStopped, RealtimeProcesses

FIRST_DELAY, LONGEST_DELAY = 0.5, 30.0  # seconds before a restart; it doubles while they keep dying
HANG_PATIENCE = 60.0  # seconds without a look at the snapshots
START_PATIENCE = 300.0  # the same, while they build the address space
STOP_PATIENCE = 5.0  # the same, for a process that a signal has stopped
LAST_WORDS = 2.0  # seconds to answer what has been asked

log = logging.getLogger("plc")


class Services:
    def __init__(self, realtime: RealtimeProcesses, serve: Callable[[Gateway], None]) -> None:
        self._realtime, self._serve, self._flags = realtime, serve, realtime.channels.flags
        self.project, self.layout = realtime.program.project, realtime.program.layout  # as they know it
        self.child: Child | None = None
        self.restarts = -1
        self._time = self._start_at = self._started = self._heard = 0.0  # seconds that the supervisor has run
        self._seen, self._delay = 0, FIRST_DELAY
        self._renew_at: float | None = None

    def renew(self) -> None:
        """Start them anew with the running program, once they have had a moment to answer its reload."""
        self._renew_at = self._time + 0.5

    def check(self, elapsed: float) -> None:
        """Raises `ControllerStopped` if they give up before they have ever listened."""
        self._time += elapsed
        if self._seen != self._flags.services_seen:
            self._seen, self._heard = self._flags.services_seen, self._time
        child, quiet = self.child, self._time - self._heard
        if child is None:
            if self._time >= self._start_at:
                self._start()
        elif not child.alive:
            problem = child.ending().problem or "the services process has ended"
            if not self._flags.services_ready and not child.killed:
                raise ControllerStopped(problem)
            self._restart(problem)
        elif quiet > self._patience(child) or (quiet > STOP_PATIENCE and is_stopped(child.pid)):
            child.end()
            self._restart("the services process hangs")
        elif self._renew_at is not None and self._time >= self._renew_at:
            self.stop()
            self._start()

    def stop(self) -> None:
        if self.child:
            self.child.terminate()
            self.child.end(LAST_WORDS)

    def _patience(self, child: Child) -> float:
        return HANG_PATIENCE if self._flags.services_ready == child.pid else START_PATIENCE

    def _restart(self, problem: str) -> None:
        if self._time - self._started > 2 * LONGEST_DELAY:
            self._delay = FIRST_DELAY
        log.error("%s; it starts again in %g s", problem, self._delay)
        self.child, self._start_at = None, self._time + self._delay
        self._delay = min(2 * self._delay, LONGEST_DELAY)

    def _start(self) -> None:
        self.project, self.layout = self._realtime.program.project, self._realtime.program.layout
        self._started = self._heard = self._time
        self._renew_at, self.restarts = None, self.restarts + 1
        try:
            self.child = Child("services", self._main)
        except OSError as error:
            self._restart(f"the services process cannot be made: {error.strerror}")

    def _main(self) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        self._serve(Gateway(self._realtime.channels, "services", self.project, self.layout))
