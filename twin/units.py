"""The units of plant files. A field of one of these types is written in that unit, and held in SI."""

from __future__ import annotations

import math
from typing import Annotated

import pydantic

DEGREE = math.pi / 180
ARCSECOND = DEGREE / 3600
MILLIMETRE = 1e-3
RPM = math.pi / 30


def _written_in(in_si: float) -> pydantic.AfterValidator:
    return pydantic.AfterValidator(lambda value: value * in_si)


Positive = Annotated[float, pydantic.Field(gt=0)]
NotNegative = Annotated[float, pydantic.Field(ge=0)]
Efficiency = Annotated[float, pydantic.Field(gt=0, le=1)]

Degrees = Annotated[float, _written_in(DEGREE)]
Arcseconds = Annotated[float, _written_in(ARCSECOND)]
Millimetres = Annotated[float, _written_in(MILLIMETRE)]
Rpm = Annotated[Positive, _written_in(RPM)]
