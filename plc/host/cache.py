"""A per-user cache of compiled code, keyed by everything that went into it."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

import llvmlite
import platformdirs

T = TypeVar("T")

KEPT_ENTRIES = 500


def directory() -> Path:
    return Path(os.environ.get("NASMYTH_CACHE") or platformdirs.user_cache_dir("nasmyth"))


def cached(inputs: Iterable[str], make: Callable[[], T], code: tuple[str, ...] = ("",)) -> T:
    """Return what `make` gave for these inputs and this version of the code, calling it if need be.

    `code` names the files and folders of this package that `make` depends on; by default, all of them.
    A damaged entry is made again, and a cache that cannot be written only costs time.
    """
    key = hashlib.sha256(repr([_code_version(code), *inputs]).encode()).hexdigest()
    path = directory() / f"{key}.bin"
    with contextlib.suppress(OSError):
        stored = path.read_bytes()
        if hashlib.sha256(stored[32:]).digest() == stored[:32]:
            found: T = pickle.loads(stored[32:])
            return found
    made = make()
    with contextlib.suppress(OSError, RecursionError):
        _store(path, pickle.dumps(made))
    return made


def _store(path: Path, data: bytes) -> None:
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:
        file.write(hashlib.sha256(data).digest() + data)
    Path(file.name).replace(path)
    for old in sorted(path.parent.glob("*.bin"), key=lambda entry: entry.stat().st_mtime)[:-KEPT_ENTRIES]:
        old.unlink()


@functools.cache
def _code_version(code: tuple[str, ...]) -> str:
    package = Path(__file__).parents[1]
    digest = hashlib.sha256(f"{package} {sys.version} {llvmlite.__version__}".encode())
    for path in sorted(p for part in code for p in (package / part, *(package / part).rglob("*"))):
        if path.suffix in {".py", ".lark", ".ll", ".st", ".yaml"}:
            digest.update(path.read_bytes())
    return digest.hexdigest()
