"""PLCopen XML's types, values and variables, and the vendors' additions to any element."""

from __future__ import annotations

import re

from plc.compiler.readers.markup import Element
from plc.compiler.readers.translation import Translation
from plc.compiler.types import ELEMENTARY

_CONSTANT = re.compile(r"[A-Za-z_][\w.]*")
ANNOTATIONS = ("addData", "documentation")
SECTIONS = {
    "localVars": "VAR",
    "tempVars": "VAR_TEMP",
    "inputVars": "VAR_INPUT",
    "outputVars": "VAR_OUTPUT",
    "inOutVars": "VAR_IN_OUT",
    "externalVars": "VAR_EXTERNAL",
    "globalVars": "VAR_GLOBAL",
}
QUALIFIERS = {
    "constant": "CONSTANT",
    "retain": "RETAIN",
    "nonretain": "NON_RETAIN",
    "persistent": "PERSISTENT",
}
# Additions that serve only an editor, or that say again what the standard elements say.
_DESCRIPTIVE = {
    *("objectid", "projectstructure", "projectinformation", "attributes", "interfaceasplaintext"),
    *("enumvaluedocumentation", "tasksettings", "libraries", "fbdcalltype", "element"),
    *("inputparamtypes", "outputparamtypes", "fbdelementtype", "implementationattributes", "device"),
}


def additions(element: Element, out: Translation, *understood: str) -> list[Element]:
    """What vendors have added to an element, of the tags that are understood. The rest is reported."""
    found = []
    for data in element.all("addData", "data"):
        for addition in data.children:
            if addition.tag in understood:
                found.append(addition)
            elif data.get("name").rpartition("/")[2].lower() not in _DESCRIPTIVE:
                what = f"<{addition.tag}>, of the addition {data.get('name')},"
                if data.get("handleUnknown") in ("discard", "preserve"):
                    out.report.warn(addition.at, "unsupported", f"{what} is left out")
                else:
                    out.report.error(addition.at, "unsupported", f"{what} is not supported")
    return found


def write_attributes(element: Element, out: Translation) -> None:
    """As the pragmas that stood before it."""
    for holder in (element, *element.all("interface")):
        for attribute in holder.all("addData", "data", "Attributes", "Attribute"):
            if re.fullmatch(r"[\w-]+", name := attribute.get("Name")):
                value = f" := '{attribute.get('Value')}'" if attribute.get("Value").isdecimal() else ""
                out.line(attribute.at, f"{{attribute '{name}'{value}}}")


def parts(element: Element) -> list[Element]:
    return [child for child in element.children if child.tag not in ANNOTATIONS]


def only_part(element: Element) -> Element:
    if len(found := parts(element)) != 1:
        raise element.wrong(f"must hold one element, not {len(found)}")
    return found[0]


def type_text(holder: Element) -> str:
    """The type inside a <type>, <baseType> or <returnType>."""
    type = only_part(holder)
    if type.tag in ELEMENTARY or type.tag.partition("_")[0] == "ANY":
        return type.tag
    if type.tag in ("string", "wstring"):
        return type.tag.upper() + (f"({type.get('length')})" if type.get("length") else "")
    if type.tag == "derived":
        return type.required("name")
    if type.tag == "array":
        ranges = ", ".join(map(_range, type.all("dimension")))
        return f"ARRAY[{ranges}] OF {type_text(type.need('baseType'))}"
    if type.tag == "pointer":
        return f"POINTER TO {type_text(type.need('baseType'))}"
    if type.tag in ("subrangeSigned", "subrangeUnsigned"):
        return f"{type_text(type.need('baseType'))}({_range(type.need('range'))})"
    if type.tag == "enum":
        values = (
            v.name() + (f" := {v.get('value')}" if v.get("value") else "")
            for v in type.all("values", "value")
        )
        return f"({', '.join(values)}) {''.join(map(type_text, type.all('baseType')))}"
    raise type.unsupported(
        "a <struct> with no name of its own" if type.tag == "struct" else f"the type {type.tag}"
    )


def _range(element: Element) -> str:
    return "*" if element.get("lower") == "*" else f"{element.required('lower')}..{element.required('upper')}"


def initial_text(declared: Element, type: str) -> str:
    """` := value` if the variable or type has one."""
    initial = declared.find("initialValue")
    value = _value(initial, type.rpartition(" ")[2].partition("(")[0]) if initial else ""
    return f" := {value}" if value else ""


def arguments_text(added: list[Element]) -> str:
    """`(arguments)` if these additions have any for FB_init."""
    values = [given.need("Value").text for addition in added for given in addition.all("InputAssignment")]
    return f"({', '.join(values)})" if values else ""


def _value(holder: Element, scalar: str) -> str:
    if not parts(holder):
        return ""
    value = only_part(holder)
    if value.tag == "simpleValue":
        text, quote = value.get("value"), {"STRING": "'", "WSTRING": '"'}.get(scalar, "")
        unquoted = quote and text and not any(mark in text for mark in "'\"") and _omits_quotes(value)
        return f"{quote}{value.attributes['value']}{quote}" if unquoted else text
    if value.tag == "arrayValue":
        items = ((v.get("repetitionValue") or "1", _value(v, scalar)) for v in value.all("value"))
        listed = ", ".join(text if count == "1" and text else f"{count}({text})" for count, text in items)
        return f"[{listed}]" if listed else ""
    if value.tag == "structValue":
        fields = ", ".join(f"{v.name('member')} := {_value(v, '')}" for v in value.all("value"))
        return f"({fields})" if fields else ""
    raise value.unsupported()


def _omits_quotes(value: Element) -> bool:
    """Beremiz writes a string's value bare. From any other tool, bare text names a constant."""
    return value.at.source.text.find('productName="Beremiz"', 0, 2000) >= 0 or not _CONSTANT.fullmatch(
        value.get("value")
    )


def write_variables(holder: Element, out: Translation) -> None:
    for variable in parts(holder):
        if variable.tag != "variable":
            raise variable.unsupported()
        type = type_text(variable.need("type"))
        address = f" AT {variable.get('address')}" if variable.get("address") else ""
        initial = initial_text(variable, type)
        type += arguments_text(additions(variable, out, "InputAssignments"))
        write_attributes(variable, out)
        out.line(variable.at, f"{variable.name()}{address} : {type}{initial};")


def write_section(element: Element, out: Translation) -> None:
    if element.tag not in SECTIONS:
        raise element.unsupported()
    added = {addition.tag: addition for addition in additions(element, out, "Section", "MixedAttrsVarList")}
    if mixed := added.get("MixedAttrsVarList"):  # only here does CODESYS say which are constant or retained
        for section in parts(mixed):
            write_section(section, out)
        return
    keyword = added["Section"].text if "Section" in added else SECTIONS[element.tag]
    qualifiers = [word for attribute, word in QUALIFIERS.items() if element.flag(attribute)]
    with out.block(element.at, " ".join([keyword, *qualifiers]), "END_VAR"):
        write_variables(element, out)
