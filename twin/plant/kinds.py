"""Which kinds of part a plant may use: the shipped ones, and those of its plugins."""

from __future__ import annotations

import functools
import importlib
import inspect
import pkgutil
from collections.abc import Iterable
from pathlib import Path

from plc.files import variants, yamlfile
from plc.files.diagnostics import CheckError
from plc.files.yamlfile import Entry, Placed, Text
from plc.plugins import Plugins
from plc.plugins.blame import blaming_plugin
from twin import devices, mechanics
from twin.part import KINDS, Kinds, Spec

PLANT_FILE, PROJECT_FILE = "plant.yaml", "project.yaml"


class _Naming(Entry, extra="ignore"):
    """Any file with `plugins`."""

    plugins: list[Placed] = []


@functools.cache
def register_kinds() -> None:
    KINDS.shipped.add("group")
    for package in (mechanics, devices):
        for module in pkgutil.iter_modules(package.__path__):
            importlib.import_module(f"{package.__name__}.{module.name}")


def plugins_of(folders: Iterable[Path]) -> Plugins:
    """The installed plugins, and those that the project.yaml and plant.yaml in each folder name.

    Raises `InputError`.
    """
    files = [folder / name for folder in folders for name in (PROJECT_FILE, PLANT_FILE)]
    return Plugins.installed(for_twin=True).with_files(name for file in files for name in named_in(file))


def kinds_with(plugins: Plugins) -> Kinds:
    """Raises `CheckError` for a kind that takes a name twice, or of which no part can be made."""
    register_kinds()
    for declared in plugins.declarations(KINDS):
        part, spec = declared.value
        if not (isinstance(spec, type) and issubclass(spec, Spec)):
            raise CheckError.single(declared.at, "plugin", "`spec` must be a subclass of twin.Spec")
        with blaming_plugin(declared.at, f"{spec.__name__} is not a valid Spec"):
            spec.model_rebuild()
        if inspect.isabstract(part):
            missing = " and ".join(sorted(part.__abstractmethods__))
            raise CheckError.single(declared.at, "plugin", f"{part.__name__} must define {missing}")
    return plugins.table(KINDS)


def named_in(file: Path) -> list[Text]:
    """The plugins of a file, if there is such a file. Raises `InputError`."""
    return yamlfile.validate(variants.read(file)[0], _Naming).plugins if file.is_file() else []
