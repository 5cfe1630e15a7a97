"""The messages that a program has queued with TwinCAT's ADSLOGSTR, ADSLOGDINT and ADSLOGLREAL."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Iterator

from plc.runtime.machine import Machine

_RING = "__Messages"  # the library's twincat/tc2_system/log.st declares it
_FIELD = re.compile(r"%(?:%|([-+ #0]*\d{0,3}(?:\.\d{0,3})?)l?([sdiuxXfFeEgG]))")
_LEVELS = ((0x04, "error"), (0x02, "warning"))


class Messages:
    def __init__(self, machine: Machine) -> None:
        self._arena, self._taken = machine.arena, 0
        has_ring = machine.program.globals.find(_RING)
        self._count = machine.globals.find(f"{_RING}.count") if has_ring else None
        self._slots = list(machine.globals.find(f"{_RING}.latest").children()) if has_ring else []

    def take(self) -> Iterator[str]:
        """Those since the last time, each after its level. The ring holds only the latest."""
        count = self._count.read(self._arena) if self._count else 0
        first = max(self._taken, count - len(self._slots))
        if first > self._taken:
            yield f"warning: {first - self._taken} messages were lost"
        self._taken = count
        for number in range(first, count):
            message = self._slots[number % len(self._slots)].read(self._arena)
            level = next((name for bit, name in _LEVELS if message["mask"] & bit), "hint")
            yield f"{level}: {_formatted(message['format'], message['text'], message['number'])}"


def _formatted(format: str, text: str, number: float) -> str:
    def field(match: re.Match[str]) -> str:
        if match[2] is None:
            return "%"
        value: object = text if match[2] == "s" else number
        if match[2] in "diuxX" and math.isfinite(number):
            value = int(number) if match[2] in "di" else int(number) % 2**32
        with contextlib.suppress(ArithmeticError, TypeError, ValueError):
            return f"%{match[1]}{match[2]}" % value
        return str(value)

    return _FIELD.sub(field, format)
