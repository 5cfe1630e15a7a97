"""The compiler's stages, one after the other. Each function raises `CheckError` with all it finds.

A stage is imported when it first runs, so a process that finds its program in the cache imports none.
"""

from __future__ import annotations

import contextlib
import functools
import gc
import sys
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from plc import library
from plc.compiler import native, readers
from plc.compiler.executable import Executable, Supervision, take_large_initials
from plc.files.diagnostics import CheckError, Report, Source, recovering
from plc.host import cache

if TYPE_CHECKING:
    from plc.compiler import syntax, typed

_RECURSION_LIMIT = 20_000  # allows an expression of some thousands of terms
_WORTH_CACHING = 200_000  # characters of IR
_LARGE = 500_000  # objects


@functools.lru_cache(maxsize=256)
def _unit(source: Source) -> syntax.Unit:
    from plc.compiler import lowering
    from plc.compiler.parser import parse

    text, warnings = readers.translate(source)
    unit = parse(text)
    unit.warnings += warnings
    lowering.lower(unit, readers.is_codesys(source))
    return unit


def parse_sources(sources: Sequence[Source]) -> list[syntax.Unit]:
    report, units = Report(), []
    with _large_trees(sources):
        for source in sources:
            with recovering(report), _large_trees([source]):
                units.append(_unit(source))
    report.finish()
    if any(map(readers.is_twincat, sources)):
        from plc.compiler import projects

        return projects.arrange(sources, units)
    return units


def check_sources(
    sources: Sequence[Source], extra_library: Sequence[Source] = (), *, whole: bool = False
) -> typed.Program:
    return _check(sources, library_for(sources, extra_library), whole)


def _check(sources: Sequence[Source], whole_library: Sequence[Source], whole: bool) -> typed.Program:
    from plc.compiler.check import check

    with _large_trees(sources):
        return check(parse_sources(sources), parse_sources(whole_library), whole)


def library_for(sources: Sequence[Source], extra_library: Sequence[Source]) -> list[Source]:
    """In TwinCAT code with no model, MC_Power and its like mean Beckhoff's blocks, so ours stay out."""
    if not any(map(readers.is_twincat, sources)):
        return [*library.sources(), *extra_library]
    from plc.library import twincat

    referenced = readers.referenced_libraries(sources)
    ours = [*library.sources(), *extra_library] if extra_library else library.twincat_language_sources()
    return [*ours, *twincat.sources(twincat.NAMES if referenced is None else referenced)]


def compile_sources(
    sources: Sequence[Source], extra_library: Sequence[Source] = (), *, coverage: bool = False
) -> Executable:
    """Compile, or fetch the result of compiling the same text before.

    With `coverage` the code counts its statements and branches, for `plc.runtime.coverage` to read.
    """
    return compile_with(sources, library_for(sources, extra_library), coverage)


def compile_with(
    sources: Sequence[Source],
    whole_library: Sequence[Source],
    coverage: bool,
    supervision: Supervision | None = None,
) -> Executable:
    """As `compile_sources`, but with this library and no other. Callers share the result."""

    def compile_afresh() -> Executable:
        with _large_trees(sources):
            return assemble(_check(sources, whole_library, whole=False), coverage, supervision=supervision)

    texts = [part for s in (*sources, *whole_library) for part in (s.name, s.text, _origins(s))]
    options = [*native.processor(), str(coverage), str(supervision), str(len(sources))]
    return cache.shared([*options, *texts], compile_afresh, code=("compiler", "files/diagnostics.py"))


def assemble(
    program: typed.Program, coverage: bool, linked: str = "", supervision: Supervision | None = None
) -> Executable:
    from plc.compiler.check.datatypes import MAX_BYTES
    from plc.compiler.codegen import generate

    pages = take_large_initials(program.globals) if supervision else []
    ir, module = generate(program, coverage, linked, supervision)
    if module.arena_size > 2 * MAX_BYTES:
        message = f"the variables of all functions together pass the limit of {MAX_BYTES >> 20} MiB"
        raise CheckError.single(max(program.routines, key=lambda r: r.frame.size).at, "limit", message)
    return Executable(
        native.assemble(ir, optimised=False) if supervision else _machine_code(ir),
        program.globals,
        list(program.entries),
        module.sites,
        module.blocks,
        module.arena_size,
        program.warnings,
        program.tasks,
        list(module.probes.values()),
        module.notes,
        pages,
    )


def _machine_code(ir: str) -> bytes:
    """This takes the longest, and stays the same when only comments, descriptions or folders change."""
    if len(ir) < _WORTH_CACHING:
        return native.assemble(ir)
    return cache.cached([*native.processor(), ir], lambda: native.assemble(ir), code=("compiler/native.py",))


@functools.lru_cache(maxsize=256)
def _origins(source: Source) -> str:
    """Generated text can stay the same while the lines that it came from move."""
    return " ".join(str(origin.at) for origin in source.origins.values())


@contextlib.contextmanager
def _large_trees(sources: Sequence[Source]) -> Iterator[None]:
    """Allow deep recursion, and keep the garbage collector from walking the growing trees again and again."""
    usual, collecting = sys.getrecursionlimit(), gc.isenabled()
    gc.disable()
    sys.setrecursionlimit(max(usual, _RECURSION_LIMIT))
    try:
        yield
    except RecursionError:
        raise CheckError.single(sources[0].at(), "limit", "the program is nested too deeply") from None
    finally:
        sys.setrecursionlimit(usual)
        if collecting:
            if gc.get_count()[0] > _LARGE and not gc.get_freeze_count():
                gc.freeze()  # with the next line, moves the trees to the oldest generation without a walk
                gc.unfreeze()
            gc.enable()
