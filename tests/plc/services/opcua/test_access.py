import asyncio
import datetime
import shutil

import pytest
from asyncua import Client, ua

from plc.files.diagnostics import InputError
from plc.services import authority, limits
from plc.services.certificates import Identity, Keys, der
from plc.services.opcua import connection
from plc.services.opcua.client import connect
from plc.services.opcua.login import Login
from plc.services.users import Users
from tests.services_support import PASSWORD, PATIENCE, Served, asynchronous, call, node, write

TILT = {"m3.config.remote.cassegrain_tilt": 1.0}


@pytest.mark.parametrize("user", [None, "vera"])
@asynchronous
async def test_anonymous_and_a_viewer_read_and_change_nothing(secured, user):
    secured.blip("m3.storage_failing")
    async with secured.client(user) as client:
        assert await node(client, "m3.locked").read_value() is False
        for method in ("m3.lock", "m3.stop", "plc.take_control", "plc.acknowledge"):
            status, reason = await call(client, method)
            assert (status, "is for an operator" in reason) == ("BadUserAccessDenied", True)
        assert await write(client, m3__lock__trigger=True, **TILT) == ["BadUserAccessDenied"] * 2
        event = await node(client, "m3.storage_failing:EventId").read_value()
        with pytest.raises(ua.uaerrors.BadUserAccessDenied):
            await node(client, "m3.storage_failing").call_method("0:Acknowledge", event, ua.LocalizedText(""))
        with pytest.raises(ua.uaerrors.BadUserAccessDenied):
            await client.nodes.objects.add_object(2, "mine")
        with pytest.raises(ua.uaerrors.BadUserAccessDenied):
            await client.delete_nodes([node(client, "m3.state")])
        assert await node(client, "m3.lock.rejection").read_value() == ""
    assert (secured.read("m3.locked"), secured.read(*TILT), secured.backend.authority.commander("m3")) == (
        False,
        0,
        "",
    )
    assert not secured.backend.alarms.conditions["m3.storage_failing"].last.acknowledged


@pytest.mark.parametrize(
    ("user", "may"), [("vera", [False, False]), ("otto", [True, False]), ("enid", [True, True])]
)
@asynchronous
async def test_each_role_may_do_what_its_attributes_say(secured, user, may):
    async with secured.client(user) as client:
        executable = await node(client, "m3.lock").read_attribute(ua.AttributeIds.UserExecutable)
        level = await node(client, *TILT).get_user_access_level()
        assert [executable.Value.Value, ua.AccessLevel.CurrentWrite in level] == may
        assert [(await call(client, "m3.lock"))[0] == "Good", await write(client, **TILT) == ["Good"]] == may


@pytest.mark.parametrize("fixture", ["demo", "secured"])
@asynchronous
async def test_admin_without_a_password_does_not_get_in(request, fixture):
    client = Client(request.getfixturevalue(fixture).url)
    client.set_user("admin")
    with pytest.raises(ua.UaError, match=r"BadUserAccessDenied|BadIdentityToken"):
        await client.connect()


@asynchronous
async def test_without_users_and_outside_the_demo_nobody_commands(tmp_path):
    with Served(tmp_path) as served:
        async with served.client() as client:
            assert (await call(client, "m3.lock"))[0] == "BadUserAccessDenied"


@asynchronous
async def test_wrong_passwords_shut_that_name_out_for_a_while(secured, monkeypatch):
    for password in ["wrong"] * limits.FAILED_LOGINS + [PASSWORD]:
        with pytest.raises(InputError, match="the name or the password is wrong"):
            async with secured.client("otto", password):
                pass
    async with secured.client("olga") as client:
        assert (await call(client, "m3.stop"))[0] == "Good"
    monkeypatch.setattr(limits, "LOCKOUT_SECONDS", 0)
    async with secured.client("otto") as client:
        assert (await call(client, "m3.stop"))[0] == "Good"


@asynchronous
async def test_a_removed_user_can_at_once_command_no_more(secured, monkeypatch):
    monkeypatch.setattr(connection, "LOGIN_CHECK_SECONDS", 1000)
    async with secured.client("otto") as client:
        Users(secured.state).remove("otto")
        assert (await call(client, "m3.lock"))[0] == "BadUserAccessDenied"


