"""Writes PLCopen XML (tc6_0201): the program, and all that it uses of the library but the standard's own.

Methods, properties, interfaces, unions and inheritance are written as CODESYS and TwinCAT write them.
"""

from __future__ import annotations

import datetime
import itertools
import re
import textwrap
from collections.abc import Iterable, Sequence
from importlib import metadata
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from plc import library
from plc.compiler import conversion, executable, printer, typed, types
from plc.compiler import syntax as s
from plc.compiler.check.namespace import Named
from plc.compiler.export_data import OURS, DataWriter, addition, attribute, formatted
from plc.compiler.pipeline import check_sources, parse_sources
from plc.compiler.readers.plcopen import NAMESPACES, POU_TYPES
from plc.files.diagnostics import CheckError, Source

_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


class Cycle(NamedTuple):
    """A task that a project adds to those of the program's own CONFIGURATION."""

    name: str
    interval: int  # nanoseconds
    priority: int
    programs: list[str]


def plcopen(
    name: str, sources: Sequence[Source], extra_library: Sequence[Source] = (), cycles: Iterable[Cycle] = ()
) -> dict[str, str]:
    """The texts of `name.xml` and of the Python files of its {external} units. Raises `CheckError`."""
    program, units = check_sources(sources, extra_library, whole=True), parse_sources(sources)
    own: list[Named] = [item for unit in units for item in unit.items]
    borrowed = [item for item in program.borrowed if Path(item.at.source.name).name not in library.STANDARD]
    _require_plain_names(own, borrowed)
    writer = _Writer(name, program)
    for item in (*borrowed, *own):
        if isinstance(item, s.Pou):
            writer.pou(item)
        elif item.section == "TYPE":
            writer.data_type(item)
    writer.schedule([instance for unit in units for instance in unit.instances], cycles)
    writer.globals([d for d in (*borrowed, *own) if isinstance(d, s.Declaration) and d.section != "TYPE"])
    return {f"{name}.xml": writer.text(), **writer.implementations}


def _require_plain_names(own: list[Named], borrowed: list[Named]) -> None:
    """The format has one space of names, and lists of globals."""

    def key(item: Named) -> tuple[str, bool]:
        is_type = (
            item.kind in ("FUNCTION_BLOCK", "INTERFACE")
            if isinstance(item, s.Pou)
            else item.section == "TYPE"
        )
        return item.name.upper(), is_type

    taken = {key(item) for item in borrowed}
    for item in own:
        if item.namespace and (isinstance(item, s.Pou) or item.section == "TYPE"):
            raise CheckError.single(item.at, "unsupported", "PLCopen XML has no NAMESPACE to export this in")
        if key(item) in taken:
            message = f"the library's own '{item.name}' must be exported too; give this one another name"
            raise CheckError.single(item.at, "duplicate-name", message)


