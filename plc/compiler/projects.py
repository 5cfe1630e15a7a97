"""TwinCAT projects that are compiled together: which are libraries, and what that does to their units."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from plc.compiler import readers, syntax
from plc.compiler.parser import parse
from plc.compiler.readers.markup import Element
from plc.compiler.readers.plcproj import Project
from plc.files.diagnostics import Origin, Report, Source, recovering

_UNNAMED = "Plc"  # the project of TwinCAT files that come without one


def arrange(sources: Sequence[Source], units: Sequence[syntax.Unit]) -> list[syntax.Unit]:
    """A library's units go into its namespace, with the parameters that its users give. Raises `CheckError`.

    A project is a library if another references it, or if it has a title and there is code outside it.
    """
    projects = [Project(source) for source in sources if source.name.lower().endswith(".plcproj")]
    owners = [next((project for project in projects if project.has(source)), None) for source in sources]
    has_loose_code = any(o is None and unit.pous for o, unit in zip(owners, units, strict=True))
    references = {project: project.references_to_it(projects) for project in projects}
    report, arranged = Report(), []
    for source, unit, owner in zip(sources, units, owners, strict=True):
        if source.name.lower().endswith(".tmc"):
            arranged.append(syntax.Unit(warnings=unit.warnings, spare_types=unit.types))
        elif owner and references[owner]:
            parameters = [parameter for each in references[owner] for parameter in each.parameters]
            unit = replace(unit, instances=[], globals=[_set(d, parameters, report) for d in unit.globals])
            arranged.append(_within(owner.prefix(references[owner]), unit))
        else:
            unit = replace(unit, application=owner.name if owner else _UNNAMED * readers.is_twincat(source))
            is_library = owner and owner.namespace and has_loose_code
            arranged.append(_within(owner.prefix([]), unit) if owner and is_library else unit)
    report.finish()
    return arranged


def _within(prefix: str, unit: syntax.Unit) -> syntax.Unit:
    def declaration(item: syntax.Declaration) -> syntax.Declaration:
        return replace(item, namespace=f"{prefix}.{item.namespace}".rstrip("."))

    def pou(item: syntax.Pou) -> syntax.Pou:
        namespace = f"{prefix}.{item.namespace}".rstrip(".")
        return replace(item, namespace=namespace, members=list(map(pou, item.members)))

    types, globals = (list(map(declaration, items)) for items in (unit.types, unit.globals))
    return replace(unit, pous=list(map(pou, unit.pous)), types=types, globals=globals, library=prefix)


def _set(declared: syntax.Declaration, parameters: list[Element], report: Report) -> syntax.Declaration:
    for parameter in parameters if "CONSTANT" in declared.qualifiers else ():
        with recovering(report):
            names = parameter.get("ListName").upper(), parameter.need("Key").text.upper()
            if names == (declared.namespace.upper(), declared.name.upper()):
                value = parameter.need("Value")
                text = f"VAR_GLOBAL p : INT := {' '.join(value.text.splitlines())}; END_VAR"
                given = parse(Source(value.at.source.name, text, {1: Origin(value.at)}))
                return replace(declared, initial=given.globals[0].initial)
    return declared
