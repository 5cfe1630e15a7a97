"""The quantities of plant files.

A field of one of these types takes a bare number in its usual unit (degrees, millimetres, rpm, or else SI),
or a number and any unit of the same dimension, such as `187 in` or `56 kip`. It holds the value in SI.
Angle counts as a dimension, so a torque is no torsional stiffness, and hertz are not radians a second.
"""

from __future__ import annotations

import dataclasses
import functools
import importlib.util
import math
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import pydantic

from plc.files.diagnostics import CheckError
from plc.files.yamlfile import Text
from plc.host import cache

if TYPE_CHECKING:
    import pint

DEGREE = math.pi / 180
ARCSECOND = DEGREE / 3600
MILLIMETRE = 1e-3
RPM = math.pi / 30
GRAVITY = 9.80665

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


_MEANINGS: dict[str, str] = {}  # of the usual units, for messages


def mismatch(text: str, dimension: Dimension, *wanted: str) -> str:
    """The message for a quantity that is in none of the `wanted` units."""

    def meaning(of: Dimension) -> str:
        return next((meant for usual, meant in _MEANINGS.items() if unit(usual).dimension == of), "")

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
    _MEANINGS.setdefault(usual, meaning)

    def validate(value: object, as_float: pydantic.ValidatorFunctionWrapHandler) -> float:
        if _has_unit(value):
            value = convert(str(value), usual, difference=difference)[0]
        return float(as_float(value)) * in_si

    return Measure(validate, usual=usual)


def _has_unit(value: object) -> bool:
    if isinstance(value, bool):
        raise ValueError("it should be a number")
    return isinstance(value, str) and not re.fullmatch(r"[-+\d.]+([eE][-+]?\d+)?", value.strip())


class OfBody(float):
    """A value in one of two units: that for a body that turns, or that for one that slides."""

    choices: tuple[str, str]
    usual: str | None = None  # known once a unit was written, or `check_suits` has seen it
    text: Text | None = None


def of_body(turning: str, sliding: str) -> pydantic.WrapValidator:
    """Makes a type whose unit depends on a body. It holds the value in `turning` or `sliding`, not in SI.

    The part that knows the body must call `check_suits`.
    """

    def validate(value: object, as_float: pydantic.ValidatorFunctionWrapHandler) -> float:
        number, usual = convert(str(value), turning, sliding) if _has_unit(value) else (value, None)
        held = OfBody(as_float(number))
        held.choices, held.usual = (turning, sliding), usual
        if usual and isinstance(value, Text):
            held.text = value
        return held

    return pydantic.WrapValidator(validate)


def check_suits(body_unit: float, *values: Any) -> None:
    """Raises `CheckError` if a value was written for the other kind of body.

    `body_unit` is the body's `UNIT`. Entries, lists and tuples among the values are searched.
    """
    turns = body_unit == DEGREE
    for value in values:
        if isinstance(value, pydantic.BaseModel):
            check_suits(body_unit, *vars(value).values())
        elif isinstance(value, list | tuple):
            check_suits(body_unit, *value)
        elif isinstance(value, OfBody):
            needed = value.choices[not turns]
            if value.text and value.usual != needed:
                motion, meaning = "turns" if turns else "slides", _MEANINGS.get(needed, "a quantity")
                message = f"{value.text} does not suit a body that {motion}: this needs {meaning} ({needed})"
                raise CheckError.single(value.text.at, "bad-value", message)
            value.usual = needed


Positive = Annotated[float, pydantic.Field(gt=0)]
NotNegative = Annotated[float, pydantic.Field(ge=0)]
Fraction = Annotated[float, measured_in("", "a plain number")]
Efficiency = Annotated[Fraction, pydantic.Field(gt=0, le=1)]

Degrees = Annotated[float, measured_in("deg", "an angle", DEGREE)]
Arcseconds = Annotated[float, measured_in("arcsec", "an angle", ARCSECOND)]
Millimetres = Annotated[float, measured_in("mm", "a length", MILLIMETRE)]
Area = Annotated[float, measured_in("m^2", "an area")]
Volume = Annotated[float, measured_in("m^3", "a volume")]
Seconds = Annotated[float, measured_in("s", "a time")]
Hertz = Annotated[float, measured_in("Hz", "a frequency")]

Rpm = Annotated[float, measured_in("rpm", "an angular speed", RPM), pydantic.Field(gt=0)]
DegreesPerSecond = Annotated[float, measured_in("deg/s", "an angular speed", DEGREE)]
RadiansPerSecond = Annotated[float, measured_in("rad/s", "an angular speed")]
DegreesPerSecondSquared = Annotated[float, measured_in("deg/s^2", "an angular acceleration", DEGREE)]
MillimetresPerSecond = Annotated[float, measured_in("mm/s", "a speed", MILLIMETRE)]
MetresPerSecond = Annotated[float, measured_in("m/s", "a speed")]

Mass = Annotated[float, measured_in("kg", "a mass")]
Density = Annotated[float, measured_in("kg/m^3", "a density")]
Inertia = Annotated[float, measured_in("kg*m^2", "a moment of inertia")]
Force = Annotated[float, measured_in("N", "a force")]
Torque = Annotated[float, measured_in("N*m", "a torque")]
Pressure = Annotated[float, measured_in("Pa", "a pressure or stress")]
Stiffness = Annotated[float, measured_in("N/m", "a stiffness")]
TorsionalStiffness = Annotated[float, measured_in("N*m/rad", "a torsional stiffness")]
Damping = Annotated[float, measured_in("N*s/m", "a damping")]
TorsionalDamping = Annotated[float, measured_in("N*m*s/rad", "a torsional damping")]

Current = Annotated[float, measured_in("A", "a current")]
Voltage = Annotated[float, measured_in("V", "a voltage")]
Resistance = Annotated[float, measured_in("ohm", "a resistance")]
TorqueConstant = Annotated[float, measured_in("N*m/A", "a torque constant")]

Power = Annotated[float, measured_in("W", "a power")]
Temperature = Annotated[float, measured_in("K", "a temperature", difference=False), pydantic.Field(ge=0)]
TemperatureDifference = Annotated[float, measured_in("K", "a temperature")]
HeatCapacity = Annotated[float, measured_in("J/K", "a heat capacity")]
Conductance = Annotated[float, measured_in("W/K", "a thermal conductance")]

BodyPosition = Annotated[float, of_body("deg", "mm")]
BodySpeed = Annotated[float, of_body("deg/s", "mm/s")]
BodyInertia = Annotated[float, of_body("kg*m^2", "kg")]
BodyForce = Annotated[float, of_body("N*m", "N")]
BodyStiffness = Annotated[float, of_body("N*m/rad", "N/m")]
BodyDamping = Annotated[float, of_body("N*m*s/rad", "N*s/m")]
