"""The folder in which a controller keeps what outlives it."""

from __future__ import annotations

import contextlib
import datetime
import fcntl
import logging
import os
from pathlib import Path

import platformdirs

from plc.files.diagnostics import InputError
from plc.runtime.recording.file import SUFFIX
from plc.runtime.retain import Retained, Unreadable

KEPT_RECORDINGS = 20

log = logging.getLogger("plc")


def default_folder(project: str) -> Path:
    return Path(platformdirs.user_state_dir("nasmyth")) / project


class StateFolder:
    def __init__(self, path: Path) -> None:
        """Take the folder for this controller alone. Raises `InputError`."""
        self.path, self._copies = path, [path / "retained.json", path / "retained.copy.json"]
        try:
            path.mkdir(parents=True, exist_ok=True)
            self._lock = (path / "lock").open("a")
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{path}: another controller is using this state folder") from None
        except OSError as error:
            raise InputError(f"{path}: cannot be used as the state folder: {error.strerror}") from None

    def close(self) -> None:
        self._lock.close()

    def read(self, retained: Retained) -> tuple[list[tuple[int, bytes]], bool]:
        """The changes that restore the first whole copy, and False if a damaged one had to be set aside."""
        whole = True
        for path in self._copies:
            try:
                return retained.read(path.read_text("utf-8", "replace")), whole
            except FileNotFoundError:
                continue
            except (Unreadable, OSError) as error:
                log.warning("%s: %s; it is kept as %s", path, error, _set_aside(path, "unreadable").name)
                whole = False
        return [], whole

    def forget(self) -> None:
        """Set the retained data aside, for a cold start."""
        for path in reversed(self._copies):
            if path.exists():
                log.info("cold start: %s is kept as %s", path, _set_aside(path, "before-cold-start").name)

    def save(self, document: str) -> None:
        """Each copy is replaced whole or not at all. Raises `OSError`."""
        for path in self._copies:
            _write(path, document.encode())

    def keep_recording(self, name: str, kind: str, data: bytes) -> Path:
        """Only the latest of each kind are kept, so that faults do not push out what was asked for."""
        folder = self.path / "recordings"
        folder.mkdir(exist_ok=True)
        path = folder / f"{name}-{_timestamp()}-{kind}{SUFFIX}"
        _write(path, data)
        for old in sorted(set(folder.glob(f"*-{kind}{SUFFIX}")) - {path}, reverse=True)[
            KEPT_RECORDINGS - 1 :
        ]:
            old.unlink()
        return path


def _timestamp() -> str:
    return datetime.datetime.now(datetime.UTC).strftime("%Y%m%dT%H%M%S.%fZ")


def _set_aside(path: Path, why: str) -> Path:
    try:
        return path.replace(path.with_suffix(f".{why}-{_timestamp()}.json"))
    except OSError as error:
        raise InputError(f"{path}: cannot be set aside: {error.strerror}") from None


def _write(path: Path, data: bytes) -> None:
    draft = path.with_name("draft")
    try:
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError:
        with contextlib.suppress(OSError):
            draft.unlink()
        raise
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)
