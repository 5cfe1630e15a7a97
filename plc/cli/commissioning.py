"""Commands with which an engineer works on a running controller."""

from __future__ import annotations

import json as jsons
from typing import TYPE_CHECKING, Annotated

import typer

from plc.cli import common
from plc.cli.common import JsonOption
from plc.cli.connection import Connection, connected

if TYPE_CHECKING:
    from plc.services.opcua.client import Remote

app = typer.Typer()


@app.command(context_settings={"ignore_unknown_options": True})  # a negative number is no option
@connected
def force(
    connection: Connection,
    path: Annotated[str, typer.Argument(help="With none, the forces are listed.")] = "",
    value: Annotated[str | None, typer.Argument()] = None,
    release: Annotated[bool, typer.Option("--release", help="Release PATH; with none, all.")] = False,
    json: JsonOption = False,
) -> None:
    """Hold a variable at a value, until it is released or the controller restarts."""
    if value is None and "=" in path:
        path, _, value = path.partition("=")
    if path.startswith("-") or (value or "").startswith("--"):
        raise typer.BadParameter(f"there is no option {path if path.startswith('-') else value}")
    if (value is None) != (release or not path):
        raise typer.BadParameter("give PATH and VALUE, or --release and PATH")

    async def work(remote: Remote) -> list[str]:
        if release:
            await remote.invoke("plc.release", {"path": path})
        elif value is not None:
            await remote.invoke("plc.force", {"path": path, "value": common.parse_value(value)})
        return list(await remote.read("plc.forces") or [])

    forces = connection.run(work)
    if json:
        pairs = (force.partition(" = ") for force in forces)
        print(common.as_json({path: jsons.loads(value) for path, _, value in pairs}))
    else:
        print("\n".join(forces) or "nothing is forced")


@app.command()
@connected
def reload(connection: Connection, json: JsonOption = False) -> None:
    """Compile the controller's project again, and swap the program between two scans."""
    text = connection.run(lambda remote: remote.invoke("plc.reload", {}))
    print(common.as_json({"outcome": "DONE", "notes": text.splitlines()}) if json else text)


@app.command()
@connected
def record(connection: Connection, json: JsonOption = False) -> None:
    """Save what the flight recorder holds, in the controller's state folder, for `twin replay`."""
    path = connection.run(lambda remote: remote.invoke("plc.save_recording", {}))
    print(common.as_json({"recording": path}) if json else path)
