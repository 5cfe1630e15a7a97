"""Finds the plugins that installed packages offer through entry points."""

from __future__ import annotations

import contextlib
import functools
import os
import sys
from pathlib import Path
from typing import NamedTuple

from plc.files.diagnostics import Location, Source

GROUP = "nasmyth.plugins"


class EntryPoint(NamedTuple):
    name: str
    module: str
    version: str  # of its package
    at: Location

    @property
    def is_for_twin(self) -> bool:
        """The controller leaves such a one alone."""
        return self.name.partition(".")[0] == "twin"


def entry_points() -> list[EntryPoint]:
    return _entry_points(tuple(sys.path))


@functools.cache
def _entry_points(search_path: tuple[str, ...]) -> list[EntryPoint]:
    """`importlib.metadata` is slow to import and to search, so it reads only packages that name the group."""
    found: dict[tuple[str, str], EntryPoint] = {}
    for source in (source for folder in search_path for source in _files_that_name_the_group(folder)):
        from importlib import metadata

        package = metadata.Distribution.at(Path(source.name).parent)
        for point in package.entry_points.select(group=GROUP):
            line = next((n for n, text in enumerate(source.lines, 1) if point.value in text), 1)
            module = point.value.partition(":")[0].strip()
            found.setdefault(
                (point.name, module), EntryPoint(point.name, module, package.version, source.at(line))
            )
    return [found[key] for key in sorted(found)]


def _files_that_name_the_group(folder: str) -> list[Source]:
    try:
        names = [name for name in os.listdir(folder or ".") if name.endswith((".dist-info", ".egg-info"))]  # noqa: PTH208
    except OSError:
        return []
    sources = []
    for path in (Path(folder, name, "entry_points.txt") for name in names):
        with contextlib.suppress(OSError):
            if GROUP.encode() in path.read_bytes():
                sources.append(Source.read(path))
    return sources
