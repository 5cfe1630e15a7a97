"""One client's session: who it is, and what each service does for it.

It outlives its connection by its time-out, and its subscriptions outlive it by their lifetimes.
"""

from __future__ import annotations

import dataclasses
import datetime
import itertools
import secrets
import time
from collections.abc import Callable, Sequence, Sized
from typing import Any

from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.crypto.permission_rules import User, UserRole
from asyncua.server.internal_session import InternalSession

from plc.services import limits
from plc.services.events import Event
from plc.services.opcua import commands, conditions, history
from plc.services.opcua.address_space import WRITE
from plc.services.opcua.browsing import BrowsePages
from plc.services.opcua.datatypes import status
from plc.services.opcua.events import fields_of, server_event
from plc.services.opcua.items import DataItem, EventItem, Feed
from plc.services.opcua.nodes import path_of
from plc.services.opcua.state import ServerState
from plc.services.opcua.subscriptions import Item, Publisher, Subscription
from plc.services.users import ANONYMOUS, Caller

_A = ua.AttributeIds
_ITEM_IDS = itertools.count(1)
_ON_SUBSCRIPTIONS = {  # the standard's methods that take a subscription, with the number of their arguments
    ua.NodeId(ua.ObjectIds.ConditionType_ConditionRefresh): ("refresh", 1),
    ua.NodeId(ua.ObjectIds.ConditionType_ConditionRefresh2): ("refresh", 2),
    ua.NodeId(ua.ObjectIds.Server_GetMonitoredItems): ("list", 1),
    ua.NodeId(ua.ObjectIds.Server_ResendData): ("resend", 1),
}


def _bounded(operations: Sized | None, most: int = limits.OPERATIONS) -> Any:
    if not operations:
        raise ServiceError(ua.StatusCodes.BadNothingToDo)
    if len(operations) > most:
        raise ServiceError(ua.StatusCodes.BadTooManyOperations)
    return operations


