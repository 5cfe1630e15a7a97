"""How a controller has been asked to run."""

from __future__ import annotations

import dataclasses
from pathlib import Path

from plc import project as projects
from plc.files import yamlfile
from plc.files.diagnostics import Source
from plc.project.schema import SiteFile
from plc.runtime.realtime.processes import aside


@dataclasses.dataclass(frozen=True)
class Settings:
    project: str | Path
    site: Path | None = None
    cold: bool = False
    cpu: int | None = None  # for the scan
    recorder_mib: int = 16

    def load(self) -> projects.Project:
        """As `read`, but in another process, so that the controller does not carry the compiler's memory."""
        project = aside("compiler", self.read)
        project.plugins.modules()  # every later child inherits them as they are now, whatever is edited
        return project

    def read(self) -> projects.Project:
        """The project as its files are now. Raises `InputError`."""
        project = projects.load(self.project)
        return project.at_site(self.site) if self.site else project

    def twin_port(self) -> int | None:
        """Of a twin at the far ends of the links, whose processor and stalls the controller then shares."""
        twin = yamlfile.load(Source.read(self.site), SiteFile).twin if self.site else None
        return twin.port if twin and isinstance(twin.port, int) else None
