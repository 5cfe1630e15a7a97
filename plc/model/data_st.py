"""ST for a model's data: types, declarations, initial values and range checks."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

from plc.files.diagnostics import CheckError, Location, suggest
from plc.files.yamlfile import Table, Text
from plc.model import schema
from plc.model.catalogue import Catalogue
from plc.model.writer import Writer, duration, quote

Fields = Mapping[Text, schema.Field]


def enumeration(out: Writer, name: str, values: list[Text], description: str) -> None:
    out.line(at=values[0].at, comment=description)
    with out.block(f"TYPE {name} : (", ") DINT; END_TYPE"):
        for value in values:
            out.line(value + "," * (value is not values[-1]), value.at)
    out.line()


def structure(out: Writer, catalogue: Catalogue, name: str, fields: Fields, description: str) -> None:
    if fields:
        out.line(at=next(iter(fields)).at, comment=description)
        with out.block(f"TYPE {name} : STRUCT", "END_STRUCT END_TYPE"):
            declarations(out, catalogue, fields)
        out.line()


def declarations(out: Writer, catalogue: Catalogue, fields: Fields) -> None:
    for name, field in fields.items():
        type = f"ARRAY[1..{field.count}] OF {field.type}" if field.count else field.type
        if field.default is not None:
            type += f" := {initial(catalogue, field, field.default, field.at('default'))}"
        unit = f"[{field.unit}] " if field.unit else ""
        out.line(f"{name} : {type};", name.at, unit + field.description)


def initial(catalogue: Catalogue, field: schema.Field, value: object, at: Location) -> str:
    """A value from a file as an ST initial value. Raises `CheckError`."""
    if not field.count:
        return _single(catalogue, field, value, at)
    values = value if isinstance(value, list) else [value] * field.count
    if len(values) != field.count:
        raise CheckError.single(at, "bad-value", f"{field.count} values are needed, not {len(values)}")
    return f"[{', '.join(_single(catalogue, field, item, at) for item in values)}]"


def record(catalogue: Catalogue, fields: Fields, value: object, at: Location) -> str:
    """Some of a structure's fields as an ST initial value. Raises `CheckError`."""
    if not isinstance(value, Table) or not value:
        raise CheckError.single(at, "bad-value", f"give values for some of {', '.join(fields)}")
    given = []
    for key, item in value.items():
        at, field = value.places[key], fields.get(Text(key))
        if field is None:
            raise CheckError.single(at, "unknown-key", f"unknown key '{key}'{suggest(key, fields)}")
        given.append(f"{key} := {initial(catalogue, field, item, at)}")
    return f"({', '.join(given)})"


def _single(catalogue: Catalogue, field: schema.Field, value: object, at: Location) -> str:
    kind = field.type.upper()
    if field.type in catalogue.structures:
        return record(catalogue, catalogue.structures[field.type].fields, value, at)
    if field.type in catalogue.enumerations:
        names = catalogue.enumerations[field.type].values
        if value in names:
            return f"{field.type}.{value}"
        raise CheckError.single(at, "bad-value", f"{value!r} is not one of {', '.join(names)}")
    if isinstance(value, str) and kind.startswith("STRING"):
        return quote(value)
    if isinstance(value, bool) and kind == "BOOL":
        return str(value).upper()
    if _is_number_of(kind, value):
        assert isinstance(value, int | float)
        if field.range and not field.range[0] <= value <= field.range[1]:
            raise CheckError.single(at, "out-of-range", f"{value} is outside {_range(field)}")
        if kind in ("TIME", "LTIME"):
            return duration(value)
        return real(value) if kind.endswith("REAL") else str(int(value))
    hint = "; write it with a decimal point" if "," in str(value) else ""
    raise CheckError.single(at, "bad-value", f"{value!r} is not a value of {field.type}{hint}")


def _is_number_of(kind: str, value: object) -> bool:
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        return False
    if kind.endswith(("REAL", "TIME")):
        return True
    return kind.endswith(("INT", "WORD", "BYTE")) and value == int(value)


def real(value: float) -> str:
    mantissa, e, exponent = repr(float(value)).partition("e")
    return f"{mantissa}{'' if '.' in mantissa else '.0'}{e}{exponent}"


def range_checks(catalogue: Catalogue, fields: Fields, prefix: str = "") -> Iterator[tuple[str, str, str]]:
    """For each value that can be wrong: its path, a test with `{}` for it, and what to say if that fails."""
    for name, field in fields.items():
        for index in [f"[{n + 1}]" for n in range(field.count)] if field.count else [""]:
            path, kind = f"{prefix}{name}{index}", field.type.upper()
            if field.type in catalogue.structures:
                yield from range_checks(catalogue, catalogue.structures[field.type].fields, f"{path}.")
            elif field.range:
                literal = duration if kind in ("TIME", "LTIME") else real
                test = f"{{0}} >= {literal(field.range[0])} AND {{0}} <= {literal(field.range[1])}"
                yield path, test, f"{path} must be within {_range(field)}"
            elif kind.endswith("REAL"):
                yield path, "IS_VALID({0})", f"{path} must be a finite number"


def _range(field: schema.Field) -> str:
    assert field.range
    unit = "" if "{" in field.unit else field.unit
    return f"{field.range[0]:g} to {field.range[1]:g} {unit}".strip()
