"""The server's address space. A node takes asyncua's form only when a client first touches it.

Building OPC UA's own nodes takes seconds and tens of megabytes, so they are kept pickled in the cache.
"""

from __future__ import annotations

import functools
import gc
import pickle
from collections.abc import Callable
from importlib import metadata
from typing import Any

from asyncua import ua
from asyncua.server.address_space import AddressSpace, AttributeValue, NodeData, NodeManagementService

from plc.host import cache
from plc.services.backend import PERIOD
from plc.services.opcua.nodes import SUBTYPE, TYPE_DEFINITION, Id, Node, NodeSet, Reference

READ, WRITE, HISTORY = 1, 2, 4  # bits of an access level; an event notifier's first and last are the same

_A, _V = ua.AttributeIds, ua.VariantType


def _standard_nodes() -> dict[int, bytes]:
    from asyncua.server.standard_address_space.standard_address_space import fill_address_space

    space = AddressSpace()
    gc.disable()
    try:
        fill_address_space(NodeManagementService(space))
        return {id.Identifier: pickle.dumps(space[id]) for id in space.keys()}  # noqa: SIM118
    finally:
        gc.enable()


class LazyAddressSpace:
    """Stands in for the dict of nodes in asyncua's `AddressSpace`."""

    def __init__(self, described: NodeSet, value_of: Callable[[str, str], ua.DataValue]) -> None:
        """`value_of` takes what a node `shows`."""
        self.described, self._value_of = described, value_of
        self._standard = cache.cached(["OPC UA nodes", metadata.version("asyncua")], _standard_nodes)
        self._made: dict[Id, NodeData] = {}
        self.supertypes = functools.lru_cache(1000)(self._supertypes)

    def get(self, node: ua.NodeId, default: None = None) -> NodeData | None:
        id = Id(node.NamespaceIndex, node.Identifier)
        if id not in self._made and node in self:
            data = self._made[id] = self._bare(id)
            data.references += map(self._reference, self.described.references.get(id, ()))
        return self._made.get(id)

    def __getitem__(self, node: ua.NodeId) -> NodeData:
        if (data := self.get(node)) is None:
            raise KeyError(node)
        return data

    def __contains__(self, node: ua.NodeId) -> bool:
        return self.node(node) is not None or (node.NamespaceIndex == 0 and node.Identifier in self._standard)

    def node(self, node: ua.NodeId) -> Node | None:
        """One that is not OPC UA's own."""
        return self.described.nodes.get(Id(node.NamespaceIndex, node.Identifier))

    def _supertypes(self, type: ua.NodeId) -> frozenset[ua.NodeId]:
        """Itself among them."""
        data, subtype = self.get(type), SUBTYPE.node_id()
        above = (
            [r.NodeId for r in data.references if r.ReferenceTypeId == subtype and not r.IsForward]
            if data
            else []
        )
        return frozenset([type]).union(*map(self.supertypes, above))

    def _bare(self, id: Id) -> NodeData:
        """Without the references that the project gives it."""
        if not (node := self.described.nodes.get(id)):
            return pickle.loads(self._standard[int(id.identifier)])
        data = NodeData(id.node_id())
        data.attributes = {
            key: AttributeValue(ua.DataValue(value)) for key, value in _attributes(node).items()
        }
        if shows := node.shows:
            data.attributes[_A.Value].value_callback = lambda *_: self._value_of(*shows)
        return data

    def _reference(self, reference: Reference) -> ua.ReferenceDescription:
        node_class, name, type = self._heading(reference.target)
        by, target, forward = reference.type.node_id(), reference.target.node_id(), reference.forward
        return ua.ReferenceDescription(
            by, forward, target, name, ua.LocalizedText(name.Name), node_class, type
        )

    def _heading(self, id: Id) -> tuple[ua.NodeClass, ua.QualifiedName, ua.NodeId]:
        if node := self.described.nodes.get(id):
            return (
                node.node_class,
                ua.QualifiedName(node.name, node.namespace),
                (node.type or Id(0, 0)).node_id(),
            )
        data = self[id.node_id()]
        types = (
            r.NodeId
            for r in data.references
            if r.IsForward and r.ReferenceTypeId == TYPE_DEFINITION.node_id()
        )
        node_class, name = (data.attributes[key].value.Value.Value for key in (_A.NodeClass, _A.BrowseName))
        return node_class, name, next(types, ua.NodeId())


def access_level(node: Node) -> int:
    return READ | WRITE * bool(node.role) | HISTORY * node.recorded


def _attributes(node: Node) -> dict[ua.AttributeIds, ua.Variant]:
    found: dict[ua.AttributeIds, Any] = {
        _A.NodeId: ua.Variant(node.id.node_id(), _V.NodeId),
        _A.NodeClass: ua.Variant(node.node_class, _V.Int32),
        _A.BrowseName: ua.Variant(ua.QualifiedName(node.name, node.namespace)),
        _A.DisplayName: ua.Variant(ua.LocalizedText(node.name)),
        _A.Description: ua.Variant(ua.LocalizedText(node.description)),
        **dict.fromkeys((_A.WriteMask, _A.UserWriteMask), ua.Variant(0, _V.UInt32)),
    }
    if node.data_type:
        return found | {
            _A.Value: node.value or ua.Variant(),
            _A.DataType: ua.Variant(node.data_type.node_id(), _V.NodeId),
            _A.ValueRank: ua.Variant(-1 if node.length is None else 1, _V.Int32),
            _A.ArrayDimensions: ua.Variant(
                None if node.length is None else [node.length], _V.UInt32, is_array=True
            ),
            **dict.fromkeys((_A.AccessLevel, _A.UserAccessLevel), ua.Variant(access_level(node), _V.Byte)),
            _A.MinimumSamplingInterval: ua.Variant(1000 * PERIOD),
            _A.Historizing: ua.Variant(node.recorded),
        }
    if node.node_class is ua.NodeClass.Object:
        return found | {_A.EventNotifier: ua.Variant((READ | HISTORY) * node.recorded, _V.Byte)}
    if node.node_class is ua.NodeClass.Method:
        return found | dict.fromkeys((_A.Executable, _A.UserExecutable), ua.Variant(True))
    if node.inverse_name:
        found |= {
            _A.Symmetric: ua.Variant(False),
            _A.InverseName: ua.Variant(ua.LocalizedText(node.inverse_name)),
        }
    if node.definition:
        found[_A.DataTypeDefinition] = ua.Variant(node.definition, _V.ExtensionObject)
    return found | {_A.IsAbstract: ua.Variant(node.abstract)}
