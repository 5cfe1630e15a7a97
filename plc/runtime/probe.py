"""Checks a project's links and devices. It only reads, so nothing can move."""

from __future__ import annotations

import contextlib
import time
from typing import Literal, NamedTuple

from plc.fieldbus import Driver
from plc.fieldbus.transport import Transports
from plc.host.clock import Clock
from plc.project import Project
from plc.runtime.controller import Controller
from plc.runtime.machine import ProgramFault

PERIOD = 10_000_000  # nanoseconds between rounds


class Finding(NamedTuple):
    link: str
    address: str
    device: str
    result: Literal["ok", "unpowered", "failed"]
    problem: str
    round_trip: float | None  # seconds
    inputs: dict[str, float]


def probe(project: Project, patience: float) -> list[Finding]:
    """Ask every device until it has answered, or for `patience` seconds."""
    clock = Clock()
    with contextlib.closing(Transports(project.links, clock.now, read_only=True)) as transports:
        while (now := clock.now()) < patience * 1e9 and not all(d.valid for d in transports.drivers):
            transports.poll()
            while clock.now() < now + PERIOD:
                transports.serve(now + PERIOD)
        unpowered = _unpowered(project, transports.drivers)
        return [
            _finding(plan.name, str(plan.address), driver, transport.is_open and driver.path in unpowered)
            for plan, transport in zip(project.links, transports.each, strict=True)
            for driver in transport.link.drivers
        ]


def _unpowered(project: Project, drivers: list[Driver]) -> set[str]:
    """The devices whose power the program switches. One scan tells; its outputs go nowhere."""
    try:
        controller = Controller(project)
        controller.scan(0, time.time(), controller.image.gather(drivers))
    except ProgramFault:
        return set()
    return {
        d.path for d in drivers if not controller.access.place(f"{d.path}.powered").read(controller.arena)
    }


def _finding(link: str, address: str, driver: Driver, unpowered: bool) -> Finding:
    if driver.valid:
        return Finding(link, address, driver.path, "ok", "", driver.round_trip / 1e9, dict(driver.inputs))
    if unpowered:
        problem = "its port opens; it has no power until the program gives it some"
        return Finding(link, address, driver.path, "unpowered", problem, None, {})
    return Finding(link, address, driver.path, "failed", driver.problem or "no answer", None, {})
