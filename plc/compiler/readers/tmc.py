"""The data types of a .tmc file, which TwinCAT shares between PLC projects, C++ modules and the I/O."""

from __future__ import annotations

from plc.compiler.readers import markup
from plc.compiler.readers.markup import Element
from plc.compiler.readers.translation import Translation
from plc.files.diagnostics import CheckError, Diagnostic, Source

_SIZES = {"16", "32", "64"}  # in bits, of a field that is aligned to its size unless it is packed


def translate(source: Source) -> tuple[Source, list[Diagnostic]]:
    """TwinCAT writes this file anew in each build, so what is wrong in it only gives a warning."""
    out = Translation(source.name)
    try:
        declared = markup.parse(source).all("DataTypes", "DataType")
    except CheckError as error:
        declared = []
        out.report.warn(error.diagnostics[0].at, "bad-xml", f"{error.diagnostics[0].message}; it is left out")
    for element in filter(_is_shared, declared):
        try:
            lines = _declaration(element)
        except CheckError as error:
            first = error.diagnostics[0]
            out.report.warn(first.at, first.code, f"{first.message}; the type is left out")
            continue
        for part, text in lines:
            out.line(part.at, text)
    return out.source(), out.report.finish()


def _is_shared(element: Element) -> bool:
    """The others are copies of the project's own types, of its libraries', and of TwinCAT's."""
    name = element.find("Name")
    is_foreign = name is None or not name.get("GUID") or name.get("Namespace") or name.get("TcBaseType")
    return not (is_foreign or element.find("Method"))


def _declaration(element: Element) -> list[tuple[Element, str]]:
    name, fields = element.need("Name").word(), element.all("SubItem")
    if values := element.all("EnumInfo"):
        listed = ", ".join(f"{v.need('Text').word()} := {v.need('Enum').whole()}" for v in values)
        return [(element, f"TYPE {name} : ({listed}) {element.need('BaseType').word()}; END_TYPE")]
    if not fields:
        return [(element, f"TYPE {name} : {_type(element, element.need('BaseType'))}; END_TYPE")]
    offsets = [field.need("BitOffs").whole() for field in fields]
    sizes = [field.need("BitSize") for field in fields]
    is_packed = any(
        size.text in _SIZES and offset % size.whole() and not field.find("ArrayInfo") and _is_number(field)
        for field, size, offset in zip(fields, sizes, offsets, strict=True)
    )
    keyword = "UNION" if len(fields) > 1 and not any(offsets) else "STRUCT"
    base = "".join(f" EXTENDS {each.word()}" for each in element.all("ExtendsType"))
    packing = "{attribute 'pack_mode' := '1'} " * is_packed
    return [
        (element, f"{packing}TYPE {name}{base} : {keyword}"),
        *((f, f"{f.need('Name').word()} : {_type(f, f.need('Type'))}{_initial(f)};") for f in fields),
        (element, f"END_{keyword} END_TYPE"),
    ]


def _is_number(field: Element) -> bool:
    return field.need("Type").text.upper().endswith(("INT", "WORD", "REAL"))


def _type(holder: Element, named: Element) -> str:
    text = named.word(r"[A-Za-z_]\w*(\(\d{1,5}\))?")
    text = "POINTER TO " * min(int(named.number("PointerTo")), 8) + text
    ranges = []
    for dimension in holder.all("ArrayInfo"):
        low = dimension.need("LBound").whole()
        ranges.append(f"{low}..{low + dimension.need('Elements').whole() - 1}")
    return f"ARRAY[{', '.join(ranges)}] OF {text}" if ranges else text


def _initial(field: Element) -> str:
    value = field.find("Default", "Value")
    return f" := {value.word(r'[-+]?[0-9][0-9.eE+-]{0,40}')}" if value else ""
