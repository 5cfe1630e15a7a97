"""Which variables cannot be trusted while a device does not answer."""

from __future__ import annotations

import enum
from collections.abc import Iterator
from typing import NamedTuple

from plc.compiler.types import Array, Kind
from plc.model.interface import Tag
from plc.project import Project
from plc.runtime.requests import Access

_DEMANDS = ("target", "setpoint")


class Quality(enum.Enum):
    GOOD = ""
    DOUBTFUL = "a device or a sensor that it may depend on has failed"
    LINK_DOWN = "its device does not answer"
    INVALID = "its sensor gives no valid reading"
    SWITCHED_OFF = "its device is switched off"
    SCAN_STOPPED = "the scan has stopped"


class _Device(NamedTuple):
    """The offsets of its flags."""

    online: int
    powered: int
    silent: int


class QualityMonitor:
    """A device vouches for its own values, a sensor's or an axis's feedback for theirs.

    Any other component's measurements depend on its parts, or on its parent's if it has none that can tell.
    """

    def __init__(self, project: Project, access: Access) -> None:
        self._project, self._access, self._interface = project, access, project.interface
        self._devices: dict[str, _Device] = {}
        self._sensors: dict[str, int] = {}
        self._witnesses: dict[str, int] = {}  # the offset of the flag that vouches for each
        for path in self._interface.components:
            if self._is(path, "Device"):
                flags = (access.place(f"{path}.{n}").offset for n in ("online", "powered", "silent.active"))
                self._devices[path] = _Device(*flags)
                self._witnesses[path] = self._devices[path].online
            elif self._is(path, "Axis"):
                self._witnesses[path] = access.place(f"{path}.ref.feedback_valid").offset
            elif f"{path}.valid" in self._interface.tags:
                self._witnesses[path] = self._sensors[path] = access.place(f"{path}.valid").offset
        self.measured: dict[str, list[str]] = {}  # paths, by component
        for tag in self._interface.tags.values():
            if self._is_measured(tag):
                self.measured.setdefault(self._interface.owner(tag.path), []).append(tag.path)
        self._sources = {component: self._sources_of(component) for component in self.measured}

    def assess(self, memory: bytes) -> dict[str, Quality]:
        """The components whose measured variables are not good."""
        found = {path: Quality.INVALID for path, valid in self._sensors.items() if not memory[valid]}
        owners = (path.rpartition(".")[0] for path in list(found))
        found |= {owner: Quality.DOUBTFUL for owner in owners if "." in owner and owner not in found}
        troubled = set()
        for path, device in self._devices.items():
            if not memory[device.online]:
                found[path] = Quality.LINK_DOWN if memory[device.powered] else Quality.SWITCHED_OFF
                if memory[device.silent] and memory[device.powered]:
                    troubled.add(path.partition(".")[0])
        for path, sources in self._sources.items() if troubled else ():
            if path not in self._devices and path.partition(".")[0] in troubled:
                lost = sum(not memory[offset] for offset in sources)
                if lost:
                    found[path] = Quality.LINK_DOWN if lost == len(sources) else Quality.DOUBTFUL
        return found

    def _is(self, path: str, ancestor: str) -> bool:
        return self._project.catalogue.extends(self._interface.components[path], ancestor)

    def _is_measured(self, tag: Tag) -> bool:
        if tag.kind != "result":
            return tag.kind == "input"
        owner, type = self._interface.owner(tag.path), self._access.place(tag.path).type
        name = tag.path.removeprefix(f"{owner}.")
        real = (type.element if isinstance(type, Array) else type).kind is Kind.REAL
        return real and not any(word in name for word in _DEMANDS)

    def _sources_of(self, path: str) -> list[int]:
        own = list(self._witnesses_in(path))
        return own if own or "." not in path else self._sources_of(path.rpartition(".")[0])

    def _witnesses_in(self, path: str) -> Iterator[int]:
        if path in self._witnesses:
            yield self._witnesses[path]
            return
        for part in self._interface.components:
            if part.rpartition(".")[0] == path:
                yield from self._witnesses_in(part)
