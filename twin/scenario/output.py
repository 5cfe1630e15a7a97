"""Writes the files that a run was asked for."""

from __future__ import annotations

import re
import tempfile
from pathlib import Path

from plc.diagnostics import InputError


def save(path: Path, data: bytes) -> Path:
    """Raises `InputError`."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    return path


def save_aside(name: str, picture: bytes) -> Path:
    """Keep the plot of a failure that nobody has named a place for."""
    stem = re.sub(r"\W+", "_", name)[:80]
    with tempfile.NamedTemporaryFile(prefix=f"twin-{stem}-", suffix=".png", delete=False) as file:
        file.write(picture)
    return Path(file.name)
