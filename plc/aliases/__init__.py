"""Keeps the names of earlier releases working after they have been moved or renamed.

The names are in `plc.aliases.names` and `twin.aliases.names`. Nothing in Nasmyth itself uses an old name.
"""

from __future__ import annotations

import importlib
import pkgutil
import sys
from collections.abc import Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any


class Aliases:
    """An import hook.

    `modules` gives the new name of each module that has moved whole. `attributes` gives, for a module that
    has lost or renamed something, where each such thing now is, as `module:name`. `members` gives,
    for a `module:Class`, the new name of each attribute or method of its instances that has been renamed.
    """

    def __init__(
        self,
        modules: Mapping[str, str],
        attributes: Mapping[str, Mapping[str, str]],
        members: Mapping[str, Mapping[str, str]],
    ) -> None:
        self._modules, self._attributes = modules, attributes
        self._members: dict[str, dict[str, Mapping[str, str]]] = {}
        for owner, renamed in members.items():
            module, _, name = owner.partition(":")
            self._members.setdefault(module, {})[name] = renamed

    def install(self) -> None:
        sys.meta_path.insert(0, self)

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in self._modules:
            return ModuleSpec(name, _Moved(self._modules[name]))  # type: ignore[arg-type]
        if name not in self._attributes and name not in self._members:
            return None
        spec = PathFinder.find_spec(name, path) or ModuleSpec(name, None)
        homes, members = self._attributes.get(name, {}), self._members.get(name, {})
        spec.loader = _Renamed(spec.loader, homes, members)  # type: ignore[assignment]
        return spec


class _Moved:
    """Loads a module as the one that it has become."""

    def __init__(self, new_name: str) -> None:
        self._new_name = new_name

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(self._new_name)


class _Renamed:
    """Loads a module, if it still exists, and lets it answer to the names that it no longer has."""

    def __init__(
        self, loader: Any, homes: Mapping[str, str], members: Mapping[str, Mapping[str, str]]
    ) -> None:
        self._loader, self._homes, self._members = loader, homes, members

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if self._loader:
            self._loader.exec_module(module)
        for owner, renamed in self._members.items():
            for old, new in renamed.items():
                setattr(getattr(module, owner), old, _forwarded(new))
        own = vars(module).get("__getattr__")

        def find(name: str) -> Any:
            if name in self._homes:
                return pkgutil.resolve_name(self._homes[name])
            if own:
                return own(name)
            raise AttributeError(f"module '{module.__name__}' has no attribute '{name}'")

        vars(module)["__getattr__"] = find


def _forwarded(name: str) -> property:
    return property(lambda self: getattr(self, name), lambda self, value: setattr(self, name, value))
