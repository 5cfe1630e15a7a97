"""The `plc` command. Each module with an `app` adds subcommands, and imports what is slow when they run."""

from __future__ import annotations

from plc.cli.common import execute


def main() -> None:
    execute("plc", "A soft PLC for telescope mechanisms.")
