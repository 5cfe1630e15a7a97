"""The nodes of a project. A node's string identifier is its path."""

from __future__ import annotations

from collections.abc import Awaitable, Callable
from typing import Any

from asyncua import Server, ua

from plc.compiler.types import Array, DataType, Enumeration
from plc.model import schema
from plc.model.interface import Tag
from plc.runtime.requests import Access
from plc.services.opcua.datatypes import element_of, to_variant, variant_type

Handler = Callable[..., Awaitable[ua.CallMethodResult]]


class AddressSpace:
    def __init__(self, server: Server, namespace: int, access: Access) -> None:
        self._server, self._namespace, self._access = server, namespace, access
        self._enumerations: dict[str, ua.NodeId] = {}

    def id(self, path: str) -> ua.NodeId:
        return ua.NodeId(path, self._namespace)

    async def build(self, memory: bytes, handler: Callable[[str], Handler]) -> None:
        interface = self._access.interface
        for path, description in interface.folders.items():
            await self._describe(
                await self._parent(path).add_object(self.id(path), self._name(path)), description
            )
        for path, method in interface.methods.items():
            await self._add_method(path, method, handler(path))
        for tag in interface.tags.values():
            await self._add_variable(tag, memory)

    def _parent(self, path: str) -> Any:
        parent = path.rpartition(".")[0]
        return self._server.get_node(self.id(parent)) if parent else self._server.nodes.objects

    def _name(self, path: str) -> ua.QualifiedName:
        return ua.QualifiedName(path.rpartition(".")[2], self._namespace)

    async def _describe(self, node: Any, text: str) -> None:
        await node.write_attribute(
            ua.AttributeIds.Description, ua.DataValue(ua.Variant(ua.LocalizedText(text)))
        )

    async def _add_variable(self, tag: Tag, memory: bytes) -> None:
        place, parent = self._access.place(tag.path), self._parent(tag.path)
        of_method = tag.path.rpartition(".")[0] in self._access.interface.methods
        node = await (parent.add_property if of_method else parent.add_variable)(
            self.id(tag.path),
            self._name(tag.path),
            to_variant(place.read(memory), place.type),
            datatype=await self._data_type(place.type),
        )
        await self._describe(node, f"{tag.description} [{tag.unit}]" if tag.unit else tag.description)
        if tag.writer:
            await node.set_writable()

    async def _add_method(self, path: str, method: schema.Method, handler: Handler) -> None:
        inputs = []
        for name, field in method.arguments.items():
            type = self._access.place(f"{path}.request.{name}").type
            text = f"{field.description} [{field.unit}]" if field.unit else field.description
            inputs.append(_argument(name, await self._data_type(type), text, isinstance(type, Array)))
        outputs = [
            _argument(
                "call", ua.NodeId(ua.Int32(ua.ObjectIds.UInt32)), "The method's `accepted` after this call"
            ),
            _argument(
                "rejection", ua.NodeId(ua.Int32(ua.ObjectIds.String)), "Why it was rejected, or nothing"
            ),
        ]
        node = await self._parent(path).add_method(self.id(path), self._name(path), handler, inputs, outputs)
        await self._describe(node, method.description)

    async def _data_type(self, type: DataType) -> ua.NodeId:
        element = element_of(type)
        if not isinstance(element, Enumeration):
            return ua.NodeId(variant_type(element).value)
        if element.name not in self._enumerations:
            name = ua.QualifiedName(element.name, self._namespace)
            node = await self._server.nodes.enum_data_type.add_data_type(
                self.id(f"type:{element.name}"), name
            )
            await node.add_property(
                self.id(f"type:{element.name}.EnumStrings"),
                ua.QualifiedName("EnumStrings", 0),
                [ua.LocalizedText(value) for value in element.values],
                ua.VariantType.LocalizedText,
            )
            self._enumerations[element.name] = node.nodeid
        return self._enumerations[element.name]


def _argument(name: str, type: ua.NodeId, description: str, array: bool = False) -> ua.Argument:
    return ua.Argument(str(name), type, ua.Int32(1 if array else -1), [], ua.LocalizedText(description))
