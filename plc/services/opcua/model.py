"""The nodes of a project. A node's string identifier is its path; other nodes' identifiers have a colon."""

from __future__ import annotations

import dataclasses

from asyncua import ua

from plc.compiler.types import Array, DataType, Enumeration, Record
from plc.model import schema
from plc.model.interface import Tag
from plc.project import Project
from plc.runtime.requests import Access
from plc.services import extensions
from plc.services.history import is_recorded
from plc.services.opcua import conditions, plcopen
from plc.services.opcua.datatypes import element_of, engineering_unit, variant_type
from plc.services.opcua.nodes import (
    COMPONENT,
    ORGANIZES,
    OWN,
    PROPERTY,
    SUBTYPE,
    Id,
    Node,
    NodeSet,
    own,
    standard,
)
from plc.services.tag_table import TYPES
from plc.services.users import Role

_OBJECT, _FOLDER = standard("BaseObjectType"), standard("FolderType")
_TWO_STATES = ("EnabledState", "ActiveState", "AckedState", "ConfirmedState")
_CONDITION_FIELDS = {
    **dict.fromkeys(_TWO_STATES, "LocalizedText"),
    **{f"{name}/Id": "Boolean" for name in _TWO_STATES},
    **{"EventId": "ByteString", "Time": "UtcTime", "Message": "LocalizedText", "Severity": "UInt16"},
    **{"Retain": "Boolean", "Comment": "LocalizedText", "ClientUserId": "String"},
    **{
        "SuppressedOrShelved": "Boolean",
        "MaxTimeShelved": "Duration",
        "ShelvingState/UnshelveTime": "Duration",
    },
    **{"ShelvingState/CurrentState": "LocalizedText", "ShelvingState/CurrentState/Id": "NodeId"},
}
_VARIABLE_TYPES = {  # the other fields are properties
    **dict.fromkeys(_TWO_STATES, "TwoStateVariableType"),
    **{"Comment": "ConditionVariableType", "ShelvingState/CurrentState": "FiniteStateVariableType"},
}


def build(project: Project, extension: extensions.Extension | None = None) -> NodeSet:
    builder = _Builder(project)
    if extension:
        builder.extend(extension)
    return builder.nodes


def _split(path: str) -> tuple[str, str]:
    parent, _, name = path.rpartition(".")
    return parent, name


