"""One client's connection: its limits, who may open a session on it, and which session a request is for."""

from __future__ import annotations

import asyncio
import contextlib
import logging
import struct
import time
from collections.abc import Callable
from typing import Any

from asyncua import Server, ua
from asyncua.common.utils import Buffer, ServiceError
from asyncua.ua.ua_binary import header_from_binary, struct_from_binary, uatcp_to_binary

from plc.services import limits
from plc.services.opcua.datatypes import status
from plc.services.opcua.internals import Channel, Request
from plc.services.opcua.session import Session
from plc.services.opcua.state import ServerState
from plc.services.opcua.subscriptions import fault
from plc.services.users import Caller, LoginRefused

CHUNK_BYTES = 65_535
LOGIN_CHECK_SECONDS = 1.0

_HEADER = struct.Struct("<4xI")

log = logging.getLogger("plc")


def _requests(*names: str) -> set[ua.NodeId]:
    return {ua.NodeId(getattr(ua.ObjectIds, f"{name}Request_Encoding_DefaultBinary")) for name in names}


_CREATE, _ACTIVATE, _PUBLISH = map(_requests, ("CreateSession", "ActivateSession", "Publish"))
_CLOSE, _DISCOVERY = _requests("CloseSession"), _requests("GetEndpoints", "FindServers")
_UNSUPPORTED = _requests("QueryFirst", "QueryNext", "HistoryUpdate")
_ADDED: dict[ua.NodeId, tuple[type, Callable[[Session, Any], Any]]] = {  # services that asyncua lacks
    _requests(name).pop(): (getattr(ua, f"{name}Parameters"), serve)
    for name, serve in (
        ("BrowseNext", Session.browse_next),
        ("SetTriggering", Session.set_triggering),
        ("Cancel", Session.cancel),
    )
}
_SLOW = _requests("Call", "HistoryRead")
_REFUSED = _requests(
    "RegisterServer", "RegisterServer2", "AddNodes", "DeleteNodes", "AddReferences", "DeleteReferences"
)


def refuse(writer: asyncio.StreamWriter, why: str) -> None:
    writer.write(uatcp_to_binary(ua.MessageType.Error, ua.ErrorMessage(status(why), status(why).doc)))


