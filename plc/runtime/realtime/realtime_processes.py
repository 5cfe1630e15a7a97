"""The two processes that have deadlines, as the supervisor sees them: started, watched, replaced, halted."""

from __future__ import annotations

import functools
import os
import signal
from collections.abc import Callable, Generator

from plc.fieldbus import ports
from plc.files.diagnostics import InputError
from plc.host import clock as hostclock
from plc.host import priority
from plc.project import Project
from plc.runtime.executor import Changes
from plc.runtime.image import compile_plans
from plc.runtime.migration import Migration
from plc.runtime.realtime import handover
from plc.runtime.realtime.channels import Channels
from plc.runtime.realtime.field_io import FieldIO
from plc.runtime.realtime.processes import Child
from plc.runtime.realtime.scan import Program
from plc.runtime.realtime.settings import Settings
from plc.runtime.realtime.shared import Mailbox, Ring, Snapshot
from plc.runtime.recording.file import own_python
from plc.runtime.recording.recorder import Recorder

WATCHDOG = 3.0  # seconds beyond a tick, after which a process that has done nothing is given up
START_PATIENCE = 60.0


class ControllerStopped(Exception):
    """A process that the controller cannot do without has ended or hangs."""

    def __init__(self, message: str, program_fault: bool = False) -> None:
        super().__init__(message)
        self.program_fault = program_fault


class _Heartbeat:
    """How long a mailbox has had nothing new, in the time for which the supervisor has been running."""

    def __init__(self, mailbox: Mailbox, tick: int) -> None:
        self._mailbox, self._limit, self._quiet = mailbox, WATCHDOG + tick / 1e9, 0.0
        self._snapshot: Snapshot | None = None

    def has_stopped(self, elapsed: float) -> bool:
        known, self._snapshot = self._snapshot, self._mailbox.latest(self._snapshot)
        self._quiet = self._quiet + elapsed if self._snapshot is known else 0.0
        return self._quiet > (self._limit if known else START_PATIENCE + self._limit)


class RealtimeProcesses:
    def __init__(self, project: Project, settings: Settings) -> None:
        self._settings, self._twin_port, self._layouts = settings, settings.twin_port(), 0
        gap = project.tick + hostclock.LONGEST_GAP * 4 // 5
        self.channels = Channels(
            project, hostclock.PausingClock(gap) if self._twin_port else hostclock.Clock()
        )
        compile_plans(project)  # or the I/O process would, while the program waits for its devices
        ports.code()
        self.program = self.prepare(project)
        self.channels.flags.scanning = self.program.layout
        self.children: dict[str, Child] = {}
        self._heartbeats = {
            "scan": _Heartbeat(self.channels.outputs, project.tick),
            "io": _Heartbeat(self.channels.inputs, project.tick),
        }

    def prepare(self, project: Project) -> Program:
        self._layouts += 1
        size = self._settings.recorder_mib << 20
        return Program(project, self._layouts, Recorder(project, size) if size else None, own_python(project))

    def start(self, restored: Changes) -> None:
        program, channels, supervisor = self.program, self.channels, os.getpid()
        settle = functools.partial(self._settle, "I/O", channels.io_warnings)
        self.children["io"] = Child(
            "io",
            lambda: FieldIO(program.project, channels, supervisor).run(settle),
            when_orphaned=signal.SIGCONT,  # it sends the safe outputs before it ends
        )
        self.children["scan"] = self._scan(lambda settle: handover.start(program, channels, settle, restored))

    def check(self, elapsed: float) -> None:
        """Raises `ControllerStopped`."""
        for name, heartbeat in self._heartbeats.items():
            if name == "io" and self.channels.flags.halted:
                continue  # the scan has faulted, and is about to say how
            if not (child := self.children[name]).alive:
                fault, problem = child.ending()
                if fault:
                    raise ControllerStopped(str(fault), program_fault=True)
                if problem or name == "io" or "successor" not in self.children:
                    raise ControllerStopped(problem or f"the {name} process has ended")
            if heartbeat.has_stopped(elapsed):
                message = f"watchdog: the {name} process has done nothing for {WATCHDOG:g} s"
                raise ControllerStopped(message, program_fault=name == "scan")

    def replace(
        self, program: Program, migration: Migration, restored: Changes, forces: Changes
    ) -> Generator[None, None, None]:
        """Yields until the program has taken over. Raises `InputError`, and the old one then runs on."""
        channels, flags = self.channels, self.channels.flags
        successor = self.children["successor"] = self._scan(
            lambda settle: handover.succeed(program, channels, settle, migration, restored, forces)
        )
        deadline = channels.clock.peek() + START_PATIENCE * 1e9
        try:
            while flags.scanning != program.layout and successor.alive and channels.clock.peek() < deadline:
                if flags.closing or flags.refused == program.layout:  # no more scans are offered to it
                    flags.refused = program.layout
                    deadline = min(deadline, channels.clock.peek() + program.project.tick + 1e9)
                yield
        finally:
            del self.children["successor"]
            if flags.scanning == program.layout:
                self.children["scan"].end(patience=1)
                self.children["scan"], self.program = successor, program
            else:
                flags.refused, hung = program.layout, successor.alive
                successor.end()
        if self.program is not program:
            raise InputError(
                "the new program did not get ready in time" if hung else successor.ending().problem
            )

    def halt(self) -> None:
        """The I/O process goes last, once it has sent the safe outputs."""
        self.channels.flags.halted = True
        for name in ("successor", "scan"):
            if name in self.children:
                self.children[name].end()
        if "io" in self.children:
            self.children["io"].end(patience=2 + self.program.project.tick / 1e9)

    def _scan(self, live: Callable[[handover.Settle], object]) -> Child:
        settle = functools.partial(self._settle, "scan", self.channels.scan_warnings)
        return Child("scan", lambda: (fault := live(settle)) and str(fault))

    def _settle(self, name: str, warnings: Ring, level: int) -> None:
        """This runs in the child."""
        if not priority.lock_memory():
            warnings.put(f"the {name} process may be paged out: locking its memory is not allowed")
        chosen = self._settings.cpu
        cpu = priority.quietest_processor() if chosen is None else chosen
        if self._twin_port and (chosen is None or name != "scan"):
            hostclock.share_processor(self._twin_port, len(self.program.project.links))
        elif name == "scan" and not priority.pin(cpu):
            warnings.put(f"the scan runs on any processor: number {cpu} is not to be had")
        if not priority.run_first(level):
            warnings.put(f"the {name} process runs at ordinary priority: SCHED_FIFO is not allowed")
