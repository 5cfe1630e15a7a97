"""Commands that talk to a running controller over OPC UA."""

from __future__ import annotations

import contextlib
import datetime
from typing import TYPE_CHECKING, Annotated, Any

import typer

from plc.cli import common
from plc.cli.common import JsonOption
from plc.cli.connection import Connection, connected

if TYPE_CHECKING:
    from plc.services.opcua.client import Remote

app = typer.Typer()


@app.command()
@connected
def status(connection: Connection, json: JsonOption = False) -> None:
    """Show each mechanism's state, health and active alarms."""

    async def alarms(remote: Remote, path: str) -> list[str]:
        found = []
        for item in await remote.browse(path):
            if item.kind == "object" and not item.path.endswith(".config"):
                below = {child.path for child in await remote.browse(item.path)}
                if f"{item.path}.health" in below and await remote.read(f"{item.path}.health") != "GOOD":
                    found += await alarms(remote, item.path)
                elif f"{item.path}.active" in below and await remote.read(f"{item.path}.active"):
                    found.append(f"{item.path}: {item.description}")
        return found

    async def gather(remote: Remote) -> dict[str, Any]:
        return {
            root: {
                "state": await remote.read(f"{root}.state"),
                "health": await remote.read(f"{root}.health"),
                "alarms": await alarms(remote, root),
            }
            for root in [item.path for item in await remote.browse() if item.path != "plc"]
        }

    mechanisms = connection.run(gather)
    if json:
        print(common.as_json({"mechanisms": mechanisms}))
        return
    for name, found in mechanisms.items():
        print(f"{name}: {found['state']}, health {found['health']}", *found["alarms"], sep="\n  ")


@app.command()
@connected
def browse(
    connection: Connection, path: Annotated[str, typer.Argument()] = "", json: JsonOption = False
) -> None:
    """List what is below a path."""
    items = connection.run(lambda remote: remote.browse(path))
    if json:
        print(common.as_json([item._asdict() for item in items]))
        return
    width = max((len(item.path) for item in items), default=0)
    for item in items:
        print(f"{item.path:{width}}  {item.kind:8}  {item.description}")


@app.command()
@connected
def read(connection: Connection, path: str, json: JsonOption = False) -> None:
    """Print a variable, or all that is below a path."""
    value = connection.run(lambda remote: remote.read(path))
    print(common.as_json(value) if json else "\n".join(common.as_lines(value)))


@app.command(context_settings={"ignore_unknown_options": True})  # a negative number is no option
@connected
def write(connection: Connection, path: str, value: str, json: JsonOption = False) -> None:
    """Set a variable, at the start of a scan."""

    async def set_and_read(remote: Remote) -> Any:
        await remote.write(path, common.parse_value(value))
        return await remote.read(path)

    taken = connection.run(set_and_read)
    print(common.as_json(taken) if json else "\n".join(common.as_lines(taken, path)))


@app.command()
@connected
def call(
    connection: Connection,
    path: str,
    arguments: Annotated[list[str] | None, typer.Argument(metavar="NAME=VALUE...")] = None,
    wait: Annotated[bool, typer.Option(help="Wait for the method to end.")] = True,
    json: JsonOption = False,
) -> None:
    """Call a method. Ctrl-C ends the waiting, not the method."""
    given = {name: common.parse_value(text) for name, text in common.assignments(arguments or []).items()}
    connection.run(lambda remote: remote.do(path, given) if wait else remote.call(path, given))
    outcome = "DONE" if wait else "ACCEPTED"
    print(common.as_json({"method": path, "outcome": outcome}) if json else f"{path}: {outcome.lower()}")


@app.command()
@connected
def watch(
    connection: Connection,
    paths: Annotated[list[str], typer.Argument(metavar="PATH...")],
    count: Annotated[int | None, typer.Option(min=1, help="Stop after so many lines.")] = None,
    json: JsonOption = False,
) -> None:
    """Print variables whenever they change, until Ctrl-C."""

    async def follow(remote: Remote) -> None:
        shown = 0
        async for path, value in remote.watch(paths):
            now = datetime.datetime.now().astimezone()
            record = {"time": now.isoformat(timespec="milliseconds"), "path": path, "value": value}
            line = f"{now.time().isoformat('milliseconds')} {next(common.as_lines(value, path))}"
            print(common.as_json(record) if json else line, flush=True)
            if (shown := shown + 1) == count:
                return

    with contextlib.suppress(KeyboardInterrupt):
        connection.run(follow)
