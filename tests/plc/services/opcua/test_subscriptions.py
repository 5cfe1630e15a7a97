import asyncio

import pytest
from asyncua import ua

from plc.compiler.types import ELEMENTARY
from plc.services import limits
from plc.services.opcua.datatypes import data_value, packer
from plc.services.opcua.items import DataItem, Feed
from plc.services.opcua.subscriptions import CATCHING_UP, SHORTEST_LIFE, Publisher, Subscription
from plc.services.quality import Quality
from tests.services_support import Inbox, asynchronous, eventually, node, write

PATH = "m3.config.remote.cassegrain_tilt"


async def set_to(client, *values):
    for value in values:
        await write(client, **{PATH: value})
        await asyncio.sleep(0.12)  # longer than from one sample to the next


@asynchronous
async def test_a_subscriber_gets_the_value_and_then_each_change(demo):
    async with demo.client() as client:
        inbox = Inbox()
        subscription = await client.create_subscription(50, inbox)
        await subscription.subscribe_data_change(node(client, PATH))
        for count, value in enumerate((1.0, 2.0), 2):
            await set_to(client, value, value)
            await eventually(lambda count=count: len(inbox.values) == count)
        assert inbox.plain == [0, 1, 2]
        assert inbox.values[1].SourceTimestamp < inbox.values[2].SourceTimestamp
        with pytest.raises(ua.uaerrors.BadNodeIdUnknown):
            await subscription.subscribe_data_change(node(client, "m3.nothing"))


@asynchronous
async def test_a_dead_band_is_measured_from_the_last_report(demo):
    async with demo.client() as client:
        inbox = Inbox()
        subscription = await client.create_subscription(50, inbox)
        await subscription.deadband_monitor(node(client, PATH), 1.0)
        await set_to(client, 0.4, 0.8, 1.2)
        await eventually(lambda: len(inbox.values) == 2)
        assert inbox.plain == [0, 1.2]
        with pytest.raises(ua.uaerrors.BadFilterNotAllowed):
            await subscription.deadband_monitor(node(client, "m3.cause"), 1.0)


@asynchronous
async def test_the_servers_own_nodes_can_be_watched_too(demo):
    async with demo.client() as client:
        inbox = Inbox()
        subscription = await client.create_subscription(50, inbox)
        await subscription.subscribe_data_change(node(client, "m3.storage_failing:AckedState/Id"))
        demo.blip("m3.storage_failing")
        await eventually(lambda: inbox.plain == [True, False])


@asynchronous
async def test_a_subscription_belongs_to_its_session(demo):
    async with demo.client() as owner, demo.client() as other:
        inbox = Inbox()
        subscription = await owner.create_subscription(50, inbox)
        await subscription.subscribe_data_change(node(owner, PATH))
        (code,) = await other.uaclient.delete_subscriptions([subscription.subscription_id])
        assert code.name == "BadSubscriptionIdInvalid"
        await set_to(other, 3.0)
        await eventually(lambda: inbox.plain == [0, 3])


@pytest.mark.parametrize(
    ("type", "value"),
    [
        ("BOOL", True),
        ("SINT", -5),
        ("UINT", 65535),
        ("ULINT", 2**64 - 1),
        ("REAL", 0.5),
        ("LREAL", -1e300),
        ("TIME", 1.5),
    ],
)
def test_the_fast_encoding_is_asyncuas(type, value):
    type, at = ELEMENTARY[type], 1_800_000_000.123456
    assert packer(type)(value, at) == ua.ua_binary.struct_to_binary(data_value(value, type, Quality.GOOD, at))