class _Builder:
    def __init__(self, project: Project) -> None:
        self.nodes, self._access = NodeSet(), Access(project)
        self._catalogue, self._interface = project.catalogue, project.interface
        interface = project.interface
        plcopen.declare(self.nodes)
        for path, description in interface.folders.items():
            if path in interface.alarms:
                self._add_alarm(path, description)
            elif not self._method_above(path):
                self._add_object(path, description)
        for path, method in interface.methods.items():
            self._add_method(path, method)
        for tag in interface.tags.values():
            self._add_tag(tag)
        for path, type in interface.components.items():
            self._declare_members(path, type)
        plcopen.add_configuration(self.nodes, project)

    def extend(self, extension: extensions.Extension) -> None:
        for path, description in extension.folders.items():
            if own(path) not in self.nodes.nodes:
                self._add_object(path, description)
        for path, variable in extension.variables.items():
            self._add_variable(
                Tag(path, variable.description, variable.unit), TYPES[variable.kind], COMPONENT
            )
        for path, alarm in extension.alarms.items():
            self._add_alarm(path, alarm.message)
        for path, method in extension.methods.items():
            inputs = [
                self._argument(name, TYPES.get(argument.kind), argument.description)
                for name, argument in method.arguments.items()
            ]
            result = self._argument("result", TYPES[str], "What it has to say")
            self._add_callable(path, method.description, method.role, inputs, result)

    def _method_above(self, path: str) -> str:
        owner = self._interface.owner(path)
        method = f"{owner}.{path.removeprefix(owner + '.').partition('.')[0]}"
        return method if method in self._interface.methods else ""

    def _section(self, path: str) -> Id:
        """How a block refers to one of its variables."""
        parent, name = _split(path)
        if parent not in self._interface.components:
            return COMPONENT
        block = self._access.place(parent).type
        variable = block.find(name.partition("[")[0]) if isinstance(block, Record) else None
        return plcopen.SECTIONS.get(variable.section if variable else "", COMPONENT)

    def _add_object(self, path: str, description: str) -> None:
        parent, name = _split(path)
        component = self._interface.components.get(path)
        type = self._block_type(component) if component else _OBJECT
        node = Node(own(path), ua.NodeClass.Object, name, OWN, description, type)
        node.recorded = bool(component) or path == "plc"
        if parent:
            self.nodes.add(node, own(parent), self._section(path))
        else:
            self.nodes.add(node, standard("ObjectsFolder"), ORGANIZES)
            self.nodes.link(standard("Server"), standard("HasNotifier"), node.id)

    def _block_type(self, name: str) -> Id:
        if (id := own(f"type:{name}")) not in self.nodes.nodes:
            component = self._catalogue.components[name]
            base = self._block_type(component.extends) if component.extends else plcopen.FUNCTION_BLOCK
            self.nodes.add(
                Node(id, ua.NodeClass.ObjectType, str(name), OWN, component.description), base, SUBTYPE
            )
        return id

    def _declare_members(self, path: str, type: str) -> None:
        """A block's type shows the plain variables that it declares, after the pattern of an instance."""
        for name, component in self._catalogue.lineage(type):
            for member in (*component.machines, *component.variables):
                pattern, id = self.nodes.nodes.get(own(f"{path}.{member}")), own(f"type:{name}:{member}")
                if pattern and pattern.shows and id not in self.nodes.nodes:
                    plain = standard("BaseDataVariableType")
                    node = dataclasses.replace(
                        pattern, id=id, type=plain, shows=None, role=None, recorded=False
                    )
                    self.nodes.require(
                        self.nodes.add(node, own(f"type:{name}"), self._section(f"{path}.{member}"))
                    )

    def _add_tag(self, tag: Tag) -> None:
        type = self._access.place(tag.path).type
        if method := self._method_above(tag.path):
            node = self._variable(
                tag, type, tag.path.removeprefix(f"{method}.").replace(".", "_"), "PropertyType"
            )
            self.nodes.link(
                own(f"{method}:variables"), ORGANIZES, self.nodes.add(node, own(method), PROPERTY)
            )
        else:
            self._add_variable(tag, type, self._section(tag.path))

    def _add_variable(self, tag: Tag, type: DataType, by: Id) -> None:
        parent, name = _split(tag.path)
        kind = "AnalogItemType" if tag.range else "AnalogUnitType" if tag.unit else "BaseDataVariableType"
        id = self.nodes.add(self._variable(tag, type, name, kind), own(parent), by)
        if tag.range:
            self.nodes.add_constant(id, "EURange", ua.Variant(ua.Range(*tag.range)), "Range")
        if tag.unit:
            self.nodes.add_constant(
                id, "EngineeringUnits", ua.Variant(engineering_unit(tag.unit)), "EUInformation"
            )

    def _variable(self, tag: Tag, type: DataType, name: str, kind: str) -> Node:
        return Node(
            own(tag.path),
            ua.NodeClass.Variable,
            name,
            description=_described(tag.description, tag.unit),
            type=standard(kind),
            data_type=self._data_type(type),
            length=type.count if isinstance(type, Array) else None,
            shows=(tag.path, ""),
            role=tag.writer,
            recorded=is_recorded(tag, type),
        )

    def _data_type(self, type: DataType) -> Id:
        element = element_of(type)
        if not isinstance(element, Enumeration):
            return Id(0, variant_type(element).value)
        if (id := own(f"type:{element.name}")) not in self.nodes.nodes:
            fields = [
                ua.EnumField(n, ua.LocalizedText(name), Name=name) for name, n in element.values.items()
            ]
            node = Node(id, ua.NodeClass.DataType, element.name, definition=ua.EnumDefinition(fields))
            self.nodes.add(node, standard("Enumeration"), SUBTYPE)
            names = [ua.LocalizedText(name) for name in element.values]
            self.nodes.add_constant(id, "EnumStrings", ua.Variant(names), "LocalizedText")
        return id

    def _add_method(self, path: str, method: schema.Method) -> None:
        """Its variables are also in the folder `Commands`, for clients that do not look below a method."""
        inputs = []
        for name, field in method.arguments.items():
            request = f"{path}.request.{name}"
            unit = self._interface.tags[request].unit if request in self._interface.tags else ""
            inputs.append(
                self._argument(name, self._access.place(request).type, _described(field.description, unit))
            )
        ticket = self._argument(
            "call", self._access.place(f"{path}.accepted").type, "`accepted` after this call"
        )
        self._add_callable(path, method.description, method.role, inputs, ticket)
        parent, last = _split(path)
        if (folder := own(f"{parent}:Commands")) not in self.nodes.nodes:
            self.nodes.add_object(
                folder, "Commands", own(parent), _FOLDER, description="The methods, as variables"
            )
        self.nodes.add_object(
            own(f"{path}:variables"), last, folder, _FOLDER, ORGANIZES, OWN, method.description
        )

    def _add_callable(
        self, path: str, description: str, role: Role, inputs: list[ua.Argument], result: ua.Argument
    ) -> None:
        parent, name = _split(path)
        id = self.nodes.add(
            Node(own(path), ua.NodeClass.Method, name, OWN, description, role=role), own(parent)
        )
        outputs = [result, self._argument("rejection", TYPES[str], "Why it was rejected, or nothing")]
        for title, arguments in (("InputArguments", inputs), ("OutputArguments", outputs)):
            if arguments:
                self.nodes.add_constant(
                    id, title, ua.Variant(arguments, ua.VariantType.ExtensionObject), "Argument"
                )

    def _argument(self, name: str, type: DataType | None, description: str) -> ua.Argument:
        data_type = self._data_type(type) if type else standard("BaseDataType")
        rank, dimensions = (1, [type.count]) if isinstance(type, Array) else (-1 if type else -2, [])
        return ua.Argument(str(name), data_type.node_id(), rank, dimensions, ua.LocalizedText(description))

    def _add_alarm(self, path: str, message: str) -> None:
        parent, name = _split(path)
        id = self.nodes.add_object(
            own(path), name, own(parent), standard("AlarmConditionType"), description=message
        )
        self.nodes.link(own(parent), standard("HasCondition"), id)
        for method, type in conditions.DECLARED.items():
            self.nodes.refer(id, COMPONENT, standard(f"{type}_{method}"))
        machine = standard("ShelvedStateMachineType")
        shelving = self.nodes.add(
            Node(own(f"{path}:ShelvingState"), ua.NodeClass.Object, "ShelvingState", 0, "", machine), id
        )
        for method in conditions.SHELVING:
            self.nodes.refer(shelving, COMPONENT, standard(f"ShelvedStateMachineType_{method}"))
        for field, data_type in _CONDITION_FIELDS.items():
            above, _, last = field.rpartition("/")
            kind = _VARIABLE_TYPES.get(field, "PropertyType")
            node = Node(
                own(f"{path}:{field}"),
                ua.NodeClass.Variable,
                last,
                0,
                "",
                standard(kind),
                standard(data_type),
            )
            node.shows = path, field
            self.nodes.add(
                node,
                own(f"{path}:{above}") if above else id,
                PROPERTY if kind == "PropertyType" else COMPONENT,
            )


def _described(description: str, unit: str) -> str:
    return f"{description} [{unit}]" if unit else description
