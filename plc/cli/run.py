"""The command that runs a controller."""

from __future__ import annotations

import functools
from pathlib import Path
from typing import Annotated

import typer

from plc.cli import common
from plc.cli.common import ProjectArgument

app = typer.Typer()


@app.command()
def run(
    project: ProjectArgument,
    state: Annotated[Path | None, typer.Option(help="The folder for retained data.")] = None,
    site: Annotated[Path | None, typer.Option(help="A file that says where the links lead.")] = None,
    opcua_port: Annotated[int, typer.Option(min=1, max=65535)] = 4840,
    demo: Annotated[bool, typer.Option("--demo", hidden=True)] = False,
) -> None:
    """Run a project in real time, until Ctrl-C or SIGTERM."""
    from plc import project as projects
    from plc.runtime.realtime.supervisor import ControllerStopped, Supervisor
    from plc.runtime.state_folder import default_folder
    from plc.services.main import Options, run_services

    loaded = projects.load(project)
    services = functools.partial(run_services, Options(opcua_port, demo))
    supervisor = Supervisor(
        loaded.at_site(site) if site else loaded, state or default_folder(loaded.name), services
    )
    try:
        supervisor.run()
    except ControllerStopped as stopped:
        raise common.fail(
            stopped, common.PROGRAM_FAULT if stopped.program_fault else common.BAD_INPUT
        ) from None
