"""Finds a project by its folder or by its shipped name."""

from __future__ import annotations

import os
from pathlib import Path

from plc.files.diagnostics import InputError, UnknownName

SHIPPED = Path(__file__).parents[2] / "programs"
PROJECT_FILE = "project.yaml"


def shipped() -> list[str]:
    return sorted(path.parent.name for path in SHIPPED.glob(f"*/{PROJECT_FILE}"))


def shipped_variants() -> list[str]:
    """Such as `azimuth/chain`: a project in a folder of the one that it extends."""
    return sorted(p.parent.relative_to(SHIPPED).as_posix() for p in SHIPPED.glob(f"*/*/{PROJECT_FILE}"))


def locate(project: str | Path, start: Path = Path()) -> Path:
    """The project's folder. One of the user's, from `start`, comes before a shipped one.

    Raises `InputError`.
    """
    given = Path(os.path.normpath(start / project)) if start.parts else Path(project)
    if given.name == PROJECT_FILE and given.is_file():
        return given.parent
    if (given / PROJECT_FILE).is_file():
        return given
    if str(project) in shipped() or str(project) in shipped_variants():
        return SHIPPED / project
    if given.is_dir():
        raise InputError(f"{given}: is not a project, since it has no {PROJECT_FILE}")
    raise UnknownName("project", str(project), [*shipped(), *shipped_variants()])
