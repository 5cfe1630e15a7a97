"""Where CODESYS and TwinCAT differ from the standard, each file keeps the rules that it was written for."""

from __future__ import annotations

import contextlib
import functools
import re

from plc.compiler import literals, readers, types
from plc.files.diagnostics import Location, Source

_LONG_DURATION = re.compile(r"\bLT(?:IME)?#([\w.]{1,80})", re.IGNORECASE)


def is_codesys(at: Location) -> bool:
    return readers.is_codesys(at.original().source)


def elementary(name: str, at: Location) -> types.DataType | None:
    """The type of this upper-case name. The standard's LTIME has a sign, and the vendors' has none."""
    if name == "LTIME" and (is_codesys(at) or _needs_every_bit(at.source)):
        return types.UNSIGNED_LTIME
    return types.ELEMENTARY.get(name)


@functools.lru_cache(maxsize=256)
def _needs_every_bit(source: Source) -> bool:
    """A file with an LTIME of more than 292 years was written for a vendor's, whatever its name."""
    for text in _LONG_DURATION.findall(source.text):
        with contextlib.suppress(ValueError):
            if not types.LTIME.holds(literals.long_duration(text)):
                return True
    return False
