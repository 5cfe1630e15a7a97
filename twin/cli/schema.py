"""The command that writes JSON Schemas."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()


@app.command()
def schema(folder: Annotated[Path, typer.Argument(help="Where to write them.")] = Path("schemas")) -> None:
    """Write the JSON Schema of each kind of YAML file, so that an editor can complete and check them."""
    from twin import schemas
    from twin.scenario import output

    for kind in schemas.FILES:
        text = json.dumps(schemas.schema(kind), indent=1, ensure_ascii=False)
        print(output.save(folder / f"{kind}.schema.json", f"{text}\n".encode()))