class Session(InternalSession):  # type: ignore[misc]
    def __init__(
        self, shared: ServerState, internal: Any, peer: tuple[str, int], certificate: bytes | None
    ) -> None:
        """`certificate` is that of the client's channel, if it is encrypted."""
        super().__init__(
            internal, internal.aspace, internal.subscription_service, str(peer), User(UserRole.User)
        )
        self.auth_token = ua.NodeId(secrets.token_bytes(32))
        self._shared, self._backend, self._space = shared, shared.backend, shared.space
        self.caller, self.certificate = self._backend.authenticator.anonymous(peer[0]), certificate
        self.connection: object = None  # the one that it is served on
        self.closed, self.used_at = False, time.monotonic()
        self.publisher, self._pages = Publisher(), BrowsePages()
        shared.publishers.add(self.publisher)

    @property
    def overdue(self) -> bool:
        patience: float = self.session_timeout if self.is_activated() else limits.GREETING_SECONDS
        return time.monotonic() - self.used_at >= patience

    def touch(self) -> None:
        self.used_at = time.monotonic()
        super().touch()

    def become(self, caller: Caller) -> None:
        self.caller = caller
        for subscription in self.publisher.subscriptions.values():
            subscription.owner = caller

    def attach(self, connection: object) -> None:
        """To another connection, or with None to none. Requests that wait on the old one are refused."""
        if connection is not self.connection:
            self.connection = connection
            self.publisher.refuse_all("BadSecureChannelIdInvalid")
            for subscription in self.publisher.subscriptions.values():
                subscription.await_republish()

    async def close_session(self, delete_subs: bool = True) -> None:
        """After a time-out its subscriptions are kept, whatever `delete_subs` says."""
        orphans = self._shared.orphans
        if self.overdue or not delete_subs:
            kept = orphans.subscriptions | self.publisher.subscriptions
            orphans.subscriptions = dict(list(kept.items())[-limits.SESSIONS :])
        self.closed = True
        self._shared.publishers.discard(self.publisher)
        self.publisher.subscriptions.clear()
        self.publisher.refuse_all("BadSessionClosed")
        await super().close_session(False)

    def tell(self, event: Event) -> None:
        self.publisher.tell(event)

    def cancel(self, params: ua.CancelParameters) -> ua.CancelResponse:
        """Only Publish requests can be; a call that has reached the scan is not taken back."""
        return ua.CancelResponse(Parameters=ua.CancelResult(self.publisher.cancel(params.RequestHandle)))

    # Attributes, views, history and methods

    async def read(self, params: ua.ReadParameters) -> list[ua.DataValue]:
        now = datetime.datetime.now(datetime.UTC)
        values = (self._read(asked) for asked in _bounded(params.NodesToRead))
        return [dataclasses.replace(v, ServerTimestamp=now) if v.SourceTimestamp else v for v in values]

    def _read(self, asked: ua.ReadValueId) -> ua.DataValue:
        value = self.aspace.read_attribute_value(asked.NodeId, asked.AttributeId)
        if not value.StatusCode.is_bad() and asked.AttributeId in (_A.UserAccessLevel, _A.UserExecutable):
            node = self._space.node(asked.NodeId)
            allowed = (
                self.caller.may(node.role) if node and node.role else asked.AttributeId == _A.UserExecutable
            )
            if not allowed:
                less = False if asked.AttributeId == _A.UserExecutable else value.Value.Value & ~WRITE
                return ua.DataValue(ua.Variant(less, value.Value.VariantType))
        if not asked.IndexRange or value.StatusCode.is_bad():
            return value
        if not (index := commands.index_range(asked.IndexRange)):
            return ua.DataValue(StatusCode=status("BadIndexRangeInvalid"))
        if not isinstance(value.Value.Value, list | str | bytes) or not (part := value.Value.Value[index]):
            return ua.DataValue(StatusCode=status("BadIndexRangeNoData"))
        return dataclasses.replace(value, Value=ua.Variant(part, value.Value.VariantType))

    async def write(self, params: ua.WriteParameters) -> list[ua.StatusCode]:
        return await commands.write(
            self._backend, self._space, self.caller, _bounded(params.NodesToWrite, limits.COMMANDS)
        )

    async def browse(self, params: ua.BrowseParameters) -> Any:
        _bounded(params.NodesToBrowse)
        return self._pages.first(await super().browse(params), params.RequestedMaxReferencesPerNode)

    def browse_next(self, params: ua.BrowseNextParameters) -> ua.BrowseNextResponse:
        release = params.ReleaseContinuationPoints
        pages = [self._pages.next(point, release) for point in _bounded(params.ContinuationPoints)]
        return ua.BrowseNextResponse(Parameters=ua.BrowseNextResult(pages))

    async def translate_browsepaths_to_nodeids(self, params: list[ua.BrowsePath]) -> Any:
        for path in _bounded(params):
            _bounded(path.RelativePath.Elements, limits.PATH_STEPS)
        return await super().translate_browsepaths_to_nodeids(params)

    async def history_read(self, params: ua.HistoryReadParameters) -> list[ua.HistoryReadResult]:
        results = []
        for asked in _bounded(params.NodesToRead, limits.HISTORY_NODES):
            result = ua.HistoryReadResult()
            try:
                if not params.ReleaseContinuationPoints:
                    result = await history.read(
                        self._backend, self._space, self.caller, params.HistoryReadDetails, asked
                    )
            except ServiceError as error:
                result.StatusCode = ua.StatusCode(error.code)
            results.append(result)
        return results

    async def call(self, params: list[ua.CallMethodRequest]) -> list[ua.CallMethodResult]:
        return [await self._call(request) for request in _bounded(params, limits.COMMANDS)]

    async def _call(self, request: ua.CallMethodRequest) -> ua.CallMethodResult:
        if request.MethodId in conditions.METHODS:
            return await conditions.call(self._backend, self.caller, request)
        if request.MethodId not in _ON_SUBSCRIPTIONS:
            return await commands.call(self._backend, self.caller, request)
        action, count = _ON_SUBSCRIPTIONS[request.MethodId]
        given = [variant.Value for variant in request.InputArguments or []]
        if len(given) != count or not all(isinstance(number, int) for number in given):
            return commands.result("BadInvalidArgument")
        if not (subscription := self.publisher.subscriptions.get(given[0])):
            anothers = action != "refresh" and self._shared.holder_of(given[0])
            return commands.result("BadUserAccessDenied" if anothers else "BadSubscriptionIdInvalid")
        if action == "list":
            handles = list(subscription.items), [item.client_handle for item in subscription.items.values()]
            return commands.result("Good", [ua.Variant(each, ua.VariantType.UInt32) for each in handles])
        if action == "resend":
            subscription.resend()
            return commands.result("Good")
        return commands.result(self._refresh(subscription, *given[1:]))

    def _refresh(self, subscription: Subscription, item_id: int | None = None) -> str:
        """Send every standing alarm again, between two markers that pass any filter."""
        items = [
            i for i in subscription.event_items if item_id is None or subscription.items.get(item_id) is i
        ]
        for item in items:
            item.push(
                server_event(self._backend.journal.next_id(), "RefreshStartEventType", "Refresh begins")
            )
            for condition in self._backend.alarms.standing():
                item.offer(condition.path, fields_of(condition.last))
            item.push(server_event(self._backend.journal.next_id(), "RefreshEndEventType", "Refresh ends"))
        return "Good" if items or item_id is None else "BadMonitoredItemIdInvalid"

    # Subscriptions

    async def create_subscription(self, params: Any, *_: object, **__: object) -> ua.CreateSubscriptionResult:
        if len(self.publisher.subscriptions) >= limits.SUBSCRIPTIONS:
            raise ServiceError(ua.StatusCodes.BadTooManySubscriptions)
        journal = self._backend.journal
        new = Subscription(
            lambda: server_event(journal.next_id(), "EventQueueOverflowEventType", "Events were lost")
        )
        new.enabled = params.PublishingEnabled
        self._adopt(new)
        return new.configure(params, ua.CreateSubscriptionResult(new.id))

    def modify_subscription(self, params: Any) -> ua.ModifySubscriptionResult:
        return self.publisher.find(params.SubscriptionId).configure(params, ua.ModifySubscriptionResult())

    async def set_publishing_mode(self, params: Any) -> list[ua.StatusCode]:
        found = [self.publisher.subscriptions.get(id) for id in _bounded(params.SubscriptionIds)]
        for subscription in filter(None, found):
            subscription.enabled = params.PublishingEnabled
        return [status("Good" if subscription else "BadSubscriptionIdInvalid") for subscription in found]

    async def delete_subscriptions(self, ids: Sequence[int]) -> list[ua.StatusCode]:
        found = [self.publisher.subscriptions.pop(id, None) for id in _bounded(ids)]
        return [status("Good" if subscription else "BadSubscriptionIdInvalid") for subscription in found]

    async def transfer_subscriptions(self, params: Any, *_: object) -> list[ua.TransferResult]:
        return [self._transfer(id, params.SendInitialValues) for id in _bounded(params.SubscriptionIds)]

    def _transfer(self, id: int, resend: bool) -> ua.TransferResult:
        if not (holder := self._shared.holder_of(id)):
            return ua.TransferResult(status("BadSubscriptionIdInvalid"))
        subscription = holder.subscriptions[id]
        if holder is not self.publisher:
            if not self._may_take(subscription):
                return ua.TransferResult(status("BadUserAccessDenied"))
            if (
                len(self.publisher.subscriptions) >= limits.SUBSCRIPTIONS
                or self.publisher.item_count + len(subscription.items) > limits.MONITORED_ITEMS
            ):
                return ua.TransferResult(status("BadTooManySubscriptions"))
            holder.give_up(subscription, "GoodSubscriptionTransferred")
            self._adopt(subscription)
        if resend:
            subscription.resend()
        return ua.TransferResult(status("Good"), list(subscription.sent))

    def _may_take(self, subscription: Subscription) -> bool:
        """It has to be the same user. An anonymous one is known only by its client's certificate."""
        owner, caller = subscription.owner, self.caller
        if owner is None or (owner.name, owner.credential) != (caller.name, caller.credential):
            return False
        return caller.name != ANONYMOUS or (
            bool(self.certificate) and self.certificate == subscription.certificate
        )

    def _adopt(self, subscription: Subscription) -> None:
        subscription.owner, subscription.certificate = self.caller, self.certificate
        subscription.keep_alive()
        subscription.await_republish()
        self.publisher.subscriptions[subscription.id] = subscription

    def republish(self, params: Any) -> ua.NotificationMessage:
        return self.publisher.find(params.SubscriptionId).republish(params.RetransmitSequenceNumber)

    # Monitored items

    async def create_monitored_items(self, params: Any) -> list[ua.MonitoredItemCreateResult]:
        subscription, results = self.publisher.find(params.SubscriptionId), []
        everyone = sum(publisher.item_count for publisher in self._shared.publishers)
        configure = self._configuring(subscription)
        room = min(limits.MONITORED_ITEMS - self.publisher.item_count, limits.ALL_MONITORED_ITEMS - everyone)
        event_room = limits.EVENT_ITEMS - len(subscription.event_items)
        for asked in _bounded(params.ItemsToCreate):
            try:
                item = self._item(asked.ItemToMonitor)
                if room <= 0 or (isinstance(item, EventItem) and event_room <= 0):
                    raise ServiceError(ua.StatusCodes.BadTooManyMonitoredItems)
                revised = configure(item, asked.RequestedParameters)
            except ServiceError as error:
                results.append(ua.MonitoredItemCreateResult(ua.StatusCode(error.code)))
                continue
            id, room, event_room = next(_ITEM_IDS), room - 1, event_room - isinstance(item, EventItem)
            item.mode, subscription.items[id] = asked.MonitoringMode, item
            results.append(ua.MonitoredItemCreateResult(status("Good"), id, *revised))
        subscription.regroup()
        return results

    def _configuring(self, subscription: Subscription) -> Callable[[Item, Any], tuple[float, int]]:
        """For the items of one request. Each may have a long queue while the server has some left."""
        left = limits.LONG_QUEUES - sum(each.long_queues for each in self._shared.subscriptions())

        def configure(item: Item, asked: ua.MonitoringParameters) -> tuple[float, int]:
            nonlocal left
            longest = limits.LONG_QUEUE if left > 0 else limits.QUEUED_VALUES
            left -= asked.QueueSize > limits.QUEUED_VALUES
            return item.configure(asked, subscription.every, longest)

        return configure

    def _item(self, asked: ua.ReadValueId) -> Item:
        code = self._read(asked).StatusCode
        if code.name in ("BadNodeIdUnknown", "BadAttributeIdInvalid", "BadIndexRangeInvalid"):
            raise ServiceError(code.value)
        if asked.AttributeId == _A.EventNotifier:
            if (below := history.notifier(self._space, asked.NodeId)) is None:
                raise ServiceError(ua.StatusCodes.BadNotReadable)
            return EventItem(below, self._space.supertypes)
        point = (
            self._backend.tags.points.get(path_of(asked.NodeId)) if asked.AttributeId == _A.Value else None
        )
        if point and not asked.IndexRange:
            return DataItem(self._shared.feed(point))
        return DataItem(Feed(lambda: self._read(asked), point))

    async def modify_monitored_items(self, params: Any) -> list[ua.MonitoredItemModifyResult]:
        subscription, results = self.publisher.find(params.SubscriptionId), []
        configure = self._configuring(subscription)
        for asked in _bounded(params.ItemsToModify):
            try:
                if not (item := subscription.items.get(asked.MonitoredItemId)):
                    raise ServiceError(ua.StatusCodes.BadMonitoredItemIdInvalid)
                revised = configure(item, asked.RequestedParameters)
                results.append(ua.MonitoredItemModifyResult(status("Good"), *revised))
            except ServiceError as error:
                results.append(ua.MonitoredItemModifyResult(ua.StatusCode(error.code)))
        subscription.regroup()
        return results

    async def set_monitoring_mode(self, params: Any) -> list[ua.StatusCode]:
        def change(items: dict[int, Item], id: int) -> None:
            items[id].mode = params.MonitoringMode
            if params.MonitoringMode == ua.MonitoringMode.Disabled:
                items[id].restart()

        return self._each_item(params, change)

    def set_triggering(self, params: ua.SetTriggeringParameters) -> ua.SetTriggeringResponse:
        subscription, trigger = self.publisher.find(params.SubscriptionId), params.TriggeringItemId
        to_add, to_remove = params.LinksToAdd or [], params.LinksToRemove or []
        _bounded(to_add + to_remove)
        if trigger not in subscription.items:
            raise ServiceError(ua.StatusCodes.BadMonitoredItemIdInvalid)
        removed = [status(subscription.link(trigger, id, False)) for id in to_remove]
        added = [status(subscription.link(trigger, id, True)) for id in to_add]
        return ua.SetTriggeringResponse(Parameters=ua.SetTriggeringResult(added, [], removed))

    async def delete_monitored_items(self, params: Any) -> list[ua.StatusCode]:
        return self._each_item(params, dict.pop)

    def _each_item(
        self, params: Any, change: Callable[[dict[int, Item], int], object]
    ) -> list[ua.StatusCode]:
        subscription, results = self.publisher.find(params.SubscriptionId), []
        for id in _bounded(params.MonitoredItemIds):
            results.append(status("Good" if id in subscription.items else "BadMonitoredItemIdInvalid"))
            if id in subscription.items:
                change(subscription.items, id)
        subscription.regroup()
        return results
