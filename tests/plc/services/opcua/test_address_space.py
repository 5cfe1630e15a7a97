from xml.etree import ElementTree

import pytest
from asyncua import Server, ua

from plc.services.opcua import model, nodeset
from plc.services.opcua.nodes import DI, NAMESPACES, OWN, PLCOPEN, SUBTYPE
from tests.services_support import asynchronous, load, node
from tests.support import shared

DI_FILE, PLCOPEN_FILE = "data/Opc.Ua.Di.NodeSet2.xml", "data/Opc.Ua.PLCopen.NodeSet2_V1.02.xml"
SET = "{http://opcfoundation.org/UA/2011/03/UANodeSet.xsd}"


def test_the_declared_plcopen_and_di_nodes_are_the_published_ones():
    published = {}
    for file in (DI_FILE, PLCOPEN_FILE):  # in both, namespace 1 is DI's and 2 is PLCopen's
        published |= {each.get("NodeId"): each for each in ElementTree.parse(shared(file)).getroot()}

    def in_file(id):
        return f"ns={id.namespace - 2};i={id.identifier}" if id.namespace else f"i={id.identifier}"

    nodes = model.build(load("m3"))
    declared = [each for each in nodes.nodes.values() if each.id.namespace in (DI, PLCOPEN)]
    assert len(declared) == 21
    for ours in declared:
        theirs = published[in_file(ours.id)]
        assert theirs.tag == f"{SET}UA{ours.node_class.name}"
        assert theirs.get("BrowseName") == f"{ours.namespace - 2}:{ours.name}"
        assert (theirs.get("IsAbstract") == "true") == ours.abstract
        assert theirs.findtext(f"{SET}InverseName", "") == ours.inverse_name
        supertypes = [
            each.text
            for each in theirs.iter(f"{SET}Reference")
            if (each.get("ReferenceType"), each.get("IsForward")) == ("HasSubtype", "false")
        ]
        assert supertypes == [
            in_file(r.target) for r in nodes.references[ours.id] if r.type == SUBTYPE and not r.forward
        ]


@pytest.mark.parametrize("name", ["m3", "observatory"])
def test_every_path_is_a_node_and_no_reference_dangles(name):
    project = load(name)
    nodes = model.build(project)
    paths = {id.identifier for id in nodes.nodes if id.namespace == OWN}
    assert {*project.interface.tags, *project.interface.methods, *project.interface.alarms} <= paths
    ends = {end for references in nodes.references.values() for r in references for end in (r.type, r.target)}
    assert all(
        end in nodes.nodes or (end.namespace == 0 and end.identifier in ua.ObjectIdNames) for end in ends
    )


@asynchronous
async def test_the_plcopen_tree_leads_from_the_device_set_to_a_typed_block(demo):
    async with demo.client() as client:
        assert (await client.get_namespace_array())[2:] == list(NAMESPACES)
        resource = await client.nodes.objects.get_child(
            ["3:DeviceSet", "2:m3", "4:Resources", "2:controller"]
        )
        task = await resource.get_child(["4:Tasks", "2:motion"])
        assert await task.read_type_definition() == ua.NodeId(1006, PLCOPEN)
        assert await (await task.get_child("4:Interval")).read_value() == "T#10ms"
        program = await resource.get_child(["4:Programs", "2:m3_main"])
        assert await program.get_referenced_nodes(ua.NodeId(4006, PLCOPEN), ua.BrowseDirection.Forward) == [
            task
        ]

        m3 = await resource.get_child(["4:GlobalVars", "2:m3"])
        assert m3 == node(client, "m3") == await client.nodes.objects.get_child("2:m3")
        type = client.get_node(await m3.read_type_definition())
        assert (await (await type.get_parent()).get_parent()).nodeid == ua.NodeId(1005, PLCOPEN)
        assert await (await type.get_child("2:station")).read_data_type() == ua.NodeId("type:Station", OWN)
        outputs = await m3.get_referenced_nodes(ua.NodeId(4002, PLCOPEN), ua.BrowseDirection.Forward)
        inputs = await m3.get_referenced_nodes(ua.NodeId(4001, PLCOPEN), ua.BrowseDirection.Forward)
        assert node(client, "m3.state") in outputs
        assert node(client, "m3.rotation") in inputs


