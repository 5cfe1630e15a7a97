"""A per-user cache of compiled code, keyed by everything that went into it."""

from __future__ import annotations

import contextlib
import functools
import gc
import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

import llvmlite
import platformdirs

T = TypeVar("T")

KEPT_ENTRIES = 500
KEPT_IN_MEMORY = 32

_CODE_SUFFIXES = (".py", ".lark", ".ll", ".st", ".yaml")
_in_memory: dict[Path, Any] = {}  # the one that was last used is last


def directory() -> Path:
    return Path(os.environ.get("NASMYTH_CACHE") or platformdirs.user_cache_dir("nasmyth"))


def cached(inputs: Iterable[str], make: Callable[[], T], code: tuple[str, ...] = ("",)) -> T:
    """Return what `make` gave for these inputs and this version of the code, calling it if need be.

    `code` names the files and folders of this package that `make` depends on; by default, all of them.
    A damaged entry is made again, and a cache that cannot be written only costs time.
    """
    return _fetch(_path(inputs, code), make)


def shared(inputs: Iterable[str], make: Callable[[], T], code: tuple[str, ...] = ("",)) -> T:
    """As `cached`, but the callers in one process may get the very same object, so none may change it."""
    path = _path(inputs, code)
    found: T = _in_memory.pop(path, None) or _fetch(path, make)
    _in_memory[path] = found
    for old in list(_in_memory)[:-KEPT_IN_MEMORY]:
        _in_memory.pop(old, None)
    return found


def _path(inputs: Iterable[str], code: tuple[str, ...]) -> Path:
    key = hashlib.sha256(_code_version(code))
    for text in inputs:
        data = text.encode("utf-8", "surrogatepass")
        key.update(len(data).to_bytes(8) + data)
    return directory() / f"{key.hexdigest()}.bin"


def _fetch(path: Path, make: Callable[[], T]) -> T:
    with contextlib.suppress(OSError):
        stored = path.read_bytes()
        if hashlib.sha256(stored[32:]).digest() == stored[:32]:
            found: T = _unpickle(stored[32:])
            return found
    made = make()
    with contextlib.suppress(OSError, RecursionError):
        _store(path, pickle.dumps(made))
    return made


def _unpickle(data: bytes) -> Any:
    """Nothing that it makes is garbage, so the collector need not walk it again and again."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        return pickle.loads(data)
    finally:
        if collecting:
            gc.enable()


def write_whole(path: Path, data: bytes) -> None:
    """Another process sees either all of the file or none. Raises `OSError`."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:
        file.write(data)
    Path(file.name).replace(path)


def _store(path: Path, data: bytes) -> None:
    write_whole(path, hashlib.sha256(data).digest() + data)
    for old in sorted(path.parent.glob("*.bin"), key=lambda entry: entry.stat().st_mtime)[:-KEPT_ENTRIES]:
        old.unlink()


@functools.cache
def _code_version(code: tuple[str, ...]) -> bytes:
    package = Path(__file__).parents[1]
    setting = f"{package} {sys.version} {llvmlite.__version__}".encode()
    return hashlib.sha256(b"".join([setting, *(_contents(package / part) for part in code)])).digest()


@functools.cache
def _contents(path: Path) -> bytes:
    """A hash of the code in a file or a folder."""
    if path.name.endswith(_CODE_SUFFIXES):
        return hashlib.sha256(path.read_bytes()).digest()
    if path.name == "__pycache__" or not path.is_dir():
        return b""
    return hashlib.sha256(b"".join(map(_contents, sorted(path.iterdir())))).digest()
