"""One client's connection: its limits, who may open a session on it, and asyncua's protocol machine."""

from __future__ import annotations

import asyncio
import contextlib
import logging
import struct
import time
from typing import Any

from asyncua import Server, ua
from asyncua.common.utils import Buffer, ServiceError
from asyncua.server.uaprocessor import UaProcessor
from asyncua.ua.ua_binary import header_from_binary, struct_from_binary, uatcp_to_binary

from plc.services import limits
from plc.services.opcua.datatypes import status
from plc.services.opcua.state import ServerState
from plc.services.users import Caller, LoginRefused

CHUNK_BYTES = 65_535
LOGIN_CHECK_SECONDS = 1.0

_HEADER = struct.Struct("<4xI")

log = logging.getLogger("plc")


def _requests(*names: str) -> set[ua.NodeId]:
    return {ua.NodeId(getattr(ua.ObjectIds, f"{name}Request_Encoding_DefaultBinary")) for name in names}


_CREATE, _ACTIVATE, _PUBLISH = map(_requests, ("CreateSession", "ActivateSession", "Publish"))
_SLOW = _requests("Call", "HistoryRead")
_REFUSED = _requests(
    "RegisterServer", "RegisterServer2", "AddNodes", "DeleteNodes", "AddReferences", "DeleteReferences"
)


def refuse(writer: asyncio.StreamWriter, why: str) -> None:
    writer.write(uatcp_to_binary(ua.MessageType.Error, ua.ErrorMessage(status(why), status(why).doc)))