@asynchronous
async def test_a_variable_has_its_unit_range_description_and_names(demo):
    async with demo.client() as client:
        tilt = node(client, "m3.config.current.cassegrain_tilt")
        unit = await (await tilt.get_child("0:EngineeringUnits")).read_value()
        assert (unit.UnitId, unit.DisplayName.Text) == (17476, "deg")  # UNECE's DD
        assert await (await tilt.get_child("0:EURange")).read_value() == ua.Range(-0.3, 45.9)
        assert (await tilt.read_description()).Text == "At CASSEGRAIN [deg]"

        state = node(client, "m3.state")
        type = client.get_node(await state.read_data_type())
        names = await (await type.get_child("0:EnumStrings")).read_value()
        assert names[await state.read_value()].Text == "OFF"
        assert [field.Name for field in (await type.read_data_type_definition()).Fields] == [
            n.Text for n in names
        ]
        (argument,) = await (await node(client, "m3.goto").get_child("0:InputArguments")).read_value()
        assert (argument.Name, argument.DataType) == ("station", ua.NodeId("type:Station", OWN))


@asynchronous
async def test_every_node_below_the_objects_can_be_browsed_and_read(demo):
    async with demo.client() as client:
        seen, level = set(), [node(client, "m3"), node(client, "plc"), client.get_node(ua.NodeId(5001, DI))]
        while level:
            seen |= set(level)
            for attribute in (ua.AttributeIds.DisplayName, ua.AttributeIds.Value):
                codes = {each.StatusCode.name for each in await client.read_attributes(level, attribute)}
                unknown = "UncertainSensorNotAccurate", "UncertainLastUsableValue"
                assert codes <= {"Good", "BadAttributeIdInvalid", "BadOutOfService", *unknown}
            below = [r for _, found in await client.browse_nodes(level) for r in found.References]
            level = list({client.get_node(r.NodeId) for r in below if r.NodeId.NamespaceIndex == OWN} - seen)
    assert set(demo.backend.tags.points) <= {each.nodeid.Identifier for each in seen}


def test_the_exported_nodeset_has_every_node_of_the_project():
    ((name, text),) = nodeset.export(load("m3")).items()
    by_id = {each.get("NodeId"): each for each in ElementTree.fromstring(text) if each.get("NodeId")}
    assert name == "m3.NodeSet2.xml"
    assert by_id.keys() == {
        f"ns=1;s={id.identifier}" for id in model.build(load("m3")).nodes if id.namespace == OWN
    }
    assert by_id["ns=1;s=m3.goto"].get("ParentNodeId") == "ns=1;s=m3"


@pytest.mark.thorough
@asynchronous
async def test_another_server_imports_the_nodeset_on_top_of_the_published_ones():
    server = Server()
    await server.init()
    for file in (DI_FILE, PLCOPEN_FILE):
        await server.import_xml(str(shared(file)), strict_mode=False)
    await server.import_xml(xmlstring=nodeset.export(load("m3"))["m3.NodeSet2.xml"])
    own = await server.get_namespace_index(NAMESPACES[0])
    (argument,) = await server.get_node(ua.NodeId("m3.goto:InputArguments", own)).read_value()
    assert (argument.Name, argument.DataType) == ("station", ua.NodeId("type:Station", own))
    tilt = await server.nodes.objects.get_child(
        [f"{own}:{n}" for n in ("m3", "config", "remote", "cassegrain_tilt")]
    )
    assert await (await tilt.get_child("0:EURange")).read_value() == ua.Range(-0.3, 45.9)
