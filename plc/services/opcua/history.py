"""HistoryRead, of raw values and of events. A continuation point is all the state that a long read has."""

from __future__ import annotations

import datetime
import json
import struct
from typing import Any

from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.ua.ua_binary import struct_to_binary

from plc.compiler.types import Array, DataType, Kind
from plc.services import limits
from plc.services.backend import Backend
from plc.services.opcua.address_space import LazyAddressSpace
from plc.services.opcua.commands import index_range
from plc.services.opcua.datatypes import data_value, moment, status
from plc.services.opcua.events import Filter, fields_of
from plc.services.opcua.nodes import path_of
from plc.services.quality import Quality
from plc.services.store import Sample, Span, microseconds
from plc.services.users import Caller

_CURSOR = struct.Struct("<qI")  # the time to go on from, and how many events of that time have been given
_RESTORE: dict[Kind, Any] = {Kind.BOOL: bool, Kind.REAL: float, Kind.UNSIGNED: int}


def notifier(space: LazyAddressSpace, node: ua.NodeId) -> str | None:
    """The path below which a node's events arise, or None if it has none."""
    if node == ua.NodeId(ua.ObjectIds.Server):
        return ""
    found = space.node(node)
    return path_of(node) if found and found.recorded and not found.shows else None


async def read(
    backend: Backend, space: LazyAddressSpace, caller: Caller, details: Any, asked: ua.HistoryReadValueId
) -> ua.HistoryReadResult:
    """Raises `ServiceError`."""
    if asked.NodeId not in space:
        raise ServiceError(ua.StatusCodes.BadNodeIdUnknown)
    node, below = space.node(asked.NodeId), notifier(space, asked.NodeId)
    if isinstance(details, ua.ReadEventDetails) and below is not None:
        return await _events(
            backend, caller, below, Filter(details.Filter, space.supertypes), *_span(details, asked)
        )
    raw = isinstance(details, ua.ReadRawModifiedDetails) and not details.IsReadModified
    if not (raw and node and node.recorded and node.shows):
        raise ServiceError(ua.StatusCodes.BadHistoryOperationUnsupported)
    bounds = details.ReturnBounds and not asked.ContinuationPoint
    path = path_of(asked.NodeId)
    part = _part(asked.IndexRange, backend.tags.points[path].value)
    return await _values(backend, path, part, _span(details, asked)[0], bounds)


def _part(text: str | None, present: Any) -> slice:
    """Which elements of an array are asked for."""
    if not text:
        return slice(None)
    if not (index := index_range(text)):
        raise ServiceError(ua.StatusCodes.BadIndexRangeInvalid)
    if not isinstance(present, list) or not present[index]:
        raise ServiceError(ua.StatusCodes.BadIndexRangeNoData)
    return index


def _span(details: Any, asked: ua.HistoryReadValueId) -> tuple[Span, int]:
    """From the start up to but not including the end. With no start, or a later one, it runs backwards."""
    start, end = _microseconds(details.StartTime), _microseconds(details.EndTime)
    span = Span(limit=min(details.NumValuesPerNode or limits.HISTORY_PAGE, limits.HISTORY_PAGE))
    if start is None:
        span = span._replace(last=span.last if end is None else end, backwards=True)
    elif end is not None and end < start:
        span = span._replace(first=end + 1, last=start, backwards=True)
    else:
        span = span._replace(first=start, last=span.last if end is None else max(start, end - 1))
    if not asked.ContinuationPoint:
        return span, 0
    if len(asked.ContinuationPoint) != _CURSOR.size:
        raise ServiceError(ua.StatusCodes.BadContinuationPointInvalid)
    at, skip = _CURSOR.unpack(asked.ContinuationPoint)
    return span._replace(last=at) if span.backwards else span._replace(first=at), skip


def _microseconds(moment: datetime.datetime | None) -> int | None:
    return microseconds(moment.timestamp()) if moment and moment.year > 1601 else None


async def _values(backend: Backend, path: str, part: slice, span: Span, bounds: bool) -> ua.HistoryReadResult:
    """The one bound that is given is the value that stood when a forward span began."""
    samples = []
    if bounds and not span.backwards:
        samples = await backend.history.samples(path, Span(0, span.first, 1, backwards=True))
    span = span._replace(first=span.first + len(samples))
    samples += await backend.history.samples(path, span._replace(limit=span.limit + 1))
    values = [_data_value(sample, backend.tags.points[path].type, part) for sample in samples[: span.limit]]
    more = _CURSOR.pack(microseconds(samples[span.limit].time), 0) if len(samples) > span.limit else None
    return ua.HistoryReadResult(status("Good" if values else "GoodNoData"), more, ua.HistoryData(values))


def _data_value(sample: Sample, type: DataType, part: slice) -> ua.DataValue:
    """A sample from before the variable's type was changed may no longer fit it."""
    try:
        stored = None if sample.value is None else _restored(sample.value, type, part)
        value = data_value(stored, type, Quality[sample.quality or "GOOD"], sample.time)
        struct_to_binary(value)
    except (ValueError, TypeError, AttributeError, struct.error):
        return ua.DataValue(StatusCode=status("BadDataLost"), SourceTimestamp=moment(sample.time))
    return value


def _restored(stored: Any, type: DataType, part: slice) -> Any:
    if not isinstance(type, Array):
        return _RESTORE.get(type.kind, lambda v: v)(stored)
    if not isinstance(items := json.loads(stored), list) or not items[part]:
        raise ValueError("it was no array then, or a shorter one")
    return items[part]


async def _events(
    backend: Backend, caller: Caller, below: str, chosen: Filter, span: Span, skip: int
) -> ua.HistoryReadResult:
    rows: list[ua.HistoryEventFieldList] = []
    audited = None if caller.sees_audit else False
    while events := await backend.history.events(span._replace(limit=500), below, audited, skip):
        for event in events:
            at = microseconds(event.time)
            if at != (span.last if span.backwards else span.first):
                span, skip = span._replace(last=at) if span.backwards else span._replace(first=at), 0
            if chosen.passes(fields := fields_of(event)):
                if len(rows) == span.limit:
                    return ua.HistoryReadResult(status("Good"), _CURSOR.pack(at, skip), ua.HistoryEvent(rows))
                rows.append(ua.HistoryEventFieldList(chosen.select(fields)))
            skip += 1
    return ua.HistoryReadResult(status("Good" if rows else "GoodNoData"), None, ua.HistoryEvent(rows))
