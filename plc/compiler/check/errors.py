"""How the checker gives up on one construct and goes on with the next."""

from __future__ import annotations

from plc.files.diagnostics import CheckError, Diagnostic, Location


class Invalid(CheckError):
    def __init__(self, at: Location, code: str, message: str) -> None:
        self.diagnostics = [Diagnostic(at, code, message)]


class AlreadyReported(CheckError):
    """The construct uses something whose declaration was wrong."""

    def __init__(self) -> None:
        self.diagnostics = []