class Connection(UaProcessor):  # type: ignore[misc]
    def __init__(self, shared: ServerState, server: Server, writer: asyncio.StreamWriter) -> None:
        super().__init__(server.iserver, writer.transport, server.limits)
        self.set_policies(server._policies)
        self._shared, self._writer = shared, writer
        self.running: set[asyncio.Task[None]] = set()

    async def serve(self, reader: asyncio.StreamReader) -> None:
        """Until the client leaves, falls silent, or sends what is not OPC UA."""
        limiter, deadline = (
            limits.RateLimiter(limits.REQUESTS_A_SECOND),
            time.monotonic() + limits.GREETING_SECONDS,
        )
        guard = asyncio.create_task(self._end_with_login())
        try:
            while True:
                if self.session and self.session.is_activated():
                    deadline = time.monotonic() + self.session.session_timeout
                async with asyncio.timeout(deadline - time.monotonic()):
                    await self._writer.drain()
                    head = await reader.readexactly(_HEADER.size)
                    if not _HEADER.size < (size := _HEADER.unpack(head)[0]) <= CHUNK_BYTES:
                        return refuse(self._writer, "BadTcpMessageTooLarge")
                    chunk = Buffer(head + await reader.readexactly(size - _HEADER.size))
                await limiter.wait()
                if not await self._take(chunk):
                    return None
                await asyncio.sleep(0)
        except (OSError, EOFError):
            pass
        finally:
            guard.cancel()
            if self.session:
                await self.session.close_session()

    async def _end_with_login(self) -> None:
        """Drop the client once its user has been removed, or has a new password."""
        authenticator = self._shared.backend.authenticator
        while (
            not self.session
            or authenticator.now(self.session.caller).credential == self.session.caller.credential
        ):
            await asyncio.sleep(LOGIN_CHECK_SECONDS)
        log.info("OPC UA: the login of %s no longer holds, so its session ends", self.session.caller)
        refuse(self._writer, "BadUserAccessDenied")
        self._writer.close()

    async def _take(self, chunk: Buffer) -> bool:
        try:
            header = header_from_binary(chunk)
            expected = {ua.MessageType.SecureOpen}
            expected |= (
                {ua.MessageType.SecureMessage, ua.MessageType.SecureClose}
                if self._connection.is_open()
                else {ua.MessageType.Hello}
            )
            if header.MessageType in expected:
                return bool(await self.process(header, chunk))
            refuse(self._writer, "BadTcpMessageTypeInvalid")
        except Exception as error:  # asyncua's decoders and ciphers raise all sorts
            log.debug("OPC UA: %s sent what cannot be understood: %r", self.name, error)
            refuse(self._writer, "BadSecurityChecksFailed")
        return False

    def send_response(self, *arguments: Any) -> None:
        if self._transport.get_write_buffer_size() > limits.UNSENT_BYTES:
            self._transport.abort()
        elif not self._transport.is_closing():
            super().send_response(*arguments)

    async def _process_message(self, type: ua.NodeId, header: Any, sequence: Any, body: Buffer) -> Any:
        active = self.session is not None and self.session.is_activated()
        if type in _REFUSED:
            raise ServiceError(ua.StatusCodes.BadUserAccessDenied)
        if type in _CREATE:
            self._admit()
            if self.session:
                await self.session.close_session()
        elif type in _ACTIVATE and self.session:
            caller = await self._identify(struct_from_binary(ua.ActivateSessionParameters, body.copy()))
            await super()._process_message(type, header, sequence, body)
            self.session.caller = caller
            return True
        elif type in _PUBLISH and active:
            self.session.touch()
            acknowledged = struct_from_binary(ua.PublishParameters, body).SubscriptionAcknowledgements or []
            self.session.publisher.request(
                acknowledged[: limits.OPERATIONS],
                header.TimeoutHint / 1000,
                lambda response: self.send_response(header.RequestHandle, sequence, response),
            )
            return True
        elif type in _SLOW and active:
            if len(self.running) >= limits.CALLS_IN_FLIGHT:
                await asyncio.wait(self.running, return_when=asyncio.FIRST_COMPLETED)
            task = asyncio.create_task(self._process_aside(type, header, sequence, body))
            self.running.add(task)
            task.add_done_callback(self.running.discard)
            self._shared.keep(task)
            return True
        return await super()._process_message(type, header, sequence, body)

    async def _process_aside(self, type: ua.NodeId, header: Any, sequence: Any, body: Buffer) -> None:
        """So that a method which takes long holds up neither the keep-alives nor a stop()."""
        try:
            await super()._process_message(type, header, sequence, body)
        except Exception as error:
            if not isinstance(error, ua.UaError):
                log.exception("OPC UA: a request of %s has failed", self.name)
            code = ua.StatusCode(getattr(error, "code", ua.StatusCodes.BadInternalError))
            fault = ua.ServiceFault(ResponseHeader=ua.ResponseHeader(ServiceResult=code))
            self.send_response(header.RequestHandle, sequence, fault)

    async def _session_watchdog_loop(self) -> None:
        """`serve` keeps the time."""

    def _admit(self) -> None:
        """A channel without encryption is for discovery, and for this host's own clients."""
        policy = self._connection.security_policy
        if policy.Mode != ua.MessageSecurityMode.SignAndEncrypt:
            if not limits.is_loopback(self.name[0]):
                raise ServiceError(ua.StatusCodes.BadSecurityModeRejected)
        elif not self._shared.keys.trusts(policy.peer_certificate):
            log.warning("OPC UA: the certificate of %s is not in %s", self.name[0], self._shared.keys.trusted)
            raise ServiceError(ua.StatusCodes.BadCertificateUntrusted)

    async def _identify(self, parameters: ua.ActivateSessionParameters) -> Caller:
        self._admit()
        token, backend = parameters.UserIdentityToken, self._shared.backend
        if not isinstance(token, ua.UserNameIdentityToken):
            return backend.authenticator.anonymous(self.name[0])  # asyncua refuses any other kind of token
        password = ""
        if not (token.EncryptionAlgorithm or "").endswith("rsa-1_5"):  # which no endpoint offers
            with contextlib.suppress(Exception):
                password = self.iserver.decrypt_user_token(self.session, token)[1] or ""
        try:
            return await backend.log_in(token.UserName or "", password, self.name[0])
        except LoginRefused:
            raise ServiceError(ua.StatusCodes.BadUserAccessDenied) from None
