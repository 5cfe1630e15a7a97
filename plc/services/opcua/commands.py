"""Call and Write, carried to the dispatcher. A refusal is a Bad status, and a call's last output says why."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from asyncua import ua

from plc.compiler.types import Array
from plc.services.backend import Backend
from plc.services.dispatcher import Receipt, Refusal, RefusalCause
from plc.services.opcua.address_space import LazyAddressSpace
from plc.services.opcua.datatypes import status
from plc.services.opcua.nodes import path_of
from plc.services.users import Caller

_STATUS = {
    RefusalCause.UNKNOWN: "BadNodeIdUnknown",
    RefusalCause.READ_ONLY: "BadNotWritable",
    RefusalCause.DENIED: "BadUserAccessDenied",
    RefusalCause.COMMANDED: "BadLocked",
    RefusalCause.MISSING: "BadArgumentsMissing",
    RefusalCause.ARGUMENT: "BadInvalidArgument",
    RefusalCause.TYPE: "BadTypeMismatch",
    RefusalCause.RANGE: "BadOutOfRange",
    RefusalCause.STATE: "BadInvalidState",
    RefusalCause.SILENCE: "BadNoCommunication",
}


def result(name: str, outputs: Sequence[ua.Variant] = ()) -> ua.CallMethodResult:
    return ua.CallMethodResult(status(name), OutputArguments=list(outputs))


def refused(refusal: Refusal) -> str:
    """The name of its status."""
    return _STATUS[refusal.why]


async def call(backend: Backend, caller: Caller, request: ua.CallMethodRequest) -> ua.CallMethodResult:
    path, given = path_of(request.MethodId), request.InputArguments or []
    method = backend.project.interface.methods.get(path) or backend.own.methods.get(path)
    if method is None or path_of(request.ObjectId) != path.rpartition(".")[0]:
        return result("BadMethodInvalid")

    def answer(name: str, receipt: Receipt, rejection: str = "") -> ua.CallMethodResult:
        first = (
            _text(receipt.text)
            if path in backend.own.methods
            else ua.Variant(receipt.ticket, ua.VariantType.UInt32)
        )
        return result(name, [first, _text(rejection)])

    if len(given) > len(method.arguments):
        return answer("BadTooManyArguments", Receipt(), f"it takes {len(method.arguments)} arguments")
    arguments = {
        str(n): _plain(v) for n, v in zip(method.arguments, given, strict=False) if v.Value is not None
    }
    try:
        return answer("Good", await backend.dispatcher.call(caller, path, arguments))
    except Refusal as refusal:
        return answer(refused(refusal), Receipt(), str(refusal))


async def write(
    backend: Backend, space: LazyAddressSpace, caller: Caller, items: Sequence[ua.WriteValue]
) -> list[ua.StatusCode]:
    targets = [_target(backend, space, item) for item in items]
    refusals = iter(
        await backend.dispatcher.write(caller, [target for target in targets if not isinstance(target, str)])
    )
    names = [t if isinstance(t, str) else refused(r) if (r := next(refusals)) else "Good" for t in targets]
    return list(map(status, names))


def _target(backend: Backend, space: LazyAddressSpace, item: ua.WriteValue) -> tuple[str, Any] | str:
    """The path and the value, or else the name of a status."""
    point, value = backend.tags.points.get(path_of(item.NodeId)), _plain(item.Value.Value)
    if point is None or item.AttributeId != ua.AttributeIds.Value:
        return "BadNotWritable" if item.NodeId in space else "BadNodeIdUnknown"
    if item.Value.StatusCode and not item.Value.StatusCode.is_good():
        return "BadWriteNotSupported"
    if not item.IndexRange:
        return point.tag.path, value
    if not isinstance(point.type, Array) or not (index := index_range(item.IndexRange)):
        return "BadIndexRangeInvalid"
    if index.stop > point.type.count:
        return "BadIndexRangeNoData"
    if index.stop - index.start > 1:
        return "BadWriteNotSupported"
    one = value[0] if isinstance(value, list) and len(value) == 1 else value
    return f"{point.tag.path}[{point.type.bounds[0][0] + index.start}]", one


def index_range(text: str) -> slice | None:
    """`2` or `2:5`, both from 0."""
    ends = text.split(":")
    if len(ends) > 2 or not all(end.isascii() and end.isdigit() and len(end) < 10 for end in ends):
        return None
    return slice(int(ends[0]), int(ends[-1]) + 1) if len(ends) == 1 or int(ends[0]) < int(ends[1]) else None


def _plain(variant: ua.Variant) -> Any:
    """Whatever is no number, truth value, text or list of them becomes a value that no variable takes."""

    def plain(value: Any) -> Any:
        return (
            value
            if isinstance(value, bool | int | float | str | None)
            else _Foreign(variant.VariantType.name)
        )

    return list(map(plain, variant.Value)) if isinstance(variant.Value, list) else plain(variant.Value)


class _Foreign:
    def __init__(self, type: str) -> None:
        self._type = type

    def __repr__(self) -> str:
        return f"a {self._type}"


def _text(text: str) -> ua.Variant:
    return ua.Variant(text.encode("utf-8", "replace").decode(), ua.VariantType.String)
