"""The quantities of plant files.

A field of one of these types takes a bare number in its usual unit (degrees, millimetres, rpm, or else SI),
or a number and any unit of the same dimension, such as `187 in` or `56 kip`. It holds the value in SI.
Angle counts as a dimension, so a torque is no torsional stiffness, and hertz are not radians a second.
"""

from __future__ import annotations

import math
from typing import Annotated, Any

import pydantic

from plc.files.diagnostics import CheckError
from plc.files.units import MEANINGS, has_unit
from plc.files.units import Dimension as Dimension
from plc.files.units import Measure as Measure
from plc.files.units import Seconds as Seconds
from plc.files.units import Unit as Unit
from plc.files.units import convert as convert
from plc.files.units import measured_in as measured_in
from plc.files.units import mismatch as mismatch
from plc.files.units import split as split
from plc.files.units import unit as unit
from plc.files.yamlfile import Text

DEGREE = math.pi / 180
ARCSECOND = DEGREE / 3600
MILLIMETRE = 1e-3
RPM = math.pi / 30
GRAVITY = 9.80665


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
        number, usual = convert(str(value), turning, sliding) if has_unit(value) else (value, None)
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
                motion, meaning = "turns" if turns else "slides", MEANINGS.get(needed, "a quantity")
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
