"""A session's subscriptions. They sample and publish just after the services take a snapshot.

asyncua's own copy each value for each subscriber, ignore sampling intervals, and belong to no session.
"""

from __future__ import annotations

import collections
import datetime
import itertools
import struct
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from asyncua import ua
from asyncua.common.utils import ServiceError

from plc.services import limits
from plc.services.backend import PERIOD
from plc.services.events import Event
from plc.services.opcua.datatypes import status
from plc.services.opcua.events import Fields, fields_of
from plc.services.opcua.items import DataItem, EventItem, in_periods
from plc.services.users import Caller

LONGEST_SILENCE = 30_000  # milliseconds between keep-alives
SHORTEST_LIFE = 60_000  # milliseconds without a Publish request that a subscription survives
LONGEST_LIFE = 3_600_000
MOST_NOTIFICATIONS = 2000  # in one message
UNACKNOWLEDGED = 50  # messages kept for Republish; more than can be sent into a dead connection
CATCHING_UP = 40  # periods for which a client that is back may pause between Republish requests

_NUMBERS = itertools.count(1)
_COUNT = struct.Struct("<i")
_VALUES = ua.NodeId(ua.ObjectIds.DataChangeNotification_Encoding_DefaultBinary)
_EVENTS = ua.NodeId(ua.ObjectIds.EventNotificationList_Encoding_DefaultBinary)
_REPORTING = ua.MonitoringMode.Reporting

Item = DataItem | EventItem


