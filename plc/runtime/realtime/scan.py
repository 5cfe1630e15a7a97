"""The scan's process. It touches no socket, file or log."""

from __future__ import annotations

import dataclasses
import functools
import gc
import itertools
from collections.abc import Mapping

from plc.project import Project
from plc.runtime.controller import Controller
from plc.runtime.machine import ProgramFault
from plc.runtime.migration import Spans
from plc.runtime.realtime.channels import SECOND, Channels
from plc.runtime.realtime.shared import Ring, Snapshot
from plc.runtime.realtime.wall_clock import WallClock
from plc.runtime.recording.file import Python
from plc.runtime.recording.recorder import Recorder
from plc.runtime.requests import Answer, Request

HEAD_START = 100_000  # nanoseconds; in these the scan wakes and gets ready, so that its tasks start on time
REQUESTS_A_SCAN = 16  # from each process; the rest wait
REQUEST_LIFE = SECOND  # a client's request that has waited longer than this and a tick is refused
YOUNG_OBJECTS = 100  # cycles among them are collected between two scans


@dataclasses.dataclass(frozen=True)
class Program:
    """One version of a project, as the scan runs it."""

    project: Project
    layout: int  # counts the versions
    recorder: Recorder | None
    python: Python  # its {external} code, for recordings
    # From the layout in which a process still makes its requests
    translations: Mapping[tuple[str, int], Spans] = dataclasses.field(default_factory=dict)


class Scan:
    def __init__(self, program: Program, channels: Channels) -> None:
        project = program.project
        self.program, self.channels, self.tick = program, channels, project.tick
        self.controller = Controller(project)
        self.state = memoryview(self.controller.arena)[: project.program.state_size]
        place = self.controller.access.place
        self._stalled = place("plc.stalled").offset
        self._mechanisms = [(place(f"{root}.at_rest"), place(f"{root}.state")) for root in project.roots]
        for method, name in itertools.product(
            project.interface.methods, ("trigger", "rejection", "accepted")
        ):
            place(f"{method}.{name}")  # found now, not in a scan
        self.wall = WallClock(channels, self.tick, self._all_at_rest)
        self._inputs: Snapshot | None = None
        self._no_inputs = bytes(self.controller.image.input_size)
        self._answered: list[tuple[Ring, object, Answer]] = []

    def observe(self) -> None:
        """From here on the scans are recorded, start on time, and are timed."""
        self.controller.meter = self.channels.timing
        if self.program.recorder:
            self.program.recorder.follow(self.controller)
        self.controller.before_tasks.append(lambda now, wall, changes: self.channels.clock.spin_until(now))

    def next(self) -> None:
        """Wait for the next multiple of the tick, and scan. Raises `ProgramFault`, with the outputs safe.

        If that time has passed, the scan runs at once, as of the latest multiple. None is made up for.
        """
        last, clock = self.controller.last, self.channels.clock
        deadline = last + self.tick if last >= 0 else (clock.now() // self.tick + 1) * self.tick
        now = max(deadline, clock.sleep_until(deadline - HEAD_START) // self.tick * self.tick)
        self._take_requests(now)
        try:
            outputs = self.compute(now)
        except ProgramFault:
            self.channels.flags.halted = True
            raise
        self.publish(now, outputs)

    def compute(self, now: int) -> bytes:
        """One scan, which nothing outside sees yet."""
        inputs = self._inputs = self.channels.inputs.latest(self._inputs)
        return self.controller.scan(now, self.wall.at(now), inputs.data if inputs else self._no_inputs)

    def publish(self, now: int, outputs: bytes) -> None:
        self.channels.outputs.post(now, outputs)
        if self.program.recorder:
            self.program.recorder.scan_ended()
        self.channels.snapshots.post(now, self.state, self.program.layout)
        for ring, number, answer in self._answered:
            ring.put((number, answer))
        self._answered.clear()
        self.wall.follow()
        if gc.get_count()[0] > YOUNG_OBJECTS:
            gc.collect()  # quick, since all that was there at the start is frozen

    def _take_requests(self, now: int) -> None:
        holding = self.channels.flags.holding
        if self.state[self._stalled] != holding:
            self.controller.submit(Request([(self._stalled, bytes([holding]))]), lambda _: None)
        for user, line in self.channels.requests.items():
            if line.questions.empty:
                continue
            for number, stamp, layout, request in itertools.islice(line.questions.take(), REQUESTS_A_SCAN):
                reply = functools.partial(self._note, line.answers, number)
                if user == "services" and self.channels.flags.closing:
                    reply(Answer("the controller is shutting down"))
                elif user == "services" and now - stamp > REQUEST_LIFE + self.tick:
                    reply(Answer("the request reached the scan too late"))
                elif layout == self.program.layout:
                    self.controller.submit(request, reply)
                elif spans := self.program.translations.get((user, layout)):
                    forces = request.forces and spans.translate(request.forces)
                    changes = spans.translate(request.changes)
                    self.controller.submit(request._replace(changes=changes, forces=forces), reply)
                else:
                    reply(Answer("the program has just been reloaded; try again"))

    def _note(self, ring: Ring, number: object, answer: Answer) -> None:
        self._answered.append((ring, number, answer))

    def _all_at_rest(self) -> bool:
        state = self.state
        return all(rest.read(state) and mode.read(state) != "TRACKING" for rest, mode in self._mechanisms)
