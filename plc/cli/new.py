"""The command that starts a project."""

from __future__ import annotations

import shlex
from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()


@app.command()
def new(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    original: Annotated[
        str | None, typer.Option("--from", metavar="NAME", help="Copy this project, such as m3.")
    ] = None,
) -> None:
    """Start a small working project, with a scenario and a test; or copy a shipped one."""
    from plc.project import new as starting

    name, files = starting.from_template(folder) if original is None else starting.from_project(original)
    if original is not None:
        files |= _screens(name, original)
    starting.write(folder, files)
    for path in files:
        print(folder / path)
    place = shlex.quote(str(folder))
    print(f"The mechanism is named {name}. Try: twin run {place}, pytest {place}, twin demo {place}")


def _screens(name: str, original: str) -> dict[Path, bytes]:
    """A shipped project's screen lies apart from it, as does the one that it is `like`."""
    from plc import project, yamlfile
    from plc.diagnostics import Source
    from plc.services.hmi import screens

    if not (own := screens.locate(name, project.locate(original))):
        return {}
    like = own.with_name(f"{yamlfile.read(Source.read(own)).get('like', name)}.yaml")
    return {Path(screens.FOLDER, file.name): file.read_bytes() for file in (own, like) if file.is_file()}
