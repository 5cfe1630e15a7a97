"""Python that uses the services by the names of release 670c40e."""

from plc.host.clock import Clock
from tests.services_support import Served, asynchronous, call, load, node


def released_extension(hub_of):
    from plc.services.command import Command
    from plc.services.desk import CALLER, Desk, Refusal, Why
    from plc.services.hub import Hub
    from plc.services.live import Live

    from plc.services.extensions import Extension, Method
    from plc.services.users import Door

    async def describe():
        hub = hub_of()
        assert [type(each) for each in (hub, hub.live, hub.desk, hub.door)] == [Hub, Live, Desk, Door]
        assert isinstance(hub.command, Command)
        who = hub.door.now(CALLER.get()).name
        return f"{who}: {hub.live.points['m3.state'].tag.path} {hub.desk.role_for('m3.stop')}"

    async def refuse():
        raise Refusal(Why.STATE, "not now")

    return Extension(methods={"plc.describe": Method("", describe), "plc.refuse": Method("", refuse)})


@asynchronous
async def test_an_extension_with_the_old_names_runs(tmp_path):
    from plc.services.main import Serving

    extension = released_extension(lambda: Serving(served.backend, served.url, served.hmi).hub)
    with Served(tmp_path, extension=extension, demo=True) as served:
        async with served.client() as client:
            told, _ = await node(client, "plc").call_method(node(client, "plc.describe").nodeid)
            assert told == "anonymous: m3.state operator"
            assert await call(client, "plc.refuse") == ("BadInvalidState", "not now")


def test_the_channels_answer_to_their_old_names():
    from plc.runtime.realtime.channels import Board, Channels, Gateway
    from plc.runtime.realtime.shared import Letter

    channels = Channels(load("m3"), Clock())
    channels.board.closing = True
    assert isinstance(channels.board, Board) and channels.flags.closing
    channels.snapshots.post(5, b"image", 1)
    assert Gateway(channels, "services", load("m3"), 1).snapshot() == Letter(1, 5, b"image", 1)
