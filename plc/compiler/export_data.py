"""Types, values and variables, as PLCopen XML has them."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement

from plc.compiler import printer, typed
from plc.compiler import syntax as s
from plc.compiler.readers.plcopen_data import QUALIFIERS, SECTIONS

OURS = "urn:nasmyth:plcopen:1"  # names the additions that no vendor has
_VENDORS = "http://www.3s-software.com/plcopenxml/"
_ELEMENTARY = {
    *("BOOL", "BYTE", "WORD", "DWORD", "LWORD", "SINT", "INT", "DINT", "LINT", "USINT", "UINT", "UDINT"),
    *("ULINT", "REAL", "LREAL", "TIME", "DATE", "DT", "TOD"),
}
_TAGS = {keyword: tag for tag, keyword in SECTIONS.items()}
_REMARK = re.compile(r";\s*(?://(.*)|\(\*(.*?)\*\))\s*$")


def addition(element: Element, kind: str, tag: str, **attributes: str) -> Element:
    holder = element.find("addData")
    holder = SubElement(element, "addData") if holder is None else holder
    name = kind if kind == OURS else _VENDORS + kind
    return SubElement(SubElement(holder, "data", name=name, handleUnknown="implementation"), tag, attributes)


def attribute(element: Element, name: str, value: object = "") -> None:
    SubElement(addition(element, "attributes", "Attributes"), "Attribute", Name=name, Value=str(value))


def formatted(element: Element, text: str) -> None:
    SubElement(element, "xhtml", xmlns="http://www.w3.org/1999/xhtml").text = text


class DataWriter:
    def __init__(self, program: typed.Program) -> None:
        frames = (routine.frame.variables.values() for routine in program.checked)
        self._inferred = {(v.at.source, v.name): v.type.name for frame in frames for v in frame}

    def sections(self, holder: Element, declarations: Iterable[s.Declaration], **attributes: str) -> None:
        written = (d for d in declarations if not _is_wire(d) or (d.at.source, d.name) in self._inferred)
        for (section, qualifiers), listed in itertools.groupby(written, lambda d: (d.section, d.qualifiers)):
            flags = {flag: "true" for flag, word in QUALIFIERS.items() if word in qualifiers}
            element = SubElement(holder, _TAGS.get(section, "localVars"), attributes | flags)
            self.variables(element, listed)
            if s.QUALIFIED_ONLY in qualifiers:
                attribute(element, s.QUALIFIED_ONLY)
            access = sorted(qualifiers & {"PUBLIC", "PRIVATE", "PROTECTED"})
            keyword = "VAR_GENERIC" if s.GENERIC in qualifiers else section
            if keyword not in _TAGS or access:
                addition(element, OURS, "Section").text = " ".join([keyword, *access])

    def variables(self, holder: Element, declarations: Iterable[s.Declaration]) -> None:
        for declared in declarations:
            element = SubElement(holder, "variable", name=declared.name)
            if declared.address:
                element.set("address", declared.address)
            self.typed(element, "type", declared)
            if s.INSTANCE_PATH in declared.qualifiers:
                attribute(element, s.INSTANCE_PATH)
            if remark := _REMARK.search(declared.at.source.lines[declared.at.line - 1]):
                formatted(SubElement(element, "documentation"), (remark[1] or remark[2] or "").strip())

    def typed(self, element: Element, tag: str, declared: s.Declaration) -> None:
        type = declared.type
        if _is_wire(declared):
            type = s.NamedType(type.at, self._inferred[declared.at.source, declared.name])
        self.type(SubElement(element, tag), type)
        if declared.initial:
            _value(SubElement(element, "initialValue"), declared.initial)
        while isinstance(type, s.ArrayType):
            type = type.element
        if isinstance(type, s.NamedType) and type.arguments:
            given = addition(element, "inputassignments", "InputAssignments")
            for argument in type.arguments:
                SubElement(SubElement(given, "InputAssignment"), "Value").text = printer.arguments([argument])

    def type(self, holder: Element, node: s.Type) -> None:
        match node:
            case s.NamedType() if node.name.upper() in _ELEMENTARY:
                SubElement(holder, node.name.upper())
            case s.NamedType() if node.name.upper() in ("STRING", "WSTRING"):
                SubElement(holder, node.name.lower())
            case s.NamedType(each=None, generics=None):
                SubElement(holder, "derived", name=node.name)
            case s.StringType():
                SubElement(holder, node.name.lower(), length=printer.expression(node.capacity))
            case s.ArrayType() | s.OpenArrayType():
                array = SubElement(holder, "array")
                unbounded = [{"lower": "*", "upper": "*"}] * getattr(node, "dimensions", 0)
                for bounds in map(_bounds, node.ranges) if isinstance(node, s.ArrayType) else unbounded:
                    SubElement(array, "dimension", bounds)
                self.type(SubElement(array, "baseType"), node.element)
            case s.SubrangeType():
                is_signed = node.base.name.upper() in ("SINT", "INT", "DINT", "LINT")
                subrange = SubElement(holder, "subrangeSigned" if is_signed else "subrangeUnsigned")
                SubElement(subrange, "range", _bounds(node.range))
                self.type(SubElement(subrange, "baseType"), node.base)
            case s.EnumType():
                self._enumeration(SubElement(holder, "enum"), node)
            case s.StructType():
                self.variables(SubElement(holder, "struct"), node.fields)
            case s.PointerType(is_reference=False):
                self.type(SubElement(SubElement(holder, "pointer"), "baseType"), node.target)
            case _:
                SubElement(holder, "derived", name=printer.type(node))

    def _enumeration(self, element: Element, node: s.EnumType) -> None:
        values = SubElement(element, "values")
        for value in node.values:
            number = {"value": printer.expression(value.value)} if value.value else {}
            SubElement(values, "value", {"name": str(value.name), **number})
        if node.base:
            self.type(SubElement(element, "baseType"), node.base)


def _is_wire(declared: s.Declaration) -> bool:
    return isinstance(declared.type, s.NamedType) and declared.type.name == s.INFERRED


def _bounds(node: s.Range) -> dict[str, str]:
    return {"lower": printer.expression(node.low), "upper": printer.expression(node.high)}


def _value(holder: Element, node: s.Initial | None) -> None:
    if isinstance(node, s.ArrayInitial):
        array = SubElement(holder, "arrayValue")
        for count, value in node.elements:
            _value(SubElement(array, "value", {} if count == 1 else {"repetitionValue": str(count)}), value)
    elif isinstance(node, s.StructInitial):
        record = SubElement(holder, "structValue")
        for name, value in node.fields:
            _value(SubElement(record, "value", member=name.name), value)
    else:
        SubElement(holder, "simpleValue", {"value": printer.expression(node)} if node else {})
