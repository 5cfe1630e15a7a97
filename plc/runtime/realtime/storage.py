"""The supervisor's work on the disk: retained data, and recordings."""

from __future__ import annotations

import logging
import time
from pathlib import Path

from plc.files.diagnostics import InputError
from plc.project import Project
from plc.runtime.executor import Changes
from plc.runtime.memory import Place
from plc.runtime.realtime.scan import Program
from plc.runtime.recording import file as recordings
from plc.runtime.requests import Access, Request
from plc.runtime.retain import Retained
from plc.runtime.state_folder import StateFolder

SAVE_PERIOD = 1.0  # seconds between saves that the program has not asked for; it spares the disk

log = logging.getLogger("plc")


class Storage:
    def __init__(self, path: Path, project: Project, cold: bool) -> None:
        """Raises `InputError`."""
        self._folder = StateFolder(path)
        self._next_save, self._failing, self._asked = 0.0, False, 0
        self._open(project)
        if cold:
            self._folder.forget()
        self.restored, whole = self._folder.read(self._retained)  # changes to the initial values
        if not whole:
            self.restored += self._access.place("plc.storage_damaged").encode(True)

    def close(self) -> None:
        self._folder.close()

    def restored_for(self, project: Project, state: bytes) -> Changes:
        """What a warm start would give another program. A reload that rolls back must find its values."""
        retained = Retained(Access(project), Place.of_globals(project.program.globals))
        return retained.read(self._retained.document(state))

    def follow(self, project: Project, last_state: bytes) -> None:
        """Go on with a reloaded program. What only the old one retained stays in the file."""
        document = self._retained.document(last_state)
        self._open(project)
        self._retained.read(document)

    def save(self, state: bytes, at_once: bool = False) -> Request | None:
        """Save what has changed, if it is time. Gives the write that tells the program how that went."""
        asked = self._access.place("plc.saves_asked").read(state)
        due = at_once or asked != self._asked or time.monotonic() >= self._next_save
        if not due or not self._retained.changed(state):
            return None
        was_failing, self._asked, self._next_save = self._failing, asked, time.monotonic() + SAVE_PERIOD
        try:
            self._folder.save(self._retained.document(state))
            self._failing = False
        except OSError as error:
            self._failing = True
            if not was_failing:
                log.error("%s: retained data cannot be saved: %s", self._folder.path, error.strerror)
        return self._retained.saved(state, self._failing)

    def save_recording(self, program: Program, kind: str, reason: str) -> Path:
        """Raises `InputError`."""
        if not program.recorder:
            raise InputError("the flight recorder is off; start the controller without --recorder-mib 0")
        data = recordings.pack(program.project, program.python, program.recorder, reason)
        try:
            path = self._folder.keep_recording(program.project.name, kind, data).absolute()
        except OSError as error:
            raise InputError(
                f"{self._folder.path}: the recording cannot be saved: {error.strerror}"
            ) from None
        log.info("recording saved as %s", path)
        return path

    def _open(self, project: Project) -> None:
        self._access = Access(project)
        self._retained = Retained(self._access, Place.of_globals(project.program.globals))
