"""A project's plugins, and what they add to the registries."""

from __future__ import annotations

import dataclasses
import hashlib
import importlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, TypeVar

from plc.files import variants
from plc.files.diagnostics import CheckError, Location, suggest
from plc.files.yamlfile import Text
from plc.plugins import folders, installed
from plc.plugins.blame import blaming_plugin
from plc.plugins.registry import Declaration, Registry, collecting

T = TypeVar("T")

_COMPLAINT = "the plugin cannot be loaded"


class _Code(NamedTuple):
    module: ModuleType
    declarations: list[Declaration]


_loaded: dict[tuple[Path | str, str], _Code] = {}  # by origin and digest
_installed: dict[str, Plugin] = {}  # by module, since Python imports one only once


@dataclasses.dataclass(frozen=True)
class Plugin:
    """One version of a plugin. It is plain data, so that a project can be sent to another process."""

    origin: Path | str  # a file, or the name of an installed module
    digest: str  # of its text and that of the modules beside it that it imports; no path is in it
    at: Location  # where it is named

    @classmethod
    def named(cls, name: Text) -> Plugin:
        """Load a file that a YAML file names, unless it is loaded and unchanged. Raises `CheckError`."""
        path = variants.beside(name)
        if not path.is_file() and path.suffix == ".py":
            hint = suggest(path.name, (each.name for each in path.parent.glob("*.py")))
            raise CheckError.single(name.at, "plugin", f"there is no plugin file {path}{hint}")
        if path.suffix != ".py" or "." in path.stem:
            message = f"'{name}' cannot be a plugin: name a Python file with one dot, such as parts.py"
            raise CheckError.single(name.at, "plugin", message)
        return cls._of_file(path.resolve(), name.at)

    @classmethod
    def _of_file(cls, path: Path, at: Location) -> Plugin:
        with blaming_plugin(at, _COMPLAINT):
            files = folders.import_file(path)
        digest = _digest(file.source.text for file in files)
        _loaded[path, digest] = _Code(files[0].module, [d for file in files for d in file.declarations])
        return cls(path, digest, at)

    @classmethod
    def _of_module(cls, name: str, version: str, at: Location) -> Plugin:
        if name not in _installed:
            declarations: list[Declaration] = []
            with blaming_plugin(at, _COMPLAINT), collecting(declarations):
                module = importlib.import_module(name)
            texts = [Path(path).read_bytes().hex() for path in _files_of(module)]
            plugin = _installed[name] = cls(name, _digest([version, *texts]), at)
            _loaded[name, plugin.digest] = _Code(module, declarations)
        return _installed[name]

    def code(self) -> _Code:
        """A process that has been sent the plugin loads it here. Raises `CheckError`."""
        key = self.origin, self.digest
        if key not in _loaded:
            if isinstance(self.origin, Path):
                self._of_file(self.origin, self.at)
            for point in installed.entry_points():
                if point.module == self.origin:
                    self._of_module(point.module, point.version, point.at)
        if key not in _loaded:
            raise CheckError.single(
                self.at, "plugin", f"{self.origin} has changed since the project was read"
            )
        return _loaded[key]


@dataclasses.dataclass(frozen=True)
class Plugins:
    """The plugins that one project, or one plant, sees."""

    each: tuple[Plugin, ...] = ()

    @classmethod
    def installed(cls, for_twin: bool = False) -> Plugins:
        """Load those of the entry points. Raises `CheckError`."""
        points = [point for point in installed.entry_points() if for_twin or not point.is_for_twin]
        return cls()._with(Plugin._of_module(point.module, point.version, point.at) for point in points)

    def with_files(self, names: Iterable[Text]) -> Plugins:
        """Load files too. Raises `CheckError`."""
        return self._with(map(Plugin.named, names))

    def _with(self, more: Iterable[Plugin]) -> Plugins:
        """Mechanisms may share a file, or each have a copy of it."""
        return Plugins(tuple({plugin.digest: plugin for plugin in (*self.each, *more)}.values()))

    @property
    def digests(self) -> list[str]:
        return [plugin.digest for plugin in self.each]

    def modules(self) -> list[ModuleType]:
        """Raises `CheckError`."""
        return [plugin.code().module for plugin in self.each]

    def declarations(self, registry: Registry[Any]) -> Iterator[Declaration]:
        return (d for plugin in self.each for d in plugin.code().declarations if d.registry is registry)

    def table(self, registry: Registry[T]) -> dict[str, T]:
        """The registry's entries, and the plugins'. Raises `CheckError` if a name is taken twice."""
        own: dict[str, Declaration] = {}
        for new in self.declarations(registry):
            old = own.get(new.name, new)
            if new.name in registry.shipped or not _is_same(old, new):
                owner = "Nasmyth" if new.name in registry.shipped else f"{old.at.source.name}:{old.at.line}"
                message = (
                    f"the {registry.what} '{new.name}' is already declared by {owner}; choose another name"
                )
                raise CheckError.single(new.at, "duplicate-name", message)
            own[new.name] = new
        return {**registry, **{name: declaration.value for name, declaration in own.items()}}


def _is_same(one: Declaration, other: Declaration) -> bool:
    """Two plugins may import the same module, or each a copy of it."""
    return (one.at.source.text, one.at.line) == (other.at.source.text, other.at.line)


def _files_of(module: ModuleType) -> list[Path]:
    """Of an installed module: its own file, and all that its package holds."""
    package = importlib.import_module(module.__name__.partition(".")[0])
    inside = [path for folder in getattr(package, "__path__", ()) for path in Path(folder).rglob("*.py")]
    return sorted(inside) or [Path(file) for file in [getattr(module, "__file__", None)] if file]


def _digest(texts: Iterable[str]) -> str:
    return hashlib.sha256(repr(list(texts)).encode()).hexdigest()
