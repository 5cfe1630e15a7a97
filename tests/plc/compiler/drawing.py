"""Writes PLCopen XML and TwinCAT files for the tests. An element's id is also its height on the page."""

from xml.sax.saxutils import escape, quoteattr

from plc.files.diagnostics import Source

VENDOR = "http://www.3s-software.com/plcopenxml/"


def tag(element, /, *content, **attributes):
    listed = "".join(f" {key}={quoteattr(str(value))}" for key, value in attributes.items())
    return f"<{element}{listed}>{''.join(content)}</{element}>"


def wires(*sources):
    """Each source is an id, or an id and an output's name."""
    pairs = (source if isinstance(source, tuple) else (source, "") for source in sources)
    return tag(
        "connectionPointIn", *(tag("connection", refLocalId=id, formalParameter=pin) for id, pin in pairs)
    )


def node(element, id, sources=(), *content, x=0, **attributes):
    placed = tag("position", x=x, y=id * 10), wires(*sources) if sources else ""
    return "\n" + tag(element, *placed, *content, localId=id, **attributes)


def rail(id):
    return node("leftPowerRail", id)


def contact(id, variable, *sources, **attributes):
    return node("contact", id, sources, tag("variable", variable), **attributes)


def coil(id, variable, *sources, **attributes):
    return node("coil", id, sources, tag("variable", variable), **attributes)


def read(id, expression, **attributes):
    return node("inVariable", id, (), tag("expression", escape(expression)), **attributes)


def write(id, expression, source, element="outVariable", **attributes):
    return node(element, id, [source], tag("expression", expression), **attributes)


def block(id, type, inputs, outputs=("OUT",), **attributes):
    pins = (tag("variable", wires(source), formalParameter=name) for name, source in inputs.items())
    results = (tag("variable", formalParameter=name) for name in outputs)
    parts = tag("inputVariables", *pins), tag("inOutVariables"), tag("outputVariables", *results)
    return node("block", id, (), *parts, typeName=type, **attributes)


def text(code, language="ST"):
    return tag(language, tag("xhtml", escape(code), xmlns="http://www.w3.org/1999/xhtml"))


def step(id, name, *sources, **attributes):
    return node("step", id, sources, name=name, **attributes)


def transition(id, source, condition, **attributes):
    given = condition if condition.startswith("<") else tag("inline", text(condition), name="")
    return node("transition", id, [source], tag("condition", given), **attributes)


def actions(id, source, *listed):
    """Each is a qualifier, and a name or a statement."""
    parts = (
        tag(
            "action",
            tag("inline", text(what)) if ";" in what else tag("reference", name=what),
            qualifier=qualifier,
        )
        for qualifier, what in listed
    )
    return node("actionBlock", id, [source], *parts)


def variables(section, declared, **attributes):
    """From `a b:BOOL t:TON`."""
    listed, names = [], []
    for word in declared.split():
        name, _, type = word.partition(":")
        names.append(name)
        if type:
            written = tag(type) if type in ("BOOL", "INT", "REAL", "TIME") else tag("derived", name=type)
            listed += [tag("variable", tag("type", written), name=each) for each in names]
            names = []
    return tag(section, *listed, **attributes)


def added(kind, content, handle="implementation"):
    return tag("data", content, name=VENDOR + kind, handleUnknown=handle)


def pou(declared, code, *more, name="B", kind="functionBlock", interface=""):
    head = tag("interface", variables("localVars", declared), interface)
    return "\n" + tag("pou", head, tag("body", code), *more, name=name, pouType=kind)


def project(*pous, types="", instances="", more="", version="0201"):
    parts = tag("types", tag("dataTypes", types), tag("pous", *pous)), tag("instances", instances), more
    return Source("p.xml", tag("project", *parts, xmlns=f"http://www.plcopen.org/xml/tc6_{version}"))


def twincat(element, name, declaration, body=None, *members):
    code = "" if body is None else tag("Implementation", f"<ST><![CDATA[{body}]]></ST>")
    head = f"<Declaration><![CDATA[{declaration}]]></Declaration>\n" if declaration else ""
    return "\n" + tag(element, head, code, *members, Name=name)


def twincat_file(name, content):
    return Source(name, f'<?xml version="1.0" encoding="utf-8"?>\n{tag("TcPlcObject", content)}')


def twincat_program(variables, body, *objects):
    main = twincat("POU", "MAIN", f"PROGRAM MAIN VAR {variables} END_VAR", body)
    return twincat_file("MAIN.TcPOU", "".join([*objects, main]))


def twincat_project(folder, name, objects, settings="", *items):
    """Writes a .plcproj and its objects, which are given by the names of their files."""
    (folder / name).mkdir()
    for file, content in objects.items():
        (folder / name / file).write_text(twincat_file(file, content).text, encoding="utf-8")
    listed = tag("ItemGroup", *(tag("Compile", Include=file) for file in objects), *items)
    path = folder / name / f"{name}.plcproj"
    path.write_text(
        tag("Project", tag("PropertyGroup", tag("Name", name), settings), listed), encoding="utf-8"
    )
    return path


def reference(title, *parts):
    return tag("PlaceholderReference", *parts, Include=title)


def twincat_task(name, microseconds, priority, program):
    settings = tag("CycleTime", str(microseconds)), tag("Priority", str(priority))
    return tag("Task", *settings, tag("PouCall", tag("Name", program)), Name=name)
