"""The Structured Text and the models that every project can use."""

from __future__ import annotations

import functools
from pathlib import Path

from plc.diagnostics import Source

FOLDER = Path(__file__).parent


@functools.cache
def sources() -> tuple[Source, ...]:
    """The blocks that need no model: the standard's, motion, and mathematics."""
    return tuple(
        Source.read(path) for path in sorted(FOLDER.rglob("*.st")) if path.parent.name != "components"
    )


def language_sources() -> tuple[Source, ...]:
    """What belongs to the language itself."""
    return tuple(
        source
        for source in sources()
        if Path(source.name).name in ("standard.st", "calendar.st", "memory.st", "chart.st")
    )


@functools.cache
def component_sources(suffix: str) -> tuple[Source, ...]:
    """The models (".yaml") or the behaviour (".st") of the library's components."""
    return tuple(Source.read(path) for path in sorted(FOLDER.glob(f"components/*{suffix}")))
