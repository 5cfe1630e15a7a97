"""Imports an engine beside the installed code, under a package name of its own."""

from __future__ import annotations

import builtins
import functools
import importlib
import sys
import tempfile
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from plc.host import cache
from plc.runtime.recording.engine import Engine

_PREFIX = "plc_engine_"

_imported: dict[str, tuple[ModuleType, Path]] = {}


def run(engine: Engine) -> tuple[ModuleType, Path]:
    """The engine's entry.py, and the folder of its files. This runs its code, so it must be trusted."""
    if engine.digest not in _imported:
        package, folder = _PREFIX + engine.digest, _unpacked(engine)
        sys.meta_path.insert(0, _Finder(package, folder))
        _imported[engine.digest] = importlib.import_module(f"{package}.runtime.recording.entry"), folder
    return _imported[engine.digest]


def _unpacked(engine: Engine) -> Path:
    """In the cache, if that can be written, since what the engine compiles is cached under its folder."""
    try:
        cache.directory().mkdir(mode=0o700, parents=True, exist_ok=True)
        return _write(engine, cache.directory() / "engines")
    except OSError:
        return _write(engine, Path(_scratch().name))


@functools.cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="nasmyth-")


def _write(engine: Engine, parent: Path) -> Path:
    folder = parent.resolve() / engine.digest
    for name, data in engine.files.items():
        path = folder / name
        if not path.is_file() or path.read_bytes() != data:
            cache.write_whole(path, data)
    return folder


class _Finder:
    def __init__(self, package: str, folder: Path) -> None:
        self._package, self._folder = package, folder

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name == self._package:
            root = ModuleSpec(name, None, is_package=True)
            root.submodule_search_locations = [str(self._folder)]
            return root
        spec = PathFinder.find_spec(name, path) if name.startswith(f"{self._package}.") else None
        if spec and spec.origin:
            spec.loader = _Loader(name, spec.origin)
        return spec


class _Loader(SourceFileLoader):
    """In the modules that it loads, `plc` means their own package."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = {**vars(builtins), "__import__": self._import}
        super().exec_module(module)

    def _import(self, name: str, *arguments: Any) -> ModuleType:
        if name.partition(".")[0] == "plc":
            name = self.name.partition(".")[0] + name.removeprefix("plc")
        return __import__(name, *arguments)
