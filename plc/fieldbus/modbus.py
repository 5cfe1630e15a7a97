"""A Modbus device, driven from its profile.

pymodbus builds the requests of the dialogue and decodes its replies. The frames of the plan are pymodbus's
too, with fields in place of their registers.
"""

from __future__ import annotations

import dataclasses
import functools
import math
import struct
from collections.abc import Generator, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from pymodbus.exceptions import ModbusException
from pymodbus.framer import FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU
from pymodbus.pdu import register_message as messages

from plc.fieldbus.blocks import Block, blocks, raw_type, value_st, value_type
from plc.fieldbus.cyclic import Binary, Field, Plan, Step
from plc.fieldbus.driver import BadReply, Dialogue, Driver, Exchange
from plc.fieldbus.profile import Profile

WRITE, READ_WRITE = 16, 23  # function codes

DECODER = DecodePDU(is_server=False)

_READS = {
    3: (messages.ReadHoldingRegistersRequest, messages.ReadHoldingRegistersResponse),
    4: (messages.ReadInputRegistersRequest, messages.ReadInputRegistersResponse),
}
_EXCEPTIONS = {
    1: "illegal function",
    2: "illegal address",
    3: "illegal value",
    4: "device failure",
    6: "busy",
}


def pdu_of(message: ModbusPDU) -> bytes:
    """A message's function and data, with no framing."""
    return message.function_code.to_bytes() + DECODER.encode(message)


class Template(NamedTuple):
    """A PDU whose last `size` bytes are registers, and the fields that take their place in a plan."""

    pdu: bytes
    size: int = 0
    fields: Sequence[Field] = ()

    def within(self, frame: bytes) -> list[Field]:
        """`frame` ends with the PDU."""
        return [frame[: len(frame) - self.size], *self.fields]


class Framing(Protocol):
    def exchange(self, unit: int, pdu: bytes) -> Exchange:
        """The exchange whose answer is the PDU that replies to this one. A PDU begins with its function."""


@dataclasses.dataclass
class _Transactions:
    latest: int = 0


class TcpFraming:
    """A reply carries its request's transaction number, so a late one is passed over."""

    def __init__(self) -> None:
        self.memory, self._framer = _Transactions(), FramerSocket(DECODER)

    def exchange(self, unit: int, pdu: bytes) -> Exchange:
        transaction = self.memory.latest = self.memory.latest % 0xFFFF + 1
        parse = functools.partial(self._parse, unit, transaction)
        return Exchange(self._framer.encode(pdu, unit, transaction), parse)

    def step(self, unit: int, request: Template, reply: Template) -> Step:
        """The same exchange, for a plan."""
        sent, received = (
            each.within(self._framer.encode(each.pdu, unit, 0)[2:]) for each in (request, reply)
        )
        return Step(
            [Binary("memory.latest"), *sent],
            [Binary("transaction"), *received],
            before="memory.latest := memory.latest MOD 65535 + 1;",
            check="transaction = memory.latest",
        )

    def _parse(self, unit: int, transaction: int, received: bytearray) -> bytes | None:
        while len(received) > FramerSocket.MIN_SIZE:
            protocol, length = struct.unpack_from(">HH", received, 2)
            if protocol or not 3 <= length <= 254:  # pymodbus would wait for the rest of such a frame
                raise BadReply("the reply's header is corrupt")
            used, sender, number, pdu = self._framer.decode(bytes(received))
            if not used:
                break
            del received[:used]
            if (sender, number) == (unit, transaction):
                return pdu
        return None


class _Transfer(NamedTuple):
    """One request, which writes a block, reads one, or does both."""

    written: Block | None
    read: Block | None
    read_function: int = 3

    def request(self, data: bytes) -> ModbusPDU:
        """`data` is what it writes."""
        written, read = self.written, self.read
        if written and read:
            return messages.ReadWriteMultipleRegistersRequest(
                read.address, read.count, written.address, _registers(data)
            )
        if written:
            return messages.WriteMultipleRegistersRequest(address=written.address, registers=_registers(data))
        assert read
        return _READS[self.read_function][0](address=read.address, count=read.count)

    def blank_reply(self) -> ModbusPDU:
        written, read = self.written, self.read
        if read:
            kind = messages.ReadWriteMultipleRegistersResponse if written else _READS[self.read_function][1]
            return kind(registers=[0] * read.count)
        assert written
        return messages.WriteMultipleRegistersResponse(address=written.address, count=written.count)

    def templates(
        self, outputs: Mapping[str, str], raw_inputs: Mapping[str, str]
    ) -> tuple[Template, Template]:
        """Of its request and its reply, given the variables of a plan."""
        sent, received = (2 * block.count if block else 0 for block in (self.written, self.read))
        writes = list(self.written.written_fields(outputs)) if self.written else []
        reads = list(self.read.read_fields(raw_inputs)) if self.read else []
        request = Template(pdu_of(self.request(bytes(sent))), sent, writes)
        return request, Template(pdu_of(self.blank_reply()), received, reads)


