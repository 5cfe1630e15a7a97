"""The command that runs a flight recording again."""

from __future__ import annotations

import datetime
import io
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from plc.cli import common
from plc.cli.common import JsonOption
from plc.files.diagnostics import InputError

if TYPE_CHECKING:
    from plc.runtime.recording.file import Manifest
    from plc.runtime.recording.replay import Difference, Moment, Outcome, Run
    from twin.scenario.trace import Trace

app = typer.Typer()


@app.command()
def replay(
    recording: Annotated[Path, typer.Argument(help="A .rec file from a controller's state folder.")],
    against: Annotated[
        str | None, typer.Option(metavar="PROJECT", help="Find where this program first differs.")
    ] = None,
    show: Annotated[
        list[str] | None, typer.Option(metavar="PATH", help="A variable to plot or trace; may be repeated.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(help="Write a plot to this .png file.")] = None,
    trace: Annotated[Path | None, typer.Option(help="Write every scan's values to this .csv file.")] = None,
    run_python: Annotated[
        bool,
        typer.Option(
            "--run-python", help="Trust the Python in the recording: its {external} units, and its compiler."
        ),
    ] = False,
    json: JsonOption = False,
) -> None:
    """Run a flight recording again, and check that every scan ends as it did in the controller."""
    from plc import project as projects
    from plc.runtime.machine import ProgramFault
    from plc.runtime.recording import file
    from plc.runtime.recording import replay as replays
    from twin.scenario import output
    from twin.scenario import plot as plots

    if plot and plot.suffix.lower() not in ("", ".png"):
        raise InputError(f"{plot}: a plot is a PNG file; name it so")
    recorded = file.read(recording)
    manifest, changed = recorded.manifest, projects.load(against) if against else None
    watch = show or [f"{root}.state" for root in manifest.roots] + (manifest.outputs if plot or trace else [])
    with tempfile.TemporaryDirectory(prefix="nasmyth-") as scratch:
        try:
            program = replays.recorded_program(recorded, Path(scratch) if run_python else None)
            outcome = replays.replay(recorded, program, watch, changed)
        except ProgramFault as fault:  # in a program's initial values
            raise common.fail(fault, common.PROGRAM_FAULT) from None
    print(common.as_json(_data(manifest, outcome)) if json else "\n".join(_lines(manifest, outcome)))
    if trace:
        _trace(outcome).write_csv(text := io.StringIO())
        output.save(trace, text.getvalue().encode())
    if plot:
        parting = outcome.first_difference.at.time - outcome.times[0] if outcome.first_difference else None
        title = f"{manifest.project}, from {_utc(outcome.times[0])}: {manifest.reason}"
        output.save(plot, plots.png(_trace(outcome), title, failed_at=parting))
    if outcome.mismatch:
        raise typer.Exit(common.BAD_INPUT)
    if (outcome.changed or outcome.recorded).fault:
        raise typer.Exit(common.PROGRAM_FAULT)
    if outcome.first_difference or (outcome.changed and outcome.recorded.fault):
        raise typer.Exit(common.BAD_INPUT)


def _lines(manifest: Manifest, outcome: Outcome) -> Iterator[str]:
    start, end = outcome.times[0], outcome.times[-1]

    def when(at: Moment) -> str:
        return f"scan {at.scan} ({at.time - start:.3f} s)"

    yield f"{manifest.project}: {len(outcome.times)} scans, {end - start:.3f} s from {_utc(start)}"
    yield f"saved because: {manifest.reason}"
    if outcome.mismatch:
        yield f"NOT IDENTICAL from {when(outcome.mismatch)}; it was recorded by release {manifest.release}"
    else:
        yield "identical: every scan ends as it did in the controller"
    for path, values in outcome.recorded.traces.items():
        yield f"at the end, {next(common.as_lines(values[-1], path))}"
    if fault := outcome.recorded.fault:
        yield f"the recorded program faults in {when(fault[0])}: {fault[1]}"
    if not outcome.changed:
        return
    for what, difference in (
        ("variables", outcome.first_difference),
        ("outputs", outcome.first_output_difference),
    ):
        if difference:
            yield f"the changed program's {what} first differ in {when(difference.at)}:"
            yield from (
                f"  {path}: {old!r} recorded, {new!r} now" for path, (old, new) in difference.values.items()
            )
        else:
            yield f"the changed program's {what} do not differ"
    if fault := outcome.changed.fault:
        yield f"the changed program faults in {when(fault[0])}: {fault[1]}"
    elif outcome.recorded.fault:
        yield "the changed program does not fault"


def _data(manifest: Manifest, outcome: Outcome) -> dict[str, Any]:
    def fault(run: Run) -> dict[str, Any] | None:
        return {**run.fault[0]._asdict(), "message": str(run.fault[1])} if run.fault else None

    def difference(found: Difference | None) -> dict[str, Any] | None:
        return (
            {**found.at._asdict(), "values": {p: list(v) for p, v in found.values.items()}} if found else None
        )

    return {
        "project": manifest.project,
        "reason": manifest.reason,
        "scans": len(outcome.times),
        "start": outcome.times[0],
        "identical": not outcome.mismatch,
        "mismatch": outcome.mismatch and outcome.mismatch._asdict(),
        "fault": fault(outcome.recorded),
        "final": {path: values[-1] for path, values in outcome.recorded.traces.items()},
        "changed": outcome.changed
        and {
            "first_difference": difference(outcome.first_difference),
            "first_output_difference": difference(outcome.first_output_difference),
            "fault": fault(outcome.changed),
        },
    }


def _trace(outcome: Outcome) -> Trace:
    from twin.scenario.trace import Trace

    columns, scans = dict(outcome.recorded.traces), len(outcome.times)
    for path, values in outcome.changed.traces.items() if outcome.changed else ():
        columns[f"{path} (changed)"] = values + [None] * (scans - len(values))
    times = [round(time - outcome.times[0], 6) for time in outcome.times]
    return Trace(times, dict(sorted(columns.items())), dict.fromkeys(columns, ""))


def _utc(time: float) -> str:
    return datetime.datetime.fromtimestamp(time, datetime.UTC).strftime("%Y-%m-%d %H:%M:%S UTC")
