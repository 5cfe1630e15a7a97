"""A running controller, by path, over OPC UA. The command line and the demo use this."""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import AsyncIterator, Mapping, Sequence
from typing import Any, NamedTuple

from asyncua import Client, Node, ua

from plc.diagnostics import InputError, UnknownName, suggest
from plc.runtime.requests import Rejected, call_has_ended
from plc.services.opcua import NAMESPACE

POLL = 0.1  # seconds between looks at a running method


class Item(NamedTuple):
    path: str
    kind: str  # object, variable or method
    description: str


@contextlib.asynccontextmanager
async def connect(url: str) -> AsyncIterator[Remote]:
    """Raises `InputError` if there is no controller there, or if the connection is lost."""
    try:
        async with Client(url, timeout=10) as client:
            namespaces = await client.get_namespace_array()
            if NAMESPACE not in namespaces:
                raise InputError(f"{url} is not a Nasmyth controller")
            yield Remote(client, namespaces.index(NAMESPACE))
    except InputError:
        raise
    except (OSError, ValueError, ua.UaError) as error:
        raise InputError(f"no connection to a controller at {url}: {error or 'it does not answer'}") from None


class Remote:
    def __init__(self, client: Client, namespace: int) -> None:
        self._client, self._namespace = client, namespace
        self._names: dict[ua.NodeId, list[str]] = {}

    async def browse(self, path: str = "") -> list[Item]:
        node = await self._find(path) if path else self._client.nodes.objects
        children = [
            child
            for child in await node.get_children_descriptions()
            if child.BrowseName.NamespaceIndex == self._namespace and isinstance(child.NodeId.Identifier, str)
        ]
        nodes = [self._client.get_node(child.NodeId) for child in children]
        texts = await self._client.read_attributes(nodes, ua.AttributeIds.Description) if nodes else []
        return [
            Item(str(child.NodeId.Identifier), child.NodeClass.name.lower(), _plain(text).Text or "")
            for child, text in zip(children, texts, strict=True)
        ]

    async def read(self, path: str) -> Any:
        """A variable's value, or a dict of all that is below an object or a method."""
        node = await self._find(path)
        if await node.read_node_class() == ua.NodeClass.Variable:
            return await self._named(node, _plain(await node.read_data_value(raise_on_bad_status=False)))
        return {item.path.rpartition(".")[2]: await self.read(item.path) for item in await self.browse(path)}

    async def write(self, path: str, value: object) -> None:
        node = await self._find(path)
        try:
            await node.write_value(ua.DataValue(_variant(value)))
        except ua.UaStatusCodeError as error:
            raise InputError(f"{path} cannot be set to {value!r}: {error}") from None

    async def call(self, path: str, arguments: Mapping[str, object]) -> int:
        """Give the call's number once it has been accepted. Raises `Rejected`."""
        method = await self._find(path)
        if await method.read_node_class() != ua.NodeClass.Method:
            raise InputError(f"{path} is not a method")
        names: list[str] = []
        with contextlib.suppress(ua.UaStatusCodeError):
            names = [
                argument.Name for argument in await (await method.get_child("0:InputArguments")).read_value()
            ]
        for name in arguments.keys() - set(names):
            raise Rejected(f"{path} has no argument '{name}'{suggest(name, names)}")
        inputs = [_variant(arguments.get(name)) for name in names]
        request = ua.CallMethodRequest(self._id(path.rpartition(".")[0]), method.nodeid, inputs)
        (result,) = await self._client.uaclient.call([request])
        outputs = [variant.Value for variant in result.OutputArguments or []]
        if not result.StatusCode.is_good():
            raise Rejected(f"{path} was rejected: {outputs[1] if outputs else result.StatusCode.name}")
        return int(outputs[0])

    async def has_ended(self, path: str, call: int) -> bool:
        """Raises `Failed` if the call was aborted or has failed."""
        nodes = [
            self._client.get_node(self._id(f"{path}.{name}")) for name in ("accepted", "outcome", "reason")
        ]
        accepted, outcome, reason = await self._client.read_values(nodes)
        return call_has_ended(path, call, accepted, await self._named(nodes[1], outcome), reason)

    async def do(self, path: str, arguments: Mapping[str, object]) -> None:
        call = await self.call(path, arguments)
        while not await self.has_ended(path, call):
            await asyncio.sleep(POLL)

    async def watch(self, paths: Sequence[str]) -> AsyncIterator[tuple[str, Any]]:
        """Each variable's value now, and again whenever it changes."""
        changes = _Changes()
        subscription = await self._client.create_subscription(100, changes)
        for path in paths:
            node = await self._find(path)
            if await node.read_node_class() != ua.NodeClass.Variable:
                raise InputError(f"{path} is not a variable")
            await subscription.subscribe_data_change(node)
        while True:
            try:
                node, value = await asyncio.wait_for(changes.queue.get(), 1)
            except TimeoutError:
                await self._client.check_connection()
            else:
                yield str(node.nodeid.Identifier), await self._named(node, value)

    def _id(self, path: str) -> ua.NodeId:
        return ua.NodeId(path, self._namespace)

    async def _find(self, path: str) -> Node:
        node = self._client.get_node(self._id(path))
        try:
            await node.read_node_class()
        except ua.UaStatusCodeError:
            siblings = await self.browse(path.rpartition(".")[0])
            raise UnknownName("path", path, [item.path for item in siblings]) from None
        return node

    async def _named(self, node: Node, value: Any) -> Any:
        """The value, with an enumeration's numbers replaced by their names."""
        type = await node.read_data_type()
        if type.NamespaceIndex != self._namespace or value is None:
            return value
        if type not in self._names:
            strings = await self._client.get_node(type).get_child("0:EnumStrings")
            self._names[type] = [text.Text for text in await strings.read_value()]
        return [self._names[type][v] for v in value] if isinstance(value, list) else self._names[type][value]


class _Changes:
    def __init__(self) -> None:
        self.queue: asyncio.Queue[tuple[Node, Any]] = asyncio.Queue()

    def datachange_notification(self, node: Node, value: Any, data: Any) -> None:
        self.queue.put_nowait((node, value))


def _plain(value: ua.DataValue) -> Any:
    return value.Value.Value if value.Value else None


def _variant(value: object) -> ua.Variant:
    items: list[Any] = value if isinstance(value, list) else [value]
    numbers = all(type(item) in (int, float) for item in items)
    if numbers and any(isinstance(item, float) or abs(item) >= 2**63 for item in items):
        return ua.Variant(
            [float(v) for v in items] if items is value else float(items[0]), ua.VariantType.Double
        )
    if len({type(item) for item in items}) != 1 or isinstance(items[0], list | dict):
        raise InputError(f"{value!r} is not one value, or a list of values of one type")
    return ua.Variant(value)
