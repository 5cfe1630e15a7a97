"""Modbus RTU, for devices that share a serial line.

A reply names its device and its function but not its request, so a late one looks like the next answer.
After any doubt a device is therefore asked nothing but to return a new number (function 8), until it has.
It answers in order, so all that it still owed has passed by then.
"""

from __future__ import annotations

import functools

from pymodbus.framer import FramerRTU
from pymodbus.pdu.diag_message import ReturnQueryDataRequest
from pymodbus.pdu.other_message import ReadExceptionStatusRequest

from plc.fieldbus.cyclic import Crc16, Echo, Field, Plan, Step
from plc.fieldbus.driver import MILLISECOND, BadReply, Dialogue, Exchange
from plc.fieldbus.modbus import DECODER, WRITE, ModbusDriver, Template, pdu_of
from plc.fieldbus.profile import Profile

RESPONSE_TIME = 40 * MILLISECOND  # allowed to a device and the adapter, beside the time on the wire
LATEST_REPLY = 1000 * MILLISECOND  # trusted only of a device that has no function 8
REFUSAL_SIZE = 5
READ_EXCEPTION_STATUS = pdu_of(ReadExceptionStatusRequest())  # any reply will do, even a refusal
RETURN_QUERY = pdu_of(ReturnQueryDataRequest(b""))  # function 8, sub-function 0

_FRAMER = FramerRTU(DECODER)


def silent_interval(character_time: int) -> int:
    """What separates two frames: 3.5 characters, and above 19,200 baud a fixed 1.75 ms."""
    return max(7 * character_time // 2, 1_750_000)


def _find(received: bytearray, start: int, head: bytes, size: int) -> bytes | None:
    """The PDU of the first whole, sound frame that begins with `head`. All else is passed over."""
    while 0 <= (start := received.find(head, start)) <= len(received) - size:
        frame = bytes(received[start : start + size])
        if FramerRTU.check_CRC(frame[:-2], int.from_bytes(frame[-2:])):
            return frame[1:-2]
        start += 1
    return None


class RtuFraming:
    """Frames are found by address, length and CRC, since a PC cannot see the gaps between them."""

    memory = None  # no frame depends on an earlier one

    def __init__(self, character_time: int, echo: bool) -> None:
        self._character_time, self._echo = character_time, echo
        self._overhead = silent_interval(character_time) + RESPONSE_TIME

    def exchange(self, unit: int, pdu: bytes) -> Exchange:
        frame = _FRAMER.encode(pdu, unit, 0)
        if pdu.startswith(RETURN_QUERY):
            head, size = frame, len(frame)
        elif pdu == READ_EXCEPTION_STATUS:
            head, size = frame[:2], 5
        elif pdu[0] == WRITE:
            head, size = frame[:2], 8
        else:  # every function that reads has its count of registers in the same place
            head, size = frame[:2], 5 + 2 * pdu[4]
        patience = (len(frame) + size) * self._character_time + self._overhead
        return Exchange(frame, functools.partial(self._parse, frame, head, size), patience)

    def step(self, unit: int, request: Template, reply: Template) -> Step:
        """The same exchange, for a plan."""
        sent, received = (each.within(_FRAMER.encode(each.pdu, unit, 0)[:-2]) for each in (request, reply))
        echo: list[Field] = [Echo()] if self._echo else []
        patience = self.exchange(unit, request.pdu).patience
        return Step([*sent, Crc16()], [*echo, *received, Crc16()], patience=patience)

    def _parse(self, request: bytes, head: bytes, size: int, received: bytearray) -> bytes | None:
        echoed, start = received.find(request), 0
        if self._echo:
            if echoed < 0:
                return None
            start = echoed + len(request)
        elif echoed >= 0 and head != request:
            if reply := _find(received[: echoed + size], echoed, head, size):
                return reply  # its data happen to be the request's CRC, so it begins like an echo
            raise BadReply("the adapter echoes what is sent; give the link `echo: true`")
        return _find(received, start, head, size) or _find(
            received, start, bytes((head[0], head[1] | 0x80)), REFUSAL_SIZE
        )


class RtuDriver(ModbusDriver):
    def __init__(self, path: str, unit: int, profile: Profile, framing: RtuFraming) -> None:
        super().__init__(path, unit, profile, framing)
        self._marker, self._refuses_markers = 0, False
        self._markers_adrift = False  # since its last sample, one has gone unanswered
        self._errors_seen = self._doubtful_until = 0

    def set_up(self) -> Dialogue:
        yield from self.resynchronise()
        yield from super().set_up()

    def plan(self) -> Plan | None:
        """What this class adds is only for a device that is in doubt."""
        return super().plan()

    def look(self) -> Dialogue:
        yield from self.resynchronise()
        yield from super().look()

    def resynchronise(self) -> Dialogue:
        if self.errors != self._errors_seen:
            self._errors_seen, self._doubtful_until = self.errors, self.asked_at + LATEST_REPLY
        self._wait_for_stray_refusals()
        if not self.sequence:  # an echo looks just like a returned number, but shows up here
            yield self._framing.exchange(self._unit, READ_EXCEPTION_STATUS)
        self._marker = self._marker % 0xFFFF + 1
        adrift, self._markers_adrift = self._markers_adrift, True
        reply = yield self._framing.exchange(self._unit, pdu_of(ReturnQueryDataRequest(self._marker)))
        self._markers_adrift, self._refuses_markers = adrift, bool(reply[0] & 0x80)
        self._wait_for_stray_refusals()

    def _wait_for_stray_refusals(self) -> None:
        """A refusal marks the place as well as a number does, unless it could be an earlier marker's."""
        if self._refuses_markers and self._markers_adrift and self.answered_at < self._doubtful_until:
            self._errors_seen += 1  # this one is no new cause for doubt
            raise BadReply("waiting for its late replies to pass")

    def sampled(self) -> None:
        self._markers_adrift = False
        super().sampled()
