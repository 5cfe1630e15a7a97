"""A compiled program loaded into this process, with an arena of its own."""

from __future__ import annotations

import ctypes
import functools
import struct
import weakref
from ctypes import c_int32, c_int64, c_void_p
from typing import Protocol

from plc.compiler import conversion, executable, native, values
from plc.compiler.executable import (
    CallSite,
    CatchSite,
    Executable,
    ExternalSite,
    FaultSite,
    Site,
    TextSite,
    WatchSite,
)
from plc.files.diagnostics import Location
from plc.runtime import external
from plc.runtime.memory import Place, apply

# The watchdog's budget is counted in operations, not in time: this many take about a second.
DEFAULT_WATCHDOG = 3_000_000_000

_Entry = ctypes.PYFUNCTYPE(c_int32, c_void_p, c_int64, c_int64, c_int64, c_int64)
_Host = ctypes.PYFUNCTYPE(c_int32, c_void_p, c_int64, c_int64)

# Compiled code asks for Python through `_host`, and names its machine by the address of its arena.
_machines: weakref.WeakValueDictionary[int, Machine] = weakref.WeakValueDictionary()
_host = _Host(lambda arena, site, offset: _machines[arena]._serve(site, offset))


@functools.lru_cache(maxsize=32)
def _load(code: bytes) -> native.Loaded:
    """Machine code keeps all its state in the arena, so the machines of one program share it."""
    loaded = native.Loaded(code)
    c_void_p.from_address(loaded.address("host")).value = ctypes.cast(_host, c_void_p).value
    return loaded


class ProgramFault(Exception):
    """The program broke a rule at run time, and has stopped."""

    def __init__(self, at: Location, cause: str, instance: str) -> None:
        super().__init__(f"{at.original()}: fault: {cause} (in {instance})")
        self.at, self.cause, self.instance = at, cause, instance


class Supervisor(Protocol):
    """Hears from code that was compiled with a `Supervision`."""

    def entered(self, routine: str, variables: external.View, instance: int) -> None: ...

    def caught(self, fault: ProgramFault) -> None: ...


class Machine:
    supervisor: Supervisor | None = None

    def __init__(self, program: Executable, watchdog: int = DEFAULT_WATCHDOG) -> None:
        """Give the variables their initial values, and run each FB_init. Raises `ProgramFault`."""
        self.program = program
        self.globals = Place.of_globals(program.globals)
        self.arena = bytearray(program.arena_size)
        initials = [(executable.GLOBALS + v.offset, v.initial) for v in program.globals.variables.values()]
        apply(self.arena, [*initials, *program.pages])
        self.watchdog = watchdog
        self._pinned = (ctypes.c_char * len(self.arena)).from_buffer(self.arena)
        self.address = ctypes.addressof(self._pinned)
        self._code = _load(program.code)
        self._entries = {name: _Entry(self.entry_address(name)) for name in program.programs}
        self._externals = {
            s: external.implementation(s) for s in program.sites if isinstance(s, ExternalSite)
        }
        self._failure: tuple[Site, BaseException] | None = None
        _machines[self.address] = self
        if _Entry(self._code.address("start"))(self.address, 0, 0, 1, max(watchdog, DEFAULT_WATCHDOG)):
            raise self.fault("the initial values")

    def run(self, program: str, now: int, scans: int = 1, cycle: int = 0) -> None:
        """Run a program `scans` times, from `now` and `cycle` nanoseconds apart. Raises `ProgramFault`."""
        if self._entries[program](self.address, now, cycle, scans, self.watchdog):
            raise self.fault(program)

    def entry_address(self, program: str) -> int:
        """Where a program's machine code starts, for native code that calls it as `run` does.

        The entry is `int32 (arena's address, int64 now, int64 cycle, int64 scans, int64 watchdog)`. It may
        call Python, and is valid while this machine lives. After a result other than 0, ask for `fault`.
        """
        return self._code.address(f"entry.{list(self.program.programs).index(program)}")

    def _serve(self, number: int, offset: int) -> int:
        """Do in Python what the compiled code asks for. No exception may cross its frames."""
        site = self.program.sites[number]
        try:
            if isinstance(site, TextSite):
                value = conversion.convert(
                    values.unpack(site.source, self.arena, offset), site.source, site.target
                )
                apply(self.arena, [(site.target_offset, values.pack(site.target, value))])
            elif isinstance(site, ExternalSite):
                view = external.View(self.arena, site.variables, offset)
                result = self._externals[site](view)
                if site.result and result is not None:
                    setattr(view, site.result.name, result)
            elif isinstance(site, WatchSite) and self.supervisor:
                (instance,) = struct.unpack_from("=q", self.arena, self.program.notes + 8)
                self.supervisor.entered(
                    site.name, external.View(self.arena, site.variables, offset), instance
                )
            elif isinstance(site, CatchSite):
                if self.supervisor is None:
                    return 1
                if not isinstance(fault := self.fault("a test suite"), ProgramFault):
                    raise fault
                self.supervisor.caught(fault)
                struct.pack_into("=q", self.arena, executable.BUDGET, self.watchdog)
        except BaseException as error:
            self._failure = site, error
            return 1
        return 0

    @property
    def last_caller(self) -> Location | None:
        """In supervised code, the place from which the test framework was last called."""
        (number,) = struct.unpack_from("=q", self.arena, self.program.notes)
        return self.program.sites[number - 1].at.original() if self.program.notes and number else None

    def fault(self, program: str) -> BaseException:
        """Why the program's entry has just failed: a `ProgramFault`, or the user's `KeyboardInterrupt`."""
        number, value, offset, block, call = struct.unpack_from("=5q", self.arena, executable.FAULT_SITE)
        struct.pack_into("=3q", self.arena, executable.FAULT_INSTANCE, 0, 0, 0)
        place = self.globals.locate(offset, self.program.blocks[block]) if offset else None
        instance = place.path if place else program
        failure, self._failure = self._failure, None
        if failure is None:
            site = self.program.sites[number]
            assert isinstance(site, FaultSite)
            at, cause = site.at, site.message.format(value)
            if call and isinstance(caller := self.program.sites[call - 1], CallSite):
                at, cause = caller.at, f"{caller.name}: {cause}"
            return ProgramFault(at, cause, instance)
        site, error = failure
        if isinstance(error, KeyboardInterrupt):
            return error
        fault = ProgramFault(site.at, f"Python raised {type(error).__name__}: {error}", instance)
        fault.__cause__ = error
        return fault
