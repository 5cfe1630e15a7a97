"""Imports plugin files, and the modules beside them.

Each folder becomes a package with a private name, so the `parts.py` of two projects are two modules. When a
file of that package has been edited, the folder gets a new package, and its modules are imported anew.
"""

from __future__ import annotations

import builtins
import dataclasses
import importlib
import importlib.util
import itertools
import sys
from collections.abc import Mapping, Sequence
from importlib.machinery import ModuleSpec, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from plc.files.diagnostics import InputError, Source
from plc.plugins.registry import PRIVATE_PREFIX, SHIPPED_PACKAGES, Declaration, collecting


@dataclasses.dataclass
class File:
    """A file that has been imported, as it was then."""

    source: Source
    module: ModuleType
    declarations: list[Declaration] = dataclasses.field(default_factory=list)
    imports: list[str] = dataclasses.field(default_factory=list)  # whole names, asked for as it was imported
    finished: bool = False

    def is_edited(self) -> bool:
        try:
            return Source.read(Path(self.source.name)).text != self.source.text
        except InputError:
            return True


_packages: dict[Path, _Package] = {}
_numbers = itertools.count(1)


def import_file(path: Path) -> list[File]:
    """The file, and after it those beside it that it imports. Raises whatever they raise."""
    package = _packages.get(path.parent)
    if package is None or any(file.is_edited() for file in package.files.values()):
        package = _packages[path.parent] = _Package(path.parent)
    names = [importlib.import_module(f"{package.name}.{path.stem}").__name__]
    for name in names:
        names += [
            n for n in dict.fromkeys(package.files[name].imports) if n in package.files and n not in names
        ]
    return [package.files[name] for name in names]


class _Package:
    """Finds one folder's modules for Python's import system."""

    def __init__(self, folder: Path) -> None:
        self.name, self._folder = f"{PRIVATE_PREFIX}{next(_numbers)}", folder
        self.files: dict[str, File] = {}
        self.builtins = vars(builtins) | {"__import__": self._import}
        sys.meta_path.insert(0, self)

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, *steps = name.split(".")
        if package != self.name:
            return None
        place = self._folder.joinpath(*steps)
        for file in (place / "__init__.py", place.with_name(f"{place.name}.py")) if steps else ():
            if file.is_file():
                loader = _Loader(name, str(file), self)
                return importlib.util.spec_from_file_location(name, file, loader=loader)
        return ModuleSpec(name, None, is_package=True) if place.is_dir() else None

    def _import(
        self,
        name: str,
        globals: Mapping[str, Any] | None = None,
        locals: Mapping[str, Any] | None = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> ModuleType:
        """The `import` statement of these modules, which looks in the folder first."""
        globals = globals or {}
        importer = globals.get("__name__", "")
        if level:
            whole = importlib.util.resolve_name("." * level + name, globals.get("__package__"))
        elif self._holds(name.partition(".")[0], importer):
            whole = f"{self.name}.{name}"
        else:
            return builtins.__import__(name, globals, locals, fromlist or ())
        module = builtins.__import__(whole, fromlist=fromlist or ())
        if (file := self.files.get(importer)) and not file.finished:
            file.imports += itertools.accumulate(whole.split("."), "{}.{}".format)
            file.imports += [f"{whole}.{item}" for item in fromlist or ()]
        return module if fromlist else sys.modules[f"{self.name}.{name.partition('.')[0]}"]

    def _holds(self, name: str, importer: str) -> bool:
        """A plugin that is called twin.py or serial.py can still import the real one."""
        if name in SHIPPED_PACKAGES or name in sys.stdlib_module_names or importer == f"{self.name}.{name}":
            return False
        return (self._folder / f"{name}.py").is_file() or any((self._folder / name).glob("*.py"))


class _Loader(SourceFileLoader):
    """It uses no .pyc file, since those miss an edit within the same second."""

    def __init__(self, name: str, path: str, package: _Package) -> None:
        super().__init__(name, path)
        self._package, self._source = package, Source.read(Path(path))

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self._source.text, self.path)

    def exec_module(self, module: ModuleType) -> None:
        file = self._package.files[self.name] = File(self._source, module)
        vars(module)["__builtins__"] = self._package.builtins
        with collecting(file.declarations):
            super().exec_module(module)
        file.finished = True
