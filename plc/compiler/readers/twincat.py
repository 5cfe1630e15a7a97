"""TwinCAT 3: a project's objects, which wrap Structured Text in XML, and the .plcproj that lists them."""

from __future__ import annotations

import contextlib
from collections import Counter
from pathlib import Path, PureWindowsPath

from plc.compiler.lexer import first_word
from plc.compiler.readers import markup
from plc.compiler.readers.markup import Element
from plc.compiler.readers.suffixes import TWINCAT_SUFFIXES
from plc.compiler.readers.translation import Translation
from plc.files.diagnostics import MAX_FILE_BYTES, CheckError, Report, Source, recovering

_NOT_CODE = {
    ".tcvis",
    ".tcvmo",
    ".tcgtlo",
    ".tctlo",
    ".tcipo",
    ".tccd",
}  # screens, texts and pictures
_EDITOR_ONLY = {"Folder", "LineIds", "ObjectProperties"}
_GRAPHICAL = {"NWL": "LD, FBD or IL", "SFC": "SFC", "CFC": "CFC"}


def listed(root: Element) -> list[Element]:
    return [
        item
        for item in root.all("ItemGroup", "Compile")
        if all(flag.text.lower() != "true" for flag in item.all("ExcludeFromBuild"))
    ]


def _included(item: Element) -> PureWindowsPath:
    return PureWindowsPath(item.required("Include"))


def files_in(folder: Path) -> list[Path]:
    """If the folder is TwinCAT's: the .plcproj below it, or if there is none, the objects."""
    near = (path for pattern in ("*", "*/*") for path in folder.glob(pattern))
    if not any(path.suffix.lower() in (".tsproj", ".sln", ".plcproj", *TWINCAT_SUFFIXES) for path in near):
        return []
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    projects = [path for path in files if path.suffix.lower() == ".plcproj"]
    return projects or [path for path in files if path.suffix.lower() in TWINCAT_SUFFIXES]


def project_files(project: Source) -> list[Path]:
    """The files of code in a .plcproj. As on Windows, letter case does not matter. Raises `CheckError`."""
    report, found, root = Report(), [], markup.parse(project)
    for item in listed(root):
        with recovering(report):
            if _included(item).suffix.lower() in TWINCAT_SUFFIXES:
                found.append(_locate(Path(project.name).parent, item))
    for item in (*listed(root), *root.all("ItemGroup", "None")):
        with contextlib.suppress(CheckError):  # TwinCAT's build makes it, so many repositories leave it out
            if _included(item).suffix.lower() == ".tmc":
                types = _locate(Path(project.name).parent, item)
                found += [types] * (types.stat().st_size <= MAX_FILE_BYTES)
    report.finish()
    return found


def _locate(path: Path, item: Element) -> Path:
    try:
        for part in _included(item).parts:
            exact = path / part
            path = (
                exact if exact.exists() else next(p for p in path.iterdir() if p.name.lower() == part.lower())
            )
        if path.is_file():
            return path
    except (OSError, StopIteration):
        pass
    raise CheckError.single(item.at, "bad-value", f"there is no file {_included(item)}")


def note_what_is_not_code(root: Element, out: Translation) -> None:
    skipped = []
    for item in listed(root):
        if (suffix := _included(item).suffix).lower() in _NOT_CODE:
            skipped.append(item)
        elif suffix.lower() not in (*TWINCAT_SUFFIXES, ".tmc"):
            out.report.error(
                item.at, "unsupported", f"{_included(item).name} is a kind of file that is not supported"
            )
    if skipped:
        kinds = Counter(_included(item).suffix for item in skipped)
        counts = ", ".join(f"{count} {suffix}" for suffix, count in kinds.items())
        out.report.warn(skipped[0].at, "unsupported", f"screens, texts and pictures are left out: {counts}")


class TwincatReader:
    def __init__(self, out: Translation) -> None:
        self._out = out

    def objects(self, root: Element) -> None:
        out = self._out
        for element in root.children:
            with recovering(out.report):
                if element.tag in ("POU", "Itf"):
                    self._unit(element)
                elif element.tag in ("DUT", "EnumerationTextList"):
                    out.copy(element.need("Declaration"))
                elif element.tag == "GVL":
                    with out.block(element.at, f"NAMESPACE {element.name('Name')}", "END_NAMESPACE"):
                        out.copy(element.need("Declaration"))
                elif element.tag == "Task":
                    self._task(element)
                else:
                    raise element.unsupported()

    def _unit(self, element: Element) -> None:
        """Something whose declaration opens it, and which TwinCAT never closes."""
        declaration = element.need("Declaration")
        keyword = first_word(declaration.text)
        if keyword not in ("PROGRAM", "FUNCTION_BLOCK", "FUNCTION", "INTERFACE", "METHOD", "PROPERTY"):
            raise declaration.wrong("does not say what it declares: a PROGRAM, FUNCTION_BLOCK or the like")
        self._out.copy(declaration)
        self._contents(element)
        self._out.line(element.at, f"END_{keyword}")

    def _contents(self, element: Element) -> None:
        out = self._out
        for part in element.children:
            with recovering(out.report):
                if part.tag == "Implementation":
                    self._implementation(part)
                elif part.tag in ("Method", "Property"):
                    self._unit(part)
                elif part.tag == "Action":
                    with out.block(part.at, f"ACTION {part.name('Name')}:", "END_ACTION"):
                        self._contents(part)
                elif part.tag in ("Get", "Set"):
                    with out.block(part.at, part.tag, f"END_{part.tag}"):
                        for declaration in part.all("Declaration"):
                            out.copy(declaration)
                        self._contents(part)
                elif part.tag not in ("Declaration", *_EDITOR_ONLY):
                    raise part.unsupported()

    def _implementation(self, element: Element) -> None:
        for body in element.children:
            if body.tag != "ST":
                language = f"TwinCAT's own form of {_GRAPHICAL.get(body.tag, 'a body')} (<{body.tag}>)"
                message = f"{language} is not supported; export the unit as PLCopen XML"
                raise CheckError.single(body.at, "unsupported", message)
            self._out.line(body.at, ";")  # so that no word of the body is taken for part of the header
            self._out.copy(body)
            self._out.line(body.at, ";")  # which TwinCAT lets the last statement do without

    def _task(self, element: Element) -> None:
        out, name = self._out, element.name("Name")
        cycle, priority = element.need("CycleTime"), element.need("Priority")
        with out.block(element.at, f"CONFIGURATION {name}", "END_CONFIGURATION"):
            out.line(cycle.at, f"TASK {name}(INTERVAL := T#{cycle.text}us, PRIORITY := {priority.text});")
            for call in element.all("PouCall", "Name"):
                if call.text.startswith("VisuElems."):
                    out.report.warn(call.at, "unsupported", f"{call.text}, which runs screens, is left out")
                else:
                    out.line(call.at, f"PROGRAM {call.text.rpartition('.')[2]} WITH {name} : {call.text};")
