"""Events as OPC UA's fields, and the filters that choose among them."""

from __future__ import annotations

import fnmatch
import functools
import operator
import time
from collections.abc import Callable, Collection, Sequence
from typing import Any

from asyncua import ua
from asyncua.common.utils import ServiceError

from plc.services import limits
from plc.services.alarms import LONGEST_SHELVING
from plc.services.events import Event
from plc.services.opcua.datatypes import moment, status
from plc.services.opcua.nodes import own, standard

Fields = dict[str, ua.Variant]  # by browse path; the condition's own id is under no name
Supertypes = Callable[[ua.NodeId], Collection[ua.NodeId]]

UNSHELVE_TIME = "ShelvingState/UnshelveTime"
SEVERITIES = {"": 100, "warning": 500, "fault": 900}

_V, _OP = ua.VariantType, ua.FilterOperator
_AUDIT_TYPES = {
    "call": "AuditUpdateMethodEventType",
    "write": "AuditWriteUpdateEventType",
    "login": "AuditActivateSessionEventType",
}
_WILDCARDS = str.maketrans({"%": "*", "_": "?", "^": "!", "*": "[*]", "?": "[?]"})
_OPERATORS: dict[ua.FilterOperator, Callable[..., object]] = {
    _OP.Equals: operator.eq,
    _OP.GreaterThan: operator.gt,
    _OP.LessThan: operator.lt,
    _OP.GreaterThanOrEqual: operator.ge,
    _OP.LessThanOrEqual: operator.le,
    _OP.IsNull: lambda value: value is None,
    _OP.Not: operator.not_,
    _OP.And: lambda a, b: a and b,
    _OP.Or: lambda a, b: a or b,
    _OP.Between: lambda value, low, high: low <= value <= high,
    _OP.InList: lambda value, *choices: value in choices,
    _OP.Like: lambda text, pattern: fnmatch.fnmatchcase(text, pattern.translate(_WILDCARDS)),
}


def event_id(number: int) -> bytes:
    return number.to_bytes(8)


def _node(id: ua.NodeId) -> ua.Variant:
    return ua.Variant(id, _V.NodeId)


def _text(text: str) -> ua.Variant:
    return ua.Variant(ua.LocalizedText(text.encode("utf-8", "replace").decode()))


def _base(
    number: int, type: str, source: ua.NodeId, name: str, at: float, message: str, severity: int
) -> Fields:
    return {
        "EventId": ua.Variant(event_id(number), _V.ByteString),
        "EventType": _node(standard(type).node_id()),
        "SourceNode": _node(source),
        "SourceName": ua.Variant(name, _V.String),
        **dict.fromkeys(("Time", "ReceiveTime"), ua.Variant(moment(at), _V.DateTime)),
        "Message": _text(message),
        "Severity": ua.Variant(severity, _V.UInt16),
    }


def server_event(number: int, type: str, message: str) -> Fields:
    return _base(number, type, standard("Server").node_id(), "Server", time.time(), message, SEVERITIES[""])


