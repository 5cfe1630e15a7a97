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
from plc.services.opcua.datatypes import status
from plc.services.opcua.events import Fields
from plc.services.opcua.items import DataItem, EventItem, in_periods

LONGEST_SILENCE = 30_000  # milliseconds between keep-alives
SHORTEST_LIFE = 60_000  # milliseconds without a Publish request that a subscription survives
MOST_NOTIFICATIONS = 2000  # in one message
UNACKNOWLEDGED = 20  # messages kept for Republish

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
        self._lifetime = max(3 * self._keep_alive, int(SHORTEST_LIFE / interval))
        self._most = min(asked.MaxNotificationsPerPublish or MOST_NOTIFICATIONS, MOST_NOTIFICATIONS)
        result.RevisedMaxKeepAliveCount, result.RevisedLifetimeCount = self._keep_alive, self._lifetime
        return result

    def regroup(self) -> None:
        """After items have come, gone or changed. New ones take their first sample."""
        self.event_items = [item for item in self.items.values() if isinstance(item, EventItem)]
        self._sampled, self._filled = {}, {}
        for item in self.items.values():
            if isinstance(item, DataItem) and item.mode != ua.MonitoringMode.Disabled:
                self._sampled.setdefault(item.every, []).append(item)
                if item.seen < 0:
                    item.sample()
                if item.queue and item.mode == _REPORTING:
                    self._filled[item] = None

    @property
    def expired(self) -> bool:
        return self._unserved > self._lifetime

    def tick(self) -> None:
        self._ticks += 1
        for every, items in self._sampled.items():
            if self._ticks % every == 0:
                for item in [item for item in items if item.clock.version != item.seen]:
                    item.sample()
                    if item.queue and item.mode == _REPORTING:
                        self._filled[item] = None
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


class Publisher:
    """Matches a session's Publish requests with its subscriptions."""

    def __init__(self) -> None:
        self.subscriptions: dict[int, Subscription] = {}
        self._requests: collections.deque[_Request] = collections.deque()

    @property
    def item_count(self) -> int:
        return sum(len(subscription.items) for subscription in self.subscriptions.values())

    def find(self, id: int) -> Subscription:
        if id not in self.subscriptions:
            raise ServiceError(ua.StatusCodes.BadSubscriptionIdInvalid)
        return self.subscriptions[id]

    def request(
        self,
        acknowledged: Sequence[ua.SubscriptionAcknowledgement],
        patience: float,
        respond: Callable[[Any], None],
    ) -> None:
        """`patience` is in seconds; 0 is for ever."""
        results = [status(self._acknowledge(each)) for each in acknowledged]
        self._requests.append(_Request(respond, results, time.monotonic() + (patience or float("inf"))))
        if len(self._requests) > 2 * limits.SUBSCRIPTIONS:
            self._refuse("BadTooManyPublishRequests")
        self.serve()

    def tick(self) -> None:
        for subscription in list(self.subscriptions.values()):
            subscription.tick()
            if subscription.expired:
                del self.subscriptions[subscription.id]
        self.serve()

    def serve(self) -> None:
        while self._requests:
            if not self.subscriptions:
                self._refuse("BadNoSubscription")
            elif self._requests[0].deadline < time.monotonic():
                self._refuse("BadTimeout")
            elif due := next((each for each in self.subscriptions.values() if each.due), None):
                self.subscriptions[due.id] = self.subscriptions.pop(due.id)  # the others go first next time
                request, result = self._requests.popleft(), due.take()
                result.Results = request.results
                request.respond(ua.PublishResponse(Parameters=result))
            else:
                return

    def _acknowledge(self, given: ua.SubscriptionAcknowledgement) -> str:
        if given.SubscriptionId not in self.subscriptions:
            return "BadSubscriptionIdInvalid"
        known = self.subscriptions[given.SubscriptionId].sent.pop(given.SequenceNumber, None)
        return "Good" if known else "BadSequenceNumberUnknown"

    def _refuse(self, why: str) -> None:
        self._requests.popleft().respond(
            ua.ServiceFault(ResponseHeader=ua.ResponseHeader(ServiceResult=status(why)))
        )
