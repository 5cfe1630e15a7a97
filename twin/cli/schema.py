"""The command that writes JSON Schemas."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()


@app.command()
def schema(
    folder: Annotated[Path, typer.Argument(help="Where to write them.")] = Path("schemas"),
    project: Annotated[
        str | None, typer.Option(help="Whose plugins to include; by default the project that FOLDER lies in.")
    ] = None,
) -> None:
    """Write the JSON Schema of each kind of YAML file, so that an editor can complete and check them."""
    from plc import project as projects
    from twin import schemas
    from twin.scenario import output

    around = folder.resolve(), *folder.resolve().parents, Path()
    chosen = project or next(
        (each for each in around if (each / projects.folders.PROJECT_FILE).is_file()), None
    )
    folders = [member.folder for member in projects.members(chosen)] if chosen else []
    for kind in schemas.FILES:
        text = json.dumps(schemas.schema(kind, folders), indent=1, ensure_ascii=False)
        print(output.save(folder / f"{kind}.schema.json", f"{text}\n".encode()))
