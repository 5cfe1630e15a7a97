"""Other tools' files. Each is translated to Structured Text whose lines lead back to the original.

The readers are imported when they are needed, which they are not for a program that is in the cache.
"""

from __future__ import annotations

import contextlib
import html
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from plc.compiler.readers.suffixes import SOURCE_SUFFIXES, TWINCAT_SUFFIXES
from plc.files.diagnostics import CheckError, Diagnostic, Source

__all__ = ["SOURCE_SUFFIXES", "is_codesys", "is_twincat", "read_sources", "referenced_libraries", "translate"]

_LISTED = re.compile(r"""<Compile\s+Include=["'](?:[^"]*[\\/])?([^"\\/<>]*)["']""")
_REFERENCE = re.compile(r"""<(?:Placeholder|Library)Reference\s+Include=["']\s*(\w+)""")
_CODESYS = re.compile(r'<fileHeader\b[^>]*\bproductName="[^"]*(?:CODESYS|TwinCAT)', re.IGNORECASE)


def read_sources(paths: Iterable[Path]) -> list[Source]:
    """Read each file once; a TwinCAT project brings its files with it. Raises `InputError`."""
    sources: dict[Path, Source] = {}
    for path in paths:
        source = sources.setdefault(_identity(path), Source.read(path))
        if path.suffix.lower() == ".plcproj":
            from plc.compiler.readers import twincat

            for member in twincat.project_files(source):
                sources.setdefault(_identity(member), Source.read(member))
    return list(sources.values())


def _identity(path: Path) -> Path:
    with contextlib.suppress(OSError, RuntimeError):
        return path.resolve()
    return path


def is_twincat(source: Source) -> bool:
    return source.name.lower().endswith((".plcproj", ".tmc", *TWINCAT_SUFFIXES))


def referenced_libraries(sources: Sequence[Source]) -> set[str] | None:
    """What the projects among these sources reference; None if a TwinCAT file stands outside them all."""
    projects = "".join(source.text for source in sources if source.name.lower().endswith(".plcproj"))
    listed = {html.unescape(name).lower() for name in _LISTED.findall(projects)}
    objects = (Path(source.name).name.lower() for source in sources)
    if any(name.endswith(TWINCAT_SUFFIXES) and name not in listed for name in objects):
        return None
    return set(_REFERENCE.findall(projects))


def is_codesys(source: Source) -> bool:
    """Whether CODESYS wrote this file, or TwinCAT, which has the same compiler."""
    return is_twincat(source) or bool(_CODESYS.search(source.text, 0, 2000))


def translate(source: Source) -> tuple[Source, list[Diagnostic]]:
    """The file as Structured Text, and any warnings. Raises `CheckError`."""
    from plc.compiler.readers import markup, tmc, twincat
    from plc.compiler.readers.plcopen import PlcopenReader
    from plc.compiler.readers.translation import Translation

    if not (is_twincat(source) or source.name.lower().endswith(".xml") or markup.looks_like_xml(source)):
        return source, []
    if source.name.lower().endswith(".tmc"):
        return tmc.translate(source)
    root, out = markup.parse(source), Translation(source.name)
    if root.tag == "project":
        PlcopenReader(out).project(root)
    elif root.tag == "TcPlcObject":
        twincat.TwincatReader(out).objects(root)
    elif root.tag == "Project" and is_twincat(source):
        twincat.note_what_is_not_code(root, out)
    else:
        message = f"<{root.tag}> starts neither a PLCopen XML file nor a TwinCAT one"
        raise CheckError.single(root.at, "unsupported", message)
    return out.source(), out.report.finish()
