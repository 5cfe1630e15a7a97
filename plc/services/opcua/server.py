"""The OPC UA server. It shows snapshots, and hands calls and writes to the scan."""

from __future__ import annotations

import asyncio
import datetime
import logging
from typing import Any

from asyncua import Server, ua
from asyncua.crypto.permission_rules import User, UserRole

from plc.diagnostics import InputError
from plc.runtime.realtime.channels import Gateway
from plc.runtime.requests import Answer, Rejected, Request
from plc.services.opcua import NAMESPACE
from plc.services.opcua.address_space import AddressSpace, Handler
from plc.services.opcua.datatypes import to_variant

PUBLISH_PERIOD = 0.05
ANSWER_PATIENCE = 3.0

log = logging.getLogger("plc")


class _OnlyAnonymous:
    """asyncua's own user manager lets `admin` in with no password."""

    def get_user(
        self, iserver: Any, username: Any = None, password: Any = None, certificate: Any = None
    ) -> User | None:
        return None if username else User(role=UserRole.User)


class Service:
    def __init__(self, gateway: Gateway, may_operate: bool) -> None:
        self._gateway, self._access, self._may_operate = gateway, gateway.access, may_operate
        self.server = Server(user_manager=_OnlyAnonymous())
        self._shown = b""

    async def build(self, port: int) -> None:
        server = self.server
        await server.init()
        server.set_endpoint(f"opc.tcp://127.0.0.1:{port}")
        server.set_server_name(f"Nasmyth: {self._gateway.project.name}")
        server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
        server.set_identity_tokens([ua.AnonymousIdentityToken])
        self._space = AddressSpace(server, await server.register_namespace(NAMESPACE), self._access)
        while not (letter := self._gateway.snapshot()):
            await asyncio.sleep(PUBLISH_PERIOD)
        await self._space.build(letter.data, self._handler)
        self._nodes = [
            (self._access.place(path), self._space.id(path)) for path in self._access.interface.tags
        ]
        self._own_write = server.iserver.attribute_service.write
        server.iserver.attribute_service.write = self._write

    async def publish(self) -> None:
        """Bring the nodes up to the latest snapshot."""
        if not (letter := self._gateway.snapshot()):
            return
        memory, shown, self._shown = letter.data, self._shown, letter.data
        stamp = datetime.datetime.fromtimestamp(self._access.place("plc.time").read(memory), datetime.UTC)
        for place, node in self._nodes:
            if memory[place.span] != shown[place.span]:
                value = ua.DataValue(to_variant(place.read(memory), place.type), SourceTimestamp=stamp)
                await self.server.write_attribute_value(node, value)

    async def _ask(self, request: Request) -> Answer:
        answers: list[Answer] = []
        self._gateway.submit(request, answers.append)
        async with asyncio.timeout(ANSWER_PATIENCE):
            while not answers:
                await asyncio.sleep(0.002)
                self._gateway.collect()
        await self.publish()
        return answers[0]

    def _handler(self, path: str) -> Handler:
        names = [str(name) for name in self._access.interface.methods[path].arguments]

        async def call(parent: ua.NodeId, *given: ua.Variant) -> ua.CallMethodResult:
            if not self._may_operate:
                return _result("BadUserAccessDenied", Answer("anonymous clients may only read"))
            if len(given) > len(names):
                return _result("BadTooManyArguments", Answer(f"{path} takes {len(names)} arguments"))
            try:
                arguments = {n: v.Value for n, v in zip(names, given, strict=False) if v.Value is not None}
                answer = await self._ask(self._access.call(path, arguments))
            except Rejected as error:
                return _result("BadInvalidArgument", Answer(str(error)))
            except TimeoutError:
                return _result("BadTimeout", Answer("the scan does not answer"))
            return _result("BadInvalidState" if answer.rejection else "Good", answer)

        return call

    async def _write(self, parameters: ua.WriteParameters, user: User) -> list[ua.StatusCode]:
        if user.role is UserRole.Admin:  # the server itself
            return list(await self._own_write(parameters, user))
        return [_status(await self._write_one(item)) for item in parameters.NodesToWrite]

    async def _write_one(self, item: ua.WriteValue) -> str:
        tag = self._access.interface.tags.get(str(item.NodeId.Identifier))
        if not tag or not tag.writer or item.AttributeId != ua.AttributeIds.Value or item.IndexRange:
            return "BadNotWritable"
        if not self._may_operate:
            return "BadUserAccessDenied"
        try:
            answer = await self._ask(
                self._access.write(tag.path, item.Value.Value and item.Value.Value.Value)
            )
        except InputError as error:
            return "BadOutOfRange" if "range" in str(error) or "finite" in str(error) else "BadTypeMismatch"
        except TimeoutError:
            return "BadTimeout"
        return "BadTooManyOperations" if answer.rejection else "Good"


def _status(name: str) -> ua.StatusCode:
    return ua.StatusCode(getattr(ua.StatusCodes, name))


def _result(status: str, answer: Answer) -> ua.CallMethodResult:
    outputs = [ua.Variant(answer.ticket, ua.VariantType.UInt32), ua.Variant(answer.rejection)]
    return ua.CallMethodResult(_status(status), OutputArguments=outputs)


async def serve(gateway: Gateway, port: int, may_operate: bool) -> None:
    service = Service(gateway, may_operate)
    await service.build(port)
    async with service.server:
        log.info("OPC UA at %s", service.server.endpoint.geturl())
        while True:
            await service.publish()
            await asyncio.sleep(PUBLISH_PERIOD)
