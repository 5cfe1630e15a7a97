"""A recording's program, compiled and run by the engine that the recording carries."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from plc.files.diagnostics import InputError, Source
from plc.runtime.executor import Changes
from plc.runtime.machine import ProgramFault
from plc.runtime.memory import Place
from plc.runtime.recording import importer, layout
from plc.runtime.recording.file import Recording
from plc.runtime.recording.frames import Frame

_CONSENT = "if you trust this recording, add --run-python"


class RecordedProgram:
    def __init__(self, recording: Recording, python_folder: Path | None = None) -> None:
        """Raises `InputError`.

        `python_folder` is the consent to run Python that is not Nasmyth's own, and the place to put it.
        """
        manifest = recording.manifest
        if python_folder is None:
            _refuse_foreign_python(recording)
        sources, codes = [], {}
        for number, (name, text) in enumerate(manifest.sources):
            if python_folder and (code := manifest.python.get(name)) is not None:
                name = str(python_folder / str(number) / Path(name).name)
                codes[name] = code
            sources.append((name, text))
        try:
            entry, folder = importer.run(recording.engine)
            self._program = program = entry.Program(sources, recording.library, manifest.coverage)
            _check_layout(program, recording)
            _provide_python(program, codes, _library_python(recording, folder))
            self.arena: bytearray = program.start(manifest.tasks)
        except (ImportError, SyntaxError, ValueError) as error:
            raise InputError(f"{error}\nthe recorded program cannot be started") from None
        self.state_size: int = program.state_size
        self.variables = layout.rebuild(program.layout)
        self.globals = Place.of_globals(self.variables)

    def scan(self, frame: Frame, forces: Changes) -> ProgramFault | None:
        if not (fault := self._program.scan(frame.now, frame.last, frame.wall, forces)):
            return None
        file, line, column, cause, instance = fault
        return ProgramFault(Source(file, "").at(line, column), cause, instance)


def _refuse_foreign_python(recording: Recording) -> None:
    for name in recording.manifest.python:
        raise InputError(f"{name} has Python code; {_CONSENT}")
    if not recording.engine.is_trusted:
        compiler = f"the recording's compiler, of release {recording.manifest.release},"
        raise InputError(f"{compiler} is newer than this one or has been changed; {_CONSENT}")


def _check_layout(program: Any, recording: Recording) -> None:
    manifest = recording.manifest
    same = (program.layout_hash, program.arena_size) == (manifest.layout, manifest.arena_size)
    if not same or any(name not in program.programs for *_, programs in manifest.tasks for name in programs):
        advice = f"replay it with release {manifest.release}, which recorded it"
        raise InputError(f"the recording's program does not have the recorded variables; {advice}")


def _library_python(recording: Recording, folder: Path) -> set[Path]:
    paths = (folder / name for name in recording.engine.files if name.startswith("library/"))
    return {path for path in paths if path.name != "__init__.py"}


def _provide_python(program: Any, codes: dict[str, dict[str, str]], of_library: set[Path]) -> None:
    """A recording chooses the names of its sources, so a unit must not lead to any file on the disk."""
    for unit, source, named, path in program.externals:
        if (code := codes.get(source, {}).get(named)) is not None:
            path.parent.mkdir(exist_ok=True)
            path.write_text(code, encoding="utf-8")
        elif path not in of_library:
            raise InputError(f"the recording lacks the Python code of {unit}")
