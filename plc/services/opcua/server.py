"""The OPC UA server: asyncua's protocol and cryptography around the services' own sessions and nodes."""

from __future__ import annotations

import asyncio
import contextlib
import datetime
import socket
from collections.abc import AsyncIterator
from typing import Any

from asyncua import Server, ua
from asyncua.common.connection import TransportLimits
from asyncua.server.address_space import ViewService
from asyncua.server.internal_server import InternalServer

from plc.services import limits
from plc.services.backend import PERIOD, Backend
from plc.services.certificates import Identity, Keys, application_uri
from plc.services.events import Event
from plc.services.opcua import NAMESPACE, decoding, version
from plc.services.opcua.address_space import HISTORY, READ
from plc.services.opcua.connection import CHUNK_BYTES, Connection, refuse
from plc.services.opcua.nodes import NAMESPACES
from plc.services.opcua.session import Session
from plc.services.opcua.state import ServerState

_POLICIES = [
    ua.SecurityPolicyType.Basic256Sha256_SignAndEncrypt,
    ua.SecurityPolicyType.Aes128Sha256RsaOaep_SignAndEncrypt,
    ua.SecurityPolicyType.Aes256Sha256RsaPss_SignAndEncrypt,
]
_OPERATION_LIMITS = {
    **dict.fromkeys(("Read", "Browse", "RegisterNodes", "TranslateBrowsePathsToNodeIds"), limits.OPERATIONS),
    **dict.fromkeys(("Write", "MethodCall"), limits.COMMANDS),
    **dict.fromkeys(("HistoryReadData", "HistoryReadEvents"), limits.HISTORY_NODES),
}


class _Views(ViewService):  # type: ignore[misc]
    def _suitable_reftype(self, wanted: ua.NodeId, given: ua.NodeId, subtypes: bool) -> bool:
        """asyncua's walks the whole tree of reference types for each reference."""
        return bool(
            wanted.is_null()
            or wanted == given
            or (subtypes and wanted in self._aspace._nodes.supertypes(given))
        )

    def _navigate(self, start: ua.NodeId, elements: list[ua.RelativePathElement]) -> list[ua.NodeId]:
        """A node that two references lead to is one match."""
        nodes = [start]
        for element in elements:
            nodes = list(
                dict.fromkeys(n for node in nodes for n in self._find_elements_in_node(element, node))
            )
        return nodes


class _InternalServer(InternalServer):  # type: ignore[misc]
    def __init__(self, state: ServerState) -> None:
        super().__init__()
        self._state, self.aspace._nodes, self.view_service = state, state.space, _Views(self.aspace)
        self.user_manager = (
            None  # the connection says who a client is; asyncua's lets `admin` in with no password
        )

    async def load_standard_address_space(self, shelf_file: object = None) -> None:
        """The space has it already."""

    def create_session(self, name: Any, **_: object) -> Session:
        return Session(self._state, self, name)

    async def get_endpoints(self, params: Any = None, sockname: tuple[str, int] | None = None) -> list[Any]:
        local = sockname is None or limits.is_loopback(sockname[0])
        endpoints = await super().get_endpoints(params, sockname)
        return [each for each in endpoints if local or each.SecurityMode != ua.MessageSecurityMode.None_]


class OpcUaServer(ServerState):
    def __init__(self, backend: Backend, keys: Keys, identity: Identity | None) -> None:
        super().__init__(backend, keys)
        self._identity = identity
        self.internal = _InternalServer(self)
        self.server = Server(self.internal)
        self._writers: dict[asyncio.StreamWriter, str] = {}  # with their hosts

    @contextlib.asynccontextmanager
    async def serving(self, listener: socket.socket, url: str) -> AsyncIterator[None]:
        decoding.restrict()
        await self._configure(url)
        self.backend.on_tick.append(self._tick)
        self.backend.journal.listeners.append(self._tell)
        accepting = await asyncio.start_server(self._accept, sock=listener)
        try:
            yield
        finally:
            accepting.close()
            if self._tasks:
                await asyncio.wait(self._tasks, timeout=0.7)
            self.internal.time_task.cancel()
            for writer in self._writers:
                writer.close()

    async def _configure(self, url: str) -> None:
        server, identity, name = self.server, self._identity, self.backend.project.name
        server.name, server.product_uri, server.application_type = (
            f"Nasmyth: {name}",
            NAMESPACE,
            ua.ApplicationType.Server,
        )
        server.limits = TransportLimits(
            CHUNK_BYTES, CHUNK_BYTES, limits.REQUEST_BYTES // 8192, limits.REQUEST_BYTES
        )
        server.set_endpoint(url)
        await server.init()
        await server.set_application_uri(identity.uri if identity else application_uri(name))
        await server.set_build_info(
            NAMESPACE, "Nasmyth", server.name, version(), "", datetime.datetime.now(datetime.UTC)
        )
        for namespace in NAMESPACES:
            await server.register_namespace(namespace)
        if identity:
            self.internal.certificate, self.internal.private_key = identity
        server.set_security_policy([ua.SecurityPolicyType.NoSecurity, *(_POLICIES if identity else [])])
        server.set_identity_tokens(
            [ua.AnonymousIdentityToken, *([ua.UserNameIdentityToken] if identity else [])]
        )
        await self._advertise()
        await server._setup_server_nodes()
        await self.internal.start()

    async def _advertise(self) -> None:
        unsigned = {f"OperationLimits_MaxNodesPer{name}": most for name, most in _OPERATION_LIMITS.items()}
        unsigned["OperationLimits_MaxMonitoredItemsPerCall"] = limits.OPERATIONS
        values = {
            f"Server_ServerCapabilities_{n}": ua.Variant(v, ua.VariantType.UInt32)
            for n, v in unsigned.items()
        }
        values["Server_ServerCapabilities_MinSupportedSampleRate"] = ua.Variant(1000 * PERIOD)
        for name in (
            "Server_Auditing",
            *(f"HistoryServerCapabilities_AccessHistory{n}Capability" for n in ("Data", "Events")),
        ):
            values[name] = ua.Variant(True)
        for name, value in values.items():
            await self.server.write_attribute_value(
                ua.NodeId(getattr(ua.ObjectIds, name)), ua.DataValue(value)
            )
        notifier = ua.DataValue(ua.Variant(READ | HISTORY, ua.VariantType.Byte))
        await self.server.write_attribute_value(
            ua.NodeId(ua.ObjectIds.Server), notifier, ua.AttributeIds.EventNotifier
        )

    async def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        host = (writer.get_extra_info("peername") or ("",))[0]
        try:
            if limits.has_room(self._writers.values(), host):
                self._writers[writer] = host
                await Connection(self, self.server, writer).serve(reader)
            else:
                refuse(writer, "BadTcpServerTooBusy")
        finally:
            self._writers.pop(writer, None)
            writer.transport.abort() if writer.transport.get_write_buffer_size() else writer.close()

    def _tick(self) -> None:
        for session in list(self.sessions):
            session.publisher.tick()

    def _tell(self, event: Event) -> None:
        for session in self.sessions:
            session.tell(event)
