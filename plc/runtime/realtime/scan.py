"""The scan's process. It touches no socket, file or log."""

from __future__ import annotations

import functools
import gc
import time

from plc.project import Project
from plc.runtime.controller import Controller
from plc.runtime.machine import ProgramFault
from plc.runtime.realtime.channels import Channels
from plc.runtime.realtime.shared import Ring
from plc.runtime.requests import Answer


def run_scan(project: Project, controller: Controller, channels: Channels) -> None:
    """Scan on every multiple of the tick. A scan whose time has passed is skipped."""
    tick, inputs = project.tick, bytes(controller.image.input_size)
    state = memoryview(controller.arena)[: project.program.state_size]
    answered: list[tuple[Ring, object, Answer]] = []

    def note(ring: Ring, number: object, answer: Answer) -> None:
        answered.append((ring, number, answer))

    gc.disable()
    while True:
        now = (channels.now() // tick + 1) * tick
        time.sleep(max(0, now - channels.now()) / 1e9)
        for gateway in (channels.supervisor, channels.services):
            for number, request in gateway.requests.take():
                controller.submit(request, functools.partial(note, gateway.answers, number))
        if letter := channels.inputs.latest():
            inputs = letter.data
        try:
            channels.outputs.post(
                now, controller.scan(now, time.time() - (channels.now() - now) / 1e9, inputs)
            )
        except ProgramFault as fault:
            channels.outputs.post(now, controller.image.safe_outputs)
            channels.faults.put(str(fault))
            return
        channels.snapshots.post(now, state)
        for ring, number, answer in answered:
            ring.put((number, answer))
        answered.clear()
