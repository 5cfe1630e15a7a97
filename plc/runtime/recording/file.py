"""A recording as a file: a ZIP archive of a manifest, which holds the program's text, and the segments."""

from __future__ import annotations

import dataclasses
import hashlib
import io
import struct
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path
from typing import Annotated

import pydantic

from plc.compiler.executable import Executable, ExternalSite, implementation_file
from plc.compiler.types import Array, DataType, Record
from plc.files.diagnostics import InputError, Source
from plc.project import Project
from plc.runtime.recording.frames import Frame, read_frames
from plc.runtime.recording.recorder import Recorder, device_places

FORMAT = 1
SUFFIX = ".rec"
MAX_BYTES = 2 << 30  # unpacked

Python = dict[str, dict[str, str]]  # code, by the name of a source and the file that its {external} names

_MANIFEST = "manifest.json"


class _Format(pydantic.BaseModel):
    format: int


class Manifest(_Format):
    release: str
    project: str
    reason: str
    roots: list[str]
    sources: list[tuple[str, str]]  # names and texts, in the order in which they are compiled
    python: Python
    tasks: list[tuple[str, Annotated[int, pydantic.Field(gt=0)], int, list[str]]]
    layout: str  # a hash of where every variable lies
    arena_size: pydantic.PositiveInt
    inputs: list[tuple[pydantic.NonNegativeInt, pydantic.NonNegativeInt]]  # spans of the arena
    outputs: list[str]
    segments: pydantic.PositiveInt


@dataclasses.dataclass(frozen=True)
class Recording:
    manifest: Manifest
    segments: list[bytes]

    @property
    def checkpoint(self) -> bytes:
        """The arena at the first scan."""
        return self.segments[0][: self.manifest.arena_size]

    def frames(self) -> Iterator[Frame]:
        input_size = sum(end - start for start, end in self.manifest.inputs)
        for segment in self.segments:
            yield from read_frames(segment, self.manifest.arena_size, input_size)


def external_sites(program: Executable, sources: Iterable[Source]) -> list[ExternalSite]:
    """The {external} units that these sources declare."""
    names = {source.name for source in sources}
    return [site for site in program.sites if isinstance(site, ExternalSite) and site.at.source.name in names]


def own_python(project: Project) -> Python:
    """The code of the project's own {external} units, as it is now. Raises `InputError`."""
    python: Python = {}
    for site in external_sites(project.program, project.written):
        code = Source.read(implementation_file(site.at, site.file)).text
        python.setdefault(site.at.source.name, {})[site.file] = code
    return python


def pack(project: Project, python: Python, recorder: Recorder, reason: str) -> bytes:
    """The file of what the recorder holds now. Raises `InputError` if that is nothing."""
    if not (segments := recorder.segments()):
        raise InputError("nothing has been recorded yet")
    manifest = Manifest(
        format=FORMAT,
        release=metadata.version("nasmyth-plc"),
        project=project.name,
        reason=reason,
        roots=project.roots,
        sources=[(source.name, source.text) for source in (*project.generated, *project.written)],
        python=python,
        tasks=[(task.name, task.cycle, task.priority, task.programs) for task in project.tasks],
        layout=layout_hash(project.program),
        arena_size=project.program.arena_size,
        inputs=[(span.start, span.stop) for span in recorder.inputs],
        outputs=[place.path for place in device_places(project, "outputs")],
        segments=len(segments),
    )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_MANIFEST, manifest.model_dump_json(indent=1))
        for number, segment in enumerate(segments):
            archive.writestr(f"segment-{number}", segment)
    return file.getvalue()


def read(path: Path) -> Recording:
    """Raises `InputError`."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
                raise InputError(f"{path}: holds more than the limit of {MAX_BYTES >> 30} GiB")
            text = archive.read(_MANIFEST)
            if (format := _Format.model_validate_json(text).format) != FORMAT:
                raise InputError(f"{path}: is of format {format}, and this release reads {FORMAT}")
            manifest = Manifest.model_validate_json(text)
            recording = Recording(manifest, [archive.read(f"segment-{n}") for n in range(manifest.segments)])
        spans_fit = all(start <= end <= manifest.arena_size for start, end in manifest.inputs)
        if not spans_fit or not sum(1 for _ in recording.frames()):
            raise ValueError
    except (zipfile.BadZipFile, zlib.error, struct.error, EOFError, KeyError, ValueError, RuntimeError):
        raise InputError(f"{path}: is not a recording, or is damaged") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    return recording


def layout_hash(program: Executable) -> str:
    def shape(type: DataType) -> object:
        if isinstance(type, Record):
            return [(v.name, v.offset, shape(v.storage)) for v in type.variables.values()]
        return (type.bounds, shape(type.element)) if isinstance(type, Array) else type.name

    return hashlib.sha256(repr([program.arena_size, shape(program.globals)]).encode()).hexdigest()
