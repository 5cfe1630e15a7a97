"""The old names in `twin`, and where each now leads."""

MODULES: dict[str, str] = {}

ATTRIBUTES: dict[str, dict[str, str]] = {
    "twin.plant.plant": {"register_kinds": "twin.plant.kinds:register_kinds"},
}

MEMBERS: dict[str, dict[str, str]] = {}
