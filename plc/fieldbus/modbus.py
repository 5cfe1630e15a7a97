"""A Modbus device, driven from its profile.

The cyclic frames are precompiled, since pymodbus takes longer over one than a whole scan does.
The tests compare them with its own.
"""

from __future__ import annotations

import dataclasses
import struct
from collections.abc import Callable, Mapping
from typing import Protocol

from plc.fieldbus.blocks import Block, blocks
from plc.fieldbus.driver import BadReply, Dialogue, Driver, Exchange
from plc.fieldbus.profile import Profile

WRITE, READ_WRITE = 16, 23  # function codes

_HEADER = struct.Struct(">HHHB")  # transaction, protocol, length, unit
_EXCEPTIONS = {
    1: "illegal function",
    2: "illegal address",
    3: "illegal value",
    4: "device failure",
    6: "busy",
}


class Framing(Protocol):
    def exchange(self, unit: int, pdu: bytes) -> Exchange:
        """The exchange whose answer is the PDU that replies to this one. A PDU begins with its function."""


class TcpFraming:
    """A reply carries its request's transaction number, so a late one is passed over."""

    def __init__(self) -> None:
        self._transaction = self._unit = 0

    def exchange(self, unit: int, pdu: bytes) -> Exchange:
        self._transaction, self._unit = self._transaction % 0xFFFF + 1, unit
        return Exchange(_HEADER.pack(self._transaction, 0, len(pdu) + 1, unit) + pdu, self._parse)

    def _parse(self, received: bytearray) -> bytearray | None:
        while len(received) > 8:
            transaction, protocol, length, unit = _HEADER.unpack_from(received)
            if protocol or not 3 <= length <= 254:
                raise BadReply("the reply's header is corrupt")
            if len(received) < 6 + length:
                break
            pdu = received[7 : 6 + length]
            del received[: 6 + length]
            if transaction == self._transaction and unit == self._unit:
                return pdu
        return None


@dataclasses.dataclass(slots=True)
class _Request:
    """How a request begins, and how its reply does. The registers of the blocks follow each."""

    head: bytes
    encode: Callable[[Mapping[str, float]], bytes] | None
    reply_head: bytes
    decode: Callable[[bytes, dict[str, float]], None] | None
    reply_size: int


def _write(address: int, count: int, block: Block | None) -> _Request:
    head = struct.pack(">BHHB", WRITE, address, count, 2 * count)
    return _Request(head, block.encode if block else None, head[:5], None, 5)


def _read(function: int, block: Block, written: Block | None) -> _Request:
    head = struct.pack(">BHH", READ_WRITE if written else function, block.address, block.count)
    if written:
        head += struct.pack(">HHB", written.address, written.count, 2 * written.count)
    encode, size = written.encode if written else None, 2 * block.count
    return _Request(head, encode, bytes([head[0], size]), block.decode, 2 + size)


class ModbusDriver(Driver):
    def __init__(self, path: str, unit: int, profile: Profile, framing: Framing) -> None:
        super().__init__(path)
        self._unit, self._setup, self._framing = unit, profile.setup, framing
        self._constants = {str(n): r.constant for n, r in profile.inputs.items() if r.constant is not None}
        high_first = profile.word_order == "high_first"
        reads, writes = blocks(profile.inputs, high_first), blocks(profile.outputs, high_first)
        combined = writes.pop() if profile.read_write and reads and writes else None
        self._reads = [_read(profile.read_function, block, None) for block in reversed(reads)]
        self._cycle = [_write(block.address, block.count, block) for block in writes]
        # The lowest addresses are read last: theirs is the sample time
        self._cycle += [
            _read(profile.read_function, block, combined if block is reads[0] else None)
            for block in reversed(reads)
        ]

    def set_up(self) -> Dialogue:
        for write in self._setup:
            request = _write(write.address, 1, None)
            self._check(
                request, (yield self._framing.exchange(self._unit, request.head + write.value.to_bytes(2)))
            )

    def exchange(self) -> Dialogue:
        return self._converse(self._cycle)

    def look(self) -> Dialogue:
        return self._converse(self._reads)

    def _converse(self, requests: list[_Request]) -> Dialogue:
        inputs = self._constants.copy()
        for request in requests:
            encode, decode = request.encode, request.decode
            pdu = request.head + encode(self.outputs) if encode else request.head
            reply = yield self._framing.exchange(self._unit, pdu)
            self._check(request, reply)
            if decode:
                decode(reply[2:], inputs)
        self.inputs = inputs
        self.sampled()

    def _check(self, request: _Request, reply: bytes) -> None:
        if len(reply) == request.reply_size and reply.startswith(request.reply_head):
            return
        function = request.head[0]
        if reply[0] == function | 0x80 and len(reply) == 2:
            self.disconnected()  # its watchdog may have expired
            raise BadReply(f"function {function} was refused: {_EXCEPTIONS.get(reply[1], reply[1])}")
        raise BadReply(f"the reply to function {function} is corrupt, or is to another request")
