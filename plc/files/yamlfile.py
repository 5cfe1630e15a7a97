"""YAML files, validated by pydantic, with every error at its file, line and column.

Scalars follow YAML 1.2, so `1e-3` is a number and `ON`, `OFF` and `NO` are words. Keys are always text.
"""

from __future__ import annotations

import functools
import itertools
import math
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Any, Literal, Self, TypeVar, cast

import pydantic
import yaml
from pydantic_core import ErrorDetails

from plc.files.diagnostics import CheckError, Diagnostic, Location, Source, suggest

MAX_DEPTH = 50
MAX_VALUES = 200_000  # after aliases are expanded
REMEMBERED_FILES = 128  # each bench reads its plant anew, and parsing is most of the work

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)  # it leaves the scalars' types to `_SCALARS`
_SCALARS: list[tuple[re.Pattern[str], Callable[[str], object]]] = [
    (re.compile(r"true|True|TRUE|false|False|FALSE"), lambda text: text.lower() == "true"),
    (re.compile(r"|~|null"), lambda text: None),
    (re.compile(r"[-+]?\d[\d_]{0,40}(?<!_)"), lambda text: int(text.replace("_", ""))),
    (re.compile(r"0x[\da-fA-F]{1,16}"), lambda text: int(text, 16)),
    (re.compile(r"[-+]?(\d+(_\d+)*(\.\d*)?|\.\d+)([eE][-+]?\d+)?"), float),
]
_DECIMAL_COMMA = re.compile(r"[-+]?\d[\d.]*,\d[\d.,]*([eE][-+]?\d+)?")
_PASTED_SPACES = str.maketrans("\u00a0\u2007\u202f", "   ")  # the no-break ones of web pages and documents


class Text(str):
    """Text that remembers where it was written."""

    at: Location

    @classmethod
    def placed(cls, text: str, at: Location) -> Text:
        placed = cls(text)
        placed.at = at
        return placed


class Table(dict[str, Any]):
    """A mapping that remembers where it and its values were written."""

    at: Location
    places: dict[str, Location]


class Row(list[Any]):
    """A sequence that remembers where its items were written."""

    places: list[Location]


def _as_text(value: object) -> Text:
    if isinstance(value, Text):
        return value
    if isinstance(value, str | int | float):
        return Text.placed(str(value), Source("<given>", "").at())
    raise ValueError("text is needed here")


def _as_name(value: object) -> Text:
    if not isinstance(value, str) or not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", value):
        raise ValueError(f"{value!r} is not a name: use letters, digits and _, and start with a letter")
    return _as_text(value)


Placed = Annotated[Text, pydantic.PlainValidator(_as_text, json_schema_input_type=str | bool | float)]
Name = Annotated[Text, pydantic.PlainValidator(_as_name, json_schema_input_type=str)]
Untouched = Annotated[Any, pydantic.SkipValidation]


class Entry(pydantic.BaseModel):
    """A mapping in a file. It takes no keys but its own."""

    model_config = pydantic.ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True
    )
    _table: Table | None = None

    @pydantic.model_validator(mode="wrap")
    @classmethod
    def _remember(cls, data: Any, validate: pydantic.ModelWrapValidatorHandler[Self]) -> Self:
        if not isinstance(data, Table):
            return validate(data)
        known = _keys(cls)
        for key in data:
            if key not in known and cls.model_config["extra"] == "forbid":
                bare = "; a text with a comma in it needs quotes" if data[key] is None else ""
                raise _UnknownKey(key, suggest(key, known, 2) or bare or f"; choose from {', '.join(known)}")
        entry = validate(data)
        entry._table = data
        return entry

    def at(self, key: str = "") -> Location:
        """Where this entry, or the value of one of its keys, was written."""
        if self._table is None:
            return Source("<given>", "").at()
        return self._table.places.get(key, self._table.at)

    def written(self) -> dict[str, Any]:
        """A copy of what its file says, as plain data."""
        return dict(plain(self._table or {}))


@functools.cache
def _keys(schema: type[Entry]) -> list[str]:
    return [field.alias or name for name, field in schema.model_fields.items()]


class Document(Entry):
    """A whole file. `format` is the version of its layout."""

    format: Literal[1]

    @pydantic.field_validator("format", mode="before")
    @classmethod
    def _readable(cls, format: object) -> object:
        if isinstance(format, int | float) and format > 1:
            raise ValueError(f"this version of Nasmyth reads format 1, and {format} needs a newer one")
        return 1 if format == "1" else format


class _UnknownKey(ValueError):
    def __init__(self, key: str, hint: str) -> None:
        super().__init__(f"unknown key '{key}'{hint}")
        self.key = key


