"""What all the connections and sessions of one OPC UA server share."""

from __future__ import annotations

import asyncio
from typing import Protocol

from asyncua import ua

from plc.services.backend import Backend
from plc.services.certificates import Keys
from plc.services.events import Event
from plc.services.opcua import model
from plc.services.opcua.address_space import LazyAddressSpace
from plc.services.opcua.datatypes import moment
from plc.services.opcua.events import fields_of
from plc.services.opcua.items import Feed
from plc.services.opcua.subscriptions import Publisher
from plc.services.tag_table import Point


class Subscriber(Protocol):
    """An open session, as the server and the other sessions see it."""

    publisher: Publisher

    def tell(self, event: Event) -> None: ...


class ServerState:
    def __init__(self, backend: Backend, keys: Keys) -> None:
        self.backend, self.keys = backend, keys
        self.space = LazyAddressSpace(model.build(backend.project, backend.own), self._value_of)
        self.sessions: set[Subscriber] = set()
        self._feeds: dict[Point, Feed] = {}
        self._tasks: set[asyncio.Task[None]] = set()

    def keep(self, task: asyncio.Task[None]) -> None:
        """A request that is under way runs to its end, though its client has left."""
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    def feed(self, point: Point) -> Feed:
        if point not in self._feeds:
            self._feeds[point] = Feed.of(point)
        return self._feeds[point]

    def _value_of(self, path: str, field: str) -> ua.DataValue:
        if field:
            event = self.backend.alarms.conditions[path].last
            return ua.DataValue(fields_of(event)[field], SourceTimestamp=moment(event.time))
        return self.feed(self.backend.tags.points[path]).read()
