"""The mechanisms of a project: those of the projects that it includes, and its own."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from plc.compiler import SOURCE_SUFFIXES, read_sources
from plc.files import variants, yamlfile
from plc.files.diagnostics import CheckError, InputError, Source
from plc.files.yamlfile import Text
from plc.project.folders import PROJECT_FILE, locate
from plc.project.schema import ProjectFile


@dataclasses.dataclass(frozen=True)
class Member:
    """One project.yaml. `folders` are those of the files that it extends, and last its own."""

    file: ProjectFile
    folders: list[Path]

    @classmethod
    def read(cls, folder: Path) -> Member:
        """Raises `InputError`."""
        table, files = variants.read(folder / PROJECT_FILE)
        return cls(yamlfile.validate(table, ProjectFile), [file.parent for file in files])

    @property
    def name(self) -> str:
        return str(self.file.name)

    @property
    def folder(self) -> Path:
        return self.folders[-1]

    def model_files(self) -> list[Path]:
        return self._files(self.file.model, lambda path: path.name == "model.yaml")

    def source_files(self) -> list[Path]:
        return self._files(self.file.sources, _is_source)

    def _files(self, patterns: Sequence[Text] | None, is_default: Callable[[Path], bool]) -> list[Path]:
        if patterns is None:
            return [path for folder in self.folders for path in sorted(folder.iterdir()) if is_default(path)]
        paths = []
        for pattern in patterns:
            place = variants.beside(pattern)
            matches = sorted(place.parent.glob(place.name)) if place.name else []
            if not matches:
                raise CheckError.single(pattern.at, "bad-value", f"no file matches '{pattern}'")
            paths += matches
        return [path for path in dict.fromkeys(paths) if not path.name.startswith(".")]


def describe(project: str | Path) -> tuple[Path, ProjectFile]:
    """A project's folder and its project.yaml, with nothing compiled. Raises `InputError`."""
    member = Member.read(locate(project))
    return member.folder, member.file


def members(project: str | Path) -> list[Member]:
    """Each comes after those that it includes, so the project's own is last. Raises `InputError`."""
    found: dict[str, Member] = {}

    def visit(member: Member, above: list[Path]) -> None:
        above = [*above, member.folder.resolve()]
        for name in member.file.include:
            folder = _included(name)
            if folder.resolve() in above:
                raise CheckError.single(name.at, "recursion", f"'{name}' includes itself")
            visit(Member.read(folder), above)
        first = found.setdefault(member.name.upper(), member)
        if not first.folder.samefile(member.folder):
            message = f"the mechanism in {first.folder} is also named '{member.name}'"
            raise CheckError.single(member.file.name.at, "duplicate-name", message)

    visit(Member.read(locate(project)), [])
    return list(found.values())


def read_once(paths: Iterable[Path]) -> list[Source]:
    """Mechanisms may share a file, or each have a copy of it. Raises `InputError`."""
    sources: dict[tuple[str, str], Source] = {}
    for source in read_sources(paths):
        sources.setdefault((Path(source.name).name, source.text), source)
    return list(sources.values())


def _is_source(path: Path) -> bool:
    """An XML file may as well be a test report or a NodeSet."""
    if path.name.startswith(".") or path.suffix.lower() not in SOURCE_SUFFIXES or path.is_dir():
        return False
    return path.suffix.lower() != ".xml" or "plcopen.org/xml" in Source.read(path).text[:4096]


def _included(name: Text) -> Path:
    try:
        return locate(name, variants.home(name))
    except InputError as error:
        raise CheckError.single(name.at, "unknown-name", str(error)) from None