class Subscription:
    def __init__(self, overflow: Callable[[], Fields]) -> None:
        self.id, self._overflow = next(_NUMBERS), overflow
        self.items: dict[int, Item] = {}
        self.event_items: list[EventItem] = []
        self.links: dict[int, set[int]] = {}  # the items that each triggering item has reported
        self.held = 0  # periods for which it publishes nothing new
        self.long_queues = 0  # how many of its items have one
        self.owner: Caller | None = None  # the user of its session, or of its last one
        self.certificate: bytes | None = None  # and that client's
        self.sent: dict[int, ua.NotificationMessage] = {}
        self.enabled = self.due = True  # the first message tells that it works
        self._sampled: dict[int, list[DataItem]] = {}  # by the periods between samples
        self._filled: dict[DataItem, None] = {}
        self._sequence, self._ticks, self._quiet, self._unserved = 1, 0, 0, 0

    def configure(self, asked: Any, result: Any) -> Any:
        """Takes the parameters of CreateSubscription or ModifySubscription, and fills in the result."""
        self.every = in_periods(asked.RequestedPublishingInterval)
        interval = result.RevisedPublishingInterval = self.every * 1000 * PERIOD
        self._keep_alive = max(1, min(asked.RequestedMaxKeepAliveCount, int(LONGEST_SILENCE / interval)))
        lifetime = min(asked.RequestedLifetimeCount, int(LONGEST_LIFE / interval))
        self._lifetime = max(3 * self._keep_alive, int(SHORTEST_LIFE / interval), lifetime)
        self._most = min(asked.MaxNotificationsPerPublish or MOST_NOTIFICATIONS, MOST_NOTIFICATIONS)
        result.RevisedMaxKeepAliveCount, result.RevisedLifetimeCount = self._keep_alive, self._lifetime
        return result

    def regroup(self) -> None:
        """After items have come, gone or changed. New ones take their first sample."""
        self.event_items = [item for item in self.items.values() if isinstance(item, EventItem)]
        self.long_queues = sum(
            isinstance(i, DataItem) and i.size > limits.QUEUED_VALUES for i in self.items.values()
        )
        self.links = {id: linked & self.items.keys() for id, linked in self.links.items() if id in self.items}
        self._sampled, self._filled = {}, {}
        for item in self.items.values():
            if isinstance(item, DataItem) and item.mode != ua.MonitoringMode.Disabled:
                self._sampled.setdefault(item.every, []).append(item)
                if item.seen < 0:
                    item.sample()
                if item.queue and item.mode == _REPORTING:
                    self._filled[item] = None

    def resend(self) -> None:
        """Report the present value of each item."""
        for item in self.items.values():
            if isinstance(item, DataItem):
                item.resend()
        self.regroup()

    def link(self, trigger: int, linked: int, wanted: bool) -> str:
        """Add or remove a link of SetTriggering. Gives the name of a status."""
        if trigger not in self.links:
            self.links[trigger], self.items[trigger].fired = set(), False
        links = self.links[trigger]
        if linked not in (self.items if wanted else links):
            return "BadMonitoredItemIdInvalid"
        if not isinstance(self.items[linked], DataItem):
            return "BadNotSupported"
        if wanted and sum(map(len, self.links.values())) >= limits.OPERATIONS:
            return "BadTooManyOperations"
        (links.add if wanted else links.remove)(linked)
        return "Good"

    def await_republish(self) -> None:
        """Hold new messages back until a client that has reconnected has fetched those that it missed.

        node-opcua sends Publish meanwhile, and would skip the older messages once it has a newer one.
        """
        self.held = CATCHING_UP if self.sent else 0

    def republish(self, sequence: int) -> ua.NotificationMessage:
        """Raises `ServiceError`, which is also how a client finds that it has caught up."""
        self.held = CATCHING_UP if self.held and sequence in self.sent else 0
        if sequence not in self.sent:
            raise ServiceError(ua.StatusCodes.BadMessageNotAvailable)
        return self.sent[sequence]

    def keep_alive(self) -> None:
        """Its client has shown itself, so its lifetime begins anew."""
        self._unserved = 0

    def farewell(self, why: str) -> ua.PublishResult:
        """Tells the session that it no longer has this subscription."""
        notice = ua.StatusChangeNotification(status(why))
        message = ua.NotificationMessage(self._sequence, datetime.datetime.now(datetime.UTC), [notice])
        return ua.PublishResult(self.id, [], False, message)

    @property
    def expired(self) -> bool:
        return self._unserved > self._lifetime

    def tick(self) -> None:
        self._ticks, self.held = self._ticks + 1, max(0, self.held - 1)
        for every, items in self._sampled.items():
            if self._ticks % every == 0:
                for item in [item for item in items if item.clock.version != item.seen]:
                    item.sample()
                    if item.queue and item.mode == _REPORTING:
                        self._filled[item] = None
        for id, linked in self.links.items():
            if self.items[id].fired:
                self.items[id].fired = False
                waiting = (self.items[each] for each in linked)
                self._filled |= {each: None for each in waiting if isinstance(each, DataItem) and each.queue}
        if self._ticks % self.every == 0:
            self._quiet += 1
            self._unserved += self.due
            self.due = self.due or self._has_news() or self._quiet >= self._keep_alive

    def take(self) -> ua.PublishResult:
        """The next message; with no news, a keep-alive."""
        message = ua.NotificationMessage(self._sequence, datetime.datetime.now(datetime.UTC), [])
        events = self._take_events() if self.enabled else []
        values = self._take_values(self._most - len(events)) if self.enabled else []
        if values:  # and an empty list of diagnostics
            message.NotificationData.append(_notification(_VALUES, [*values, _COUNT.pack(0)], len(values)))
        if events:
            message.NotificationData.append(_notification(_EVENTS, events, len(events)))
        if message.NotificationData:
            self.sent[self._sequence] = message
            self._sequence = self._sequence % 0xFFFFFFFF + 1
            if len(self.sent) > UNACKNOWLEDGED:
                del self.sent[next(iter(self.sent))]
        self.due, self._quiet, self._unserved = self._has_news(), 0, 0
        return ua.PublishResult(self.id, list(self.sent), self.due, message)

    def _has_news(self) -> bool:
        return self.enabled and (
            bool(self._filled) or any(i.queue and i.mode == _REPORTING for i in self.event_items)
        )

    def _take_events(self) -> list[bytes]:
        taken: list[bytes] = []
        for item in self.event_items:
            while item.queue and item.mode == _REPORTING and len(taken) < self._most:
                taken.append(item.encode(self._overflow() if item.overflowed else item.queue.popleft()))
                item.overflowed = False
        return taken

    def _take_values(self, room: int) -> list[bytes]:
        for item in self._filled:
            if item.overflowed:
                item.mark_overflow()
        taken = [data for item in self._filled for data in item.queue]
        if len(taken) <= room:  # as it usually is
            for item in self._filled:
                item.queue.clear()
            self._filled.clear()
            return taken
        taken = []
        for item in list(self._filled):
            if len(taken) + len(item.queue) > room:
                part = room - len(taken)
                taken, item.queue = taken + item.queue[:part], item.queue[part:]
                break
            taken += item.queue
            item.queue.clear()
            del self._filled[item]
        return taken