def _registers(data: bytes) -> list[int]:
    return list(struct.unpack(f">{len(data) // 2}H", data))


class ModbusDriver(Driver):
    def __init__(self, path: str, unit: int, profile: Profile, framing: Framing) -> None:
        super().__init__(path)
        self._unit, self._profile, self._framing = unit, profile, framing
        self._constants = {str(n): r.constant for n, r in profile.inputs.items() if r.constant is not None}
        high_first, function = profile.word_order == "high_first", profile.read_function
        reads, writes = blocks(profile.inputs, high_first), blocks(profile.outputs, high_first)
        combined = writes.pop() if profile.read_write and reads and writes else None
        # The lowest addresses are read last: theirs is the sample time
        self._reads = [_Transfer(None, block, function) for block in reversed(reads)]
        self._cycle = [*(_Transfer(block, None) for block in writes), *self._reads]
        if combined:
            self._cycle[-1] = _Transfer(combined, reads[0])

    def set_up(self) -> Dialogue:
        for write in self._profile.setup:
            request = messages.WriteMultipleRegistersRequest(address=write.address, registers=[write.value])
            yield from self._ask(
                request, messages.WriteMultipleRegistersResponse(address=write.address, count=1)
            )

    def exchange(self) -> Dialogue:
        return self._converse(self._cycle)

    def look(self) -> Dialogue:
        return self._converse(self._reads)

    def plan(self) -> Plan | None:
        """The inputs change together, when the last reply has come."""
        framing: Any = self._framing
        if "step" not in vars(type(framing)) or not self._cycle:
            return None
        inputs = {str(name): r for name, r in self._profile.inputs.items()}
        outputs = {str(name): r for name, r in self._profile.outputs.items() if r.on_device}
        if not all(math.isfinite(r.scale) for r in (*inputs.values(), *outputs.values())):
            return None
        input_names = {name: f"input_{n}" for n, name in enumerate(inputs)}
        output_names = {name: f"output_{n}" for n, name in enumerate(outputs)}
        raw = {name: f"raw_{n}" for n, name in enumerate(inputs)}
        written = {name: f"outputs.{own}" for name, own in output_names.items()}
        steps = [framing.step(self._unit, *transfer.templates(written, raw)) for transfer in self._cycle]
        taken = (
            f"inputs.{input_names[name]} := {value_st(raw[name], r)};"
            for name, r in inputs.items()
            if r.on_device
        )
        steps[-1] = dataclasses.replace(steps[-1], then="\n".join(taken))
        return Plan(
            steps,
            inputs={name: value_type(r) if r.on_device else float for name, r in inputs.items()},
            outputs={name: value_type(r) for name, r in outputs.items()},
            memory=framing.memory,
            variables={"transaction": int} | {raw[name]: raw_type(r) for name, r in inputs.items()},
            input_names=input_names,
            output_names=output_names,
        )

    def _converse(self, transfers: list[_Transfer]) -> Dialogue:
        inputs = self._constants.copy()
        for transfer in transfers:
            request = transfer.request(transfer.written.encode(self.outputs) if transfer.written else b"")
            reply = yield from self._ask(request, transfer.blank_reply())
            if transfer.read:
                transfer.read.decode(struct.pack(f">{len(reply.registers)}H", *reply.registers), inputs)
        self.inputs = inputs
        self.sampled()

    def _ask(self, request: ModbusPDU, like: ModbusPDU) -> Generator[Exchange, Any, ModbusPDU]:
        """Gives the reply, which has to be the same as `like` but for the values of its registers."""
        pdu, function = (
            bytes((yield self._framing.exchange(self._unit, pdu_of(request)))),
            request.function_code,
        )
        try:
            reply = DECODER.decode(pdu)
        except ModbusException:
            reply = None
        if reply and reply.function_code == function | 0x80 and len(pdu) == 2:
            self.disconnected()  # its watchdog may have expired
            reason = _EXCEPTIONS.get(reply.exception_code, reply.exception_code)
            raise BadReply(f"function {function} was refused: {reason}")
        wanted = pdu_of(like)
        head = wanted[: len(wanted) - 2 * len(like.registers)]
        if not reply or len(pdu) != len(wanted) or not pdu.startswith(head):
            raise BadReply(f"the reply to function {function} is corrupt, or is to another request")
        return reply
