"""A light description of nodes, from which both the server and the NodeSet file are made."""

from __future__ import annotations

import collections
from dataclasses import dataclass, field
from typing import NamedTuple

from asyncua import ua

from plc.services.opcua import NAMESPACE
from plc.services.users import Role

# After OPC UA's own and the server's.
NAMESPACES = (NAMESPACE, "http://opcfoundation.org/UA/DI/", "http://PLCopen.org/OpcUa/IEC61131-3/")
OWN, DI, PLCOPEN = 2, 3, 4


class Id(NamedTuple):
    namespace: int
    identifier: int | str

    def node_id(self) -> ua.NodeId:
        return ua.NodeId(self.identifier, self.namespace)


def standard(name: str) -> Id:
    return Id(0, getattr(ua.ObjectIds, name))


def own(path: str) -> Id:
    return Id(OWN, path)


def path_of(node: ua.NodeId) -> str:
    """Nothing, for a node that is not one of the project's."""
    return node.Identifier if node.NamespaceIndex == OWN and isinstance(node.Identifier, str) else ""


COMPONENT, PROPERTY, ORGANIZES, SUBTYPE, TYPE_DEFINITION, MODELLING_RULE = map(
    standard,
    ("HasComponent", "HasProperty", "Organizes", "HasSubtype", "HasTypeDefinition", "HasModellingRule"),
)


class Reference(NamedTuple):
    type: Id
    target: Id
    forward: bool


@dataclass(slots=True)
class Node:
    id: Id
    node_class: ua.NodeClass
    name: str
    namespace: int = OWN  # of its name
    description: str = ""
    type: Id | None = None  # its type definition
    data_type: Id | None = None
    length: int | None = None  # makes it an array; 0 for any length
    value: ua.Variant | None = None  # a constant
    shows: tuple[str, str] | None = None  # a variable's path and nothing, or an alarm's and one of its fields
    role: Role | None = None  # the least that may write or call it
    recorded: bool = False  # it has a history; an object has events
    abstract: bool = False
    inverse_name: str = ""
    definition: ua.EnumDefinition | None = None


@dataclass
class NodeSet:
    nodes: dict[Id, Node] = field(default_factory=dict)
    references: dict[Id, list[Reference]] = field(default_factory=lambda: collections.defaultdict(list))

    def add(self, node: Node, parent: Id, by: Id = COMPONENT) -> Id:
        self.nodes[node.id] = node
        self.link(parent, by, node.id)
        if node.type:
            self.refer(node.id, TYPE_DEFINITION, node.type)
        return node.id

    def refer(self, source: Id, by: Id, target: Id) -> None:
        """One way only: the target is not told."""
        self.references[source].append(Reference(by, target, True))

    def link(self, source: Id, by: Id, target: Id) -> None:
        self.refer(source, by, target)
        self.references[target].append(Reference(by, source, False))

    def add_object(
        self,
        id: Id,
        name: str,
        parent: Id,
        type: Id,
        by: Id = COMPONENT,
        namespace: int = OWN,
        description: str = "",
    ) -> Id:
        return self.add(Node(id, ua.NodeClass.Object, name, namespace, description, type), parent, by)

    def add_constant(
        self, parent: Id, name: str, value: ua.Variant, data_type: str, namespace: int = 0
    ) -> Id:
        """A property. Its identifier has a colon, which no path has."""
        id = own(f"{parent.identifier}:{name}")
        node = Node(
            id, ua.NodeClass.Variable, name, namespace, "", standard("PropertyType"), standard(data_type)
        )
        node.value, node.length = value, len(value.Value) if value.is_array else None
        return self.add(node, parent, PROPERTY)

    def require(self, declaration: Id, rule: str = "Mandatory") -> None:
        self.refer(declaration, MODELLING_RULE, standard(f"ModellingRule_{rule}"))
