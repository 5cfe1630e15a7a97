"""The controller of a Sunpower CryoTel cooler (second generation), alone on its RS-232 line.

It echoes a request and then gives a number, so a reply names its request, and whatever comes before the echo
is passed over. Replies have no checksum. The line is slow, so a cycle asks for the temperature and for one
other thing in turn. Setting it up leaves a running cooler running.
"""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Generator
from typing import Any

from plc.fieldbus.driver import MILLISECOND, BadReply, Dialogue, Driver, Exchange

INPUTS = ("temperature", "power", "errors")
OUTPUTS = ("run", "target")

PATIENCE = 400 * MILLISECOND
TEMPERATURES = (20.0, 400.0)  # K
TOP_POWER = 300.0  # W
TOP_RATE = 2.0  # K/s

_SENSOR_ERROR = 0b100000
_NUMBER = re.compile(rb"\d{1,3}(\.\d{1,5})?")
_BITS = re.compile(rb"[01]{6}")


def _value(echo: re.Pattern[bytes], form: re.Pattern[bytes], received: bytearray) -> bytes | None:
    if not (found := echo.search(bytes(received))):
        return None
    if not form.fullmatch(line := found[1].strip()):
        raise BadReply(f"{line!r} came in place of a number")
    return line


@functools.lru_cache(maxsize=64)
def _ask(request: str, form: re.Pattern[bytes] = _NUMBER) -> Exchange:
    echo = re.compile(rb"(?:^|[\r\n])" + re.escape(request.encode()) + rb"[\r\n]+([^\r\n]+)[\r\n]")
    return Exchange(f"{request}\r".encode(), functools.partial(_value, echo, form), PATIENCE)


class CryoTelDriver(Driver):
    LAPSE = 3000 * MILLISECOND

    def __init__(self, path: str) -> None:
        super().__init__(path)
        self._confirmed: dict[str, float] = {}
        self._cycles = 0

    def set_up(self) -> Dialogue:
        self._confirmed, self._cycles = {}, 0
        yield from self._set("SSTOPM", 0)  # the host stops it, and not a pin
        yield from self._set("PID", 2)  # it holds a temperature, and not a power

    def exchange(self) -> Dialogue:
        target = self.outputs["target"]
        if math.isfinite(target) and target > 0:
            yield from self._set("TTARGET", round(max(TEMPERATURES[0], min(target, TEMPERATURES[1])), 2))
        yield from self._set("SSTOP", int(not self.outputs["run"]))
        if self._cycles % 2 == 0:
            self.inputs["errors"] = int((yield _ask("ERROR", _BITS)), 2)
        elif self._cycles % 4 == 1:
            self.inputs["power"] = yield from self._read("P", 0, TOP_POWER)
        else:
            yield from self._verify(list(self._confirmed)[self._cycles // 4 % len(self._confirmed)])
        self._cycles += 1
        yield from self._take_temperature()

    def look(self) -> Dialogue:
        self.inputs["errors"] = int((yield _ask("ERROR", _BITS)), 2)
        self.inputs["power"] = yield from self._read("P", 0, TOP_POWER)
        yield from self._take_temperature()

    def _set(self, name: str, value: float) -> Dialogue:
        if self._confirmed.get(name) != value:
            self._confirmed.pop(name, None)
            yield from self._read(f"SET {name}={value:g}", value, value)
            self._confirmed[name] = value

    def _verify(self, name: str) -> Dialogue:
        """A short loss of power can pass unseen between two cycles, and take a setting with it."""
        if float((yield _ask(f"SET {name}"))) != (wanted := self._confirmed[name]):
            yield from self._read(f"SET {name}={wanted:g}", wanted, wanted)

    def _read(self, request: str, low: float, high: float) -> Generator[Exchange, Any, float]:
        value = float((yield _ask(request)))
        if not low <= value <= high:
            raise BadReply(f"{request} was answered with {value:g}")
        return value

    def _take_temperature(self) -> Dialogue:
        if int(self.inputs["errors"]) & _SENSOR_ERROR:
            self.inputs.pop("temperature", None)
        else:
            last = self.inputs.get("temperature") if self.valid else None
            reach = 1 + TOP_RATE * (self.answered_at - self.sample_time) / 1e9
            bounds = TEMPERATURES if last is None else (last - reach, last + reach)
            self.inputs["temperature"] = yield from self._read("TC", *bounds)
        self.sampled()
