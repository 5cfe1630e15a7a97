"""One mechanism's bodies, couplings, motors and loads, integrated on demand up to the clock."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from plc.files.diagnostics import InputError
from twin.mechanics import kernel
from twin.part import Scope, Shared

CAPACITY = 128
SETTLING = 1.0  # seconds

Record = Any  # one element of a table: `record["position"]` reads and writes the kernel's memory


class _Table:
    def __init__(self, layout: np.dtype[np.void]) -> None:
        self._all = np.zeros(CAPACITY, layout)
        self.used = self._all[:0]

    def add(self, fields: dict[str, float]) -> Record:
        if len(self.used) == CAPACITY:
            raise InputError(
                f"a mechanism has at most {CAPACITY} each of bodies, couplings, motors and loads"
            )
        self.used = self._all[: len(self.used) + 1]
        record = self.used[-1]
        for name, value in fields.items():
            record[name] = value
        return record


class System(Shared):
    """Get it with `scope.shared(System)`. Call `advance` before reading or changing any record."""

    def __init__(self, scope: Scope) -> None:
        self._clock, self.step = scope.clock, scope.step
        self._bodies, self._couplings = _Table(kernel.BODY), _Table(kernel.COUPLING)
        self._motors, self._loads = _Table(kernel.MOTOR), _Table(kernel.LOAD)
        self._steps = math.floor(self._clock.now / self.step + 1e-6)
        self._asked_at, self._ahead = self._clock.now, 0.0

    def add_body(self, **fields: float) -> tuple[int, Record]:
        """The body's index, and its record."""
        return len(self._bodies.used), self._bodies.add({"low": -math.inf, "high": math.inf} | fields)

    def add_coupling(self, **fields: float) -> Record:
        return self._couplings.add({"slip_force": math.inf} | fields)

    def add_motor(self, **fields: float) -> Record:
        return self._motors.add(fields)

    def add_load(self, **fields: float) -> Record:
        return self._loads.add(fields)

    def start(self) -> None:
        """Let the springs and loads find their rest. That is before the plant's time, and harms nothing."""
        tables = self._bodies.used, self._couplings.used, self._motors.used, self._loads.used
        kernel.integrate(*tables, self.step, round(SETTLING / self.step))
        (compiled,) = kernel.integrate.overloads.values()  # called directly, since its types never vary
        self.tables, self._integrate = tables, compiled.entry_point  # type: ignore[attr-defined]
        for table, marks in ((tables[0], kernel.BODY_MARKS), (tables[1], kernel.COUPLING_MARKS)):
            for mark in marks:
                table[mark] = 0

    def advance(self) -> float:
        """Integrate to the last whole step, and give the seconds from there to now."""
        now = self._clock.now
        if now != self._asked_at:
            steps = math.floor(now / self.step + 1e-6)
            if steps > self._steps:
                self._integrate(*self.tables, self.step, steps - self._steps)
                self._steps = steps
            self._asked_at, self._ahead = now, now - steps * self.step
        return self._ahead