@functools.lru_cache(2000)
def fields_of(event: Event) -> Fields:
    source, _, name = event.source.rpartition(".")
    severity = SEVERITIES[event.severity]
    fields = {"ClientUserId": ua.Variant(event.user, _V.String)}
    if event.audited:
        node, message = own(event.source).node_id(), f"{event.user} at {event.address}: {event.message}"
        fields |= _base(event.id, _AUDIT_TYPES[event.kind], node, event.source, event.time, message, severity)
        fields |= {"ActionTimeStamp": fields["Time"], "Status": ua.Variant(event.accepted)}
        return fields | ({"MethodId": _node(node)} if event.kind == "call" else {})
    fields |= _base(
        event.id, "AlarmConditionType", own(source).node_id(), source, event.time, event.message, severity
    )
    for state, value, titles in (
        ("EnabledState", True, ("Disabled", "Enabled")),
        ("ActiveState", event.active, ("Inactive", "Active")),
        ("AckedState", event.acknowledged, ("Unacknowledged", "Acknowledged")),
        ("ConfirmedState", event.confirmed, ("Unconfirmed", "Confirmed")),
    ):
        fields |= {state: _text(titles[value]), f"{state}/Id": ua.Variant(value)}
    shelving = (
        ("OneShotShelved" if event.one_shot else "TimedShelved") if event.shelved_until else "Unshelved"
    )
    return fields | {
        "": _node(own(event.source).node_id()),
        "ConditionName": ua.Variant(name, _V.String),
        "ConditionClassId": _node(standard("ProcessConditionClassType").node_id()),
        "ConditionClassName": _text("Process"),
        **dict.fromkeys(("BranchId", "InputNode"), _node(ua.NodeId())),
        "Retain": ua.Variant(event.retained),
        "Quality": ua.Variant(status("Good"), _V.StatusCode),
        "LastSeverity": fields["Severity"],
        "Comment": _text(event.comment),
        "SuppressedOrShelved": ua.Variant(bool(event.shelved_until)),
        "ShelvingState/CurrentState": _text(shelving),
        "ShelvingState/CurrentState/Id": _node(standard(f"ShelvedStateMachineType_{shelving}").node_id()),
        UNSHELVE_TIME: time_to_unshelve(event, event.time),
        "MaxTimeShelved": ua.Variant(1000 * LONGEST_SHELVING),
    }


def time_to_unshelve(event: Event, now: float) -> ua.Variant:
    return ua.Variant(1000 * max(0.0, event.shelved_until - now))


class Filter:
    def __init__(self, given: Any, supertypes: Supertypes) -> None:
        """Raises `ServiceError` for a filter that cannot be applied."""
        if not isinstance(given, ua.EventFilter) or not given.SelectClauses:
            raise ServiceError(ua.StatusCodes.BadEventFilterInvalid)
        self._elements: Sequence[ua.ContentFilterElement] = given.WhereClause.Elements or []
        operands = sum(len(element.FilterOperands or []) for element in self._elements)
        if max(len(given.SelectClauses), len(self._elements), operands) > limits.FILTER_TERMS:
            raise ServiceError(ua.StatusCodes.BadEventFilterInvalid)
        if any(e.FilterOperator not in _OPERATORS and e.FilterOperator != _OP.OfType for e in self._elements):
            raise ServiceError(ua.StatusCodes.BadMonitoredItemFilterUnsupported)
        self._names, self._supertypes = [_name(clause) for clause in given.SelectClauses], supertypes

    def select(self, fields: Fields) -> list[ua.Variant]:
        return [fields.get(name, _NOTHING) for name in self._names]

    def passes(self, fields: Fields) -> bool:
        """An element refers only to later ones, so they are worked out from the last."""
        results: dict[int, object] = {}

        def value(operand: Any) -> Any:
            if isinstance(operand, ua.ElementOperand):
                return results.get(operand.Index)
            variant = (
                operand.Value
                if isinstance(operand, ua.LiteralOperand)
                else fields.get(_name(operand), _NOTHING)
            )
            return variant.Value.Text if isinstance(variant.Value, ua.LocalizedText) else variant.Value

        for index, element in reversed(list(enumerate(self._elements))):
            try:
                operands = map(value, element.FilterOperands)
                if element.FilterOperator == _OP.OfType:
                    results[index] = next(operands, None) in self._supertypes(fields["EventType"].Value)
                else:
                    results[index] = _OPERATORS[element.FilterOperator](*operands)
            except (TypeError, AttributeError):  # operands that do not compare make it null
                results[index] = None
        return bool(results.get(0, True))


_NOTHING = ua.Variant()


def _name(operand: ua.SimpleAttributeOperand) -> str:
    return "/".join(step.Name or "" for step in operand.BrowsePath or [])
