"""Runs a TwinCAT project's TcUnit suites in virtual time, with TcUnit's own source, and collects the results.

TcUnit decides what passes. This file watches two of its methods, to learn where each test and each failed
assertion was written, and reads the rest from its variables.
"""

from __future__ import annotations

import fnmatch
import struct
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from plc.compiler import literals, pointers
from plc.compiler.executable import Executable, Supervision
from plc.compiler.pipeline import compile_with, library_for
from plc.compiler.readers.plcproj import Project
from plc.compiler.types import Pointer
from plc.files.diagnostics import InputError, Location, Source, UnknownName
from plc.runtime.evaluation import Scheduler
from plc.runtime.external import View
from plc.runtime.machine import Machine, ProgramFault
from plc.runtime.memory import Place
from plc.runtime.messages import Messages
from plc.testing import files

_NAMING, _FAILING = "FB_TEST.SETNAME", "FB_ADSASSERTMESSAGEFORMATTER.LOGASSERTFAILURE"
_USUAL_CYCLE = 10**7  # nanoseconds, for a project with no task
OUTSIDE = "(outside any test)"


@dataclass(frozen=True)
class Problem:
    at: Location | None
    message: str
    is_error: bool = False  # a fault or a time-out, and not a failed assertion

    def __str__(self) -> str:
        return f"{self.at}: {self.message}" if self.at else self.message


@dataclass
class Result:
    suite: str  # the path of its instance
    name: str
    at: Location | None
    problems: list[Problem] = field(default_factory=list)
    skipped: bool = False
    seconds: float = 0.0  # of virtual time

    @property
    def outcome(self) -> str:
        if self.problems:
            return "error" if any(problem.is_error for problem in self.problems) else "failed"
        return "skipped" if self.skipped else "passed"


def framework_files(sources: Sequence[Source]) -> tuple[str, ...]:
    """TcUnit's: its project's, or if it was copied into another, its folder's. Raises `InputError`."""
    runner = next((s for s in sources if Path(s.name).name.lower() == "fb_tcunitrunner.tcpou"), None)
    if runner is None:
        raise InputError("TcUnit's source is not among these files; add --library PATH/TcUnit.plcproj")
    projects = (Project(source) for source in sources if source.name.lower().endswith(".plcproj"))
    own = next((p for p in projects if "TCUNIT" in p.titles and p.has(runner)), None)
    folder = Path(runner.name).parent
    return tuple(s.name for s in sources if (own.has(s) if own else Path(s.name).is_relative_to(folder)))


def compile_suites(sources: Sequence[Source], coverage: bool) -> Executable:
    supervision = Supervision(framework_files(sources), (_NAMING, _FAILING, files.ROUTINE), "FB_TESTSUITE")
    return compile_with(sources, library_for(sources, ()), coverage, supervision)


