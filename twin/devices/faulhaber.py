"""A Faulhaber MCBL 300x, as far as velocity mode goes. It has no communication watchdog."""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Callable

from plc.files.yamlfile import Name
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


@functools.lru_cache(maxsize=1024)
def _requests(data: bytes, node: int) -> tuple[list[tuple[str, int | None]], bytes]:
    """The commands to this node with their arguments, and the start of the next line."""
    *lines, rest = data.split(b"\r")
    requests: list[tuple[str, int | None]] = []
    for line in filter(None, (line.decode("latin-1").replace(" ", "").strip().upper() for line in lines)):
        if not (request := _REQUEST.fullmatch(line)):
            requests.append(("", None))
        elif not request[1] or int(request[1][:4]) == node:
            requests.append((request[2], int(request[3]) if request[3] else None))
    return requests, rest[-64:]


class FaulhaberSpec(DeviceSpec):
    motor: Name
    node: int = 0


class FaulhaberDrive(Device[FaulhaberSpec], kind="faulhaber_drive", spec=FaulhaberSpec, compiled=True):
    """faulhaber.st answers the few commands that it gets in every cycle."""

    FAULTS = (*Device.FAULTS, "trip")

    def assemble(self) -> None:
        motor = self._motor = self.scope.part(self.spec.motor, Motor)
        self._queries: dict[str, Callable[[], object]] = {
            "POS": lambda: (self._counts() - self._row.origin + 2**31) % 2**32 - 2**31,
            "GRC": lambda: round(abs(motor.current()) * 1000),
            "GN": lambda: round(motor.velocity() / RPM),
            "GV": lambda: self._row.speed,
            "OST": self._operating_status,
            "CST": lambda: self._row.enabled << 10,
            "TEM": lambda: 110 if "trip" in self.faults else 25,
            "GTYP": lambda: "MCBL 3006",
            "VER": lambda: "Version twin",
        }
        self._node = self.spec.node
        number, self._row = self.scope.clock.engine.add(
            "faulhaber_drives", shaft=motor.engine_place, motor=motor.engine_loop
        )
        super().assemble()
        self.enter_engine("FAULHABER_DRIVE", number, motor)

    def lose_power(self) -> None:
        self._settings = {name: initial for name, (_, _, initial) in _SETTINGS.items()}
        self._row.enabled, self._row.origin = False, self._counts()
        self._share_settings()
        self._motor.switch_off(shorted=self._supply is not None and not self._supply.closed)

    def wake(self) -> None:
        self._row.origin = self._counts()

    def inject(self, fault: str) -> None:
        super().inject(fault)
        if fault == "trip" and self._row.enabled:
            self._obey("DI", None)

    def answer(self, received: bytearray) -> bytes:
        requests, received[:] = _requests(bytes(received), self._node)
        replies = ""
        for command, argument in requests:
            if argument is None and (query := self._queries.get(command)):
                replies += f"{query()}\r\n"
            else:
                result = self._obey(command, argument)
                replies += f"{result}\r\n" if self._settings["ANSW"] >= 2 else ""
        return replies.encode()

    def _obey(self, command: str, argument: int | None) -> str:
        self._settings["V"] = self._row.speed
        if command in _SETTINGS:
            low, high, _ = _SETTINGS[command]
            if argument is None or not low <= argument <= high:
                return "Invalid parameter"
            self._settings[command] = argument
        elif command == "EN" and "trip" in self.faults:
            return "Overtemperature - drive disabled"
        elif command in ("EN", "DI"):
            self._row.enabled = command == "EN"
        elif command == "HO":
            self._row.origin = self._counts() - (argument or 0)
        elif command != "CONTMOD":
            return "Command not available" if command in _NOT_EMULATED else "Unknown command"
        self._share_settings()
        if self._row.enabled:
            top = self._settings["SP"]
            self._motor.run(max(-top, min(self._settings["V"], top)) * RPM, self._current_limit())
        else:
            self._motor.switch_off()
        return "OK"

    def _share_settings(self) -> None:
        row, settings = self._row, self._settings
        row.speed, row.top_speed, row.acknowledges = settings["V"], settings["SP"], settings["ANSW"] >= 2
        row.current_limit = self._current_limit()

    def _current_limit(self) -> float:
        return min(self._settings["LPC"], self._settings["LCC"]) / 1000

    def _counts(self) -> int:
        return math.floor(self._motor.turns() * COUNTS_A_TURN)

    def _operating_status(self) -> int:
        limiting = self._row.enabled and abs(self._motor.current()) >= self._current_limit()
        return limiting << 4 | ("trip" in self.faults) << 7
