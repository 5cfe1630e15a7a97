"""What the server says that it can do. Where the standard counts something, 0 means no limit."""

from __future__ import annotations

from asyncua import Server, ua

from plc.services import limits
from plc.services.backend import PERIOD
from plc.services.opcua.address_space import HISTORY, READ

_V = ua.VariantType
_PROFILES = ["http://opcfoundation.org/UA-Profile/Server/Core2017Facet"]
_NODES_PER = {
    **dict.fromkeys(("Read", "Browse", "RegisterNodes", "TranslateBrowsePathsToNodeIds"), limits.OPERATIONS),
    **dict.fromkeys(("Write", "MethodCall"), limits.COMMANDS),
    **dict.fromkeys(("HistoryReadData", "HistoryReadEvents"), limits.HISTORY_NODES),
}
_COUNTS = {
    **{f"OperationLimits_MaxNodesPer{name}": most for name, most in _NODES_PER.items()},
    "OperationLimits_MaxMonitoredItemsPerCall": limits.OPERATIONS,
    **dict.fromkeys(("MaxArrayLength", "MaxStringLength", "MaxByteStringLength"), limits.REQUEST_BYTES),
    "MaxSessions": limits.SESSIONS,
    "MaxSubscriptions": limits.SESSIONS * limits.SUBSCRIPTIONS,
    "MaxSubscriptionsPerSession": limits.SUBSCRIPTIONS,
    "MaxMonitoredItems": limits.ALL_MONITORED_ITEMS,
    "MaxMonitoredItemsPerSubscription": limits.MONITORED_ITEMS,
    "MaxMonitoredItemsQueueSize": limits.LONG_QUEUE,
    **dict.fromkeys(("MaxSelectClauseParameters", "MaxWhereClauseParameters"), limits.FILTER_TERMS),
}
_CAPABILITIES = {
    **{name: ua.Variant(most, _V.UInt32) for name, most in _COUNTS.items()},
    "ServerProfileArray": ua.Variant(_PROFILES, _V.String),
    "LocaleIdArray": ua.Variant(["en"], _V.String),
    "MinSupportedSampleRate": ua.Variant(1000 * PERIOD),
    "MaxBrowseContinuationPoints": ua.Variant(limits.BROWSE_CONTINUATIONS, _V.UInt16),
    "MaxQueryContinuationPoints": ua.Variant(0, _V.UInt16),
    "MaxHistoryContinuationPoints": ua.Variant(0, _V.UInt16),  # the server keeps nothing for one
    "SoftwareCertificates": ua.Variant([], _V.ExtensionObject),
    "ConformanceUnits": ua.Variant([], _V.QualifiedName),
}
_HISTORY_UPDATES = (
    *(f"{verb}{what}" for verb in ("Insert", "Replace", "Update") for what in ("Data", "Event")),
    *("DeleteRaw", "DeleteAtTime", "DeleteEvent", "InsertAnnotation"),
)
_HISTORY = {
    **{f"AccessHistory{what}Capability": ua.Variant(True) for what in ("Data", "Events")},
    **{f"MaxReturn{what}Values": ua.Variant(limits.HISTORY_PAGE, _V.UInt32) for what in ("Data", "Event")},
    **{f"{update}Capability": ua.Variant(False) for update in _HISTORY_UPDATES},
    "ServerTimestampSupported": ua.Variant(False),
}
_VALUES = {
    **{f"Server_ServerCapabilities_{name}": value for name, value in _CAPABILITIES.items()},
    **{f"HistoryServerCapabilities_{name}": value for name, value in _HISTORY.items()},
    "Server_Auditing": ua.Variant(True),
    "Server_ServerRedundancy_RedundancySupport": ua.Variant(ua.RedundancySupport.None_, _V.Int32),
    "Server_ServerRedundancy_RedundantServerArray": ua.Variant([], _V.ExtensionObject),
}


async def advertise(server: Server) -> None:
    for name, value in _VALUES.items():
        await server.write_attribute_value(ua.NodeId(getattr(ua.ObjectIds, name)), ua.DataValue(value))
    notifier = ua.DataValue(ua.Variant(READ | HISTORY, _V.Byte))
    await server.write_attribute_value(
        ua.NodeId(ua.ObjectIds.Server), notifier, ua.AttributeIds.EventNotifier
    )
