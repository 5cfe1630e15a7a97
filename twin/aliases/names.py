"""The old names in `twin`, and where each now leads."""

MODULES: dict[str, str] = {}

ATTRIBUTES: dict[str, dict[str, str]] = {
    "twin.plant.plant": {"register_kinds": "twin.plant.kinds:register_kinds"},
    "twin.report.quantities": {"LONGEST_EXPRESSION": "plc.files.formula:LONGEST"},
    "twin.report.schema": {"blaming": "plc.files.diagnostics:blaming"},
    "twin.scenario.figures": {"SECTIONS": "twin.plant.paths:SECTIONS"},
    "twin.scenario.formula": {"MAX_LENGTH": "plc.files.formula:LONGEST"},
    "twin.scenario.schema": {"LONGEST": "plc.project.steps:LONGEST", "VERBS": "plc.project.steps:VERBS"},
}

MEMBERS: dict[str, dict[str, str]] = {}
