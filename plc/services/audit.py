"""The audit trail: who commanded what. A stream of like commands is summed up, so it buries nothing."""

from __future__ import annotations

import dataclasses
import logging
import time

from plc.services.events import Journal, Kind
from plc.services.users import Caller

WINDOW = 10.0  # seconds
IN_FULL = 10  # like entries in a window; the rest become one
LONGEST = 500  # characters

log = logging.getLogger("plc")


@dataclasses.dataclass
class _Run:
    began: float
    count: int = 0
    last: tuple[Caller, Kind, str, str, bool] | None = None


class Audit:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._runs: dict[tuple[str, ...], _Run] = {}

    def note(self, caller: Caller, kind: Kind, path: str, action: str, refusal: str = "") -> None:
        message = _printable(action) + (f" refused: {_printable(refusal)}" if refusal else "")
        stranger = caller.role == "viewer"  # who could otherwise vary the name or the path without end
        key = (caller.address, kind) if stranger else (caller.address, caller.name, path, str(bool(refusal)))
        run = self._runs.setdefault(key, _Run(time.monotonic()))
        run.count += 1
        run.last = caller, kind, _printable(path), message, not refusal
        if run.count <= IN_FULL:
            self._post(*run.last)

    def tick(self, closing: bool = False) -> None:
        for key, run in list(self._runs.items()):
            if closing or time.monotonic() - run.began >= WINDOW:
                del self._runs[key]
                if run.last and run.count > IN_FULL:
                    caller, kind, path, message, accepted = run.last
                    self._post(
                        caller, kind, path, f"{run.count - IN_FULL} more, the last: {message}", accepted
                    )

    def _post(self, caller: Caller, kind: Kind, path: str, message: str, accepted: bool) -> None:
        user = _printable(caller.name)
        log.info("%s at %s: %s", user, caller.address, message)
        self._journal.post(
            time.time(), kind, path, message, user=user, address=caller.address, accepted=accepted
        )


def _printable(text: str) -> str:
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[:LONGEST])
    return shown + "…" * (len(text) > LONGEST)
