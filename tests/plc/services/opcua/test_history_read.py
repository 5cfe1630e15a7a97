import asyncio
import datetime

import pytest
from asyncua import ua

from plc.services import limits
from plc.services.opcua.client import connect
from tests.services_support import asynchronous, call, node


def now():
    return datetime.datetime.now(datetime.UTC)


def plain(values):
    return [each.Value.Value for each in values]


@asynchronous
async def test_values_are_read_by_time_in_pages_and_after_a_restart(demo, monkeypatch):
    began = now() - datetime.timedelta(minutes=1)
    async with demo.client() as client:
        await call(client, "m3.lock")
        middle = now()
        for method in ("unlock", "lock"):
            await call(client, f"m3.{method}")
    demo.stop()
    await asyncio.sleep(0.1)
    demo.start()
    async with demo.client() as client:
        locked = node(client, "m3.locked")
        everything = await locked.read_raw_history(began, now())
        assert plain(everything)[:5] == [False, True, False, True, None]
        assert everything[4].StatusCode.name == "BadNoCommunication"
        assert plain(await locked.read_raw_history(began, middle)) == [False, True]
        assert plain(await locked.read_raw_history(middle, began)) == [True, False]
        assert plain(await locked.read_raw_history(middle, None, 2)) == [True, False]  # from the bound on
        assert plain(await locked.read_raw_history(middle, None, 2, return_bounds=False)) == [False, True]
        monkeypatch.setattr(limits, "HISTORY_PAGE", 2)
        assert await locked.read_raw_history(began, now()) == everything
        assert await locked.read_raw_history() == everything[::-1]

        position = await node(client, "m3.rotation.position").read_raw_history(began)
        assert position[0].Value.Value == pytest.approx(demo.bench.truth("m3.rotation"), abs=0.01)
        with pytest.raises(ua.uaerrors.BadHistoryOperationUnsupported):
            await node(client, "m3.io.link.sequence").read_raw_history(began)


@asynchronous
async def test_events_are_read_by_notifier_and_in_pages_that_split_one_instant(demo, monkeypatch):
    began = now()
    demo.blip("m3.storage_failing", times=3)  # five of its six events have one time
    demo.blip("m3.tilt.false_stop")
    async with demo.client() as client:
        await call(client, "m3.lock")
        alarms = await node(client, "m3.tilt").read_event_history(
            began, now(), 0, ua.ObjectIds.AlarmConditionType
        )
        assert [event.ConditionName for event in alarms] == ["false_stop"]
        (audit,) = await client.nodes.server.read_event_history(
            began, now(), 0, ua.ObjectIds.AuditUpdateMethodEventType
        )
        assert (audit.MethodId.Identifier, audit.ClientUserId, audit.Status) == ("m3.lock", "anonymous", True)
    async with connect(demo.url) as remote:
        whole = [event async for event in remote.events(began)]
        monkeypatch.setattr(limits, "HISTORY_PAGE", 2)
        assert [event async for event in remote.events(began)] == whole
    assert [event["path"] for event in whole] == ["m3.storage_failing"] * 6 + [
        "m3.tilt.false_stop",
        "m3.lock",
    ]
