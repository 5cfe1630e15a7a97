"""`plc test`: a TwinCAT project's TcUnit suites."""

from __future__ import annotations

import contextlib
import math
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from plc.cli import common
from plc.files.diagnostics import InputError

app = typer.Typer()


@app.command()
def test(
    project: Annotated[Path, typer.Argument(metavar="FILE.plcproj")],
    library: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE.plcproj", help="A library's source. TcUnit must be one."),
    ] = None,
    select: Annotated[
        list[str] | None,
        typer.Option("--select", "-k", help="Only tests with this in SUITE.NAME; * is any text."),
    ] = None,
    junit: Annotated[Path | None, typer.Option(help="Write JUnit XML to this file.")] = None,
    coverage: Annotated[Path | None, typer.Option(help="Write the ST's coverage to this lcov file.")] = None,
    files: Annotated[
        Path | None, typer.Option(exists=True, file_okay=False, help="The folder that SysFile reaches.")
    ] = None,
    timeout: Annotated[float, typer.Option(help="Virtual seconds that the tests may take.")] = 600.0,
    watchdog: Annotated[
        int, typer.Option(min=1, max=10**6, help="Times the usual work allowed in a scan.")
    ] = 1,
    log: Annotated[bool, typer.Option("--log", help="Print the program's messages, TcUnit's too.")] = False,
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="List the tests that pass too.")] = False,
) -> None:
    """Run a TwinCAT project's TcUnit suites in virtual time."""
    common.collect_rarely()
    from plc import compiler
    from plc.runtime import coverage as counting
    from plc.runtime.machine import DEFAULT_WATCHDOG, ProgramFault
    from plc.testing import reports, tcunit
    from plc.testing.files import Folder

    if not 0 < timeout < math.inf:
        raise typer.BadParameter("it must be a number of seconds above 0", param_hint="--timeout")
    sources = compiler.read_sources([project, *(library or [])])
    program = tcunit.compile_suites(sources, coverage is not None)
    with TemporaryDirectory() as empty, contextlib.closing(Folder(files or Path(empty))) as folder:
        try:
            run = tcunit.Run(program, select or [], watchdog * DEFAULT_WATCHDOG, folder)
            results = run.finish(timeout, print if log else None)
        except ProgramFault as fault:
            raise common.fail(fault, common.PROGRAM_FAULT) from None
    print("\n".join(reports.lines(results, verbose)))
    if junit:
        _write(junit, reports.junit(project.stem, results))
    if coverage:
        written, counted = {source.name for source in sources}, counting.coverage(run.machine)
        own = {str(Path(name).resolve()): counted[name] for name in sorted(written & counted.keys())}
        _write(coverage, counting.lcov(own).encode())
    if not results:
        raise InputError(
            "no test has such a name" if select else "no test ran; does a task call TcUnit.RUN()?"
        )
    if any(result.problems for result in results):
        raise typer.Exit(common.BAD_INPUT)


def _write(path: Path, data: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
