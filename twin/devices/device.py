"""What every device on a line has in common: its power, and the faults of its port."""

from __future__ import annotations

import abc
from collections.abc import Callable
from typing import Any, ClassVar, TypeVar

import pydantic
import transitions

from plc.files.yamlfile import Name
from twin.devices.relay import Relay
from twin.engine import names
from twin.part import Part, Process, Spec
from twin.units import Seconds

LATE = 0.3  # seconds that the fault `late` adds to each reply
OUTAGE = 0.2  # seconds without power in the fault `power_cycle`


class DeviceSpec(Spec):
    supply: Name | None = pydantic.Field(None, description="A relay; with none it always has power")
    boot_time: Seconds = pydantic.Field(0.3, ge=0)
    reply_time: Seconds = pydantic.Field(
        0.0003, ge=0, description="From a request's end to its reply's start"
    )


D = TypeVar("D", bound=DeviceSpec)


class Device(Part[D], abc.ABC):
    FAULTS: ClassVar[tuple[str, ...]] = ("silent", "garbled", "late", "power_cycle")

    def assemble(self) -> None:
        self.on_power_loss: list[Callable[[], None]] = []
        self._outages = self._boots = 0
        self._supply = self.scope.part(self.spec.supply, Relay) if self.spec.supply else None
        self.running, self._reply_time = not self._supply, self.spec.reply_time
        self.engine_row, self.engine_port = self.scope.clock.engine.add(
            "devices", reply_time=self._reply_time
        )
        self.faults_changed()
        # It is its own model, since the methods that it would add here slow every attribute
        self._power_states = transitions.Machine(
            states=[
                {"name": "off", "on_enter": self._go_dark},
                {"name": "booting", "on_enter": self._boot},
                {"name": "running", "on_enter": self._come_up},
            ],
            initial="off" if self._supply else "running",
            transitions=[
                ["power_on", "off", "booting"],
                ["booted", "booting", "running"],
                ["power_off", ["booting", "running"], "off"],
            ],
            auto_transitions=False,
            ignore_invalid_triggers=True,
        )
        if self._supply:
            self._supply.watchers.append(lambda _: self._follow_supply())
        self.lose_power()

    def enter_engine(self, kind: str, row: int, *parts: Part[Any]) -> None:
        """Let the engine answer ordinary requests, unless this or a part that it works with is a subclass."""
        if all(part.COMPILED for part in (self, *parts)):
            self.engine_port.kind, self.engine_port.row = getattr(names(), kind), row

    def faults_changed(self) -> None:
        self.engine_port.sound = self.running and not self.faults

    @abc.abstractmethod
    def lose_power(self) -> None:
        """Forget all that is not kept without power. It starts like this too."""

    def wake(self) -> None:
        """It has booted."""

    @abc.abstractmethod
    def answer(self, received: bytearray) -> bytes:
        """Take the whole requests out of `received`, obey them, and give the replies."""

    def hear(self, received: bytearray) -> tuple[bytes, float]:
        """What it sends back, and after how many seconds."""
        if self.running and not self.faults:
            return self.answer(received), self._reply_time
        if not self.running or "silent" in self.faults:
            received.clear()
            return b"", 0
        reply = self.answer(received)
        if reply and "garbled" in self.faults:
            reply = self.garble(bytearray(reply))
        return reply, self._reply_time + LATE * ("late" in self.faults)

    def garble(self, reply: bytearray) -> bytes:
        reply[self.random.randrange(len(reply))] ^= 1 << self.random.randrange(8)
        return bytes(reply)

    def inject(self, fault: str) -> None:
        if fault == "power_cycle":
            self._interrupt(+1)
            self.scope.clock.process(self._restore_power())
        else:
            super().inject(fault)

    def _restore_power(self) -> Process:
        yield self.scope.clock.timeout(OUTAGE)
        self._interrupt(-1)

    def _interrupt(self, change: int) -> None:
        self._outages += change
        self._follow_supply()

    def _follow_supply(self) -> None:
        supplied = not self._outages and (self._supply is None or self._supply.closed)
        self._power_states.dispatch("power_on" if supplied else "power_off")

    def _boot(self) -> None:
        self._boots += 1
        self.scope.clock.process(self._booting(self._boots))

    def _booting(self, boot: int) -> Process:
        yield self.scope.clock.timeout(self.spec.boot_time)
        if boot == self._boots:
            self._power_states.dispatch("booted")

    def _come_up(self) -> None:
        self.running = True
        self.faults_changed()
        self.wake()

    def _go_dark(self) -> None:
        self.running = False
        self._boots += 1  # a boot that is under way comes to nothing
        self.faults_changed()
        self.lose_power()
        for watcher in self.on_power_loss:
            watcher()
