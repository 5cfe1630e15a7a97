"""What a sizing calculation is made of: inputs and results, each with a dimension, and plots.

A subclass that is declared with `kind=` can be used in report files. Every value is in SI. A result whose
inputs are not all given is left out, so one kind serves a thorough design and a first sketch.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[np.float64]
T = TypeVar("T", float, Array)

KINDS: dict[str, type[Calculation]] = {}


class NotGiven(Exception):
    """A result needs the input of this name."""


class Input(Generic[T]):
    """`units` is one unit, or two as in "deg|mm": for a body that turns, and for one that slides."""

    name: str

    def __init__(self, units: str, default: T | None, signed: bool, shape: tuple[int, ...]) -> None:
        self.units, self.signed, self.shape = units.split("|"), signed, shape
        self.default: T | None = default

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, calculation: Calculation, owner: type) -> T:
        value: T | None = calculation.given.get(self.name, self.default)
        if value is None:
            raise NotGiven(self.name)
        return value


def number(units: str = "", default: float | None = None, signed: bool = False) -> Input[float]:
    return Input(units, default, signed, ())


def array(units: str, *shape: int) -> Input[Array]:
    """A list of values, or of such lists. A length of -1 is any length."""
    return Input[Array](units, None, True, shape)


@dataclasses.dataclass(frozen=True)
class Result:
    compute: Callable[[Any], float]
    units: Sequence[str]
    title: str
    is_margin: bool  # what it can bear, over what it must bear

    def __get__(self, calculation: Calculation, owner: type) -> float:
        try:
            return float(self.compute(calculation))
        except ZeroDivisionError:
            if self.is_margin:  # it bears nothing
                return math.inf
            raise


def result(units: str, title: str) -> Callable[[Callable[[Any], float]], Result]:
    return lambda compute: Result(compute, units.split("|"), title, False)


def margin(title: str) -> Callable[[Callable[[Any], float]], Result]:
    return lambda compute: Result(compute, [""], title, True)


@dataclasses.dataclass(frozen=True)
class Curves:
    title: str
    x: Array
    x_label: str
    x_unit: str
    y_unit: str
    lines: Mapping[str, Array]
    limits: Sequence[float] = ()


@dataclasses.dataclass(frozen=True)
class Bars:
    title: str
    unit: str
    bars: Mapping[str, float]
    limits: Sequence[float] = ()
    logarithmic: bool = False


Plot = Curves | Bars


class Calculation:
    INPUTS: ClassVar[dict[str, Input[Any]]]
    RESULTS: ClassVar[dict[str, Result]]

    def __init_subclass__(cls, kind: str = "") -> None:
        members = {name: item for base in reversed(cls.__mro__) for name, item in vars(base).items()}
        cls.INPUTS = {name: item for name, item in members.items() if isinstance(item, Input)}
        cls.RESULTS = {name: item for name, item in members.items() if isinstance(item, Result)}
        if kind:
            KINDS[kind] = cls

    def __init__(self, slides: bool = False, **given: Any) -> None:
        self.slides, self.given = slides, given

    def unit(self, units: Sequence[str]) -> str:
        """The one of an input's or a result's units that suits this body."""
        return units[-1] if self.slides else units[0]

    def simulated(self) -> dict[str, float]:
        """Those of its results that it can measure on the twin by itself."""
        return {}

    def plots(self) -> Iterator[Plot]:
        """It may raise `NotGiven` after those that it can draw."""
        return iter(())
