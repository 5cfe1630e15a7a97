"""The supervisor's children. They are forked, so they share all that it has made, and none outlives it."""

from __future__ import annotations

import ctypes
import multiprocessing
import os
import pickle
import signal
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeVar, cast

from plc.files.diagnostics import InputError

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

_PR_SET_PDEATHSIG, _PR_SET_NAME = 1, 15

_T = TypeVar("_T")


class ChildResult(NamedTuple):
    value: object = None  # what the work gave
    problem: str = ""  # the text of an `InputError`


class Child:
    def __init__(self, name: str, work: Callable[[], object], when_orphaned: int = signal.SIGKILL) -> None:
        """It ignores the signals that stop the controller: the supervisor decides the order of that."""
        self.name = name
        self._ending = os.fdopen(os.memfd_create(name), "w+b")
        arguments = (work, os.getpid(), when_orphaned)
        self._process = multiprocessing.get_context("fork").Process(target=self._main, args=arguments)
        self._process.start()
        self.pid = self._process.pid or 0

    def _main(self, work: Callable[[], object], parent: int, when_orphaned: int) -> None:
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        libc = ctypes.CDLL(None)
        libc.prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(when_orphaned))
        libc.prctl(_PR_SET_NAME, f"plc-{self.name}".encode())
        if os.getppid() != parent:
            return
        try:
            ending = ChildResult(work())
        except InputError as error:
            ending = ChildResult(problem=str(error))
        pickle.dump(ending, self._ending)
        self._ending.flush()

    @property
    def alive(self) -> bool:
        return self._process.exitcode is None

    @property
    def killed(self) -> bool:
        return (self._process.exitcode or 0) < 0

    def ending(self) -> ChildResult:
        """Of a child that is no longer alive."""
        code = self._process.exitcode or 0
        self._ending.seek(0)
        if code == 0 and self._ending.peek(1):
            ending: ChildResult = pickle.load(self._ending)
            return ending
        how = f"was ended by a signal ({signal.strsignal(-code)})" if code < 0 else "has failed"
        return ChildResult(problem=f"the {self.name} process {how}")

    def terminate(self) -> None:
        self._process.terminate()

    def end(self, patience: float | None = 0) -> None:
        """Wait so many seconds for it to end by itself, then kill it."""
        try:
            self._process.join(patience)
        finally:
            self._process.kill()
            self._process.join()

    def __del__(self) -> None:
        self._ending.close()


def aside(name: str, work: Callable[[], _T]) -> _T:
    """Wait for work done in a child, so that no later child inherits what it imports. Raises `InputError`."""
    child = Child(name, work)
    child.end(patience=None)
    value, problem = child.ending()
    if problem:
        raise InputError(problem)
    return cast(_T, value)


def is_stopped(pid: int) -> bool:
    """Whether a signal or a debugger holds the process, or it has gone."""
    try:
        return Path(f"/proc/{pid}/stat").read_bytes().rpartition(b") ")[2][:1] in b"TtZX"
    except OSError:
        return True
