"""A recording as a file: a ZIP archive of a manifest, with the program's text; the engine; the segments."""

from __future__ import annotations

import dataclasses
import io
import struct
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path
from typing import Annotated, Protocol

import pydantic

from plc.compiler.executable import Executable, ExternalSite, implementation_file
from plc.compiler.pipeline import library_for
from plc.files.diagnostics import InputError, Source
from plc.model import generate
from plc.project import Project
from plc.runtime.recording import engine as engines
from plc.runtime.recording.entry import recorded_name
from plc.runtime.recording.frames import Frame, read_frames
from plc.runtime.recording.layout import layout_hash
from plc.runtime.recording.recorder import device_places

FORMAT = 2
SUFFIX = ".rec"
MAX_BYTES = 2 << 30  # unpacked

Python = dict[str, dict[str, str]]  # code, by the name of a source and the file that its {external} names

_MANIFEST, _LIBRARY, _ENGINE = "manifest.json", "library.json", "engine/"
# What a recording of format 1 lacks: the engine and the library of release 670c40e, as format 2 holds them
_REST_OF_FORMAT_1 = Path(__file__).with_name("670c40e.zip")
_TEXTS = pydantic.TypeAdapter(list[tuple[str, str]])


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
    coverage: bool = False  # whether the program counts its statements


@dataclasses.dataclass(frozen=True)
class Recording:
    manifest: Manifest
    segments: list[bytes]
    engine: engines.Engine
    library: list[tuple[str, str]]  # as the manifest's sources

    @property
    def checkpoint(self) -> bytes:
        """The arena at the first scan."""
        return self.segments[0][: self.manifest.arena_size]

    def frames(self) -> Iterator[Frame]:
        input_size = sum(end - start for start, end in self.manifest.inputs)
        for segment in self.segments:
            yield from read_frames(segment, self.manifest.arena_size, input_size)


class Recorded(Protocol):
    """The flight recorder, or a bench's journal."""

    inputs: list[slice]  # the spans of the arena that each frame holds

    def segments(self) -> list[bytes]: ...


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


def pack(project: Project, python: Python, recorder: Recorded, reason: str) -> bytes:
    """The file of what the recorder holds now. Raises `InputError` if that is nothing."""
    if not (segments := recorder.segments()):
        raise InputError("nothing has been recorded yet")
    sources = [*project.generated, *project.written]
    library = [(recorded_name(s.name), s.text) for s in library_for(sources, generate.library_st())]
    manifest = Manifest(
        format=FORMAT,
        release=metadata.version("nasmyth-plc"),
        project=project.name,
        reason=reason,
        roots=project.roots,
        sources=[(source.name, source.text) for source in sources],
        python=python,
        tasks=[(task.name, task.cycle, task.priority, task.programs) for task in project.tasks],
        layout=layout_hash(project.program),
        arena_size=project.program.arena_size,
        inputs=[(span.start, span.stop) for span in recorder.inputs],
        outputs=[place.path for place in device_places(project, "outputs")],
        segments=len(segments),
        coverage=bool(project.program.probes),
    )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_MANIFEST, manifest.model_dump_json(indent=1))
        archive.writestr(_LIBRARY, _TEXTS.dump_json(library, indent=1))
        for name, code in engines.installed().files.items():
            archive.writestr(_ENGINE + name, code)
        for number, segment in enumerate(segments):
            archive.writestr(f"segment-{number}", segment)
    return file.getvalue()


def read(path: Path) -> Recording:
    """Nothing in the file is run. Raises `InputError`."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
                raise InputError(f"{path}: holds more than the limit of {MAX_BYTES >> 30} GiB")
            text = archive.read(_MANIFEST)
            if (format := _Format.model_validate_json(text).format) not in (1, FORMAT):
                raise InputError(f"{path}: is of format {format}, and this release reads 1 and {FORMAT}")
            manifest = Manifest.model_validate_json(text)
            segments = [archive.read(f"segment-{n}") for n in range(manifest.segments)]
            with zipfile.ZipFile(_REST_OF_FORMAT_1) if format == 1 else archive as rest:
                recording = Recording(
                    manifest, segments, _engine(rest), _TEXTS.validate_json(rest.read(_LIBRARY))
                )
        spans_fit = all(start <= end <= manifest.arena_size for start, end in manifest.inputs)
        if (
            not spans_fit
            or len(recording.checkpoint) < manifest.arena_size
            or not sum(1 for _ in recording.frames())
        ):
            raise ValueError
    except (zipfile.BadZipFile, zlib.error, struct.error, EOFError, KeyError, ValueError, RuntimeError):
        raise InputError(f"{path}: is not a recording, or is damaged") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    return recording


def _engine(archive: zipfile.ZipFile) -> engines.Engine:
    names = (name for name in archive.namelist() if name.startswith(_ENGINE) and not name.endswith("/"))
    return engines.Engine({name.removeprefix(_ENGINE): archive.read(name) for name in names})
