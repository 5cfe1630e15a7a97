"""What the names in a tour stand for on a running controller and its served twin."""

from __future__ import annotations

import collections
import math
import time
from typing import Any

from plc.files.diagnostics import InputError
from plc.project.tour import TRUTH
from plc.services.opcua.client import Remote
from twin.bench import Bench
from twin.scenario.formula import Reader
from twin.scenario.names import Names, Subject
from twin.serve import ControlClient

_CLOCK = "plc.time"


class ServedNames(Names):
    """Names are looked up on a bench that never runs, and have its values until `connect`.

    From then on, variables are as `refresh` last read them over OPC UA, and the twin tells its truth.
    """

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._interface = bench.project.interface
        self._twin: ControlClient | None = None
        self._values: dict[str, Any] = {_CLOCK: 0.0}
        self._clock_offsets: collections.deque[float] = collections.deque(maxlen=10)

    async def connect(self, remote: Remote, twin: ControlClient) -> None:
        self._twin = twin
        await self.refresh(remote)

    async def refresh(self, remote: Remote) -> None:
        """A variable with no valid value reads as NaN, which meets no expectation."""
        for reading in await remote.readings(list(self._values)):
            self._values[reading.path] = math.nan if reading.value is None else reading.value
        self._clock_offsets.append(self._values[_CLOCK] - time.monotonic())

    def subject(self, name: str) -> Subject:
        """Raises `InputError` for a variable that clients cannot see."""
        found = super().subject(name)
        if not (served := self._served(str(name), found)):
            return found
        return found._replace(read=lambda: served() if self._twin else found.read())

    def _served(self, name: str, subject: Subject) -> Reader | None:
        """Nothing for a formula or a remembered name, which are the same everywhere."""
        if subject.place:
            if not self._interface.tag(subject.name):
                raise InputError(f"a tour cannot read {subject.name}: it is not a variable of the model")
            self._values.setdefault(subject.name, None)
            return lambda: self._values[subject.name]
        if name.startswith(TRUTH):
            return lambda: self._ask("truth", subject.name.removeprefix(TRUTH))
        if name == "alarms":
            alarms = sorted(self._interface.alarms)
            for alarm in alarms:
                self._values.setdefault(f"{alarm}.active", None)
            return lambda: [alarm for alarm in alarms if self._values[f"{alarm}.active"]]
        # A reading of the clock is up to a period old, so the freshest of the last few sets it.
        others = {
            "now": lambda: time.monotonic() + max(self._clock_offsets),
            "damage": lambda: self._ask("damage"),
        }
        return others.get(name)

    def _ask(self, operation: str, *arguments: str) -> Any:
        assert self._twin
        return self._twin.ask(operation, *arguments)
