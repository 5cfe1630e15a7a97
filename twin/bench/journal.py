"""All that a bench's controller has been given since it began, from which a recording is made."""

from __future__ import annotations

import ctypes
import os
import tempfile
from typing import IO

from plc.files.diagnostics import InputError
from plc.runtime.controller import Controller
from plc.runtime.executor import Changes
from plc.runtime.recording import frames
from plc.runtime.recording.file import MAX_BYTES
from twin.engine import Engine

BUFFER = 1 << 18  # bytes that the engine fills before Python takes them
IN_MEMORY = 32 << 20  # bytes; what is older goes to a temporary file
ROOM = MAX_BYTES - (64 << 20)  # the rest of a recording is its program


class Journal:
    """The engine writes the frames of its own scans (journal.st), and `note` those that Python runs.

    A digest of the program's variables takes longer than a scan, so only the last frame of each buffer has
    one. A replay that has gone astray is found out there.
    """

    def __init__(self, engine: Engine, controller: Controller) -> None:
        self.inputs = [span for span in controller.image.input_spans if span.stop > span.start]
        self._state = engine.state.journal
        self._state.frame_size = frames.HEADER.size + controller.image.input_size
        self._buffer = ctypes.create_string_buffer(max(BUFFER, 2 * self._state.frame_size))
        self._state.start, self._state.room = ctypes.addressof(self._buffer), len(self._buffer)
        self._recent = bytearray(controller.arena)  # it begins with the checkpoint
        self._older: IO[bytes] | None = None
        self._older_size = 0
        self._last_frame: int | None = None  # where in `_recent`, while the arena is still as it left it
        self._problem = ""
        self._controller, self._restarted = controller, False
        self._forces: Changes = ()

    @property
    def is_full(self) -> bool:
        return bool(self._state.room and self._state.filled + self._state.frame_size > self._state.room)

    def follow(self, controller: Controller) -> None:
        """The controller has been restarted. Its first scan has to be run by Python."""
        self.seal()
        self._controller, self._restarted, self._last_frame = controller, True, None

    def note(self, now: int, wall: float, changes: Changes) -> None:
        """Python is about to run the tasks of a scan."""
        if self._problem:
            return
        self._take()
        controller, forced, forces_size = self._controller, b"", frames.SAME_FORCES
        if self._restarted:  # as if one request had written every variable
            changes, self._restarted = [(0, bytes(controller.arena))], False
        if controller.forces is not self._forces:
            self._forces = controller.forces
            forces_size = len(forced := frames.pack_changes(controller.forces))
        changed, arena = frames.pack_changes(changes), controller.arena
        header = frames.HEADER.pack(False, 0, now, controller.last, wall, len(changed), forces_size)
        self._make_room()
        self._last_frame = len(self._recent)
        self._recent += b"".join([header, *[arena[span] for span in self.inputs], changed, forced])

    def seal(self) -> None:
        """Give the latest scan its digest."""
        self._take()
        if self._last_frame is not None:
            state = memoryview(self._controller.arena)[: self._controller.machine.program.state_size]
            frames.RESULT.pack_into(self._recent, self._last_frame, True, frames.digest(state))

    def leave_unsealed(self) -> None:
        """The latest scan has faulted, so it has no digest."""
        self._take()
        self._last_frame = None

    def segments(self) -> list[bytes]:
        """Raises `InputError` if it has had to stop."""
        self.seal()
        if self._problem:
            raise InputError(f"this bench cannot be recorded: {self._problem}")
        older = os.pread(self._older.fileno(), self._older_size, 0) if self._older else b""
        return [older + self._recent]

    def _take(self) -> None:
        if filled := self._state.filled:
            self._state.filled = 0
            self._make_room()
            self._recent += memoryview(self._buffer)[:filled]
            self._last_frame = None if self._problem else len(self._recent) - self._state.frame_size

    def _make_room(self) -> None:
        if len(self._recent) < IN_MEMORY:
            return
        try:
            if self._older_size + len(self._recent) > ROOM - 2 * IN_MEMORY:
                raise OSError(0, f"it has passed the limit of {MAX_BYTES >> 30} GiB")
            self._older = self._older or tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            if os.pwrite(self._older.fileno(), self._recent, self._older_size) < len(self._recent):
                raise OSError(0, "the disk for temporary files is full")
            self._older_size += len(self._recent)
        except OSError as error:
            self._problem, self._older, self._state.room = str(error.strerror), None, 0
        self._recent = bytearray()