class Counter:
    """A subscription to a value that changes at each tick, with no server around it."""

    def __init__(self, sampling=0, queue=1, most=0, discard_oldest=True):
        self.value, self.responses, self.publisher = 0, [], Publisher()
        self.subscription = Subscription(dict)
        asked = ua.CreateSubscriptionParameters(50, 0, 4, most)
        self.revised = self.subscription.configure(asked, ua.CreateSubscriptionResult())
        item = self.subscription.items[1] = DataItem(Feed(lambda: ua.DataValue(self.value)))
        item.configure(ua.MonitoringParameters(7, sampling, None, queue, discard_oldest), 1)
        self.subscription.regroup()
        self.publisher.subscriptions[self.subscription.id] = self.subscription

    def tick(self, times, step=1):
        for _ in range(times):
            self.value += step
            self.publisher.tick()

    def publish(self, *acknowledged):
        acks = [ua.SubscriptionAcknowledgement(self.subscription.id, number) for number in acknowledged]
        self.publisher.request(acks, 0, self.responses.append)

    def values(self):
        return [each.Value.Value for each in self.notifications()]

    def notifications(self):
        self.publish()
        (data,) = self.responses[-1].Parameters.NotificationMessage.NotificationData
        decoded = ua.ua_binary.struct_from_binary(ua.DataChangeNotification, ua.utils.Buffer(data.Body))
        return [each.Value for each in decoded.MonitoredItems]


def test_the_sampling_interval_and_the_queue_size_are_kept():
    counter = Counter(sampling=150, queue=3)
    counter.tick(13)
    assert counter.values() == [6, 9, 12]


@pytest.mark.parametrize(
    ("queue", "discard_oldest", "expected"),
    [
        (0, True, [(5, 0)]),
        (3, True, [(3, 0x480), (4, 0), (5, 0)]),
        (3, False, [(0, 0), (1, 0), (5, 0x480)]),
        (6, True, [(n, 0) for n in range(6)]),
    ],
)
def test_the_value_next_to_a_gap_has_the_overflow_bit(queue, discard_oldest, expected):
    counter = Counter(queue=queue, discard_oldest=discard_oldest)
    counter.tick(5)
    assert [(each.Value.Value, each.StatusCode.value) for each in counter.notifications()] == expected


@pytest.mark.parametrize("republishing", [True, False])
def test_a_client_that_is_back_gets_nothing_new_before_what_it_missed(republishing):
    counter = Counter()
    counter.values()
    counter.subscription.await_republish()
    counter.publish()
    counter.tick(CATCHING_UP - 1)
    if republishing:
        assert counter.subscription.republish(1).SequenceNumber == 1
        counter.tick(1)
        with pytest.raises(ua.UaError):
            counter.subscription.republish(2)
    assert len(counter.responses) == 1
    counter.tick(1)
    assert len(counter.responses) == 2


def test_a_waiting_publish_request_can_be_cancelled():
    counter = Counter()
    counter.values()
    counter.publisher.request([], 0, counter.responses.append, 77)
    assert (counter.publisher.cancel(76), counter.publisher.cancel(77)) == (0, 1)
    assert counter.responses[-1].ResponseHeader.ServiceResult.name == "BadRequestCancelledByClient"


def test_a_long_queue_is_sent_in_as_many_messages_as_the_client_wants():
    counter = Counter(queue=10, most=3)
    counter.tick(4)
    assert counter.values() == [0, 1, 2]
    assert counter.responses[-1].Parameters.MoreNotifications
    assert counter.values() == [3, 4]


def test_a_quiet_subscription_sends_keep_alives_and_keeps_what_is_not_acknowledged():
    counter = Counter()
    counter.values()
    counter.publish()
    counter.tick(3, step=0)
    assert len(counter.responses) == 1
    counter.tick(1, step=0)
    alive = counter.responses[1].Parameters
    assert (alive.NotificationMessage.NotificationData, alive.NotificationMessage.SequenceNumber) == ([], 2)
    assert alive.AvailableSequenceNumbers == [1]
    counter.publish(1, 5)
    counter.tick(1)
    assert [code.name for code in counter.responses[2].Parameters.Results] == [
        "Good",
        "BadSequenceNumberUnknown",
    ]
    assert counter.responses[2].Parameters.AvailableSequenceNumbers == [2]


def test_a_subscription_that_nobody_asks_for_stays_bounded_and_then_ends():
    counter = Counter(queue=2**31)
    counter.tick(SHORTEST_LIFE // 50)
    assert len(counter.subscription.items[1].queue) == limits.QUEUED_VALUES
    counter.tick(2)
    counter.publish()
    (notice,) = counter.responses[-1].Parameters.NotificationMessage.NotificationData
    assert notice.Status.name == "BadTimeout"
    counter.publish()
    assert counter.responses[-1].ResponseHeader.ServiceResult.name == "BadNoSubscription"
