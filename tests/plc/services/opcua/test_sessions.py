import pytest
from asyncua import ua
from asyncua.server.uaprocessor import UaProcessor

from plc.files.diagnostics import InputError
from plc.services import limits
from plc.services.opcua.session import Session
from tests.services_support import Inbox, Served, asynchronous, eventually, node


def token(client):
    return client.uaclient.protocol.authentication_token


@asynchronous
async def test_a_session_is_of_no_use_to_another_client_or_another_user(secured):
    async with secured.client("otto") as otto, secured.client("olga") as olga, secured.client() as plain:
        for other, user in ((olga, "olga"), (plain, None)):
            own, other.uaclient.protocol.authentication_token = token(other), token(otto)
            with pytest.raises(ua.uaerrors.BadSecureChannelIdInvalid):
                await node(other, "m3.state").read_value()
            with pytest.raises(ua.UaStatusCodeError):
                await other.activate_session(user, "correct horse")
            other.uaclient.protocol.authentication_token = own
        assert await node(otto, "m3.state").read_value() == 0


@asynchronous
async def test_a_subscription_outlives_its_session_and_a_full_server_makes_room(secured, monkeypatch):
    closed, close = [], Session.close_session
    monkeypatch.setattr(
        Session, "close_session", lambda self, *given: closed.append(1) or close(self, *given)
    )
    monkeypatch.setattr(limits, "SESSIONS", 1)
    async with secured.client("otto") as first:
        subscription = await first.create_subscription(50, Inbox())
        with pytest.raises(InputError, match="BadTooManySessions"):
            async with secured.client("otto"):
                pass
        first.uaclient.protocol.transport.abort()
        async with secured.client("otto") as second:
            await eventually(lambda: closed)
            asked = ua.TransferSubscriptionsParameters([subscription.subscription_id], False)
            (result,) = await second.uaclient.transfer_subscriptions(asked)
            assert result.StatusCode.name == "Good"


@asynchronous
async def test_the_server_states_its_capabilities_and_the_time_of_a_read(demo):
    async with demo.client() as client:
        for name in ("Server_ServerCapabilities", "Server_ServerRedundancy", "HistoryServerCapabilities"):
            for each in await client.get_node(getattr(ua.ObjectIds, name)).get_properties():
                assert await each.read_value() is not None, each
        first, second = [await node(client, "m3.state").read_data_value() for _ in range(2)]
        assert (
            first.SourceTimestamp == second.SourceTimestamp < first.ServerTimestamp < second.ServerTimestamp
        )


def test_the_server_does_not_start_if_asyncua_passes_its_checks_by(tmp_path, monkeypatch):
    async def straight_to_asyncua(self, sequence, body):
        return True

    monkeypatch.setattr(UaProcessor, "process_message", straight_to_asyncua)
    with (
        pytest.raises(InputError, match="no longer take effect: the check of a new session"),
        Served(tmp_path),
    ):
        pass
