"""Numbers with units in files, such as `187 in` or `5 min`. `twin.units` has the kinds of quantity."""

from __future__ import annotations

import dataclasses
import functools
import importlib.util
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import pydantic

from plc.host import cache

if TYPE_CHECKING:
    import pint

_QUANTITY = re.compile(r"([-+]?(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?+)\s*([^\d\s.,_].*|(?<=\s)1/.*)")
_FACTOR = r"(?:[^\W\d²³⁴]|[°″′%])++(?:[²³⁴]|\^-?\d(?:\.5)?)?"
_UNIT = re.compile(rf"(?:1?/ ?)?\(?{_FACTOR}(?:\)? ?[ */·.-] ?\(?{_FACTOR}){{0,7}}\)?")
_LONGEST_UNIT = 40
_SPELLINGS = {  # as engineers write them; pint reads the words as other units, or not at all
    r"(?<!\^)-|\.(?!5)": "*",
    r"\bRPM\b": "rpm",
    r"\b([mk]?N)(c?m|mm)\b": r"(\1*\2)",
    r"\brevs?\b": "revolution",
    r"\bmils?\b": "thou",
    r"\bmas\b": "milliarcsecond",
    "″": "arcsecond",
    "′": "arcminute",
}


@functools.cache
def _registry() -> pint.UnitRegistry[float]:
    import pint

    return pint.UnitRegistry()


Dimension = frozenset[tuple[str, float]]  # base units and their powers


class Unit(NamedTuple):
    """A value in this unit is `value * scale + zero` in SI."""

    scale: float
    zero: float
    dimension: Dimension


@functools.lru_cache(maxsize=1024)
def unit(name: str) -> Unit:
    """Raises `ValueError` if there is no such unit."""
    spelt = name.replace("**", "^")
    if len(spelt) > _LONGEST_UNIT or (spelt and not _UNIT.fullmatch(spelt)):
        raise ValueError(f"'{name}' is not a unit; write one such as mm, lbf*in or kg*m^2")
    for written, meant in _SPELLINGS.items():
        spelt = re.sub(written, meant, spelt)
    return cache.cached(["unit", spelt, *_versions()], lambda: _ask_pint(name, spelt), code=())


@functools.cache
def _versions() -> list[str]:
    """Of all that decides what `_ask_pint` gives. An installation of pint is known by its file's time."""
    pint = importlib.util.find_spec("pint")
    assert pint and pint.origin
    return [
        Path(__file__).read_text(encoding="utf-8"),
        pint.origin,
        str(Path(pint.origin).stat().st_mtime_ns),
    ]


def _ask_pint(name: str, spelt: str) -> Unit:
    """pint takes most of a second to load, so its answers are kept in the cache."""
    registry = _registry()
    try:
        parsed = registry.parse_units("1" + spelt if spelt.startswith("/") else spelt)
        zero, one = (registry.Quantity(value, parsed).to_base_units() for value in (0.0, 1.0))
    except Exception:  # pint's parser lets through whatever its tokenizer and evaluator raise
        raise ValueError(f"unknown unit '{name}'") from None
    if zero.magnitude and one.units != registry.kelvin:
        raise ValueError(f"'{name}' is a logarithmic unit, and a linear one is needed")
    scale = round(one.magnitude - zero.magnitude, 12) if zero.magnitude else one.magnitude
    powers: list[tuple[str, Any]] = list(one.unit_items())
    return Unit(scale, zero.magnitude, frozenset(powers))


def split(text: str) -> tuple[str, str]:
    """The number and the unit of a quantity, as written. Raises `ValueError`."""
    if re.match(r"[-+]?\d+,\d", text):
        raise ValueError(f"write {text} with a decimal point, and with no comma")
    if not (match := _QUANTITY.fullmatch(text.strip().replace("−", "-"))):
        raise ValueError(f"'{text}' should be a number, or a number and a unit")
    return match[1], match[2]


def convert(text: str, *wanted: str, difference: bool = False) -> tuple[float, str]:
    """A quantity's value in the first of the `wanted` units that has its dimension, and that unit.

    With `difference`, 5 °C is 5 K. Raises `ValueError`.
    """
    number, name = split(text)
    given = unit(name)
    for candidate in wanted:
        if unit(candidate).dimension == given.dimension:
            in_si = float(number) * given.scale + (0 if difference else given.zero)
            return in_si / unit(candidate).scale, candidate
    hint = ""
    if weight := re.search(r"\b(lb|oz|kg)s?\b", name):
        as_force = unit(name.replace(weight[0], f"{weight[1]}f")).dimension
        if any(unit(each).dimension == as_force for each in wanted):
            hint = f"; as a force, write {weight[1]}f"
    raise ValueError(mismatch(text, given.dimension, *wanted) + hint)


MEANINGS: dict[str, str] = {}  # of the usual units, for messages


def mismatch(text: str, dimension: Dimension, *wanted: str) -> str:
    """The message for a quantity that is in none of the `wanted` units."""

    def meaning(of: Dimension) -> str:
        return next((meant for usual, meant in MEANINGS.items() if unit(usual).dimension == of), "")

    needed = [
        f"{meaning(unit(each).dimension) or 'a quantity'}{f' ({each})' if each else ''}" for each in wanted
    ]
    found = f"is {meaning(dimension)}" if meaning(dimension) else "has the wrong dimension"
    return f"{text} {found}, and this needs {' or '.join(needed)}"


@dataclasses.dataclass(frozen=True)
class Measure(pydantic.WrapValidator):
    """Marks a type whose values are held in SI."""

    usual: str = ""


def measured_in(usual: str, meaning: str, in_si: float = 1, difference: bool = True) -> Measure:
    """Makes a type of quantity: `Annotated[float, measured_in("N/m", "a stiffness")]`.

    `in_si` is the size of the usual unit, so that bare numbers need no registry.
    """
    MEANINGS.setdefault(usual, meaning)

    def validate(value: object, as_float: pydantic.ValidatorFunctionWrapHandler) -> float:
        if has_unit(value):
            value = convert(str(value), usual, difference=difference)[0]
        return float(as_float(value)) * in_si

    return Measure(validate, usual=usual)


def has_unit(value: object) -> bool:
    if isinstance(value, bool):
        raise ValueError("it should be a number")
    return isinstance(value, str) and not re.fullmatch(r"[-+\d.]+([eE][-+]?\d+)?", value.strip())


Seconds = Annotated[float, measured_in("s", "a time")]
