"""A device that is a bank of Modbus registers, over TCP or on a serial line."""

from __future__ import annotations

import abc
import struct
from collections.abc import Sequence
from typing import TypeVar

import pydantic
from pymodbus.framer import FramerRTU

from twin.devices.device import Device, DeviceSpec

ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE, DEVICE_FAILURE = 1, 2, 3, 4
BROADCAST = 0  # the unit that every device on a serial line obeys, and none answers
MOST_READ, MOST_WRITTEN = 125, 123

_SPAN = struct.Struct(">HH")
_WORDS = [struct.Struct(f">{count}H") for count in range(MOST_READ + 1)]


class Refusal(Exception):
    """Answer with this Modbus exception code."""

    def __init__(self, code: int) -> None:
        self.code = code


class ModbusSpec(DeviceSpec):
    unit: int = pydantic.Field(1, ge=0, le=255)
    diagnostics: bool = pydantic.Field(True, description="On a serial line it has function 8")


M = TypeVar("M", bound=ModbusSpec)


class ModbusDevice(Device[M]):
    rtu = False  # set by a serial line, which hands it one whole frame at a time

    @abc.abstractmethod
    def read(self, address: int, count: int) -> list[int]:
        """Raises `Refusal`."""

    @abc.abstractmethod
    def write(self, address: int, words: Sequence[int]) -> None:
        """Raises `Refusal`."""

    def answer(self, received: bytearray) -> bytes:
        if self.rtu:
            return self._answer_frame(bytes(received))
        replies = b""
        while len(received) >= 8:
            if received[2:5] != b"\0\0\0" or received[5] < 2:
                received.clear()
            size = 6 + received[5] if received else 0
            if not 0 < size <= len(received):
                break
            frame = bytes(received[:size])
            del received[:size]
            if frame[6] == self.spec.unit:
                reply = self.serve(frame[7:])
                replies += frame[:5] + bytes((len(reply) + 1, frame[6])) + reply
        return replies

    def garble(self, reply: bytearray) -> bytes:
        """TCP's checksum keeps noise out of the data, so there it is the framing that goes wrong."""
        return super().garble(reply) if self.rtu else super().garble(reply[:4]) + reply[4:]

    def serve(self, pdu: bytes) -> bytes:
        """Obey a request, and give the reply. Both begin with their function."""
        function = pdu[0]
        try:
            if function == 23 and len(pdu) > 10:
                address, count = _span(pdu, 1, MOST_READ)
                self._write_from(pdu, 5)
            elif function in (3, 4) and len(pdu) == 5:
                address, count = _span(pdu, 1, MOST_READ)
            else:
                return self._serve_other(pdu)
            return bytes((function, 2 * count)) + _WORDS[count].pack(*self.read(address, count))
        except Refusal as refusal:
            return bytes((function | 0x80, refusal.code))

    def _serve_other(self, pdu: bytes) -> bytes:
        if pdu[0] == 16 and len(pdu) > 6:
            self._write_from(pdu, 1)
            return pdu[:5]
        if pdu[0] == 6 and len(pdu) == 5:
            address, word = _SPAN.unpack_from(pdu, 1)
            self.write(address, [word])
            return pdu
        if pdu.startswith(b"\x08\0\0") and self.rtu and self.spec.diagnostics:
            return pdu
        raise Refusal(ILLEGAL_VALUE if pdu[0] in (3, 4, 6, 16, 23) else ILLEGAL_FUNCTION)

    def _write_from(self, pdu: bytes, offset: int) -> None:
        address, count = _span(pdu, offset, MOST_WRITTEN)
        if not pdu[offset + 4] == 2 * count == len(pdu) - offset - 5:
            raise Refusal(ILLEGAL_VALUE)
        self.write(address, _WORDS[count].unpack_from(pdu, offset + 5))

    def _answer_frame(self, frame: bytes) -> bytes:
        if not 4 <= len(frame) <= 256 or FramerRTU.compute_CRC(frame[:-2]) != int.from_bytes(frame[-2:]):
            return b""
        reply = frame[:1] + self.serve(frame[1:-2])
        return b"" if frame[0] == BROADCAST else reply + FramerRTU.compute_CRC(reply).to_bytes(2)


def _span(pdu: bytes, offset: int, most: int) -> tuple[int, int]:
    """An address and a count of registers. Raises `Refusal`."""
    address, count = _SPAN.unpack_from(pdu, offset)
    if not 0 < count <= most:
        raise Refusal(ILLEGAL_VALUE)
    if address + count > 0x10000:
        raise Refusal(ILLEGAL_ADDRESS)
    return address, count
