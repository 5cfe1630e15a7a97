"""Writes the files that a run was asked for."""

from __future__ import annotations

import os
import re
import tempfile
from pathlib import Path

from plc.files.diagnostics import InputError


def save(path: Path, data: bytes, mode: str = "wb") -> Path:
    """Raises `InputError`."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open(mode) as file:
            file.write(data)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    return path


def require_writable(path: Path) -> None:
    """To try before a long run. Any file there stays as it is. Raises `InputError`."""
    is_new = not os.path.lexists(path)
    if is_new or not path.is_fifo():
        save(path, b"", "ab")
    if is_new:
        path.unlink()


def save_plot(folder: Path | None, name: str, picture: bytes) -> Path:
    """With no folder, it goes among the temporary files. Raises `InputError`."""
    stem = re.sub(r"[^\w-]+", "_", name)[-100:]
    if folder:
        return save(folder / f"{stem}.png", picture)
    with tempfile.NamedTemporaryFile(prefix=f"twin-{stem}-", suffix=".png", delete=False) as file:
        file.write(picture)
    return Path(file.name)
