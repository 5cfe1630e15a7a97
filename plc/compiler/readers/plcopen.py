"""PLCopen XML (TC6) 2.00 and 2.01, with CODESYS's and TwinCAT's additions for object orientation."""

from __future__ import annotations

import itertools
import re

from plc.compiler.lexer import first_word, words
from plc.compiler.readers import plcopen_data as data
from plc.compiler.readers.chart import ChartReader
from plc.compiler.readers.diagram import Diagram
from plc.compiler.readers.flow import Flow
from plc.compiler.readers.instructions import write_instructions
from plc.compiler.readers.markup import Element
from plc.compiler.readers.translation import Translation
from plc.compiler.readers.wiring import Wiring
from plc.files.diagnostics import recovering

NAMESPACES = ("http://www.plcopen.org/xml/tc6_0200", "http://www.plcopen.org/xml/tc6_0201")
POU_TYPES = {"program": "PROGRAM", "functionBlock": "FUNCTION_BLOCK", "function": "FUNCTION"}
_MODIFIERS = ("Private", "Protected", "Internal", "Abstract", "Final")
_ITEMS = ("pou", "dataType", "union", "Interface", "globalVars", "resource", "configuration")
_GROUPS = ("types", "dataTypes", "pous", "instances", "configurations")


class PlcopenReader:
    def __init__(self, out: Translation) -> None:
        self._out = out
        self.transitions: set[str] = set()
        self._types: dict[str, str] = {}  # of the variables of the unit that is being read, in upper case

    def project(self, root: Element) -> None:
        if root.namespace not in NAMESPACES:
            raise root.unsupported(f"the namespace '{root.namespace}' (only tc6_0200 and tc6_0201 are)")
        self._items(root)

    def _items(self, holder: Element) -> None:
        """The standard has a place for each kind of item, but vendors put them in additions anywhere."""
        out = self._out
        for item in (*data.parts(holder), *data.additions(holder, out, *_ITEMS)):
            with recovering(out.report):
                if item.tag in (*_GROUPS, "configuration", "resource"):
                    self._items(item)
                elif item.tag == "pou":
                    self._pou(item)
                elif item.tag in ("dataType", "union"):
                    self._data_type(item)
                elif item.tag == "Interface":
                    self._unit(item, "INTERFACE")
                elif item.tag == "globalVars":
                    self._globals(item)
                elif item.tag in ("task", "pouInstance"):
                    self._schedule(item)
                elif item.tag not in ("fileHeader", "contentHeader") and (item.children or item.attributes):
                    raise item.unsupported()

    def _globals(self, element: Element) -> None:
        if not element.get("name").isidentifier():
            data.write_section(element, self._out)
            return
        with self._out.block(element.at, f"NAMESPACE {element.name()}", "END_NAMESPACE"):
            data.write_attributes(element, self._out)
            data.write_section(element, self._out)

    def _schedule(self, element: Element) -> None:
        out, instances, task = self._out, [element], ""
        with out.block(element.at, f"CONFIGURATION {element.name()}", "END_CONFIGURATION"):
            if element.tag == "task":
                settings = [
                    f"{key} := {element.get(key)}" for key in ("single", "priority") if element.get(key)
                ]
                if interval := element.get("interval"):
                    settings.append(f"INTERVAL := {_duration(interval)}")
                out.line(element.at, f"TASK {element.name()}({', '.join(settings)});")
                instances, task = element.all("pouInstance"), f" WITH {element.name()}"
            for instance in instances:
                type = instance.get("typeName") or instance.name()
                wires = "".join(f"({c.text})" for c in data.additions(instance, out, "Connections"))
                out.line(instance.at, f"PROGRAM {instance.name()}{task} : {type}{wires};")

    def _data_type(self, element: Element) -> None:
        out, name = self._out, element.name()
        added = data.additions(element, out, "Inheritance", "InputAssignments")
        data.write_attributes(element, out)
        with out.block(element.at, "TYPE", "END_TYPE"):
            fields = element if element.tag == "union" else data.only_part(element.need("baseType"))
            if fields.tag in ("struct", "union"):
                if initial := element.find("initialValue"):
                    raise initial.unsupported("an initial value for a whole structure type")
                keyword = fields.tag.upper()
                with out.block(element.at, f"{name}{_ancestry(added)} : {keyword}", f"END_{keyword}"):
                    data.write_variables(fields, out)
            else:
                type = data.type_text(element.need("baseType"))
                start = data.initial_text(element, type)
                out.line(element.at, f"{name} : {type}{data.arguments_text(added)}{start};")

    def _pou(self, element: Element) -> None:
        if element.get("pouType") not in POU_TYPES:
            raise element.unsupported(f"the pouType '{element.get('pouType')}'")
        self.transitions = {named.get("name").upper() for named in element.all("transitions", "transition")}
        self._types = {
            variable.get("name").upper(): type.get("name").upper()
            for interface in element.all("interface")
            for section in interface.children
            for variable in section.all("variable")
            for type in variable.all("type", "derived")
        }
        self._unit(element, POU_TYPES[element.get("pouType")])

    def _unit(self, element: Element, keyword: str) -> None:
        """A unit, a method, a property or one of its accessors."""
        out = self._out
        interface = element.find("interface") or Element("interface", "", {}, element.at)
        understood = ("Inheritance", "AccessModifiers", "External", "Method", "Property", "SFCSettings")
        added = [a for holder in (interface, element) for a in data.additions(holder, out, *understood)]
        added += [
            *element.all("Inheritance"),
            *element.all("Methods", "Method"),
            *element.all("Properties", "Property"),
        ]
        access = [a for a in added if a.tag == "AccessModifiers"]
        header = [keyword, *(word.upper() for word in _MODIFIERS if any(a.flag(word) for a in access))]
        if keyword not in ("GET", "SET"):
            header.append(element.name() + _ancestry(added))
            header += [f": {data.type_text(result)}" for result in interface.all("returnType")]
        data.write_attributes(element, out)
        with out.block(element.at, " ".join(header), f"END_{keyword}"):
            for section in data.parts(interface):
                if section.tag != "returnType":
                    data.write_section(section, out)
            for part in (*sorted(data.parts(element), key=lambda part: part.tag != "body"), *added):
                with recovering(out.report):
                    self._unit_part(part, keyword)

    def _unit_part(self, part: Element, keyword: str) -> None:
        out = self._out
        if part.tag == "body":
            self._body(part, keyword)
        elif part.tag in ("Method", "Property", "GetAccessor", "SetAccessor"):
            self._unit(part, part.tag.removesuffix("Accessor").upper())
        elif part.tag == "External":
            out.line(part.at, f"{{external '{part.required('file')}'}}")
        elif part.tag == "SFCSettings":
            for flag in (flag for flags in part.all("Flags") for flag in flags.children if flag.flag("Use")):
                out.report.error(flag.at, "unsupported", f"the flag SFC{flag.tag} is not supported")
        elif part.tag == "actions":
            for action in part.all("action"):
                self.action(action.name(), action.need("body"))
        elif part.tag == "transitions":
            for transition in part.all("transition"):
                self.condition(transition.name(), transition.need("body"))
        elif part.tag not in (
            *("interface", "Methods", "Properties"),
            *("Inheritance", "AccessModifiers", "InterfaceAsPlainText"),
        ):
            raise part.unsupported()

    def action(self, name: str, body: Element) -> None:
        with self._out.block(body.at, f"ACTION {name}:", "END_ACTION"):
            self._body(body, "ACTION")

    def condition(self, name: str, body: Element) -> None:
        """A transition's condition, as a method. In ST it is an expression, or assigns to its own name."""
        out = self._out
        with out.block(body.at, f"METHOD {name} : BOOL", "END_METHOD"):
            code = data.only_part(body)
            if code.tag == "ST" and (name.upper(), ":=") not in itertools.pairwise(words(code.text)):
                out.line(code.at, f"; {name}" if first_word(code.text) == ":=" else f"; {name} :=")
                out.copy(code)
                out.line(code.at, ";")
            else:
                self._body(body, "METHOD", name)

    def _body(self, body: Element, keyword: str, result: str = "") -> None:
        out = self._out
        data.additions(body, out)
        code = data.only_part(body)
        flow = Flow(out, code.at, keyword)
        out.line(code.at, ";")
        if code.tag == "ST":
            out.copy(code)
        elif code.tag == "IL":
            write_instructions(code, flow, result, self._types)
        elif code.tag in ("LD", "FBD"):
            Diagram(Wiring(code), flow).write()
        elif code.tag == "SFC":
            ChartReader(code, self, out).write()
        else:
            raise code.unsupported()
        flow.finish()


def _ancestry(added: list[Element]) -> str:
    text = ""
    for word in ("Extends", "Implements"):
        listed = " ".join(e.text for a in added if a.tag == "Inheritance" for e in a.all(word))
        if names := listed.replace(",", " ").split():
            text += f" {word.upper()} {', '.join(names)}"
    return text


def _duration(text: str) -> str:
    """CODESYS writes a task's interval as ISO 8601 does: PT0.01S."""
    return f"T#{text[2:]}" if re.fullmatch(r"PT[\d.HMS]+", text) else text
