"""The standard's methods of an alarm, carried to the methods under `plc` that do the same."""

from __future__ import annotations

from typing import Any

from asyncua import ua

from plc.services.alarms import LONGEST_SHELVING, Condition
from plc.services.backend import Backend
from plc.services.dispatcher import Refusal
from plc.services.opcua.commands import refused, result
from plc.services.opcua.nodes import path_of, standard
from plc.services.users import Caller

DECLARED = {
    "Acknowledge": "AcknowledgeableConditionType",
    "Confirm": "AcknowledgeableConditionType",
    "AddComment": "ConditionType",
}
SHELVING = ("TimedShelve", "OneShotShelve", "Unshelve")
METHODS = {
    **{standard(f"{type}_{name}").node_id(): name for name, type in DECLARED.items()},
    **{
        standard(f"{type}_{name}").node_id(): name
        for name in SHELVING
        for type in ("ShelvedStateMachineType", "AlarmConditionType_ShelvingState")
    },
}

_OWN = {"Acknowledge": "acknowledge", "Confirm": "confirm", "AddComment": "comment", "Unshelve": "unshelve"}
_ARGUMENTS = {"TimedShelve": 1, "OneShotShelve": 0, "Unshelve": 0}  # the others take an event and a comment


async def call(backend: Backend, caller: Caller, request: ua.CallMethodRequest) -> ua.CallMethodResult:
    name, given = METHODS[request.MethodId], [variant.Value for variant in request.InputArguments or []]
    condition = backend.alarms.conditions.get(path_of(request.ObjectId).removesuffix(":ShelvingState"))
    if condition is None:
        return result("BadNodeIdInvalid")
    if len(given) != (count := _ARGUMENTS.get(name, 2)):
        return result("BadArgumentsMissing" if len(given) < count else "BadTooManyArguments")
    if (arguments := _arguments(name, given)) is None:
        return result("BadInvalidArgument")
    if caller.may("operator") and (objection := _objection(name, condition, given)):
        return result(objection)  # anyone else is refused below, which is audited
    try:
        await backend.dispatcher.call(
            caller, f"plc.{_OWN.get(name, 'shelve')}", {"alarm": condition.path} | arguments
        )
    except Refusal as refusal:
        return result(refused(refusal))
    return result("Good")


def _arguments(name: str, given: list[Any]) -> dict[str, Any] | None:
    if name == "TimedShelve":
        return {"seconds": given[0] / 1000} if type(given[0]) in (int, float) else None
    if name in SHELVING:
        return {"seconds": LONGEST_SHELVING, "one_shot": True} if name == "OneShotShelve" else {}
    event, comment = given[0], given[1].Text if isinstance(given[1], ua.LocalizedText) else given[1]
    return (
        {"comment": comment or ""} if isinstance(event, bytes) and isinstance(comment, str | None) else None
    )


def _objection(name: str, condition: Condition, given: list[Any]) -> str:
    """The name of a status, or nothing. An event id shows that the caller has seen this occurrence."""
    last = condition.last
    if name == "Unshelve":
        return "" if last.shelved_until else "BadConditionNotShelved"
    if name in SHELVING:
        if last.shelved_until and last.one_shot == (name == "OneShotShelve"):
            return "BadConditionAlreadyShelved"
        return "BadShelvingTimeOutOfRange" if given and not 0 < given[0] <= 1000 * LONGEST_SHELVING else ""
    if int.from_bytes(given[0]) not in condition.event_ids:
        return "BadEventIdUnknown"
    if name == "Acknowledge" and last.acknowledged:
        return "BadConditionBranchAlreadyAcked"
    return "BadConditionBranchAlreadyConfirmed" if name == "Confirm" and last.confirmed else ""
