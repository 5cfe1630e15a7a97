"""The physics twin. Tests start from `Bench`, and a new kind of part from `Part`.

These names are its public interface, which docs/reference/python-api.md describes. Each is imported when it
is first used, since pytest loads `twin.pytest_plugin` for every project.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from plc.aliases import Aliases, exports
from twin.aliases import names

if TYPE_CHECKING:
    from plc.files.diagnostics import CheckError, InputError, UnknownName
    from plc.files.yamlfile import Entry, Name, Placed
    from plc.runtime.machine import ProgramFault
    from plc.runtime.memory import BadValue
    from plc.runtime.requests import Failed, Rejected
    from twin import units
    from twin.bench import Bench
    from twin.devices.device import Device, DeviceSpec
    from twin.devices.modbus import (
        DEVICE_FAILURE,
        ILLEGAL_ADDRESS,
        ILLEGAL_FUNCTION,
        ILLEGAL_VALUE,
        ModbusDevice,
        ModbusSpec,
        Refusal,
    )
    from twin.devices.registers import RegisterMap, Slot
    from twin.devices.relay import Actuator, Relay
    from twin.devices.watchdog import Watchdog
    from twin.mechanics.bodies import Body, BodySpec
    from twin.mechanics.brake import Brake
    from twin.mechanics.motor import Motor
    from twin.mechanics.sensors import Sensor
    from twin.mechanics.thermal import ThermalNode
    from twin.part import Condition, Part, Scope, Shared, Signal, Spec
    from twin.plant import Plant
    from twin.terms import Term

__all__ = [
    "DEVICE_FAILURE",
    "ILLEGAL_ADDRESS",
    "ILLEGAL_FUNCTION",
    "ILLEGAL_VALUE",
    "Actuator",
    "BadValue",
    "Bench",
    "Body",
    "BodySpec",
    "Brake",
    "CheckError",
    "Condition",
    "Device",
    "DeviceSpec",
    "Entry",
    "Failed",
    "InputError",
    "ModbusDevice",
    "ModbusSpec",
    "Motor",
    "Name",
    "Part",
    "Placed",
    "Plant",
    "ProgramFault",
    "Refusal",
    "RegisterMap",
    "Rejected",
    "Relay",
    "Scope",
    "Sensor",
    "Shared",
    "Signal",
    "Slot",
    "Spec",
    "Term",
    "ThermalNode",
    "UnknownName",
    "Watchdog",
    "units",
]

Aliases(names.MODULES, names.ATTRIBUTES, names.MEMBERS).install()

if not TYPE_CHECKING:  # so that a type checker still reports a name that is not here

    def __getattr__(name: str) -> object:
        return exports.find(__name__, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
