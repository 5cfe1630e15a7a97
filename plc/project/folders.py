"""Finds a project by its folder or by its shipped name."""

from __future__ import annotations

from pathlib import Path

from plc.diagnostics import InputError, UnknownName

SHIPPED = Path(__file__).parents[2] / "programs"
PROJECT_FILE = "project.yaml"


def shipped() -> list[str]:
    return sorted(path.parent.name for path in SHIPPED.glob(f"*/{PROJECT_FILE}"))


def locate(project: str | Path) -> Path:
    """The project's folder. One of the user's comes before a shipped one. Raises `InputError`."""
    given = Path(project)
    if given.name == PROJECT_FILE and given.is_file():
        return given.parent
    if (given / PROJECT_FILE).is_file():
        return given
    if str(project) in shipped():
        return SHIPPED / project
    if given.is_dir():
        raise InputError(f"{given}: is not a project, since it has no {PROJECT_FILE}")
    raise UnknownName("project", str(project), shipped())
