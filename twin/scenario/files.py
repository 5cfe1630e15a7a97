"""Finds and reads a project's scenario files."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from plc.files import variants, yamlfile
from plc.files.diagnostics import InputError, UnknownName
from twin.scenario.schema import Scenario

FOLDER = "scenarios"


class ScenarioFile(NamedTuple):
    name: str
    scenario: Scenario


def is_scenario(path: Path) -> bool:
    return path.suffix.lower() in (".yaml", ".yml") and not path.name.startswith((".", "~"))


def find(project: Path, wanted: Sequence[str] = ()) -> list[Path]:
    """The files that names, paths or folders stand for, or else all of a project's. Raises `InputError`."""
    own = {
        path.relative_to(project / FOLDER).with_suffix("").as_posix(): path
        for path in _inside(project / FOLDER, "**/*")
    }
    found = [] if wanted else _inside(project / FOLDER)
    for name in wanted:
        if Path(name).is_file() and (Path(name).suffix or name not in own):
            found.append(Path(name))
        elif name in own:
            found.append(own[name])
        elif Path(name).is_dir():
            found += _inside(Path(name))
        elif (project / FOLDER / name).is_file():
            found.append(project / FOLDER / name)
        elif (project / FOLDER / name).is_dir():
            found += _inside(project / FOLDER / name)
        else:
            raise UnknownName("scenario", name, own)
    if not found:
        raise InputError(f"{', '.join(wanted) or project / FOLDER}: holds no scenarios (*.yaml)")
    return list(dict.fromkeys(found))


def load(path: Path) -> ScenarioFile:
    """Raises `InputError`."""
    return ScenarioFile(path.stem, yamlfile.validate(variants.read(path)[0], Scenario))


def _inside(folder: Path, pattern: str = "*") -> list[Path]:
    return sorted(path for path in folder.glob(pattern) if is_scenario(path) and path.is_file())
