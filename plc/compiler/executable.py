"""What the compiler hands to the runtime: machine code, and a map of the arena it works on.

The arena is a header, the globals (programs among them), then the frames of functions and scratch space.
It holds offsets and never addresses, so its bytes can be copied anywhere and run on from there.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from plc.compiler.types import DataType, Record, Variable
from plc.files.diagnostics import Diagnostic, Location

# The header: 64-bit words. Offset 0 is left empty, so that it can mean null.
NOW, BUDGET, FAULT_SITE, FAULT_VALUE, FAULT_INSTANCE, FAULT_BLOCK, FAULT_CALL = range(8, 64, 8)
GLOBALS = 64


@dataclass(frozen=True)
class FaultSite:
    """A run-time check. `{}` in the message stands for the offending value."""

    at: Location
    message: str


@dataclass(frozen=True)
class ExternalSite:
    """A unit implemented in Python. It is called with the offset of its variables."""

    at: Location
    name: str
    variables: Record
    result: Variable | None
    file: str  # beside the source; empty for the one with the source's name


def implementation_file(at: Location, named: str) -> Path:
    source = Path(at.source.name)
    return source.with_name(named) if named else source.with_suffix(".py")


@dataclass(frozen=True)
class TextSite:
    """A conversion to or from text, which Python does: from `source` at the offset, to `target` after it."""

    at: Location
    source: DataType
    target: DataType
    target_offset: int


@dataclass(frozen=True)
class CallSite:
    """A call of one of the library's functions, which takes the blame for a fault inside it."""

    at: Location
    name: str


Site = FaultSite | ExternalSite | TextSite | CallSite


@dataclass(frozen=True)
class Probe:
    """A 64-bit counter of how often a statement ran, or how often a decision went one way."""

    at: Location
    branch: int | None  # None for a statement; else which way, in the order written, with ELSE last
    offset: int


@dataclass(frozen=True)
class Task:
    """A TASK of a CONFIGURATION. Programs that have none are in one with no name and no interval."""

    name: str
    interval: int | None  # nanoseconds; None to run in every scan
    priority: int  # 0 runs first
    programs: list[str]
    instances: list[str]  # what the configuration calls each of them


@dataclass
class Executable:
    code: bytes = field(repr=False)
    globals: Record
    programs: list[str]  # program n's entry point is the symbol `entry.n`
    sites: list[Site] = field(repr=False)
    blocks: list[Record] = field(repr=False)
    arena_size: int
    warnings: list[Diagnostic]
    tasks: list[Task] = field(default_factory=list)
    probes: list[Probe] = field(default_factory=list, repr=False)

    @property
    def state_size(self) -> int:
        """How much of the arena carries over from one scan to the next."""
        return GLOBALS + self.globals.size
