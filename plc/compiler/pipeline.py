"""The compiler's stages, one after the other. Each function raises `CheckError` with all it finds."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Iterator, Sequence

from plc import cache, library
from plc.compiler import native, syntax, typed
from plc.compiler.check import check
from plc.compiler.check.declarations import MAX_BYTES
from plc.compiler.check.errors import recovering
from plc.compiler.codegen import generate
from plc.compiler.executable import Executable
from plc.compiler.parser import parse
from plc.diagnostics import CheckError, Report, Source

_RECURSION_LIMIT = 20_000  # allows an expression of some thousands of terms


def parse_sources(sources: Sequence[Source]) -> list[syntax.Unit]:
    report, units = Report(), []
    for source in sources:
        with recovering(report):
            units.append(parse(source))
    report.finish()
    return units


def check_sources(sources: Sequence[Source], extra_library: Sequence[Source] = ()) -> typed.Program:
    with _deep_recursion(sources):
        return check(parse_sources(sources), parse_sources([*library.sources(), *extra_library]))


def compile_sources(
    sources: Sequence[Source], extra_library: Sequence[Source] = (), *, coverage: bool = False
) -> Executable:
    """Compile, or fetch the result of compiling the same text before.

    With `coverage` the code counts its statements and branches, for `plc.runtime.coverage` to read.
    """

    def compile_afresh() -> Executable:
        program = check_sources(sources, extra_library)
        with _deep_recursion(sources):
            ir, module = generate(program, coverage)
        if module.arena_size > 2 * MAX_BYTES:
            message = f"the variables of all functions together pass the limit of {MAX_BYTES >> 20} MiB"
            raise CheckError.single(max(program.routines, key=lambda r: r.frame.size).at, "limit", message)
        code, names = native.assemble(ir), list(program.entries)
        return Executable(
            code,
            program.globals,
            names,
            module.sites,
            module.blocks,
            module.arena_size,
            program.warnings,
            list(module.probes.values()),
        )

    everything = (*sources, *extra_library, *library.sources())
    texts = [part for s in everything for part in (s.name, s.text, _origins(s))]
    options = [*native.processor(), str(coverage), str(len(sources))]
    return cache.cached([*options, *texts], compile_afresh, code=("compiler", "diagnostics.py"))


def _origins(source: Source) -> str:
    """Generated text can stay the same while the lines that it came from move."""
    return " ".join(str(origin.at) for origin in source.origins.values())


@contextlib.contextmanager
def _deep_recursion(sources: Sequence[Source]) -> Iterator[None]:
    usual = sys.getrecursionlimit()
    sys.setrecursionlimit(max(usual, _RECURSION_LIMIT))
    try:
        yield
    except RecursionError:
        raise CheckError.single(sources[0].at(), "limit", "the program is nested too deeply") from None
    finally:
        sys.setrecursionlimit(usual)