@pytest.mark.parametrize("new_password", [None, "another password"])
@asynchronous
async def test_a_session_ends_with_its_login_and_others_go_on(secured, monkeypatch, new_password):
    monkeypatch.setattr(connection, "LOGIN_CHECK_SECONDS", 0.01)
    users = Users(secured.state)
    async with secured.client("olga") as olga, secured.client() as anybody:
        with pytest.raises(InputError):
            async with secured.client("otto") as otto, asyncio.timeout(PATIENCE) as waiting:
                users.set("otto", "operator", new_password) if new_password else users.remove("otto")
                while True:
                    await node(otto, "m3.locked").read_value()
        assert not waiting.expired()
        assert [await node(each, "m3.locked").read_value() for each in (olga, anybody)] == [False, False]


@asynchronous
async def test_there_is_one_commander_until_another_takes_over(secured, monkeypatch):
    async with secured.client("otto") as otto, secured.client("enid") as enid:
        assert (await call(otto, "m3.lock"))[0] == "Good"
        assert await node(enid, "plc.commander.m3").read_value() == "otto at 127.0.0.1"
        status, reason = await call(enid, "m3.unlock")
        assert (status, reason.startswith("otto at 127.0.0.1 commands m3; take over")) == ("BadLocked", True)
        assert await write(enid, m3__unlock__trigger=True, **TILT) == ["BadLocked"] * 2
        assert (await call(enid, "m3.stop"))[0] == "Good"
        await call(enid, "plc.release_control")
        assert (await call(otto, "m3.lock"))[0] == "Good"

        assert (await call(enid, "plc.take_control", "m4"))[0] == "BadInvalidArgument"
        await call(enid, "plc.take_control", "m3")
        assert [(await call(each, "m3.unlock"))[0] for each in (otto, enid)] == ["BadLocked", "Good"]
        await call(enid, "plc.release_control")
        assert (await call(otto, "m3.lock"))[0] == "Good"
        monkeypatch.setattr(authority, "LAPSE", 0)
        assert (await call(enid, "m3.unlock"))[0] == "Good"


@asynchronous
async def test_the_audit_trail_says_who_did_what_and_is_not_for_anonymous(secured):
    began = datetime.datetime.now(datetime.UTC)
    async with secured.client("otto") as client:
        await call(client, "m3.lock")
        await write(client, **TILT)
    async with connect(secured.url, Login("vera", PASSWORD)) as remote:
        assert [event["message"] async for event in remote.events(began)] == [
            "otto at 127.0.0.1: login as operator",
            "otto at 127.0.0.1: m3.lock()",
            "otto at 127.0.0.1: m3.config.remote.cassegrain_tilt := 1.0 refused:"
            " m3.config.remote.cassegrain_tilt is for an engineer, and otto is an operator",
            "vera at 127.0.0.1: login as viewer",
        ]
    async with connect(secured.url) as remote:
        assert [event async for event in remote.events(began)] == []


@asynchronous
async def test_another_host_gets_only_encrypted_sessions(secured, monkeypatch):
    monkeypatch.setattr(limits, "is_loopback", lambda host: False)  # the server takes this host for another
    endpoints = await Client(secured.url).connect_and_get_server_endpoints()
    assert [each.SecurityMode.name for each in endpoints] == ["SignAndEncrypt"] * 3
    with pytest.raises(ua.uaerrors.BadSecurityModeRejected):
        await Client(secured.url).connect()
    async with connect(secured.url, Login(certificate=Keys(secured.state).certificate)) as remote:
        assert await remote.read("m3.state") == "OFF"


@asynchronous
async def test_each_side_can_insist_on_the_others_certificate(secured):
    keys, stranger = Keys(secured.state), secured.state / "stranger.der"
    stranger.write_bytes(der(Identity.make("stranger").certificate))
    with pytest.raises(InputError, match="does not have the certificate"):
        async with connect(secured.url, Login("otto", PASSWORD, stranger)):
            pass

    keys.trusted.mkdir()
    shutil.copy(stranger, keys.trusted)
    with pytest.raises(InputError, match="trusts only certain clients"):
        async with secured.client("otto"):
            pass
    shutil.copy(keys.certificate, keys.trusted)  # which the tests' clients use as theirs
    async with secured.client("otto") as client:
        assert (await call(client, "m3.lock"))[0] == "Good"
