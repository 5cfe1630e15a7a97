"""Everything that reaches into asyncua's private parts, with the reason for each.

pyproject.toml pins asyncua to the version that this was tested with. `verify` keeps the server from starting
on one where an override no longer takes effect.
"""

from __future__ import annotations

import functools
import inspect
from collections.abc import Awaitable, Callable
from importlib import metadata
from typing import Any, NamedTuple

from asyncua import Server, ua
from asyncua.common.utils import Buffer, ServiceError
from asyncua.server.address_space import ViewService
from asyncua.server.internal_server import InternalServer
from asyncua.server.uaprocessor import UaProcessor
from asyncua.ua import ua_binary

from plc.files.diagnostics import InputError
from plc.services import limits
from plc.services.opcua.address_space import LazyAddressSpace


class Request(NamedTuple):
    type: ua.NodeId
    header: ua.RequestHeader
    sequence: Any
    body: Buffer


class Channel(UaProcessor):  # type: ignore[misc]
    """asyncua's protocol machine for one connection, which hands each request to `dispatch` first.

    asyncua has no public hook there. It is where a client's certificate is checked, where a request finds
    its session, and where the services that asyncua lacks are added.
    """

    def __init__(
        self, server: Server, transport: Any, dispatch: Callable[[Request], Awaitable[None]]
    ) -> None:
        super().__init__(server.iserver, transport, server.limits)
        self.set_policies(server._policies)  # as asyncua's own listener does, which has no limits
        self._dispatch = dispatch

    @property
    def is_open(self) -> bool:
        return bool(self._connection.is_open())

    @property
    def policy(self) -> Any:
        """Its mode, and the client's certificate."""
        return self._connection.security_policy

    async def delegate(self, request: Request, session: Any) -> None:
        """Let asyncua serve a request. It keeps one session for a channel, so that is set each time."""
        self.session = session
        await super()._process_message(*request)

    async def create(self, request: Request, session: Any) -> None:
        """Let asyncua answer a CreateSession request with this session."""
        self.iserver.admitted = session
        try:
            await self.delegate(request, None)
        finally:
            self.iserver.admitted = None

    def send_response(self, *arguments: Any) -> None:
        """asyncua buffers without end for a client that does not read."""
        if self._transport.get_write_buffer_size() > limits.UNSENT_BYTES:
            self._transport.abort()
        elif not self._transport.is_closing():
            super().send_response(*arguments)

    async def _process_message(self, typeid: ua.NodeId, requesthdr: Any, seqhdr: Any, body: Buffer) -> bool:
        await self._dispatch(Request(typeid, requesthdr, seqhdr, body))
        return True

    async def _session_watchdog_loop(self) -> None:
        """asyncua's would close whichever session was last used on this channel. Each keeps its own time."""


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


class Internal(InternalServer):  # type: ignore[misc]
    def __init__(self, space: LazyAddressSpace) -> None:
        super().__init__()
        self.aspace._nodes = space  # building every node at the start takes seconds
        self.view_service = _Views(self.aspace)
        self.user_manager = None  # asyncua's lets `admin` in with no password
        self.admitted: Any = None

    async def load_standard_address_space(self, shelf_file: object = None) -> None:
        """The space has it already."""

    def create_session(self, *_: object, **__: object) -> Any:
        """Only one that a connection has admitted, so a request that has passed the checks by gets none."""
        session, self.admitted = self.admitted, None
        if session is None:
            raise ServiceError(ua.StatusCodes.BadSecurityChecksFailed)
        return session

    async def get_endpoints(self, params: Any = None, sockname: tuple[str, int] | None = None) -> list[Any]:
        local = sockname is None or limits.is_loopback(sockname[0])
        endpoints = await super().get_endpoints(params, sockname)
        return [each for each in endpoints if local or each.SecurityMode != ua.MessageSecurityMode.None_]


async def start_without_listening(server: Server) -> None:
    """`Server.start` would also open a socket of its own."""
    await server._setup_server_nodes()
    await server.iserver.start()


@functools.cache
def restrict() -> None:
    """Make the decoder refuse the two things that cost more memory than their bytes do.

    They are arrays of nothing, whose elements take no bytes, and matrices, which it pads.
    """
    unpack = ua_binary.unpack_uatype_array

    def unpack_array(type: ua.VariantType, data: Any) -> Any:
        if type != ua.VariantType.Null:
            return unpack(type, data)
        if ua_binary.Primitives.Int32.unpack(data) > 0:
            raise ua.UaStatusCodeError(ua.StatusCodes.BadDecodingError)
        return []

    def reshape(flat: list[Any], dimensions: list[int] | None) -> list[Any]:
        if dimensions and dimensions != [len(flat)]:
            raise ua.UaStatusCodeError(ua.StatusCodes.BadTypeMismatch)
        return flat

    ua_binary.unpack_uatype_array, ua_binary._reshape = unpack_array, reshape


class _Nowhere:
    """A transport that drops what is written to it."""

    def __getattr__(self, name: str) -> Callable[..., int]:
        return lambda *_: 0


async def verify(server: Server) -> None:
    """Try each override on a server that is set up. Raises `InputError`."""
    failed = [
        f"{ours.__mro__[1].__name__}.{name}"
        for ours in (Channel, _Views)
        for name, member in vars(ours).items()
        if inspect.isfunction(member) and name.startswith("_") and not hasattr(ours.__mro__[1], name)
    ]
    dispatched: list[Request] = []

    async def dispatch(request: Request) -> None:
        dispatched.append(request)

    message = Buffer(ua_binary.struct_to_binary(ua.CreateSessionRequest()))
    await Channel(server, _Nowhere(), dispatch).process_message(ua.SequenceHeader(), message)
    failed += ["the check of a new session"] * (not dispatched)
    for data in (b"\x80\x03\0\0\0", ua_binary.variant_to_binary(ua.Variant([[1, 2], [3, 4]]))):
        try:
            ua_binary.variant_from_binary(Buffer(data))
        except ua.UaStatusCodeError:
            continue
        failed.append("the decoder's limits")
    if failed:
        raise InputError(
            f"OPC UA cannot be served with asyncua {metadata.version('asyncua')}, where these no "
            f"longer take effect: {', '.join(dict.fromkeys(failed))}. Install the pinned version"
        )
