"""The command that checks the wiring."""

from __future__ import annotations

import itertools
from pathlib import Path
from typing import Annotated

import typer

from plc.cli import common
from plc.cli.common import JsonOption, ProjectArgument

app = typer.Typer()


@app.command()
def probe(
    project: ProjectArgument,
    site: Annotated[Path | None, typer.Option(help="A file that says where the links lead.")] = None,
    timeout: Annotated[float, typer.Option(min=0.1, max=600, help="Seconds to wait for answers.")] = 3.0,
    json: JsonOption = False,
) -> None:
    """Check each link and device, and show its inputs. It only reads, so nothing moves."""
    from plc import project as projects
    from plc.runtime.probe import probe

    loaded = projects.load(project)
    findings = probe(loaded.at_site(site) if site else loaded, timeout)
    if json:
        print(common.as_json([finding._asdict() for finding in findings]))
    for (link, address), devices in itertools.groupby([] if json else findings, lambda found: found[:2]):
        print(f"{link} at {address}")
        for found in devices:
            detail = (
                found.problem
                if found.round_trip is None
                else f"it answers in {found.round_trip * 1e3:.1f} ms"
            )
            print(f"  {found.device}: {found.result}; {detail}", *common.as_lines(found.inputs), sep="\n    ")
    if any(finding.result == "failed" for finding in findings):
        raise typer.Exit(common.BAD_INPUT)
