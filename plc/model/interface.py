"""What a controller shows to the outside, by path: OPC UA, the bench and the command line all use this."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from plc.files.diagnostics import CheckError, suggest
from plc.files.yamlfile import Text
from plc.model import schema
from plc.model.catalogue import Catalogue

_COMPONENT = {
    "health": "Summed up from its parts and alarms",
    "cause": "The first fault of it or its parts",
}
_COMMAND = {
    "available": "Its conditions allow a call now",
    "unavailable_because": "Why they do not",
    "rejection": "Why the last call was rejected; empty if it was accepted",
    "accepted": "How many calls have been accepted",
    "outcome": "How the last accepted call stands",
    "reason": "Why it was aborted or failed",
}
_TRIGGER = "Write true to call the method; it falls once the call is answered"
_ALARM = {"active": "The alarm stands", "count": "How often it has been raised"}

# A behaviour sets a "result"; a parent or a client sets what is "given".
TagKind = Literal["result", "given", "input", "output", "config", "command", "request", "trigger", "alarm"]


@dataclass(frozen=True)
class Tag:
    """A variable of one value, or an array of them. `writer` is the least role that may write it."""

    path: str
    description: str
    unit: str = ""
    range: tuple[float, float] | None = None
    writer: schema.Role | None = None
    kind: TagKind = "given"


@dataclass
class Interface:
    folders: dict[str, str] = field(default_factory=dict)  # all that has something below it; described
    components: dict[str, str] = field(default_factory=dict)  # with the names of their types
    tags: dict[str, Tag] = field(default_factory=dict)
    methods: dict[str, schema.Method] = field(default_factory=dict)
    alarms: dict[str, schema.Alarm] = field(default_factory=dict)
    # For a variable or a structure that is not always to be trusted, the path of the flag that says when:
    homed: dict[str, str] = field(default_factory=dict)
    applies: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.folders["plc"] = "The controller itself"
        self.tags["plc.time"] = Tag("plc.time", "The controller's clock", "s")

    def add(self, catalogue: Catalogue, path: str, type: str, description: str = "", unit: str = "") -> None:
        """Add an instance of a component, with all that is in it. Raises `CheckError`."""
        self.folders[path] = description or catalogue.components[type].description
        self.components[path] = type
        self._add_plain(path, _COMPONENT, "result")
        for _, component in catalogue.lineage(type):
            for name, machine in component.machines.items():
                self._add_plain(path, {name: machine.description}, "result")
            for name, variable in component.variables.items():
                writer = variable.role if variable.set_by == "client" else None
                kind: TagKind = "result" if variable.set_by == "behaviour" else "given"
                self._add_fields(catalogue, path, {name: variable}, unit, writer, kind)
                for flag in variable.provisos(name):
                    flags = self.homed if flag.endswith("_homed") else self.applies
                    flags[f"{path}.{name}"] = f"{path}.{flag}"
            for folder, fields in (("inputs", component.inputs), ("outputs", component.outputs)):
                if fields:
                    self.folders[f"{path}.{folder}"] = f"Its {folder} in the process image"
                    kind = "input" if folder == "inputs" else "output"
                    self._add_fields(catalogue, f"{path}.{folder}", fields, unit, None, kind)
            if component.config:
                self._add_config(catalogue, f"{path}.config", component.config)
            for name, method in component.methods.items():
                self._add_method(catalogue, f"{path}.{name}", method, unit)
            for alarm_name, alarm in component.all_alarms().items():
                self.alarms[f"{path}.{alarm_name}"] = alarm
                self.folders[f"{path}.{alarm_name}"] = alarm.message
                self._add_plain(f"{path}.{alarm_name}", _ALARM, "alarm")
            for name, part in component.parts.items():
                self.add(catalogue, f"{path}.{name}", part.type, part.description, part.unit or unit)
        for _, component in catalogue.lineage(type):
            for source in (s for method in component.methods.values() for s in method.starts_from.values()):
                if f"{path}.{source}" not in self.tags:
                    hint = suggest(source, [known.removeprefix(f"{path}.") for known in self.tags])
                    raise CheckError.single(source.at, "unknown-name", f"unknown variable '{source}'{hint}")

    def tag(self, path: str) -> Tag | None:
        """The tag at a path, or of the array that the path indexes."""
        return self.tags.get(path) or self.tags.get(path.rpartition("[")[0] if path.endswith("]") else "")

    def owner(self, path: str) -> str:
        """The innermost component that a path lies in, or is; nothing for what is under `plc`."""
        while path and path not in self.components:
            path = path.rpartition(".")[0]
        return path

    def _add_plain(self, parent: str, described: Mapping[str, str], kind: TagKind) -> None:
        for name, text in described.items():
            self.tags[f"{parent}.{name}"] = Tag(f"{parent}.{name}", text, kind=kind)

    def _add_method(self, catalogue: Catalogue, path: str, method: schema.Method, unit: str) -> None:
        self.methods[path] = method
        self._add_plain(path, _COMMAND, "command")
        self.tags[f"{path}.trigger"] = Tag(f"{path}.trigger", _TRIGGER, writer=method.role, kind="trigger")
        if method.arguments:
            self.folders[f"{path}.request"] = "The arguments that `trigger` calls it with"
            self._add_fields(catalogue, f"{path}.request", method.arguments, unit, method.role, "request")

    def _add_config(self, catalogue: Catalogue, path: str, fields: Mapping[Text, schema.Field]) -> None:
        self.folders[path] = "The three configurations"
        for name, description in (
            ("current", "The one in use"),
            ("remote", "Staged; load_remote_config() applies it, all or nothing"),
            ("stored", "Kept by save_config(), and loaded at start"),
        ):
            self.folders[f"{path}.{name}"] = description
            writer: schema.Role | None = "engineer" if name == "remote" else None
            self._add_fields(catalogue, f"{path}.{name}", fields, "", writer, "config")

    def _add_fields(
        self,
        catalogue: Catalogue,
        parent: str,
        fields: Mapping[Text, schema.Field],
        unit: str,
        writer: schema.Role | None,
        kind: TagKind,
    ) -> None:
        for name, declared in fields.items():
            path, own_unit = f"{parent}.{name}", declared.unit.replace("{unit}", unit or "1")
            if declared.type not in catalogue.structures:
                self.tags[path] = Tag(path, declared.description, own_unit, declared.range, writer, kind)
                continue
            for index in [f"[{n + 1}]" for n in range(declared.count)] if declared.count else [""]:
                self.folders[path + index] = declared.description
                inner = catalogue.structures[declared.type].fields
                self._add_fields(catalogue, path + index, inner, own_unit or unit, writer, kind)
