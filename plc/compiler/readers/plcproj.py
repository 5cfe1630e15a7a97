"""What a .plcproj says of itself and of the libraries that it references."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath, PureWindowsPath

from plc.compiler.readers import markup, twincat
from plc.compiler.readers.markup import Element
from plc.files.diagnostics import Source

_IDENTIFIER = re.compile(r"[A-Za-z_]\w*", re.ASCII)


@dataclass
class Reference:
    title: str  # in upper case
    namespace: str
    parameters: list[Element]


class Project:
    def __init__(self, source: Source) -> None:
        """Raises `CheckError`."""
        root, self.source = markup.parse(source), source
        settings = {part.tag: part.text for group in root.all("PropertyGroup") for part in group.children}
        self.name = settings.get("Name") or PurePath(source.name).stem
        self.titles = {settings.get(key, self.name).upper() for key in ("Name", "Title", "Placeholder")}
        self.namespace = settings.get("DefaultNamespace") or settings.get("Title", "")  # a library has one
        self.references = [
            Reference(
                item.required("Include").partition(",")[0].strip().upper(),
                "".join(part.text for part in item.all("Namespace")),
                item.all("Parameters", "Parameter"),
            )
            for tag in ("PlaceholderReference", "LibraryReference")
            for item in root.all("ItemGroup", tag)
        ]
        folder = PurePath(source.name).parent
        self._files = {
            _key(folder.joinpath(*PureWindowsPath(item.required("Include")).parts))
            for item in twincat.listed(root)
        }

    def has(self, source: Source) -> bool:
        return source is self.source or _key(PurePath(source.name)) in self._files

    def references_to_it(self, projects: Sequence[Project]) -> list[Reference]:
        others = (project for project in projects if project is not self)
        return [each for project in others for each in project.references if each.title in self.titles]

    def prefix(self, references: Sequence[Reference]) -> str:
        """What stands before its names in the projects that use it."""
        name = next((each.namespace for each in references if each.namespace), self.namespace or self.name)
        return name if _IDENTIFIER.fullmatch(name) else re.sub(r"\W|^(?=\d)", "_", name, flags=re.ASCII)


def _key(path: PurePath) -> str:
    return os.path.normpath(path).lower()