def _notification(type: ua.NodeId, parts: Iterable[bytes], count: int) -> ua.ExtensionObject:
    return ua.ExtensionObject(type, b"".join([_COUNT.pack(count), *parts]))


class _Request(NamedTuple):
    respond: Callable[[Any], None]
    results: list[ua.StatusCode]
    deadline: float
    handle: int


class Publisher:
    """Matches a session's Publish requests with its subscriptions."""

    def __init__(self) -> None:
        self.subscriptions: dict[int, Subscription] = {}
        self._requests: collections.deque[_Request] = collections.deque()
        self._farewells: collections.deque[ua.PublishResult] = collections.deque(maxlen=limits.SUBSCRIPTIONS)

    @property
    def item_count(self) -> int:
        return sum(len(subscription.items) for subscription in self.subscriptions.values())

    def find(self, id: int) -> Subscription:
        if id not in self.subscriptions:
            raise ServiceError(ua.StatusCodes.BadSubscriptionIdInvalid)
        self.subscriptions[id].keep_alive()
        return self.subscriptions[id]

    def give_up(self, subscription: Subscription, why: str) -> None:
        del self.subscriptions[subscription.id]
        self._farewells.append(subscription.farewell(why))

    def tell(self, event: Event) -> None:
        for subscription in self.subscriptions.values():
            if not event.audited or (subscription.owner and subscription.owner.sees_audit):
                for item in subscription.event_items:
                    item.offer(event.source, fields_of(event))

    def cancel(self, handle: int) -> int:
        """Gives how many waiting requests had that handle."""
        cancelled = [request for request in self._requests if request.handle == handle]
        for request in cancelled:
            self._requests.remove(request)
            request.respond(fault("BadRequestCancelledByClient"))
        return len(cancelled)

    def refuse_all(self, why: str) -> None:
        while self._requests:
            self._refuse(why)

    def request(
        self,
        acknowledged: Sequence[ua.SubscriptionAcknowledgement],
        patience: float,
        respond: Callable[[Any], None],
        handle: int = 0,
    ) -> None:
        """`patience` is in seconds; 0 is for ever."""
        results = [status(self._acknowledge(each)) for each in acknowledged]
        self._requests.append(
            _Request(respond, results, time.monotonic() + (patience or float("inf")), handle)
        )
        if len(self._requests) > 2 * limits.SUBSCRIPTIONS:
            self._refuse("BadTooManyPublishRequests")
        self.serve()

    def tick(self) -> None:
        for subscription in list(self.subscriptions.values()):
            subscription.tick()
            if subscription.expired:
                self.give_up(subscription, "BadTimeout")
        self.serve()

    def serve(self) -> None:
        while self._requests:
            if self._farewells:
                self._answer(self._farewells.popleft())
            elif not self.subscriptions:
                self._refuse("BadNoSubscription")
            elif self._requests[0].deadline < time.monotonic():
                self._refuse("BadTimeout")
            elif due := next(
                (each for each in self.subscriptions.values() if each.due and not each.held), None
            ):
                self.subscriptions[due.id] = self.subscriptions.pop(due.id)  # the others go first next time
                self._answer(due.take())
            else:
                return

    def _answer(self, result: ua.PublishResult) -> None:
        request = self._requests.popleft()
        result.Results = request.results
        request.respond(ua.PublishResponse(Parameters=result))

    def _acknowledge(self, given: ua.SubscriptionAcknowledgement) -> str:
        if given.SubscriptionId not in self.subscriptions:
            return "BadSubscriptionIdInvalid"
        known = self.subscriptions[given.SubscriptionId].sent.pop(given.SequenceNumber, None)
        return "Good" if known else "BadSequenceNumberUnknown"

    def _refuse(self, why: str) -> None:
        self._requests.popleft().respond(fault(why))


def fault(why: str) -> ua.ServiceFault:
    return ua.ServiceFault(ResponseHeader=ua.ResponseHeader(ServiceResult=status(why)))
