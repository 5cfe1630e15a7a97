"""The interface that tests use."""

from __future__ import annotations

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

from plc import project as projects
from plc.files.diagnostics import InputError
from plc.runtime.controller import Controller
from plc.runtime.requests import Answer, Rejected, Request
from twin.bench.rig import Rig
from twin.plant.plant import Adjust, Plant

DOWNTIME = 0.5  # seconds without power in `restart`
START_UP = 0.1  # seconds that a controller has run, and read its devices, before a test gets it


class Bench:
    """A project's compiled program, talking through its drivers to its twin. Time passes only in here.

    The seed draws start positions, noise and sensor errors. `adjust(name, table)` may edit a mechanism's
    plant.yaml before it is used. An unknown path or fault raises `UnknownName`, which lists near matches;
    a fault of the program raises `ProgramFault`.
    """

    def __init__(
        self, project: str | Path | projects.Project, seed: int = 0, adjust: Adjust | None = None
    ) -> None:
        self.project = project if isinstance(project, projects.Project) else projects.load(project)
        self.after_scan: list[Callable[[], None]] = []  # each is called after every scan
        self.plant = Plant(seed, -START_UP, adjust)
        for member in self.project.members:
            self.plant.add(member.name, member.folder)
        self._rig = Rig(self.project, self.plant, None)
        self.run(START_UP)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._rig.power_off()

    @property
    def controller(self) -> Controller:
        """The present one; `restart` makes another."""
        return self._rig.controller

    @property
    def now(self) -> float:
        """Virtual seconds since the bench was made. The controller's `plc.time` follows it."""
        return round(float(self.plant.clock.now), 9) + 0.0

    def run(self, seconds: float) -> None:
        self.run_until(lambda: False, seconds)

    def call(self, method: str, /, **arguments: object) -> None:
        """Return once the method has been accepted. Raises `Rejected`."""
        self._call(method, arguments)

    def do(self, method: str, /, timeout: float = 600, **arguments: object) -> None:
        """Call a method and run until it ends. Raises `Rejected`, `Failed` or `TimeoutError`."""
        ticket, controller = self._call(method, arguments), self.controller
        busy = controller.access.place(f"{method}.busy").offset
        self.run_until(lambda: not controller.arena[busy], timeout)
        if not controller.access.has_ended(method, ticket, controller.arena):
            raise TimeoutError(f"{method} has not ended after {timeout:g} s")

    def wait(self, path: str, value: object, timeout: float = 600) -> None:
        """Run until a variable equals `value`, or until `value(variable)` is true. Raises `TimeoutError`."""
        place, arena = self.controller.access.place(path), self.controller.arena
        if callable(value):
            reached = self.run_until(lambda: value(place.read(arena)), timeout)
        else:
            scratch = bytearray(arena)
            place.write(scratch, value)
            wanted = place.read(scratch)
            reached = self.run_until(lambda: place.read(arena) == wanted, timeout)
        if not reached:
            alarms = "".join(f"\n  {alarm}" for alarm in self.alarms)
            raise TimeoutError(f"{path} is {place.read(arena)!r} after {timeout:g} s, not {value!r}{alarms}")

    def read(self, path: str) -> Any:
        """A controller variable: an enumeration by name, a TIME in seconds, a structure as a dict."""
        return self.controller.access.place(path).read(self.controller.arena)

    def write(self, path: str, value: object) -> None:
        """Set a controller variable at the start of the next scan, and run that scan. Raises `BadValue`."""
        self._ask(self.controller.access.write(path, value, raw_inputs=True))

    def set(self, condition: str, value: float) -> None:
        self.plant.set(condition, value)

    def truth(self, signal: str) -> float:
        return self.plant.truth(signal)

    def inject(self, part: str, fault: str) -> None:
        self.plant.inject(part, fault)

    def clear(self, part: str, fault: str | None = None) -> None:
        self.plant.clear(part, fault)

    @property
    def alarms(self) -> list[str]:
        """The active alarms, each as its path and its message."""
        return self.controller.access.active_alarms(self.controller.arena)

    @property
    def damage(self) -> list[str]:
        """The harm that the plant has suffered, each as the part's path and what happened."""
        return self.plant.damage

    def restart(self, downtime: float = DOWNTIME) -> None:
        """The controller loses power for a while. The plant and the retained data remain."""
        retained = self._rig.power_off()
        self.plant.clock.advance(self.now + downtime)
        self._rig = Rig(self.project, self.plant, retained)
        self.run(START_UP)

    def _call(self, method: str, arguments: dict[str, object]) -> int:
        answer = self._ask(self.controller.access.call(method, arguments))
        if answer.rejection:
            raise Rejected(f"{method} was rejected: {answer.rejection}")
        return answer.ticket

    def _ask(self, request: Request) -> Answer:
        answers: list[Answer] = []
        self.controller.submit(request, answers.append)
        self.run_until(lambda: answers, 2 * max(task.cycle for task in self.project.tasks) / 1e9 + 1)
        return answers[0]

    def run_until(self, reached: Callable[[], object], seconds: float) -> bool:
        """Scan after scan, until `reached` or until the time is up."""
        if not 0 <= seconds < math.inf:
            raise InputError(f"the bench cannot run for {seconds!r} s")
        end, rig = self.now + seconds, self._rig
        while not reached():
            if rig.next_scan > end + 1e-9:
                self.plant.clock.advance(end)
                return False
            self.plant.clock.advance(rig.next_scan)
            rig.scan()
            for watcher in self.after_scan:
                watcher()
        return True
