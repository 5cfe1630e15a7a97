"""A device that is a bank of Modbus registers, over TCP or on a serial line."""

from __future__ import annotations

import abc
import functools
import struct
from typing import TypeVar

import pydantic

from twin.devices.device import Device, DeviceSpec

ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE, DEVICE_FAILURE = 1, 2, 3, 4
BROADCAST = 0  # the unit that every device on a serial line obeys, and none answers
MOST_READ, MOST_WRITTEN = 125, 123

_SPAN = struct.Struct(">HH")
_HEADER = struct.Struct(">HHHB")  # transaction, protocol, length, unit
_HEAD_SIZES = {3: 5, 4: 5, 6: 5, 16: 6, 23: 10}  # by function


class Refusal(Exception):
    """Answer with this Modbus exception code."""

    def __init__(self, code: int) -> None:
        self.code = code


class ModbusSpec(DeviceSpec):
    unit: int = pydantic.Field(1, ge=0, le=255)
    diagnostics: bool = pydantic.Field(True, description="On a serial line it has function 8")


M = TypeVar("M", bound=ModbusSpec)


class ModbusDevice(Device[M]):
    """Registers are given and taken as they travel: two bytes each, the high one first."""

    def assemble(self) -> None:
        self.rtu = False  # set by a serial line, which hands it one whole frame at a time
        self._unit = self.spec.unit
        super().assemble()
        self.engine_port.unit = self._unit

    @abc.abstractmethod
    def read(self, address: int, count: int) -> bytes:
        """Raises `Refusal`."""

    @abc.abstractmethod
    def write(self, address: int, data: bytes) -> None:
        """Raises `Refusal`."""

    def answer(self, received: bytearray) -> bytes:
        if self.rtu:
            return self._answer_frame(bytes(received))
        replies = b""
        while len(received) >= 8:
            transaction, protocol, length, unit = _HEADER.unpack_from(received)
            if protocol or not 2 <= length <= 255:
                received.clear()
            if len(received) < 6 + length:
                break
            pdu = bytes(received[7 : 6 + length])
            del received[: 6 + length]
            if unit == self._unit:
                reply = self.serve(pdu)
                replies += _HEADER.pack(transaction, 0, len(reply) + 1, unit) + reply
        return replies

    def garble(self, reply: bytearray) -> bytes:
        """TCP's checksum keeps noise out of the data, so there it is the framing that goes wrong."""
        return super().garble(reply) if self.rtu else super().garble(reply[:4]) + reply[4:]

    def serve(self, pdu: bytes) -> bytes:
        """Obey a request, and give the reply. Both begin with their function."""
        try:
            if pdu[0] == 8 and pdu[1:3] == b"\0\0" and self.rtu and self.spec.diagnostics:
                return pdu
            reply, written, data_start, read, count = _request(pdu[: _HEAD_SIZES.get(pdu[0], 1)], len(pdu))
            if data_start:
                self.write(written, pdu[data_start:])
            return reply + self.read(read, count) if count else reply
        except Refusal as refusal:
            return bytes((pdu[0] | 0x80, refusal.code))

    def _answer_frame(self, frame: bytes) -> bytes:
        if not 4 <= len(frame) <= 256 or self._checked(frame[:-2]) != frame:
            return b""
        reply = frame[:1] + self.serve(frame[1:-2])
        return b"" if frame[0] == BROADCAST else self._checked(reply)

    def _checked(self, data: bytes) -> bytes:
        """With the CRC that ends an RTU frame."""
        engine = self.scope.clock.engine
        engine.say(data, engine.call.AppendCrc)
        return engine.said()


@functools.lru_cache(maxsize=256)
def _request(head: bytes, size: int) -> tuple[bytes, int, int, int, int]:
    """What a request of this size asks, from the part before its data. Raises `Refusal`.

    That is: how the reply begins; the address to write, and where the data start; the address and the
    count to read. A start or a count of 0 means that there is nothing to do.
    """
    function = head[0]
    if function in (3, 4) and size == 5:
        address, count = _span(head, 1, MOST_READ)
        return bytes((function, 2 * count)), 0, 0, address, count
    if function == 6 and size == 5:
        return head, int.from_bytes(head[1:3]), 3, 0, 0
    if function == 16 and size > 6:
        return head[:5], _written(head, size), len(head), 0, 0
    if function == 23 and size > 10:
        address, count = _span(head, 1, MOST_READ)
        return bytes((function, 2 * count)), _written(head, size), len(head), address, count
    raise Refusal(ILLEGAL_VALUE if function in _HEAD_SIZES else ILLEGAL_FUNCTION)


def _written(head: bytes, size: int) -> int:
    """The address of the write that ends a request's head. Raises `Refusal`."""
    address, count = _span(head, len(head) - 5, MOST_WRITTEN)
    if not head[-1] == 2 * count == size - len(head):
        raise Refusal(ILLEGAL_VALUE)
    return address


def _span(pdu: bytes, offset: int, most: int) -> tuple[int, int]:
    """An address and a count of registers. Raises `Refusal`."""
    address, count = _SPAN.unpack_from(pdu, offset)
    if not 0 < count <= most:
        raise Refusal(ILLEGAL_VALUE)
    if address + count > 0x10000:
        raise Refusal(ILLEGAL_ADDRESS)
    return address, count