class Connection:
    def __init__(
        self,
        shared: ServerState,
        server: Server,
        writer: asyncio.StreamWriter,
        sessions: dict[ua.NodeId, Session],
    ) -> None:
        """`sessions` are all of the server's, by their secret tokens."""
        self._shared, self._server, self._writer, self._sessions = shared, server, writer, sessions
        self._channel = Channel(server, writer.transport, self._dispatch)
        self._peer: tuple[str, int] = self._channel.name
        self._own: set[Session] = set()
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
                if active := [each.session_timeout for each in self._attached() if each.is_activated()]:
                    deadline = time.monotonic() + max(active)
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
            for session in self._attached():
                session.attach(None)

    def respond(self, request: Request, response: Any) -> None:
        self._channel.send_response(request.header.RequestHandle, request.sequence, response)

    def _attached(self) -> set[Session]:
        self._own = {each for each in self._own if each.connection is self and not each.closed}
        return self._own

    async def _end_with_login(self) -> None:
        """Drop the client once its user has been removed, or has a new password."""
        authenticator = self._shared.backend.authenticator
        while not (
            ended := [
                s for s in self._attached() if authenticator.now(s.caller).credential != s.caller.credential
            ]
        ):
            await asyncio.sleep(LOGIN_CHECK_SECONDS)
        for session in ended:
            log.info("OPC UA: the login of %s no longer holds, so its session ends", session.caller)
            await session.close_session()
        refuse(self._writer, "BadUserAccessDenied")
        self._writer.close()

    async def _take(self, chunk: Buffer) -> bool:
        try:
            header = header_from_binary(chunk)
            expected = {ua.MessageType.SecureOpen}
            expected |= (
                {ua.MessageType.SecureMessage, ua.MessageType.SecureClose}
                if self._channel.is_open
                else {ua.MessageType.Hello}
            )
            if header.MessageType in expected:
                return bool(await self._channel.process(header, chunk))
            refuse(self._writer, "BadTcpMessageTypeInvalid")
        except Exception as error:  # asyncua's decoders and ciphers raise all sorts
            log.debug("OPC UA: %s sent what cannot be understood: %r", self._peer, error)
            refuse(self._writer, "BadSecurityChecksFailed")
        return False

    async def _dispatch(self, request: Request) -> None:
        """Raises `ServiceError`."""
        if request.type in _REFUSED:
            raise ServiceError(ua.StatusCodes.BadUserAccessDenied)
        if request.type in _DISCOVERY:
            return await self._channel.delegate(request, None)
        if request.type in _CREATE:
            return await self._create(request)
        session = self._sessions.get(request.header.AuthenticationToken)
        if session is None or session.closed:
            raise ServiceError(ua.StatusCodes.BadSessionIdInvalid)
        if request.type in _ACTIVATE:
            return await self._activate(request, session)
        if session.connection is not self:
            raise ServiceError(ua.StatusCodes.BadSecureChannelIdInvalid)
        if not session.is_activated() and request.type not in _CLOSE:
            raise ServiceError(ua.StatusCodes.BadSessionNotActivated)
        session.touch()
        return await self._serve(request, session)

    async def _serve(self, request: Request, session: Session) -> None:
        if request.type in _UNSUPPORTED:
            raise ServiceError(ua.StatusCodes.BadServiceUnsupported)
        if request.type in _PUBLISH:
            acknowledged = struct_from_binary(ua.PublishParameters, request.body).SubscriptionAcknowledgements
            session.publisher.request(
                (acknowledged or [])[: limits.OPERATIONS],
                request.header.TimeoutHint / 1000,
                lambda response: self.respond(request, response),
                request.header.RequestHandle,
            )
        elif request.type in _ADDED:
            parameters, serve = _ADDED[request.type]
            self.respond(request, serve(session, struct_from_binary(parameters, request.body)))
        elif request.type in _SLOW:
            if len(self.running) >= limits.CALLS_IN_FLIGHT:
                await asyncio.wait(self.running, return_when=asyncio.FIRST_COMPLETED)
            task = asyncio.create_task(self._serve_aside(request, session))
            self.running.add(task)
            task.add_done_callback(self.running.discard)
            self._shared.keep(task)
        else:
            await self._channel.delegate(request, session)

    async def _serve_aside(self, request: Request, session: Session) -> None:
        """So that a method which takes long holds up neither the keep-alives nor a stop()."""
        try:
            await self._channel.delegate(request, session)
        except Exception as error:
            if not isinstance(error, ua.UaError):
                log.exception("OPC UA: a request of %s has failed", self._peer)
            self.respond(
                request, fault(ua.StatusCode(getattr(error, "code", ua.StatusCodes.BadInternalError)).name)
            )

    async def _create(self, request: Request) -> None:
        """If the server is full, the session that has waited longest for its client makes room."""
        self._admit()
        if len(self._attached()) >= limits.SESSIONS_OF_A_CONNECTION:
            raise ServiceError(ua.StatusCodes.BadTooManySessions)
        if len(self._sessions) >= limits.SESSIONS:
            spare = [
                each for each in self._sessions.values() if not (each.connection and each.is_activated())
            ]
            if not spare:
                raise ServiceError(ua.StatusCodes.BadTooManySessions)
            await self._sessions.pop(min(spare, key=lambda each: each.used_at).auth_token).close_session(
                False
            )
        session = Session(self._shared, self._server.iserver, self._peer, self._certificate())
        self._sessions[session.auth_token] = session
        self._attach(session)
        await self._channel.create(request, session)

    async def _activate(self, request: Request, session: Session) -> None:
        """A session moves to this connection only for the same client and the same user."""
        moving = session.connection is not self
        if moving and not (session.is_activated() and session.certificate == self._certificate()):
            raise ServiceError(ua.StatusCodes.BadSecurityChecksFailed)
        if moving and len(self._attached()) >= limits.SESSIONS_OF_A_CONNECTION:
            raise ServiceError(ua.StatusCodes.BadTooManySessions)
        parameters = struct_from_binary(ua.ActivateSessionParameters, request.body.copy())
        caller = await self._identify(parameters, session)
        if moving and caller.name != session.caller.name:
            raise ServiceError(ua.StatusCodes.BadIdentityTokenRejected)
        await self._channel.delegate(request, session)
        session.become(caller)
        self._attach(session)

    def _attach(self, session: Session) -> None:
        session.attach(self)
        self._own.add(session)

    def _certificate(self) -> bytes | None:
        policy = self._channel.policy
        return policy.peer_certificate if policy.Mode == ua.MessageSecurityMode.SignAndEncrypt else None

    def _admit(self) -> None:
        """A channel without encryption is for discovery, and for this host's own clients."""
        policy = self._channel.policy
        if policy.Mode != ua.MessageSecurityMode.SignAndEncrypt:
            if not limits.is_loopback(self._peer[0]):
                raise ServiceError(ua.StatusCodes.BadSecurityModeRejected)
        elif not self._shared.keys.trusts(policy.peer_certificate):
            log.warning(
                "OPC UA: the certificate of %s is not in %s", self._peer[0], self._shared.keys.trusted
            )
            raise ServiceError(ua.StatusCodes.BadCertificateUntrusted)

    async def _identify(self, parameters: ua.ActivateSessionParameters, session: Session) -> Caller:
        self._admit()
        token, backend = parameters.UserIdentityToken, self._shared.backend
        if not isinstance(token, ua.UserNameIdentityToken):
            return backend.authenticator.anonymous(self._peer[0])  # asyncua refuses any other kind of token
        password = ""
        if not (token.EncryptionAlgorithm or "").endswith("rsa-1_5"):  # which no endpoint offers
            with contextlib.suppress(Exception):
                password = self._server.iserver.decrypt_user_token(session, token)[1] or ""
        try:
            return await backend.log_in(token.UserName or "", password, self._peer[0])
        except LoginRefused:
            raise ServiceError(ua.StatusCodes.BadUserAccessDenied) from None
