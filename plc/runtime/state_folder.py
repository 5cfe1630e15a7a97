"""The folder in which a controller keeps what outlives it."""

from __future__ import annotations

import fcntl
import logging
import os
import time
from pathlib import Path

import platformdirs

from plc.diagnostics import InputError
from plc.runtime.retain import Retained, Unreadable

log = logging.getLogger("plc")


def default_folder(project: str) -> Path:
    return Path(platformdirs.user_state_dir("nasmyth")) / project


class StateFolder:
    def __init__(self, path: Path) -> None:
        """Take the folder for this controller alone. Raises `InputError`."""
        self.path, self._retained = path, path / "retained.json"
        try:
            path.mkdir(parents=True, exist_ok=True)
            self._lock = (path / "lock").open("a")
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{path}: another controller is using this state folder") from None
        except OSError as error:
            raise InputError(f"{path}: cannot be used as the state folder: {error.strerror}") from None

    def restore(self, retained: Retained, arena: bytearray) -> bool:
        """Gives False if the file was unreadable. It is then set aside, and the defaults stand."""
        try:
            retained.restore(self._retained.read_text("utf-8", "replace"), arena)
        except FileNotFoundError:
            pass
        except Unreadable as error:
            aside = self._retained.replace(self.path / f"retained.unreadable-{time.time_ns()}.json")
            log.warning("%s: %s; it is kept as %s", self._retained, error, aside.name)
            return False
        return True

    def save(self, document: str) -> None:
        """All or nothing. Raises `OSError`."""
        draft = self._retained.with_suffix(".draft")
        with draft.open("w", encoding="utf-8") as file:
            file.write(document)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(self._retained)
        folder = os.open(self.path, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
