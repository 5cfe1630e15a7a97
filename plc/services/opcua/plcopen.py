"""The part of PLCopen's information model for IEC 61131-3, and of DI below it, that a controller uses."""

from __future__ import annotations

from asyncua import ua

from plc.model.generate import main_program
from plc.project import Project
from plc.services.opcua import version
from plc.services.opcua.nodes import (
    DI,
    ORGANIZES,
    PLCOPEN,
    PROPERTY,
    SUBTYPE,
    Id,
    Node,
    NodeSet,
    own,
    standard,
)

DEVICE_SET, CONFIGURABLE, GROUP = Id(DI, 5001), Id(DI, 1004), Id(DI, 1005)
CONFIGURATION, RESOURCE, _UNIT, PROGRAM, FUNCTION_BLOCK, TASK = (Id(PLCOPEN, n) for n in range(1001, 1007))
INPUT, OUTPUT, IN_OUT, LOCAL, EXTERNAL, WITH = (Id(PLCOPEN, n) for n in range(4001, 4007))
SECTIONS = {"VAR_INPUT": INPUT, "VAR_OUTPUT": OUTPUT, "VAR_IN_OUT": IN_OUT, "VAR": LOCAL}

_OBJECT = standard("BaseObjectType")
_TYPES = [  # with the supertype, and whether it is abstract
    (Id(DI, 1001), "TopologyElementType", _OBJECT, True),
    (Id(DI, 15063), "ComponentType", Id(DI, 1001), True),
    (Id(DI, 1002), "DeviceType", Id(DI, 15063), True),
    (Id(DI, 1003), "BlockType", Id(DI, 1001), True),
    (CONFIGURABLE, "ConfigurableObjectType", _OBJECT, False),
    (GROUP, "FunctionalGroupType", standard("FolderType"), False),
    (CONFIGURATION, "CtrlConfigurationType", Id(DI, 1001), False),
    (RESOURCE, "CtrlResourceType", Id(DI, 1002), False),
    (_UNIT, "CtrlProgramOrganizationUnitType", Id(DI, 1003), True),
    (PROGRAM, "CtrlProgramType", _UNIT, True),
    (FUNCTION_BLOCK, "CtrlFunctionBlockType", _UNIT, True),
    (TASK, "CtrlTaskType", _OBJECT, False),
]
_REFERENCES = [  # with the inverse name and the supertype
    (INPUT, "HasInputVar", "InputVarOf", "HasComponent"),
    (OUTPUT, "HasOutputVar", "OutputVarOf", "HasComponent"),
    (IN_OUT, "HasInOutVar", "InOutVarOf", "HasComponent"),
    (LOCAL, "HasLocalVar", "LocalVarOf", "HasComponent"),
    (EXTERNAL, "HasExternalVar", "ExternalVarOf", "Organizes"),
    (WITH, "With", "Executes", "NonHierarchicalReferences"),
]


def declare(nodes: NodeSet) -> None:
    for id, name, supertype, abstract in _TYPES:
        nodes.add(
            Node(id, ua.NodeClass.ObjectType, name, id.namespace, abstract=abstract), supertype, SUBTYPE
        )
    for id, name, inverse, base in _REFERENCES:
        nodes.add(
            Node(id, ua.NodeClass.ReferenceType, name, PLCOPEN, inverse_name=inverse), standard(base), SUBTYPE
        )
    nodes.add_object(DEVICE_SET, "DeviceSet", standard("ObjectsFolder"), _OBJECT, ORGANIZES, DI)
    for number, name, type, rule in (
        (6004, "Priority", "UInt32", "Mandatory"),
        (6005, "Interval", "String", "Optional"),
    ):
        node = Node(
            Id(PLCOPEN, number),
            ua.NodeClass.Variable,
            name,
            PLCOPEN,
            "",
            standard("PropertyType"),
            standard(type),
        )
        nodes.require(nodes.add(node, TASK, PROPERTY), rule)


def add_configuration(nodes: NodeSet, project: Project) -> None:
    """One resource, with the project's tasks and programs. The mechanisms are its global variables."""
    configuration = nodes.add_object(own("iec:"), project.name, DEVICE_SET, CONFIGURATION)
    resources = _add_container(nodes, configuration, "Resources")
    resource = nodes.add_object(own("iec:resource"), "controller", resources, RESOURCE)
    _add_nameplate(nodes, resource)
    tasks, programs = (_add_container(nodes, resource, name) for name in ("Tasks", "Programs"))
    globals = nodes.add_object(own("iec:GlobalVars"), "GlobalVars", resource, GROUP, namespace=PLCOPEN)
    for root in project.roots:
        nodes.link(globals, ORGANIZES, own(root))
    mains = {main_program(root): root for root in project.roots}
    for task in project.tasks:
        runner = nodes.add_object(own(f"iec:task:{task.name}"), task.name, tasks, TASK)
        nodes.add_constant(
            runner, "Priority", ua.Variant(task.priority, ua.VariantType.UInt32), "UInt32", PLCOPEN
        )
        nodes.add_constant(runner, "Interval", ua.Variant(f"T#{task.cycle / 1e6:.10g}ms"), "String", PLCOPEN)
        for name in task.programs:
            type = nodes.add(Node(own(f"iec:type:{name}"), ua.NodeClass.ObjectType, name), PROGRAM, SUBTYPE)
            program = nodes.add_object(own(f"iec:program:{name}"), name, programs, type)
            nodes.link(program, WITH, runner)
            if name in mains:
                nodes.link(program, EXTERNAL, own(mains[name]))


def _add_container(nodes: NodeSet, parent: Id, name: str) -> Id:
    container = nodes.add_object(own(f"iec:{name}"), name, parent, CONFIGURABLE, namespace=PLCOPEN)
    nodes.add_object(
        own(f"iec:{name}:types"), "SupportedTypes", container, standard("FolderType"), namespace=DI
    )
    return container


def _add_nameplate(nodes: NodeSet, resource: Id) -> None:
    """What DI requires of a device. A soft PLC has no hardware of its own to tell of."""
    for name, text in (("Manufacturer", "Nasmyth"), ("Model", "Nasmyth soft PLC")):
        nodes.add_constant(resource, name, ua.Variant(ua.LocalizedText(text)), "LocalizedText", DI)
    for name in ("SerialNumber", "DeviceManual", "DeviceRevision", "HardwareRevision", "SoftwareRevision"):
        nodes.add_constant(resource, name, ua.Variant(version() * (name == "SoftwareRevision")), "String", DI)
    nodes.add_constant(resource, "RevisionCounter", ua.Variant(-1, ua.VariantType.Int32), "Int32", DI)
