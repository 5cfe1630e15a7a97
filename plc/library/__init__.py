"""The Structured Text and the models that every project can use."""

from __future__ import annotations

import functools
import os
import re
from pathlib import Path

from plc.files.diagnostics import Source

FOLDER = Path(__file__).parent
STANDARD = ("standard.st", "counters.st", "calendar.st", "memory.st")  # what any vendor's PLC has too

_APART = ("components", "twincat")  # only for a project with a model, and for TwinCAT's files
_COUNTER_LIMITS = {"DINT": 2**31 - 1, "LINT": 2**63 - 1, "UDINT": 2**32 - 1, "ULINT": 2**64 - 1}


@functools.cache
def sources() -> tuple[Source, ...]:
    """The blocks that need no model: the standard's, motion, and mathematics."""
    files = (path for path in sorted(FOLDER.rglob("*.st")) if path.relative_to(FOLDER).parts[0] not in _APART)
    return (*map(Source.read, files), *map(_counters_of, _COUNTER_LIMITS))


def _counters_of(type: str) -> Source:
    """CTU_DINT and its like."""
    return _counters(type, _COUNTER_LIMITS[type], f"_{type}")


@functools.cache
def _counters(type: str, most: int, suffix: str) -> Source:
    plain = Source.read(FOLDER / "counters.st")
    text = re.sub(r"\bCT(U|D|UD)\b", rf"\g<0>{suffix}", re.sub(r"\bINT\b", type, plain.text))
    return Source(plain.name, text.replace("32767", str(most)))


def language_sources() -> tuple[Source, ...]:
    """What belongs to the language itself."""
    return tuple(source for source in sources() if Path(source.name).name in (*STANDARD, "chart.st"))


def twincat_language_sources() -> tuple[Source, ...]:
    """The same, but for CTU, CTD and CTUD, which in Tc2_Standard count in a WORD."""
    plain, *_ = (source for source in sources() if Path(source.name).name == "counters.st")
    return tuple(_counters("WORD", 2**16 - 1, "") if s is plain else s for s in language_sources())


def owns(source: Source) -> bool:
    return source.name.startswith(f"{FOLDER}{os.sep}")


@functools.cache
def component_sources(suffix: str) -> tuple[Source, ...]:
    """The models (".yaml") or the behaviour (".st") of the library's components."""
    return tuple(Source.read(path) for path in sorted(FOLDER.glob(f"components/*{suffix}")))
