"""One commander at a time, for each mechanism."""

from __future__ import annotations

import time
from collections.abc import Iterable, Sequence

from plc.files.diagnostics import UnknownName
from plc.services.users import Caller

LAPSE = 600.0  # seconds without a command, after which control is free again


class CommandAuthority:
    """A commander is a user at a host, over however many connections. Whoever commands first has control."""

    def __init__(self, mechanisms: Sequence[str]) -> None:
        self._mechanisms = mechanisms
        self._held: dict[str, tuple[Caller, float]] = {}

    def commander(self, mechanism: str) -> str:
        who, last = self._held.get(mechanism, ("", 0))
        return str(who) if time.monotonic() - last < LAPSE else ""

    def commanders(self) -> set[Caller]:
        return {who for mechanism, (who, _) in self._held.items() if self.commander(mechanism)}

    def named(self, mechanism: str) -> Sequence[str]:
        """That one, or all for no name. Raises `UnknownName`."""
        if mechanism and mechanism not in self._mechanisms:
            raise UnknownName("mechanism", mechanism, self._mechanisms)
        return [mechanism] if mechanism else self._mechanisms

    def reached_by(self, mechanism: str) -> Sequence[str]:
        """The last one includes the others, so its methods may move them too."""
        return self._mechanisms if mechanism == self._mechanisms[-1] else [mechanism]

    def obstacle(self, caller: Caller, mechanisms: Iterable[str]) -> str:
        """Why the caller may not command these now, or nothing."""
        for mechanism in mechanisms:
            if (who := self.commander(mechanism)) not in ("", str(caller)):
                return f"{who} commands {mechanism}; take over with plc.take_control(mechanism={mechanism})"
        return ""

    def take(self, caller: Caller, mechanisms: Iterable[str]) -> None:
        self._held |= dict.fromkeys(mechanisms, (caller, time.monotonic()))

    def release(self, caller: Caller, mechanisms: Iterable[str]) -> None:
        for mechanism in mechanisms:
            if self.commander(mechanism) == str(caller):
                del self._held[mechanism]