E = TypeVar("E", bound=Entry)


def load(source: Source, schema: type[E]) -> E:
    """Raises `CheckError` with all that is wrong. The same text gives the same entry, so never edit it."""
    return cast(E, _loaded(source.name, source.text, schema))


def read(source: Source) -> Table:
    """The file's top mapping, not yet validated. It is the caller's own, to edit. Raises `CheckError`."""
    return cast(Table, _copy(_parsed(source.name, source.text)))


@functools.lru_cache(maxsize=REMEMBERED_FILES)
def _loaded(name: str, text: str, schema: type[Entry]) -> Entry:
    return validate(read(Source(name, text)), schema)


def _copy(value: Table | Row) -> Table | Row:
    copied: Any = type(value)(value)
    vars(copied).update(vars(value), places=value.places.copy())
    for key, item in value.items() if isinstance(value, Table) else enumerate(value):
        if isinstance(item, (Table, Row)):
            copied[key] = _copy(item)
    return cast("Table | Row", copied)


@functools.lru_cache(maxsize=REMEMBERED_FILES)
def _parsed(name: str, written: str) -> Table:
    source = Source(name, written)
    text = source.text.translate(_PASTED_SPACES)
    try:
        _check_events(source, text)
        node = yaml.compose(text, _Loader)
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(source, error) from None
    except yaml.reader.ReaderError as error:
        line = source.text.count("\n", 0, source.text.find(chr(int(error.character)))) + 1
        raise CheckError.single(source.at(line), "yaml", "a control character is not allowed") from None
    if not isinstance(node, yaml.MappingNode):
        raise CheckError.single(
            source.at(), "yaml", "the file must hold keys and values, from `format: 1` on"
        )
    table: Table = _build(node, source, 0, iter(range(MAX_VALUES)))
    return table


def validate(table: Table, schema: type[E]) -> E:
    try:
        return schema.model_validate(table)
    except pydantic.ValidationError as error:
        found = {str(d.at): d for d in reversed([_explain(e, table) for e in error.errors()])}
        raise CheckError(sorted(found.values(), key=lambda d: d.at[1:])) from None


def plain(value: Any) -> Any:
    """A copy that has forgotten where it was written."""
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return str(value) if isinstance(value, str) else value


def dump(data: Mapping[str, Any]) -> str:
    """The text of a file that `read` gives back as `data`."""
    return yaml.dump(
        plain(data), Dumper=_Dumper, default_flow_style=None, width=110, allow_unicode=True, sort_keys=False
    )


class _Dumper(yaml.SafeDumper):
    def represent_text(self, text: str) -> yaml.ScalarNode:
        patterns = _DECIMAL_COMMA, *(pattern for pattern, _ in _SCALARS)
        misread = any(pattern.fullmatch(text.replace("−", "-")) for pattern in patterns)
        return self.represent_scalar("tag:yaml.org,2002:str", text, "'" if misread else None)


_Dumper.add_representer(str, _Dumper.represent_text)


def _check_events(source: Source, text: str) -> None:
    """libyaml composes by recursion, and forgets which tags were written, so both are checked first."""
    depth = 0
    for event in yaml.parse(text, _Loader):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_DEPTH:
            raise CheckError.single(
                _place(source, event.start_mark), "limit", "the file is nested too deeply"
            )
        if getattr(event, "tag", None):
            message = "YAML's tags are not used; a text that starts with ! needs quotes"
            raise CheckError.single(_place(source, event.start_mark), "yaml", message)


def _place(source: Source, mark: Any) -> Location:
    return source.at(mark.line + 1, mark.column + 1)


def _syntax_error(source: Source, error: yaml.MarkedYAMLError) -> CheckError:
    at = _place(source, error.problem_mark)
    line = "".join(source.text.split("\n")[at.line - 1 : at.line])
    message = ": ".join(filter(None, [error.context, error.problem]))
    if "\t" in line[: max(at.column, len(line) - len(line.lstrip()))]:
        message = "indent with spaces, not with a tab"
    elif line.startswith("```"):
        message = "this line is Markdown's, not YAML; take it out"
    elif "mapping values are not allowed" in message:
        message = "this colon is out of place; check the indent and the line above, or put the text in quotes"
    elif "alias" in message:
        message = "no anchor (&name) comes before this alias; a text that starts with * needs quotes"
    elif re.search(r"\w\[$", line[: at.column]):
        message = "a path with [ ] needs quotes inside { } or [ ]"
    return CheckError.single(at, "yaml", message)


