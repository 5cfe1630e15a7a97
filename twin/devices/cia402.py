"""A CiA 402 servo drive in velocity mode, on Modbus, with a communication watchdog and a brake output."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Self

import pydantic
import transitions

from plc.files.diagnostics import suggest
from plc.files.yamlfile import Name
from twin.devices.modbus import ILLEGAL_VALUE, ModbusDevice, ModbusSpec, Refusal
from twin.devices.registers import RegisterMap, Slot, WordOrder, overlap
from twin.devices.watchdog import Watchdog
from twin.mechanics.brake import Brake
from twin.mechanics.motor import Motor
from twin.mechanics.sensors import MotorEncoder
from twin.part import Signal
from twin.units import (
    RPM,
    Seconds,
    Torque,
    measured_in,
)

OVERCURRENT = 0x2310  # the error code of the fault `trip`
VELOCITY_MODES = (3, 9)
RAMP_TICK = 0.004  # seconds between the steps of a quick stop's ramp
BRAKE_MARGIN = 0.02  # seconds for which a quick stop holds on after the brake has closed

RpmPerSecond = Annotated[float, measured_in("rpm/s", "an angular acceleration", RPM)]

STANDARD_MAP = {
    "status_word": Slot(address=0),
    "error_code": Slot(address=1),
    "counts": Slot(address=2, type="int32"),
    "actual_speed": Slot(address=4, type="int32", scale=0.0001),
    "actual_torque": Slot(address=6, type="int32", scale=0.001),
    "index_counts": Slot(address=8, type="int32"),
    "flags": Slot(address=10),  # bit 0: the brake's coil has power; bit 1: the index has been passed
    "control_word": Slot(address=0x0100),
    "speed": Slot(address=0x0101, type="int32", scale=0.0001),
    "torque_limit": Slot(address=0x0103, type="uint32", scale=0.001),
    "torque_offset": Slot(address=0x0105, type="int32", scale=0.001),
    "release_brake": Slot(address=0x0107),
    "watchdog": Slot(address=0x0200, scale=0.001),
    "mode": Slot(address=0x0201),
}
_WRITABLE = {"control_word", "speed", "torque_limit", "torque_offset", "release_brake", "watchdog", "mode"}
# With "remote" set, and "voltage enabled" from ready_to_switch_on onwards
_STATUS_WORDS = {
    "switch_on_disabled": 0x0240,
    "ready_to_switch_on": 0x0231,
    "switched_on": 0x0233,
    "operation_enabled": 0x0237,
    "quick_stop_active": 0x0217,
    "fault": 0x0208,
}
_TRANSITIONS: list[list[Any]] = [
    ["shutdown", ["switch_on_disabled", "switched_on", "operation_enabled"], "ready_to_switch_on"],
    ["switch_on", ["ready_to_switch_on", "operation_enabled"], "switched_on"],
    ["enable_operation", ["ready_to_switch_on", "switched_on"], "operation_enabled"],
    ["quick_stop", ["ready_to_switch_on", "switched_on"], "switch_on_disabled"],
    ["quick_stop", "operation_enabled", "quick_stop_active"],
    ["disable_voltage", [state for state in _STATUS_WORDS if state != "fault"], "switch_on_disabled"],
    ["fail", "*", "fault"],
    ["reset_fault", "fault", "switch_on_disabled"],
]


def _command(word: int) -> str:
    for bit, command in ((2, "disable_voltage"), (4, "quick_stop"), (1, "shutdown"), (8, "switch_on")):
        if not word & bit:
            return command
    return "enable_operation"


class Cia402Spec(ModbusSpec):
    motor: Name
    brake: Name | None = None
    encoder: Name | None = pydantic.Field(None, description="A motor_encoder, if it is to have faults")
    peak_torque: Torque = pydantic.Field(gt=0, description="N·m")
    quick_stop: RpmPerSecond = pydantic.Field(gt=0, description="Its deceleration")
    watchdog: Seconds = pydantic.Field(0.1, gt=0, description="At power-on: s")
    counts_per_turn: int = pydantic.Field(1 << 20, gt=0)
    word_order: WordOrder = "high_first"
    registers: dict[Name, Slot] | None = pydantic.Field(None, description="Another vendor's whole map")

    @pydantic.model_validator(mode="after")
    def _map_is_sound(self) -> Self:
        slots = {str(name): slot for name, slot in (self.registers or {}).items()}
        for name in slots:
            if name not in STANDARD_MAP:
                raise ValueError(f"a drive has no register '{name}'{suggest(name, STANDARD_MAP)}")
        if problem := overlap(slots):
            raise ValueError(problem)
        return self


class _PowerStage:
    """The standard's state machine. The device's own `state` says whether it has power."""

    state: str
    trigger: Callable[[str], bool]

    def __init__(self, changed: Callable[[], None]) -> None:
        self._machine = transitions.Machine(
            self,
            states=list(_STATUS_WORDS),
            initial="switch_on_disabled",
            transitions=_TRANSITIONS,
            after_state_change=changed,
            auto_transitions=False,
        )

    def take(self, event: str) -> None:
        """An event with no transition from the present state does nothing."""
        if event in self._machine.get_triggers(self.state):
            self.trigger(event)


class Cia402Drive(ModbusDevice[Cia402Spec], kind="cia402_drive", spec=Cia402Spec):
    """Only a quick stop, which the watchdog also begins, keeps the torque until the brake has closed.

    A trip, a loss of power or any other way out of `operation_enabled` drops the torque at once. The brake
    follows its bit whenever the drive is switched on, with torque or without.
    """

    FAULTS = (*ModbusDevice.FAULTS, "trip")

    def assemble(self) -> None:
        spec = self.spec
        self._motor = self.scope.part(spec.motor, Motor)
        self._brake = self.scope.part(spec.brake, Brake) if spec.brake else None
        self._turns = self.scope.part(spec.encoder, MotorEncoder).turns if spec.encoder else self._motor.turns
        slots = {str(name): slot for name, slot in spec.registers.items()} if spec.registers else STANDARD_MAP
        self._encoder = RegisterMap(slots, spec.word_order).encoder
        self._decoder = RegisterMap({n: slots[n] for n in slots.keys() & _WRITABLE}, spec.word_order).decoder
        self._stage = _PowerStage(self._stage_changed)
        self._values: dict[str, float] = {}
        self._watchdog = Watchdog(self.scope, lambda: self._stage.take("quick_stop"))
        self._changes, self._released, self._per_ampere = 0, False, self._motor.spec.torque_constant
        self._per_turn, self._peak_torque = spec.counts_per_turn, spec.peak_torque
        super().assemble()

    def lose_power(self) -> None:
        """Its encoder is incremental: it counts from here. The index is where the motor's angle is 0."""
        self._values = dict.fromkeys(STANDARD_MAP, 0.0)
        self._values.update(watchdog=self.spec.watchdog, mode=9, torque_limit=self.spec.peak_torque)
        turns = self._turns()
        self._origin, self._whole_turns = math.floor(turns * self.spec.counts_per_turn), math.floor(turns)
        self._index_found, self._obeyed, self._last_write = False, (0, ""), (0, b"", 0)
        self._stage.take("reset_fault")
        self._stage.take("fail" if "trip" in self.faults else "disable_voltage")

    def inject(self, fault: str) -> None:
        super().inject(fault)
        if fault == "trip":
            self._stage.take("fail")

    def read(self, address: int, count: int) -> bytes:
        motor, values, per_turn = self._motor, self._values, self._per_turn
        turns = self._turns()
        if (whole := math.floor(turns)) != self._whole_turns:
            values["index_counts"] = (whole + (whole < self._whole_turns)) * per_turn - self._origin
            self._whole_turns, self._index_found = whole, True
        values["counts"] = math.floor(turns * per_turn) - self._origin
        values["actual_speed"] = motor.velocity() / RPM
        values["actual_torque"] = motor.current() * self._per_ampere
        values["flags"] = self._released + 2 * self._index_found
        return self._encoder(address, count)(values)

    def write(self, address: int, data: bytes) -> None:
        if (address, data, self._changes) != self._last_write:  # to obey it again would change nothing
            self._obey(self._decoder(address, len(data) // 2)(data))
            self._last_write = address, data, self._changes
        if self._feed:
            self._watchdog.feed(self._feed)

    def _obey(self, written: dict[str, float]) -> None:
        if written.get("mode", 9) not in VELOCITY_MODES or written.get("torque_limit", 0) < 0:
            raise Refusal(ILLEGAL_VALUE)
        values, stage = self._values, self._stage
        values |= written
        self._feed = 0.0  # the seconds that this write gives the watchdog
        if "control_word" in written and (written["control_word"], stage.state) != self._obeyed:
            self._control(round(written["control_word"]))
        if stage.state == "operation_enabled":
            self._limit = min(values["torque_limit"], self._peak_torque) / self._per_ampere
            self._offset = values["torque_offset"] / self._per_ampere
            self._motor.run(values["speed"] * RPM, self._limit, self._offset)
            if values["watchdog"] <= 0:
                self._watchdog.disarm()
            elif "control_word" in written or "watchdog" in written:
                self._feed = values["watchdog"]
        if stage.state in ("switched_on", "operation_enabled"):
            self._release(values["release_brake"] % 2 == 1)

    def signals(self) -> Mapping[str, Signal]:
        return {"status_word": lambda: self._values["status_word"]}

    def _control(self, word: int) -> None:
        if word & ~self._obeyed[0] & 0x80 and "trip" not in self.faults:
            self._stage.take("reset_fault")
        self._stage.take(_command(word))
        self._obeyed = word, self._stage.state

    def _release(self, released: bool) -> None:
        if released != self._released:
            self._released = released
            if self._brake:
                self._brake.energise(released)

    def _stage_changed(self) -> None:
        state = self._stage.state
        self._changes += 1
        self._watchdog.disarm()
        self._values.update(status_word=_STATUS_WORDS[state], error_code=OVERCURRENT * (state == "fault"))
        if state == "quick_stop_active":
            self._ramp_down(self._motor.velocity(), self._changes)
        elif state != "operation_enabled":
            self._motor.switch_off()
            self._release(self._released and state == "switched_on")

    def _ramp_down(self, speed: float, change: int) -> None:
        if change != self._changes:
            return
        speed = math.copysign(max(0.0, abs(speed) - self.spec.quick_stop * RAMP_TICK), speed)
        self._motor.run(speed, self._limit, self._offset)
        if speed:
            self.scope.after(RAMP_TICK, lambda: self._ramp_down(speed, change))
            return
        self._release(False)
        hold = BRAKE_MARGIN + (self._brake.spec.delay if self._brake else 0)
        self.scope.after(hold, lambda: self._let_go(change))

    def _let_go(self, change: int) -> None:
        if change == self._changes:
            self._stage.take("disable_voltage")
