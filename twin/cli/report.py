"""The command that writes a design report."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from plc.cli.common import BAD_INPUT, JsonOption, ProjectArgument, as_json, collect_rarely
from plc.files.diagnostics import InputError

app = typer.Typer()


@app.command()
def report(
    project: ProjectArgument,
    json: JsonOption = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The page or its folder: NAME-report.html, or none with --json."),
    ] = None,
    simulate: Annotated[bool, typer.Option(help="Measure on the twin what it can measure.")] = True,
    check: Annotated[
        bool,
        typer.Option("--check", help="Fail on a margin below 1, a failed trial or an unexplained figure."),
    ] = False,
) -> None:
    """Size the drives from plant.yaml, beside published and simulated figures; write a page with plots."""
    collect_rarely()
    from twin.report import build, text

    found = build(project, simulate)
    print(as_json(text.data(found)) if json else text.table(found))
    if output or not json:
        from twin.report.page import page

        path = output or Path()
        path = path / f"{found.project}-report.html" if path.is_dir() or not path.suffix else path
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(page(found), encoding="utf-8")
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror}") from None
        if not json:
            print(f"The page with plots is {path}")
    if check and not found.is_sound:
        raise typer.Exit(BAD_INPUT)
