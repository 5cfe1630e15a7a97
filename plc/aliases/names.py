"""The old names in `plc`, and where each now leads."""

MODULES = {
    "plc.cache": "plc.host.cache",
    "plc.diagnostics": "plc.files.diagnostics",
    "plc.hostclock": "plc.host.clock",
    "plc.priority": "plc.host.priority",
    "plc.variants": "plc.files.variants",
    "plc.yamlfile": "plc.files.yamlfile",
}

ATTRIBUTES: dict[str, dict[str, str]] = {}
