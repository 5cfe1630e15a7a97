"""A project's nodes as a NodeSet2 file, which SCADA tools import."""

from __future__ import annotations

import dataclasses
from typing import Any
from xml.etree import ElementTree as xml

from asyncua import ua

from plc.project import Project
from plc.services.opcua import model, version
from plc.services.opcua.address_space import HISTORY, READ, access_level
from plc.services.opcua.nodes import NAMESPACES, OWN, Id, Node, NodeSet

_SCHEMA, _TYPES = (
    "http://opcfoundation.org/UA/2011/03/UANodeSet.xsd",
    "http://opcfoundation.org/UA/2008/02/Types.xsd",
)
_REQUIRED = [  # with the version and the date of each
    ("http://opcfoundation.org/UA/", "1.04", "2019-01-31T00:00:00Z"),
    (NAMESPACES[1], "1.01", "2012-12-31T00:00:00Z"),
    (NAMESPACES[2], "1.02", "2020-11-25T00:00:00Z"),
]


def export(project: Project) -> dict[str, str]:
    """The file's name and its text. PLCopen's and DI's nodes are referred to, and not repeated."""
    nodes, root = model.build(project), xml.Element("UANodeSet", {"xmlns": _SCHEMA, "xmlns:uax": _TYPES})
    uris = xml.SubElement(root, "NamespaceUris")
    for uri in NAMESPACES:
        _text(uris, "Uri", uri)
    own = xml.SubElement(xml.SubElement(root, "Models"), "Model", ModelUri=NAMESPACES[0], Version=version())
    for uri, number, date in _REQUIRED:
        xml.SubElement(own, "RequiredModel", ModelUri=uri, Version=number, PublicationDate=date)
    root.extend(_element(node, nodes) for node in nodes.nodes.values() if node.id.namespace == OWN)
    xml.indent(root)
    return {f"{project.name}.NodeSet2.xml": xml.tostring(root, "utf-8", xml_declaration=True).decode() + "\n"}


def _text(parent: xml.Element, tag: str, text: object, **attributes: str) -> xml.Element:
    element = xml.SubElement(parent, tag, attributes)
    element.text = "".join(c if c.isprintable() else " " for c in str(text))
    return element


def _id(id: Id) -> str:
    """A file does not count the server's own namespace."""
    prefix = f"ns={id.namespace - 1};" if id.namespace else ""
    return f"{prefix}{'s' if isinstance(id.identifier, str) else 'i'}={id.identifier}"


def _element(node: Node, nodes: NodeSet) -> xml.Element:
    name = f"{node.namespace - 1}:{node.name}" if node.namespace else node.name
    element = xml.Element(f"UA{node.node_class.name}", NodeId=_id(node.id), BrowseName=name)
    if node.node_class in (ua.NodeClass.Object, ua.NodeClass.Variable, ua.NodeClass.Method):
        element.set("ParentNodeId", _id(next(r.target for r in nodes.references[node.id] if not r.forward)))
    if node.data_type:
        level = str(access_level(node))
        element.attrib |= {"DataType": _id(node.data_type), "AccessLevel": level, "UserAccessLevel": level}
        element.attrib |= {"Historizing": "true"} if node.recorded else {}
        element.attrib |= (
            {} if node.length is None else {"ValueRank": "1", "ArrayDimensions": str(node.length)}
        )
    elif node.recorded:
        element.set("EventNotifier", str(READ | HISTORY))
    _text(element, "DisplayName", node.name)
    if node.description:
        _text(element, "Description", node.description)
    references = xml.SubElement(element, "References")
    for type, target, forward in nodes.references[node.id]:
        _text(references, "Reference", _id(target), ReferenceType=_id(type), IsForward=str(forward).lower())
    if node.value:
        _add_variant(xml.SubElement(element, "Value"), node.value)
    if node.definition:
        definition = xml.SubElement(element, "Definition", Name=name)
        for field in node.definition.Fields:
            xml.SubElement(definition, "Field", Name=field.Name, Value=str(field.Value))
    return element


def _add_variant(parent: xml.Element, variant: ua.Variant) -> None:
    type = variant.VariantType.name
    if variant.is_array:
        parent = xml.SubElement(parent, f"uax:ListOf{type}")
    for value in variant.Value if variant.is_array else [variant.Value]:
        if variant.VariantType != ua.VariantType.ExtensionObject:
            _add_value(parent, type, value)
            continue
        wrapper, name = xml.SubElement(parent, "uax:ExtensionObject"), value.__class__.__name__
        _add_value(wrapper, "TypeId", ua.NodeId(getattr(ua.ObjectIds, f"{name}_Encoding_DefaultXml")))
        _add_value(xml.SubElement(wrapper, "uax:Body"), name, value)


def _add_value(parent: xml.Element, name: str, value: Any) -> None:
    element = xml.SubElement(parent, f"uax:{name}")
    if isinstance(value, ua.NodeId):
        _text(element, "uax:Identifier", _id(Id(value.NamespaceIndex, value.Identifier)))
    elif isinstance(value, ua.LocalizedText):
        _text(element, "uax:Text", value.Text)
    elif isinstance(value, list):  # only an argument's dimensions
        for item in value:
            _text(element, "uax:UInt32", item)
    elif dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            _add_value(element, field.name, getattr(value, field.name))
    else:
        element.text = str(value)
