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


def save_plot(folder: Path | None, name: str, picture: bytes) -> Path:
    """With no folder, it goes among the temporary files. Raises `InputError`."""
    stem = re.sub(r"[^\w-]+", "_", name)[-100:]
    if folder:
        return save(folder / f"{stem}.png", picture)
    with tempfile.NamedTemporaryFile(prefix=f"twin-{stem}-", suffix=".png", delete=False) as file:
        file.write(picture)
    return Path(file.name)
