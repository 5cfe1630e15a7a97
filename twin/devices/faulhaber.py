"""A Faulhaber MCBL 300x, as far as velocity mode goes. It has no communication watchdog."""

from __future__ import annotations

import math
import re
from collections.abc import Callable

from plc.yamlfile import Name
from twin.devices.device import Device, DeviceSpec
from twin.mechanics.motor import Motor
from twin.units import RPM

COUNTS_A_TURN = 3000

_REQUEST = re.compile(r"(\d*)([A-Z]+)([-+]?\d{1,10})?")
# Each setting's range, and its value at power-on. Ramps are accepted, and are taken to be instant.
_SETTINGS = {
    "V": (-30_000, 30_000, 0),
    "SP": (0, 30_000, 30_000),
    "AC": (0, 30_000, 30_000),
    "DEC": (0, 30_000, 30_000),
    "LPC": (0, 12_000, 8000),
    "LCC": (0, 12_000, 2800),
    "ANSW": (0, 3, 0),
    "SOR": (0, 0, 0),
}
_NOT_EMULATED = {"LA", "LR", "M", "BAUD", "SAVE"}


class FaulhaberSpec(DeviceSpec):
    motor: Name
    node: int = 0


class FaulhaberDrive(Device[FaulhaberSpec], kind="faulhaber_drive", spec=FaulhaberSpec):
    FAULTS = (*Device.FAULTS, "trip")

    def assemble(self) -> None:
        motor = self._motor = self.scope.part(self.spec.motor, Motor)
        self._queries: dict[str, Callable[[], object]] = {
            "POS": lambda: (self._counts() - self._origin + 2**31) % 2**32 - 2**31,
            "GRC": lambda: round(abs(motor.current()) * 1000),
            "GN": lambda: round(motor.velocity() / RPM),
            "GV": lambda: self._settings["V"],
            "OST": self._operating_status,
            "CST": lambda: self._enabled << 10,
            "TEM": lambda: 110 if "trip" in self.faults else 25,
            "GTYP": lambda: "MCBL 3006",
            "VER": lambda: "Version twin",
        }
        self._plain_queries = {f"{name}\r".encode(): query for name, query in self._queries.items()}
        super().assemble()

    def lose_power(self) -> None:
        self._settings = {name: initial for name, (_, _, initial) in _SETTINGS.items()}
        self._enabled, self._origin = False, self._counts()
        self._motor.switch_off(shorted=self._supply is not None and not self._supply.closed)

    def wake(self) -> None:
        self._origin = self._counts()

    def inject(self, fault: str) -> None:
        super().inject(fault)
        if fault == "trip" and self._enabled:
            self._obey("DI", None)

    def answer(self, received: bytearray) -> bytes:
        if query := self._plain_queries.get(bytes(received)):
            received.clear()
            return f"{query()}\r\n".encode()
        *lines, rest = received.split(b"\r")
        received[:] = rest[-64:]
        replies = (self._reply(line.decode("latin-1").replace(" ", "").strip().upper()) for line in lines)
        return b"".join([f"{reply}\r\n".encode() for reply in replies if reply])

    def _reply(self, line: str) -> str:
        if line in self._queries:
            return str(self._queries[line]())
        request = _REQUEST.fullmatch(line)
        if not line or (request and request[1] and int(request[1][:4]) != self.spec.node):
            return ""
        if request and request[2] in self._queries and not request[3]:
            return self._reply(request[2])
        result = (
            self._obey(request[2], int(request[3]) if request[3] else None) if request else "Unknown command"
        )
        return result if self._settings["ANSW"] >= 2 else ""

    def _obey(self, command: str, argument: int | None) -> str:
        if command in _SETTINGS:
            low, high, _ = _SETTINGS[command]
            if argument is None or not low <= argument <= high:
                return "Invalid parameter"
            self._settings[command] = argument
        elif command == "EN" and "trip" in self.faults:
            return "Overtemperature - drive disabled"
        elif command in ("EN", "DI"):
            self._enabled = command == "EN"
        elif command == "HO":
            self._origin = self._counts() - (argument or 0)
        elif command != "CONTMOD":
            return "Command not available" if command in _NOT_EMULATED else "Unknown command"
        if self._enabled:
            top = self._settings["SP"]
            self._motor.run(max(-top, min(self._settings["V"], top)) * RPM, self._current_limit())
        else:
            self._motor.switch_off()
        return "OK"

    def _current_limit(self) -> float:
        return min(self._settings["LPC"], self._settings["LCC"]) / 1000

    def _counts(self) -> int:
        return math.floor(self._motor.turns() * COUNTS_A_TURN)

    def _operating_status(self) -> int:
        limiting = self._enabled and abs(self._motor.current()) >= self._current_limit()
        return limiting << 4 | ("trip" in self.faults) << 7
