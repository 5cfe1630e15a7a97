"""The command that runs a campaign of faults."""

from __future__ import annotations

import contextlib
import json
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated

import typer

from plc.cli.common import BAD_INPUT, JsonOption, ProjectArgument, fail

app = typer.Typer()

INTERRUPTED = 130
LOG_PERIOD = 10  # seconds between lines of progress, where there is no terminal


@app.command()
def campaign(
    project: ProjectArgument,
    scenarios: Annotated[
        list[str] | None, typer.Argument(metavar="[SCENARIO]...", help="In place of campaign.yaml's.")
    ] = None,
    plan_file: Annotated[
        Path | None, typer.Option("--plan", help="A file in place of campaign.yaml.")
    ] = None,
    sample: Annotated[
        int | None, typer.Option(min=1, help="Do only this many runs, picked by the seed.")
    ] = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="PART[:FAULT]", help="Only faults that match this pattern.")
    ] = None,
    seed: Annotated[int | None, typer.Option(help="In place of campaign.yaml's.")] = None,
    draws: Annotated[int | None, typer.Option(min=0, max=100_000, help="How many plants to draw.")] = None,
    jobs: Annotated[int | None, typer.Option(min=1, help="Local processes; by default one a CPU.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    out: Annotated[Path, typer.Option(help="For the journal and the failures.")] = Path(".nasmyth/campaigns"),
    fresh: Annotated[bool, typer.Option("--fresh", help="Run again what the journal already holds.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Try every fault on every part in every phase of a scenario, and plants drawn within tolerances."""
    from plc import project as projects
    from twin.campaign import Campaign, plan, pools, summary
    from twin.scenario import output

    loaded = projects.load(project)
    given = {key: value for key, value in {"seed": seed, "draws": draws}.items() if value is not None}
    file = plan.read(loaded, plan_file).model_copy(update=given)
    work = Campaign(plan.Plan(loaded, file, scenarios or []), out, resume=not fresh)
    place = pools.cluster(scheduler) if scheduler else contextlib.nullcontext(pools.local(jobs))
    try:
        with place as pool, _progress(loaded.name) as watch:
            runs = work.run(pool, sample, only or [], watch)
    except KeyboardInterrupt:
        raise fail("Interrupted. The same command resumes it.", INTERRUPTED) from None
    found = summary.summarize(loaded.name, runs, file.unsurvivable, work.failures)
    document = json.dumps(found, indent=1)
    path = output.save(work.folder / "results.json", document.encode())
    resumed = f" ({work.resumed} resumed from the journal)" if work.resumed else ""
    print(document if as_json else "\n".join([*summary.lines(found), f"Results: {path}{resumed}"]))
    if found["failed"]:
        raise typer.Exit(BAD_INPUT)


@contextlib.contextmanager
def _progress(name: str) -> Iterator[Callable[[int, int], None]]:
    """The bar has no thread of its own, since workers are forked."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    bar = Progress(
        *columns, console=Console(stderr=True), auto_refresh=False, disable=not sys.stderr.isatty()
    )
    task, logged = bar.add_task(name, total=None), time.monotonic()

    def watch(done: int, total: int) -> None:
        nonlocal logged
        bar.update(task, completed=done, total=total, refresh=True)
        if bar.disable and (done == total or time.monotonic() > logged + LOG_PERIOD):
            logged = time.monotonic()
            print(f"{name}: {done} of {total} runs", file=sys.stderr, flush=True)

    with contextlib.nullcontext() if bar.disable else bar:
        yield watch
