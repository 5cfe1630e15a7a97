import asyncio
import contextlib
import gc
import struct

import pytest
from asyncua import Client, ua

from plc.services import limits
from plc.services.opcua import internals
from plc.services.opcua.connection import Connection
from plc.services.opcua.session import Session
from plc.services.opcua.subscriptions import Subscription
from tests.services_support import PATIENCE, Inbox, asynchronous, eventually, node, write


async def reply_to(port, data):
    """All that the server says before it hangs up."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    with contextlib.closing(writer):
        writer.write(data)
        return await asyncio.wait_for(reader.read(), PATIENCE)


@asynchronous
async def test_what_is_not_opc_ua_gets_an_error_and_harms_nobody(demo, monkeypatch):
    monkeypatch.setattr(limits, "GREETING_SECONDS", 0.2)
    for data in (b"GET / HTTP/1.1\r\n\r\n", b"HELF\0\0\0\0", b"HELF\x0a\0\0\0..", b"MSGF\x10\0\0\0........"):
        assert (await reply_to(demo.port, data)).startswith(b"ERRF")
    assert await reply_to(demo.port, b"") == b""
    monkeypatch.undo()
    async with demo.client() as client:
        assert await node(client, "m3.state").read_value() == 0


@asynchronous
async def test_requests_beyond_the_advertised_limits_are_refused(demo, monkeypatch):
    monkeypatch.setattr(limits, "MONITORED_ITEMS", 3)
    async with demo.client() as client:
        most = await client.get_node(
            ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead
        ).read_value()
        with pytest.raises(ua.uaerrors.BadTooManyOperations):
            await client.read_values([node(client, "m3.state")] * (most + 1))
        subscriptions = [await client.create_subscription(1000, Inbox()) for _ in range(limits.SUBSCRIPTIONS)]
        with pytest.raises(ua.uaerrors.BadTooManySubscriptions):
            await client.create_subscription(1000, Inbox())
        results = await subscriptions[0].subscribe_data_change([node(client, "m3.state")] * 4)
        assert results[3].name == "BadTooManyMonitoredItems"
    with pytest.raises((ua.UaError, OSError)):
        async with demo.client() as client:
            await write(client, m3__cause="x" * 2 * limits.REQUEST_BYTES)


@asynchronous
async def test_a_full_server_turns_the_next_client_away(demo, monkeypatch):
    monkeypatch.setattr(limits, "CONNECTIONS", 2)
    async with demo.client() as first, demo.client():
        assert struct.pack("<I", ua.StatusCodes.BadTcpServerTooBusy) in await reply_to(demo.port, b"")
        assert await node(first, "m3.state").read_value() == 0


def test_no_other_host_takes_all_the_room():
    assert not limits.has_room(["192.0.2.1"] * limits.CONNECTIONS_FROM_ONE_HOST, "192.0.2.1")
    crowd = [f"192.0.2.{n}" for n in range(limits.CONNECTIONS - limits.KEPT_FOR_THIS_HOST)]
    assert not limits.has_room(crowd, "192.0.2.250")
    assert limits.has_room(crowd, "127.0.0.1")


@asynchronous
async def test_a_dropped_connection_leaves_nothing_behind_once_its_time_is_up(demo, monkeypatch):
    def left():
        gc.collect()
        return sum(type(each) in (Connection, Session, Subscription) for each in gc.get_objects())

    before = left()
    for _ in range(5):
        client = Client(demo.url)
        await client.connect()
        await (await client.create_subscription(50, Inbox())).subscribe_data_change(node(client, "plc.time"))
        client.uaclient.protocol.transport.abort()
    monkeypatch.setattr(Session, "overdue", True)
    monkeypatch.setattr(Subscription, "expired", True)
    await asyncio.sleep(0.2)
    await eventually(lambda: left() <= before)


def test_the_decoder_takes_no_array_of_nothing_and_no_matrix():
    internals.restrict()
    matrix = ua.ua_binary.variant_to_binary(ua.Variant([[1, 2], [3, 4]]))
    for data in (b"\x80\x03\0\0\0", matrix):
        with pytest.raises(ua.UaStatusCodeError):
            ua.ua_binary.variant_from_binary(ua.utils.Buffer(data))