def _build(node: yaml.Node, source: Source, depth: int, budget: Iterator[int]) -> Any:
    at = _place(source, node.start_mark)
    if depth > MAX_DEPTH or next(budget, None) is None:
        raise CheckError.single(at, "limit", "the file's aliases expand to too much")
    if isinstance(node, yaml.ScalarNode):
        return _scalar(node, at)
    _check_commas(node, source)
    if isinstance(node, yaml.MappingNode):
        return _table(node, source, lambda inner: _build(inner, source, depth + 1, budget))
    row = Row(_build(item, source, depth + 1, budget) for item in node.value)
    row.places = [_place(source, item.start_mark) for item in node.value]
    return row


def _scalar(node: yaml.ScalarNode, at: Location) -> object:
    if node.style:
        return Text.placed(node.value, at._replace(column=at.column + 1))
    text = node.value.replace("−", "-")
    if _DECIMAL_COMMA.fullmatch(text):
        raise _decimal_comma(at, text)
    read_as = next((convert for pattern, convert in _SCALARS if pattern.fullmatch(text)), None)
    value = read_as(text) if read_as else Text.placed(node.value, at)
    if isinstance(value, float) and math.isinf(value):
        raise CheckError.single(at, "bad-value", f"{text[:40]} is too large a number")
    return value


def _table(node: yaml.MappingNode, source: Source, build: Callable[[yaml.Node], Any]) -> Table:
    table = Table()
    table.at, table.places = _place(source, node.start_mark), {}
    for key_node, value_node in node.value:
        key, key_at = key_node.value, _place(source, key_node.start_mark)
        if not isinstance(key_node, yaml.ScalarNode):
            raise CheckError.single(key_at, "yaml", "a key must be plain text")
        if key in table:
            message = f"'{key}' is given twice; first on line {table.places[key].line}"
            raise CheckError.single(key_at, "duplicate-name", message)
        table[Text.placed(key, key_at)] = build(value_node)
        scalar = isinstance(value_node, yaml.ScalarNode)
        table.places[key] = _place(source, value_node.start_mark) if scalar else key_at
    merged = table.pop("<<", [])
    for other in merged if isinstance(merged, list) else [merged]:
        if not isinstance(other, Table):
            raise CheckError.single(table.places["<<"], "yaml", "<< merges a mapping, or a list of them")
        for key, value in other.items():
            if key not in table:
                table[key], table.places[key] = value, other.places[key]
    return table


def _check_commas(node: yaml.Node, source: Source) -> None:
    """In brackets, a decimal comma would part a number in two. `[1,5]` alone is a list of two."""
    if isinstance(node, yaml.MappingNode):
        pairs = [(a, key) for (_, a), (key, b) in itertools.pairwise(node.value) if b.value == ""]
    else:
        pairs = list(itertools.pairwise(node.value))
    touching = [(a, b) for a, b in pairs if a.end_mark.index + 1 == b.start_mark.index]
    for a, b in touching:
        plain = isinstance(a, yaml.ScalarNode) and isinstance(b, yaml.ScalarNode) and not (a.style or b.style)
        if plain and re.fullmatch(r"[-+]?\d+", a.value) and re.match(r"\d+(?![\d.x])", b.value):
            odd = isinstance(node, yaml.MappingNode) or len(touching) < len(pairs)
            if odd or re.match(r"0\d", b.value):
                raise _decimal_comma(_place(source, a.start_mark), f"{a.value},{b.value}")


def _decimal_comma(at: Location, text: str) -> CheckError:
    return CheckError.single(at, "bad-value", f"write {text} with a decimal point, not a comma")


def _explain(error: ErrorDetails, table: Table) -> Diagnostic:
    at, name = table.at, ""
    value: Any = table
    for step in error["loc"]:  # the names of a union's members are among the steps, and are skipped
        if isinstance(value, Table) and isinstance(step, str) and step in value:
            at, value, name = value.places[step], value[step], step
        elif isinstance(value, Row) and isinstance(step, int) and step < len(value):
            at, value = value.places[step], value[step]
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, _UnknownKey):
        return Diagnostic(_as_text(cause.key).at, "unknown-key", str(cause))
    if error["type"] == "missing":
        return Diagnostic(at, "missing-key", f"'{error['loc'][-1]}' is missing")
    message = str(cause or error["msg"]).replace("Input should", "it should")
    if error["type"] in ("model_type", "dict_type"):
        message = "it should hold keys and values"
    if isinstance(value, str) and _DECIMAL_COMMA.fullmatch(value):
        return _decimal_comma(at, value).diagnostics[0]
    if value is None:
        message = "it has no value"
    return Diagnostic(at, "bad-value", f"{name}: {message}" if name else message)