class Run:
    """One run of all the suites. A test that no pattern selects is neither awaited nor reported."""

    def __init__(
        self, program: Executable, patterns: Sequence[str], watchdog: int, folder: files.Folder
    ) -> None:
        """Raises `ProgramFault`, and `InputError` for a TcUnit that is laid out differently."""
        self.machine = Machine(program, watchdog)
        self.machine.supervisor = self
        self._patterns = [f"*{pattern.upper()}*" for pattern in patterns or ["*"]]
        self._results: dict[int, Result] = {}  # by the offset of the FB_Test, or of the suite
        self._folder = folder
        self._unselected: set[int] = set()
        try:
            self._find_variables()
        except UnknownName as error:
            raise InputError(f"this is not a version of TcUnit that plc test knows: {error}") from None

    def _find_variables(self) -> None:
        arena = self.machine.arena
        self._current_suite = self._global("CurrentTestSuiteBeingCalled")
        self._current_name = self._global("CurrentTestNameBeingCalled")
        self._current_finished = self._global("CurrentTestIsFinished")
        self._finished = self._global("TcUnitRunner").find("AllTestSuitesFinished")
        self._unlogged = self._global("AdsMessageQueue").find("MemRingBuffer.nCount")
        assert isinstance(self._current_suite.type, Pointer)
        addresses = self._global("TestSuiteAddresses").read(arena)
        count = self._global("NumberOfInitializedTestSuites").read(arena)
        self._suites = {
            offset: Place("", self._current_suite.type.target, offset) for offset in addresses[:count]
        }
        for suite in list(self._suites.values())[:1]:
            for path in (
                "InstancePath",
                "NumberOfTests",
                "Tests[1].TestIsFinished",
                "Tests[1].TestIsSkipped",
            ):
                suite.find(path)

    def _global(self, name: str) -> Place:
        """The project may have a global of the same name, and then TcUnit's has its list's name too."""
        globals = self.machine.globals
        listed = (
            place for place in globals.children() if place.name.upper().endswith(f"GVL_TCUNIT:{name.upper()}")
        )
        return next(listed, None) or globals.find(name)

    def finish(self, seconds: float, log: Callable[[str], None] | None = None) -> list[Result]:
        """Scan until TcUnit is done, or for so many virtual seconds. A fault outside the suites is raised.

        With `log`, which takes each of the program's messages, go on until TcUnit has sent all of its own.
        """
        arena, messages = self.machine.arena, Messages(self.machine)
        scheduler, now, quiet = Scheduler(self.machine), 0, 0
        cycle = min(
            (task.interval for task in self.machine.program.tasks if task.interval), default=_USUAL_CYCLE
        )
        # TcUnit reports on one suite in each scan, so a longer silence than that means it is done.
        while quiet <= (2 * len(self._suites) + 2 if log else 0):
            scheduler.scan(now)
            now += cycle
            if log:
                for message in messages.take():
                    log(message)
            if self._finished.read(arena):
                quiet = 0 if log and self._unlogged.read(arena) else quiet + 1
            elif now > seconds * literals.SECOND:
                break
        return self._collected(seconds)

    def _collected(self, seconds: float) -> list[Result]:
        results, arena = [], self.machine.arena
        for suite in self._suites.values():
            tests = self._tests(suite)
            for test in (test for test in tests if test.offset not in self._unselected):
                state, result = test.read(arena), self._results[test.offset]
                result.skipped, result.seconds = state["TestIsSkipped"], state.get("Duration", 0.0)
                if state["TestIsFailed"] and not result.problems:
                    result.problems.append(Problem(result.at, state["AssertionMessage"] or "it failed"))
                if not (state["TestIsFinished"] or result.skipped or self._finished.read(arena)):
                    message = f"it had not called TEST_FINISHED after {seconds:g} s"
                    result.problems.append(Problem(result.at, message, is_error=True))
                result.skipped |= not state["TestIsFinished"]  # the run was aborted
                results.append(result)
            if suite.find("NumberOfTests").read(arena) > len(tests):
                message = "it has more tests than GVL_Param_TcUnit.MaxNumberOfTestsForEachTestSuite"
                self._outside(suite).problems.append(Problem(None, message, is_error=True))
            results += filter(None, [self._results.get(suite.offset)])
        return results

    def _tests(self, suite: Place) -> list[Place]:
        return [test for test in suite.find("Tests").children() if test.offset in self._results]

    def _path(self, suite: Place) -> str:
        path: str = suite.find("InstancePath").read(self.machine.arena)
        return path.split(".", 2)[-1]  # without the names of the device and the application

    def _outside(self, suite: Place) -> Result:
        return self._results.setdefault(suite.offset, Result(self._path(suite), OUTSIDE, None))

    def _running(self) -> tuple[Place | None, Place | None]:
        """The suite and the test that TcUnit takes to be running."""
        arena = self.machine.arena
        (pointer,) = struct.unpack_from("=Q", arena, self._current_suite.offset)
        suite, name = self._suites.get(pointers.offset_of(pointer)), self._current_name.read(arena)
        tests = self._tests(suite) if suite else []
        return suite, next((test for test in tests if self._results[test.offset].name == name), None)

    # As the machine's supervisor

    def entered(self, routine: str, variables: View, instance: int) -> None:
        if routine == files.ROUTINE:
            self._folder.serve(variables.request)
            return
        suite, test = self._running()
        at = self.machine.last_caller
        if routine == _FAILING:
            found = f"expected {variables.Expected}, found {variables.Actual}"
            problem = Problem(at, f"{variables.Message}: {found}" if variables.Message else found)
            if suite:
                (self._results[test.offset] if test else self._outside(suite)).problems.append(problem)
        elif suite:
            result = self._results[instance] = Result(self._path(suite), variables.Name, at)
            if not any(
                fnmatch.fnmatchcase(f"{result.suite}.{result.name}".upper(), p) for p in self._patterns
            ):
                self._unselected.add(instance)
                for unwanted in (test for test in self._tests(suite) if test.offset == instance):
                    unwanted.find("TestIsSkipped").write(self.machine.arena, True)

    def caught(self, fault: ProgramFault) -> None:
        """End the running test with an error. Its code runs again in later scans, and may fault again."""
        arena, (suite, test) = self.machine.arena, self._running()
        if suite is None:
            raise fault
        problem = Problem(fault.at.original(), f"fault: {fault.cause}", is_error=True)
        if test and not test.find("TestIsFinished").read(arena):
            self._results[test.offset].problems.append(problem)
            test.write(arena, {"TestIsFailed": True, "TestIsFinished": True})
            self._current_finished.write(arena, True)
        elif not (test and problem in self._results[test.offset].problems):
            outside = self._outside(suite).problems
            outside += [problem] * (problem not in outside)
