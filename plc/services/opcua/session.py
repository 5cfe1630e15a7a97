"""One client's session: who it is, and what each service does for it. It ends with its connection."""

from __future__ import annotations

import dataclasses
import itertools
import secrets
from collections.abc import Callable, Sequence, Sized
from typing import Any

from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.crypto.permission_rules import User, UserRole
from asyncua.server.internal_session import InternalSession

from plc.services import limits
from plc.services.events import Event
from plc.services.opcua import commands, history
from plc.services.opcua.address_space import WRITE
from plc.services.opcua.datatypes import status
from plc.services.opcua.events import fields_of, server_event
from plc.services.opcua.items import DataItem, EventItem, Feed
from plc.services.opcua.nodes import path_of
from plc.services.opcua.state import ServerState
from plc.services.opcua.subscriptions import Item, Publisher, Subscription

_A = ua.AttributeIds
_ACKNOWLEDGE = ua.NodeId(ua.ObjectIds.AcknowledgeableConditionType_Acknowledge)
_REFRESHES = {  # with the number of their arguments
    ua.NodeId(ua.ObjectIds.ConditionType_ConditionRefresh): 1,
    ua.NodeId(ua.ObjectIds.ConditionType_ConditionRefresh2): 2,
}


def _bounded(operations: Sized | None, most: int = limits.OPERATIONS) -> Any:
    if not operations:
        raise ServiceError(ua.StatusCodes.BadNothingToDo)
    if len(operations) > most:
        raise ServiceError(ua.StatusCodes.BadTooManyOperations)
    return operations


class Session(InternalSession):  # type: ignore[misc]
    def __init__(self, shared: ServerState, internal: Any, peer: tuple[str, int]) -> None:
        super().__init__(
            internal, internal.aspace, internal.subscription_service, str(peer), User(UserRole.User)
        )
        self.auth_token = ua.NodeId(secrets.token_bytes(32))
        self._shared, self._backend, self._space = shared, shared.backend, shared.space
        self.caller = self._backend.authenticator.anonymous(peer[0])
        self.publisher = Publisher()
        self._item_ids = itertools.count(1)
        shared.sessions.add(self)

    async def close_session(self, delete_subs: bool = True) -> None:
        self._shared.sessions.discard(self)
        self.publisher.subscriptions.clear()
        self.publisher.serve()
        await super().close_session(False)

    def tell(self, event: Event) -> None:
        if self.caller.sees_audit or not event.audited:
            for subscription in self.publisher.subscriptions.values():
                for item in subscription.event_items:
                    item.offer(event.source, fields_of(event))

    # Attributes, views, history and methods

    async def read(self, params: ua.ReadParameters) -> list[ua.DataValue]:
        return [self._read(asked) for asked in _bounded(params.NodesToRead)]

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
        return await super().browse(params)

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
        if request.MethodId == _ACKNOWLEDGE:
            return await commands.acknowledge(self._backend, self.caller, request)
        if request.MethodId in _REFRESHES:
            given = [variant.Value for variant in request.InputArguments or []]
            valid = len(given) == _REFRESHES[request.MethodId] and all(isinstance(n, int) for n in given)
            return commands.result(self._refresh(*given) if valid else "BadInvalidArgument")
        return await commands.call(self._backend, self.caller, request)

    def _refresh(self, subscription_id: int, item_id: int | None = None) -> str:
        """Send every standing alarm again, between two markers that pass any filter."""
        if not (subscription := self.publisher.subscriptions.get(subscription_id)):
            return "BadSubscriptionIdInvalid"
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
        new = Subscription(
            lambda: server_event(
                self._backend.journal.next_id(), "EventQueueOverflowEventType", "Events were lost"
            )
        )
        new.enabled, self.publisher.subscriptions[new.id] = params.PublishingEnabled, new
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
        return [
            ua.TransferResult(status("BadSubscriptionIdInvalid")) for _ in _bounded(params.SubscriptionIds)
        ]

    def republish(self, params: Any) -> ua.NotificationMessage:
        if not (
            message := self.publisher.find(params.SubscriptionId).sent.get(params.RetransmitSequenceNumber)
        ):
            raise ServiceError(ua.StatusCodes.BadMessageNotAvailable)
        return message

    # Monitored items

    async def create_monitored_items(self, params: Any) -> list[ua.MonitoredItemCreateResult]:
        subscription, results = self.publisher.find(params.SubscriptionId), []
        everyone = sum(session.publisher.item_count for session in self._shared.sessions)
        room = min(limits.MONITORED_ITEMS - self.publisher.item_count, limits.ALL_MONITORED_ITEMS - everyone)
        event_room = limits.EVENT_ITEMS - len(subscription.event_items)
        for asked in _bounded(params.ItemsToCreate):
            try:
                item = self._item(asked.ItemToMonitor)
                if room <= 0 or (isinstance(item, EventItem) and event_room <= 0):
                    raise ServiceError(ua.StatusCodes.BadTooManyMonitoredItems)
                revised = item.configure(asked.RequestedParameters, subscription.every)
            except ServiceError as error:
                results.append(ua.MonitoredItemCreateResult(ua.StatusCode(error.code)))
                continue
            id, room, event_room = next(self._item_ids), room - 1, event_room - isinstance(item, EventItem)
            item.mode, subscription.items[id] = asked.MonitoringMode, item
            results.append(ua.MonitoredItemCreateResult(status("Good"), id, *revised))
        subscription.regroup()
        return results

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
        for asked in _bounded(params.ItemsToModify):
            try:
                if not (item := subscription.items.get(asked.MonitoredItemId)):
                    raise ServiceError(ua.StatusCodes.BadMonitoredItemIdInvalid)
                revised = item.configure(asked.RequestedParameters, subscription.every)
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
