"""The old names in `twin`, and where each now leads."""

MODULES: dict[str, str] = {}

ATTRIBUTES: dict[str, dict[str, str]] = {}

MEMBERS: dict[str, dict[str, str]] = {}
