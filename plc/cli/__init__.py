"""The `plc` command. Each module adds its own subcommands, and imports what is slow only when they run."""

from __future__ import annotations

from plc.cli import offline, remote, run
from plc.cli.common import application, execute

app = application("A soft PLC for telescope mechanisms.")
app.add_typer(offline.app)
app.add_typer(run.app)
app.add_typer(remote.app)


def main() -> None:
    execute(app, "plc")
