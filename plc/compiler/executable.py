"""What the compiler hands to the runtime: machine code, and a map of the arena it works on.

The arena is a header, the globals (programs among them), then the frames of functions and scratch space.
It holds offsets and never addresses, so its bytes can be copied anywhere and run on from there.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from plc.compiler.types import Array, DataType, Record, Variable
from plc.files.diagnostics import Diagnostic, Location

# The header: 64-bit words. Offset 0 is left empty, so that it can mean null.
NOW, BUDGET, FAULT_SITE, FAULT_VALUE, FAULT_INSTANCE, FAULT_BLOCK, FAULT_CALL = range(8, 64, 8)
GLOBALS = 64
_LARGE, _PAGE = 2**16, 2**10  # bytes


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


@dataclass(frozen=True)
class WatchSite:
    """The start of a routine that Python watches. It is called with the offset of the routine's variables."""

    at: Location
    name: str
    variables: Record


@dataclass(frozen=True)
class CatchSite:
    """A statement whose fault is handed to Python, after which the next statement runs."""

    at: Location


Site = FaultSite | ExternalSite | TextSite | CallSite | WatchSite | CatchSite


@dataclass(frozen=True)
class Supervision:
    """What a test runner needs of the code. Such code is compiled quickly, and runs more slowly."""

    framework: tuple[str, ...]  # the files of the test framework; each call into them notes its place
    watched: tuple[str, ...]  # routines, in upper case
    suite: str  # in the body of a block that extends this one, each statement outside loops is a CatchSite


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
    notes: int = 0  # if supervised, two words: the last CallSite into the framework, and a watched instance

    pages: list[tuple[int, bytes]] = field(default_factory=list, repr=False)  # see `take_large_initials`

    @property
    def state_size(self) -> int:
        """How much of the arena carries over from one scan to the next."""
        return GLOBALS + self.globals.size


def take_large_initials(globals: Record) -> list[tuple[int, bytes]]:
    """Replace the large initial values by the offsets and bytes of those of their pages that are not zeros.

    TcUnit's variables take 180 MiB, nearly all zeros, and each level of their nesting holds a copy.
    """
    pages = [
        (GLOBALS + variable.offset + start, page)
        for variable in globals.variables.values()
        if len(variable.initial) > _LARGE
        for start in range(0, len(variable.initial), _PAGE)
        if (page := variable.initial[start : start + _PAGE]).count(0) < len(page)
    ]
    for record in (waiting := [globals]):
        for variable in (v for v in record.variables.values() if len(v.initial) > _LARGE):
            variable.initial, type = b"", variable.type
            while isinstance(type, Array):
                type = type.element
            waiting += [type] if isinstance(type, Record) else []
    return pages
