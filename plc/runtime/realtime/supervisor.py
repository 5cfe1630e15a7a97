"""Starts the controller's processes, watches them, and saves the retained variables."""

from __future__ import annotations

import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable
from multiprocessing.process import BaseProcess
from pathlib import Path

from plc.priority import run_first
from plc.project import Project
from plc.runtime.controller import Controller
from plc.runtime.realtime.channels import Channels, Gateway
from plc.runtime.realtime.field_io import STALE_OUTPUTS, run_field_io
from plc.runtime.realtime.scan import run_scan
from plc.runtime.retain import Retained
from plc.runtime.state_folder import StateFolder

PERIOD = 0.05  # seconds between the supervisor's looks
STOP_PATIENCE = 15.0  # seconds for the mechanisms to come to rest at shutdown

log = logging.getLogger("plc")


class ControllerStopped(Exception):
    """A process that the controller cannot do without has ended."""

    def __init__(self, message: str, program_fault: bool = False) -> None:
        super().__init__(message)
        self.program_fault = program_fault


class Supervisor:
    def __init__(self, project: Project, state: Path, services: Callable[[Gateway], None]) -> None:
        self._project, self._services, self._folder = project, services, StateFolder(state)
        self._controller, self._channels = Controller(project), Channels(project)
        self._gateway = self._channels.supervisor
        self._retained = Retained(self._controller.access, self._controller.machine.globals)
        if not self._folder.restore(self._retained, self._controller.arena):
            self._controller.access.place("plc.storage_damaged").write(self._controller.arena, True)
        self._children: dict[str, BaseProcess] = {}
        self._stopping = False

    def run(self) -> None:
        """Return after SIGINT or SIGTERM, with the mechanisms at rest. Raises `ControllerStopped`."""
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: setattr(self, "_stopping", True))
        try:
            self._start("io", 70, lambda: run_field_io(self._project, self._channels))
            self._start("scan", 80, lambda: run_scan(self._project, self._controller, self._channels))
            self._start("services", 0, lambda: self._services(self._channels.services))
            while not self._stopping:
                self._watch()
            self._bring_to_rest()
        finally:
            self._shut_down()

    def _start(self, name: str, priority: int, work: Callable[[], None]) -> None:
        parent = os.getpid()

        def end_with_parent() -> None:
            while os.getppid() == parent:
                time.sleep(0.1)
            os._exit(1)

        def child() -> None:
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, signal.SIG_IGN)
            threading.Thread(target=end_with_parent, daemon=True).start()
            if priority and not run_first(priority):
                log.warning("the %s process runs at ordinary priority: SCHED_FIFO is not allowed", name)
            work()

        self._children[name] = multiprocessing.get_context("fork").Process(target=child, name=name)
        self._children[name].start()

    def _watch(self) -> None:
        time.sleep(PERIOD)
        self._gateway.collect()
        self._save()
        for name, child in self._children.items():
            if not child.is_alive():
                for fault in self._channels.faults.take():
                    raise ControllerStopped(fault, program_fault=True)
                raise ControllerStopped(f"the {name} process has ended")

    def _save(self) -> None:
        letter = self._gateway.snapshot()
        if letter and self._retained.changed(letter.data):
            failed = False
            try:
                self._folder.save(self._retained.document(letter.data))
            except OSError:
                failed = True
            self._gateway.submit(self._retained.saved(letter.data, failed), lambda _: None)

    def _bring_to_rest(self) -> None:
        access, roots, answers = self._gateway.access, self._project.roots, []
        for root in roots:
            self._gateway.submit(access.call(f"{root}.stop", {}), lambda answer: answers.append(answer))
        deadline = time.monotonic() + STOP_PATIENCE
        while time.monotonic() < deadline:
            self._watch()
            letter = self._gateway.snapshot() if len(answers) == len(roots) else None
            if letter and all(access.place(f"{root}.at_rest").read(letter.data) for root in roots):
                return

    def _shut_down(self) -> None:
        """The I/O process goes last, once it has had time to send the safe outputs."""
        for name, child in reversed(self._children.items()):
            if name == "io":
                time.sleep((STALE_OUTPUTS + 2 * self._project.tick) / 1e9 + 0.1)
            child.kill()
            child.join()
        self._save()