class _Writer:
    def __init__(self, name: str, program: typed.Program) -> None:
        self.implementations: dict[str, str] = {}
        self._data = DataWriter(program)
        self._tasks = {instance: task for task in program.tasks for instance in task.instances}
        self._root = root = Element("project", xmlns=NAMESPACES[1])
        now = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
        product = {"productName": "Nasmyth", "productVersion": metadata.version("nasmyth-plc")}
        SubElement(root, "fileHeader", product, companyName="", creationDateTime=now)
        scales = SubElement(SubElement(root, "contentHeader", name=name), "coordinateInfo")
        for language in ("fbd", "ld", "sfc"):
            SubElement(SubElement(scales, language), "scaling", x="1", y="1")
        declared = SubElement(root, "types")
        self._types, self._pous = SubElement(declared, "dataTypes"), SubElement(declared, "pous")
        configurations = SubElement(SubElement(root, "instances"), "configurations")
        self._configuration = SubElement(configurations, "configuration", name=f"{name}_configuration")
        self._resource = SubElement(self._configuration, "resource", name=f"{name}_resource")

    def text(self) -> str:
        indent(self._root)
        return (
            f'<?xml version="1.0" encoding="utf-8"?>\n{_NOT_XML.sub(" ", tostring(self._root, "unicode"))}\n'
        )

    def data_type(self, declared: s.Declaration) -> None:
        type = declared.type
        if isinstance(type, s.StructType) and type.is_union:
            self._data.variables(addition(self._root, "union", "union", name=declared.name), type.fields)
            return
        element = SubElement(self._types, "dataType", name=declared.name)
        self._data.typed(element, "baseType", declared)
        for name in sorted(declared.qualifiers & {s.QUALIFIED_ONLY, s.TO_STRING}):
            attribute(element, name)
        if isinstance(type, s.StructType) and type.packing < 8:
            attribute(element, s.PACK_MODE, type.packing)
        if isinstance(type, s.StructType) and type.base:
            SubElement(
                addition(element, "datatypeinheritance", "Inheritance"), "Extends"
            ).text = type.base.name

    def globals(self, declarations: list[s.Declaration]) -> None:
        for namespace, listed in itertools.groupby(declarations, key=lambda d: d.namespace):
            self._data.sections(self._configuration, listed, **({"name": namespace} if namespace else {}))

    def schedule(self, instances: list[s.Instance], cycles: Iterable[Cycle]) -> None:
        for task, listed in itertools.groupby(sorted(instances, key=self._order), key=lambda i: i.task):
            holder = self._resource
            for number, instance in enumerate(listed):
                if task and not number:
                    holder = self._task(
                        task.name, self._tasks[instance.name].interval, self._order(instance)[0]
                    )
                    for setting in task.settings:
                        if setting.value and (setting.name or "").upper() == "SINGLE":
                            holder.set("single", printer.expression(setting.value))
                element = SubElement(holder, "pouInstance", name=instance.name, typeName=instance.type.name)
                if instance.connections:
                    addition(element, OURS, "Connections").text = printer.arguments(instance.connections)
        scheduled = {program for task in self._tasks.values() for program in task.programs}
        for cycle in cycles:
            if programs := [program for program in cycle.programs if program not in scheduled]:
                holder = self._task(cycle.name, cycle.interval, cycle.priority)
                for program in programs:
                    SubElement(holder, "pouInstance", name=f"{program}_instance", typeName=program)

    def _order(self, instance: s.Instance) -> tuple[int, str]:
        return self._tasks[instance.name].priority, self._tasks[instance.name].name

    def _task(self, name: str, interval: int | None, priority: int) -> Element:
        task = Element("task", name=name, priority=str(min(priority, 65535)))
        if interval:
            task.set("interval", conversion.to_text(interval, types.TIME))
        self._resource.insert(len(self._resource.findall("task")), task)
        return task

    def pou(self, pou: s.Pou) -> None:
        if pou.kind == "INTERFACE":
            element = addition(self._root, "interface", "Interface", name=pou.name)
            _inheritance(SubElement(element, "Inheritance"), pou.interfaces, [])
        else:
            kind = next(kind for kind, keyword in POU_TYPES.items() if keyword == pou.kind)
            element = SubElement(self._pous, "pou", name=pou.name, pouType=kind)
            self._code(element, pou)
        properties: dict[str, Element] = {}
        for member in pou.members:
            if member.kind in ("GET", "SET"):
                if member.name not in properties:
                    properties[member.name] = _member(element, "Property", "Properties", member.name)
                    interface = SubElement(properties[member.name], "interface")
                    self._data.type(
                        SubElement(interface, "returnType"), member.result or member.variables[0].type
                    )
                self._code(SubElement(properties[member.name], f"{member.kind.title()}Accessor"), member)
            elif not _is_plain_action(member):
                self._code(_member(element, "Method", "Methods", member.name), member)

    def _code(self, element: Element, pou: s.Pou) -> None:
        interface = SubElement(element, "interface")
        if pou.result and pou.kind != "GET":
            self._data.type(SubElement(interface, "returnType"), pou.result)
        self._data.sections(interface, pou.variables[pou.kind == "SET" :])
        if pou.base or pou.interfaces:
            bases = [pou.base] if pou.base else []
            _inheritance(addition(interface, "pouinheritance", "Inheritance"), bases, pou.interfaces)
        if modifiers := sorted(pou.modifiers - {"PUBLIC", "OVERRIDE", "CLASS", s.AFTER_INIT}):
            addition(
                interface, "accessmodifiers", "AccessModifiers", **{m.title(): "true" for m in modifiers}
            )
        if any(s.AFTER_INIT in each.modifiers for each in (pou, *pou.members)):
            attribute(interface, s.AFTER_INIT)
        if pou.init_slot is not None:
            attribute(interface, s.INIT_SLOT, pou.init_slot)
        if plain := list(filter(_is_plain_action, pou.members)):
            actions = SubElement(element, "actions")
            for action in plain:
                _body(SubElement(actions, "action", name=action.name), action)
        _body(element, pou)
        if pou.external is not None:
            addition(element, OURS, "External", file=self._implementation(pou))

    def _implementation(self, pou: s.Pou) -> str:
        path = executable.implementation_file(pou.at, pou.external or "")
        if not path.is_file():
            raise CheckError.single(pou.at, "external", f"{pou.name} is {{external}}, but there is no {path}")
        name, text = path.name, Source.read(path).text
        while self.implementations.setdefault(name, text) != text:
            name = f"_{name}"
        return name


def _is_plain_action(member: s.Pou) -> bool:
    """One that has variables, as a diagram's has, can only be written as a method."""
    return member.kind == "ACTION" and not member.variables


def _member(unit: Element, tag: str, group: str, name: str) -> Element:
    if unit.tag != "Interface":
        return addition(unit, tag.lower(), tag, name=name)
    holder = unit.find(group)
    return SubElement(SubElement(unit, group) if holder is None else holder, tag, name=name)


def _inheritance(element: Element, bases: list[s.NamedType], interfaces: list[s.NamedType]) -> None:
    for tag, listed in (("Extends", bases), ("Implements", interfaces)):
        for named in listed:
            SubElement(element, tag).text = named.name


def _body(element: Element, pou: s.Pou) -> None:
    first, _, rest = pou.text.partition("\n")
    is_heading = first.lstrip().startswith("//")  # it stood beside the last declaration
    text = textwrap.dedent(rest if is_heading else pou.text).strip() or "\n".join(printer.lowered(pou.body))
    formatted(SubElement(SubElement(element, "body"), "ST"), text)
