"""A device that is a bank of Modbus registers."""

from __future__ import annotations

import abc
from collections.abc import Sequence
from typing import Any, TypeVar

import pydantic
from pymodbus.framer import FramerSocket
from pymodbus.pdu import DecodePDU, ExceptionResponse, ModbusPDU
from pymodbus.pdu import register_message as messages

from twin.devices.device import Device, DeviceSpec

ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE, DEVICE_FAILURE = 1, 2, 3, 4

_DECODER = DecodePDU(is_server=True)
_TCP = FramerSocket(_DECODER)


class Refusal(Exception):
    """Answer with this Modbus exception code."""

    def __init__(self, code: int) -> None:
        self.code = code


class ModbusSpec(DeviceSpec):
    unit: int = pydantic.Field(1, ge=0, le=255)


M = TypeVar("M", bound=ModbusSpec)


class ModbusDevice(Device[M]):
    @abc.abstractmethod
    def read(self, address: int, count: int) -> list[int]:
        """Raises `Refusal`."""

    @abc.abstractmethod
    def write(self, address: int, words: Sequence[int]) -> None:
        """Raises `Refusal`."""

    def answer(self, received: bytearray) -> bytes:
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
                reply.dev_id, reply.transaction_id = frame[6], int.from_bytes(frame[:2])
                replies += _TCP.buildFrame(reply)
        return replies

    def garble(self, reply: bytearray) -> bytes:
        """TCP's checksum keeps noise out of the data, so it is the device's framing that goes wrong."""
        return super().garble(reply[:4]) + reply[4:]

    def serve(self, pdu: bytes) -> ModbusPDU:
        try:
            if pdu[0] not in (3, 4, 6, 16, 23):
                raise Refusal(ILLEGAL_FUNCTION)
            if (request := _DECODER.decode(pdu)) is None:
                raise Refusal(ILLEGAL_VALUE)
            return self._obey(request)
        except Refusal as refusal:
            return ExceptionResponse(pdu[0], refusal.code)

    def _obey(self, request: Any) -> ModbusPDU:
        match request.function_code:
            case 3:
                return messages.ReadHoldingRegistersResponse(
                    registers=self.read(request.address, request.count)
                )
            case 4:
                return messages.ReadInputRegistersResponse(
                    registers=self.read(request.address, request.count)
                )
            case 6:
                self.write(request.address, request.registers)
                return messages.WriteSingleRegisterResponse(
                    address=request.address, registers=request.registers
                )
            case 16:
                self.write(request.address, request.registers)
                return messages.WriteMultipleRegistersResponse(address=request.address, count=request.count)
        self.write(request.write_address, request.write_registers)
        words = self.read(request.read_address, request.read_count)
        return messages.ReadWriteMultipleRegistersResponse(registers=words)
