"""A Modbus device, driven from its profile."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any, Protocol

from pymodbus.framer import FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU
from pymodbus.pdu import register_message as messages

from plc.fieldbus.driver import BadReply, Dialogue, Driver, Exchange
from plc.fieldbus.profile import Block, Profile, blocks

_DECODER = DecodePDU(is_server=False)
_EXCEPTIONS = {
    1: "illegal function",
    2: "illegal address",
    3: "illegal value",
    4: "device failure",
    6: "busy",
}


class Framing(Protocol):
    def exchange(self, request: ModbusPDU) -> Exchange:
        """The exchange whose answer is the bytes of the PDU that replies to this one."""


class TcpFraming:
    """A reply carries its request's transaction number, so a late one is passed over."""

    def __init__(self) -> None:
        self._framer = FramerSocket(_DECODER)
        self._transaction = self._unit = 0

    def exchange(self, request: ModbusPDU) -> Exchange:
        self._transaction = request.transaction_id = self._transaction % 0xFFFF + 1
        self._unit = request.dev_id
        return Exchange(self._framer.buildFrame(request), self._parse)

    def _parse(self, received: bytearray) -> bytes | None:
        while len(received) > 8:
            if received[2:5] != b"\0\0\0" or received[5] < 3:
                raise BadReply("the reply's header is corrupt")
            used, unit, transaction, pdu = self._framer.decode(bytes(received[: 6 + received[5]]))
            if not used:
                break
            del received[:used]
            if (unit, transaction) == (self._unit, self._transaction):
                return pdu
        return None


class ModbusDriver(Driver):
    def __init__(self, path: str, unit: int, profile: Profile, framing: Framing) -> None:
        super().__init__(path)
        self._unit, self._profile, self._framing = unit, profile, framing
        high_first = profile.word_order == "high_first"
        self._reads, self._writes = blocks(profile.inputs, high_first), blocks(profile.outputs, high_first)
        self._constants = {str(n): r.constant for n, r in profile.inputs.items() if r.constant is not None}
        self._combined = self._writes.pop() if profile.read_write and self._reads and self._writes else None

    def set_up(self) -> Dialogue:
        for write in self._profile.setup:
            yield from self._write(write.address, [write.value])

    def exchange(self) -> Dialogue:
        for block in self._writes:
            yield from self._write(block.address, block.encode(self.outputs))
        read = self._constants.copy()
        for block in reversed(self._reads):  # the lowest addresses last: theirs is the sample time
            reply = yield from self._ask(self._read_request(block))
            if len(reply.registers) != block.count:
                raise BadReply(f"{len(reply.registers)} registers came in place of {block.count}")
            block.decode(reply.registers, read)
        self.inputs = read
        self.sampled()

    def _read_request(self, block: Block) -> ModbusPDU:
        if self._combined and block is self._reads[0]:
            return messages.ReadWriteMultipleRegistersRequest(
                block.address, block.count, self._combined.address, self._combined.encode(self.outputs)
            )
        if self._profile.read_function == 4:
            return messages.ReadInputRegistersRequest(address=block.address, count=block.count)
        return messages.ReadHoldingRegistersRequest(address=block.address, count=block.count)

    def _write(self, address: int, words: list[int]) -> Dialogue:
        reply = yield from self._ask(messages.WriteMultipleRegistersRequest(address=address, registers=words))
        if (reply.address, reply.count) != (address, len(words)):
            raise BadReply("the reply is to another write")

    def _ask(self, request: ModbusPDU) -> Generator[Exchange, Any, ModbusPDU]:
        request.dev_id = self._unit
        data = yield self._framing.exchange(request)
        if data[0] == request.function_code | 0x80 and len(data) == 2:
            self.disconnected()  # its watchdog may have expired
            raise BadReply(
                f"function {request.function_code} was refused: {_EXCEPTIONS.get(data[1], data[1])}"
            )
        reply = _DECODER.decode(data) if data[0] == request.function_code else None
        if reply is None:
            raise BadReply(f"the reply to function {request.function_code} is corrupt")
        return reply
