"""The tables in which Python code declares what files may name, such as kinds of part and protocols."""

from __future__ import annotations

import contextlib
import contextvars
import dataclasses
import inspect
from collections.abc import Iterator
from types import FrameType
from typing import Any, TypeVar

from plc.files.diagnostics import Location
from plc.plugins.blame import place

SHIPPED_PACKAGES = ("plc", "twin")
PRIVATE_PREFIX = "nasmyth_plugins_"  # of the packages that hold plugin files

T = TypeVar("T")


@dataclasses.dataclass(frozen=True)
class Declaration:
    """A plugin's entry for a registry."""

    registry: Registry[Any]
    name: str
    value: Any
    at: Location


_collector: contextvars.ContextVar[list[Declaration] | None] = contextvars.ContextVar("plugin", default=None)


@contextlib.contextmanager
def collecting(declarations: list[Declaration]) -> Iterator[None]:
    """While a plugin is imported, what it declares is added to this list."""
    token = _collector.set(declarations)
    try:
        yield
    finally:
        _collector.reset(token)


class Registry(dict[str, T]):
    """The entries that every project sees: the shipped ones, and those of modules imported the usual way.

    What a plugin file sets here is kept with that plugin instead, and `Plugins.table` adds it.
    """

    def __init__(self, what: str) -> None:
        super().__init__()
        self.what = what  # for messages
        self.shipped: set[str] = set()

    def __setitem__(self, name: str, value: T) -> None:
        frame, declarations = _module_frame(), _collector.get()
        package = frame.f_globals.get("__name__", "").partition(".")[0] if frame else ""
        if package in SHIPPED_PACKAGES:
            self.shipped.add(name)
        elif frame and declarations is not None:
            declarations.append(
                Declaration(self, name, value, place(frame.f_code.co_filename, frame.f_lineno))
            )
            if package.startswith(PRIVATE_PREFIX) or name in self.shipped:
                return
        super().__setitem__(name, value)

    def update(self, *tables: Any, **entries: T) -> None:
        for name, value in dict(*tables, **entries).items():
            self[name] = value


def _module_frame() -> FrameType | None:
    """Of the module whose import has led here."""
    frame = inspect.currentframe()
    while frame and frame.f_code.co_name != "<module>":
        frame = frame.f_back
    return frame
