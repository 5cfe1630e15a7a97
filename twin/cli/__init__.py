"""The `twin` command. Each module adds its own subcommands."""

from __future__ import annotations

from plc.cli.common import application, execute
from twin.cli import demo, serve

app = application("The physics twin of a Nasmyth project.")
app.add_typer(demo.app)
app.add_typer(serve.app)


def main() -> None:
    execute(app, "twin")
