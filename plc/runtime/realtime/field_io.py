"""The process that serves the links. Each cycle begins just after a scan, and sends what that scan wrote."""

from __future__ import annotations

import logging
import selectors

from plc.fieldbus import Driver
from plc.fieldbus.transport import Transport
from plc.project import Project
from plc.runtime.controller import io_offset
from plc.runtime.image import ProcessImage
from plc.runtime.realtime.channels import Channels

STALE_OUTPUTS = 150_000_000  # nanoseconds beyond a tick; older outputs are replaced by zeros

log = logging.getLogger("plc")


def run_field_io(project: Project, channels: Channels) -> None:
    selector = selectors.SelectSelector()  # the only one whose time-out is finer than a millisecond
    transports = [Transport(plan.build(), plan.address, selector) for plan in project.links]
    drivers = [driver for transport in transports for driver in transport.link.drivers]
    image, tick, offset = ProcessImage(project), project.tick, io_offset(project.tick)
    reported: dict[str, str] = {}
    while True:
        now, letter = channels.now(), channels.outputs.latest()
        fresh = letter and now - letter.stamp < tick + STALE_OUTPUTS
        image.scatter(letter.data if letter and fresh else image.safe_outputs, drivers)
        for transport in transports:
            transport.poll(now)
        channels.inputs.post(now, image.gather(drivers))
        _report(drivers, reported)
        end, posted = ((now - offset) // tick + 1) * tick + offset, _samples(drivers)
        while (now := channels.now()) < end:
            for key, _ in selector.select((end - now) / 1e9):
                key.data.ready(channels.now())
            if (samples := _samples(drivers)) != posted:
                channels.inputs.post(now, image.gather(drivers))
                posted = samples


def _samples(drivers: list[Driver]) -> int:
    return sum(driver.sequence for driver in drivers)


def _report(drivers: list[Driver], reported: dict[str, str]) -> None:
    for driver in drivers:
        news = "online" if driver.valid else driver.problem
        if news and reported.get(driver.path) != news:
            reported[driver.path] = news
            log.info("%s: %s", driver.path, news)
