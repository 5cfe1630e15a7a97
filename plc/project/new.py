"""Starts a project: from the template, or as a copy of a shipped one."""

from __future__ import annotations

import os
import re
import string
from collections.abc import Iterable, Iterator
from pathlib import Path

from plc.compiler import check_sources
from plc.files import variants, yamlfile
from plc.files.diagnostics import CheckError, InputError, Source
from plc.files.yamlfile import Text
from plc.model.generate import library_st
from plc.project.folders import PROJECT_FILE, locate
from plc.project.members import Member

TEMPLATE = Path(__file__).parent / "template"
BASE = "base"  # where a copy keeps the project that it extends
PLUGINS = "plugins"  # where it keeps plugins that lay outside the project
_NAMING_PLUGINS = (PROJECT_FILE, "plant.yaml")

Files = dict[Path, bytes]


def from_template(folder: Path) -> tuple[str, Files]:
    """The mechanism's name, which comes from the folder's, and the files."""
    name = _usable_name(folder.resolve().name)
    words = {"name": name, "Type": f"{name.title().replace('_', '')}Mechanism"}
    renamed = {"behaviour.st": f"{name}.st", "test.py.in": f"test_{name}.py"}
    files = {}
    for path in _files_of(TEMPLATE):
        text = string.Template(path.read_text(encoding="utf-8")).substitute(words)
        files[path.relative_to(TEMPLATE).with_name(renamed.get(path.name, path.name))] = text.encode()
    return name, files


def from_project(project: str) -> tuple[str, Files]:
    """The same, of a copy that needs no other folder. It keeps its name. Raises `InputError`."""
    member = Member.read(locate(project))
    places = {folder.resolve(): Path(*[BASE] * depth) for depth, folder in enumerate(member.folders[::-1])}
    files: Files = {}
    for folder, place in places.items():
        for path in _files_of(folder):
            inner = path.relative_to(folder)
            if place.parts and (folder / inner.parts[0] / PROJECT_FILE).exists():
                continue  # another variant of the base
            data = path.read_bytes()
            if inner.name in _NAMING_PLUGINS:
                data, plugins = _with_plugins_beside(path, data, places)
                files |= {(place / inner).parent / name: code for name, code in plugins.items()}
            for other, its_place in places.items() if path.suffix == ".yaml" else ():
                old, new = (
                    os.path.relpath(other, path.parent),
                    os.path.relpath(its_place, (place / inner).parent),
                )
                if old != new:
                    data = re.sub(rb"(?<=[\s\"'\[,])%b/" % re.escape(old.encode()), f"{new}/".encode(), data)
            files[place / inner] = data
    return member.name, files


def _with_plugins_beside(path: Path, data: bytes, copied: Iterable[Path]) -> tuple[bytes, Files]:
    """A YAML file whose plugins from other folders lie beside it instead, and the files to put there.

    The modules and packages beside such a plugin come too, since it may import them.
    """
    source, files = Source.read(path), {}
    listed = yamlfile.read(source).get("plugins")
    names = [name for name in listed if isinstance(name, Text)] if isinstance(listed, list) else []
    lines, numbers = list(source.lines), dict[Path, int]()
    for name in reversed(names):  # so that the columns of the earlier ones still hold
        plugin = variants.beside(name).resolve()
        if not plugin.is_file() or any(plugin.is_relative_to(folder) for folder in copied):
            continue
        home = Path(PLUGINS, re.sub(r"[^\w-]", "_", plugin.parent.name))
        if number := numbers.setdefault(plugin.parent, sum(f.name == plugin.parent.name for f in numbers)):
            home = home.with_name(f"{home.name}_{number + 1}")
        packages = [each.parent for each in plugin.parent.glob("*/__init__.py")]
        for file in (*plugin.parent.glob("*.py"), *(file for each in packages for file in _files_of(each))):
            files[home / file.relative_to(plugin.parent)] = file.read_bytes()
        line, start = lines[name.at.line - 1], name.at.column - 1
        lines[name.at.line - 1] = line[:start] + line[start:].replace(name, f"{home / plugin.name}", 1)
    return "\n".join(lines).encode() if files else data, files


def write(folder: Path, files: Files) -> None:
    """Raises `InputError`, and writes nothing, if the folder holds anything but hidden files."""
    try:
        if folder.exists() and (not folder.is_dir() or any(_is_shown(path) for path in folder.iterdir())):
            raise InputError(f"{folder}: exists already, and is not an empty folder")
        for relative, data in files.items():
            (folder / relative).parent.mkdir(parents=True, exist_ok=True)
            (folder / relative).write_bytes(data)
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be written: {error.strerror}") from None


def _is_shown(path: Path) -> bool:
    return not path.name.startswith(".") and path.name != "__pycache__"


def _files_of(folder: Path) -> Iterator[Path]:
    for path in filter(_is_shown, sorted(folder.iterdir())):
        yield from _files_of(path) if path.is_dir() else [path]


def _usable_name(folder_name: str) -> str:
    """An identifier that neither the language nor the library has taken."""
    name = "_".join(re.findall(r"[a-z0-9]+", folder_name.lower())) or "mechanism"
    if name[0].isdigit():
        name = f"my_{name}"
    trial = f"VAR_GLOBAL {name} : TON; END_VAR PROGRAM {name}_main {name}(); END_PROGRAM"
    try:
        check_sources([Source("<name>", trial)], library_st())
    except CheckError:
        return f"my_{name}"
    taken = ("plc", "truth", "true", "false", "null", "tracking")  # the library has a TrackingMechanism
    return f"my_{name}" if name in taken else name
