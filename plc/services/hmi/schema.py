"""What a screen file may say. docs/reference/screens.md describes it with examples."""

from __future__ import annotations

from typing import Annotated, Literal, Self

import pydantic

from plc.files.yamlfile import Document, Entry, Name, Placed, Text, Untouched

Formula = Placed  # a number, or a formula of variables
SHAPES = {"line": 4, "rect": 4, "circle": 3, "arc": 5, "path": 0, "polygon": 0}  # with how many numbers


def _spelt_out(key: str) -> pydantic.BeforeValidator:
    """Lets plain text stand for a mapping with only that key."""
    return pydantic.BeforeValidator(lambda given: {key: given} if isinstance(given, Text) else given)


class Element(Entry):
    """One shape, text, value or group. x runs to the right, y downwards, and angles clockwise from x."""

    line: list[Formula] | None = pydantic.Field(None, description="x1, y1, x2, y2")
    rect: list[Formula] | None = pydantic.Field(None, description="x, y, width, height")
    circle: list[Formula] | None = pydantic.Field(None, description="x, y, radius")
    arc: list[Formula] | None = pydantic.Field(None, description="x, y, radius, from, to")
    path: list[Formula] | None = pydantic.Field(None, description="x and y of each point")
    polygon: list[Formula] | None = pydantic.Field(None, description="The same, closed and filled")
    text: Placed | None = None
    value: Placed | None = pydantic.Field(None, description="A variable, shown with its unit")
    group: list[Element] | None = None
    digits: int | None = pydantic.Field(None, ge=0, le=12)
    position: tuple[Formula, Formula] | None = pydantic.Field(None, alias="at")
    rotate: Formula | None = pydantic.Field(None, description="Degrees, about `at`")
    style: Literal["fixed", "moving", "solid", "faint", "beam", "heavy", "large", "small"] | None = None
    align: Literal["start", "middle", "end"] | None = None
    when: Formula | None = pydantic.Field(None, description="It is drawn only while this holds")
    lit: Formula | None = pydantic.Field(None, description="It stands out while this holds")
    health: Placed | None = pydantic.Field(None, description="A component whose trouble colours it")
    of: Placed | None = pydantic.Field(None, description="The part that the paths in it start from")

    @pydantic.model_validator(mode="after")
    def _one_kind(self) -> Self:
        kinds = [*SHAPES, "text", "value", "group"]
        if sum(getattr(self, kind) is not None for kind in kinds) != 1:
            raise ValueError(f"an element is exactly one of {', '.join(kinds)}")
        for kind, count in SHAPES.items():
            numbers = getattr(self, kind)
            if numbers is not None and (
                len(numbers) != count if count else len(numbers) % 2 or len(numbers) < 4
            ):
                raise ValueError(
                    f"{kind} takes {count or 'two or more pairs of'} numbers, not {len(numbers)}"
                )
        return self


class Drawing(Entry):
    size: tuple[pydantic.PositiveFloat, pydantic.PositiveFloat]
    elements: list[Element]


class Value(Entry):
    path: Placed
    label: str | None = None
    digits: int | None = pydantic.Field(None, ge=0, le=12)
    range: tuple[float, float] | None = pydantic.Field(None, description="A trend's scale stays within it")

    @pydantic.model_validator(mode="after")
    def _range_rises(self) -> Self:
        if self.range and self.range[0] >= self.range[1]:
            raise ValueError("the range must run from low to high")
        return self


class Button(Entry):
    """The arguments that are not given here get fields to fill in."""

    method: Placed
    label: str | None = None
    arguments: dict[Name, Untouched] = {}


Values = list[Annotated[Value, _spelt_out("path")]]


class Screen(Document):
    """Paths start at the mechanism, or else at the controller's top."""

    extends: Placed | None = pydantic.Field(None, description="A screen file that this one is a variant of")
    like: Name | None = pydantic.Field(None, description="A screen beside this one, for the keys left out")
    title: str | None = None
    overview: bool = pydantic.Field(False, description="Show the other mechanisms, each as a tile")
    drawing: Drawing | None = None
    values: dict[str, Values] = pydantic.Field({}, description="Under headings")
    commands: dict[str, list[Annotated[Button, _spelt_out("method")]]] = {}
    trends: dict[str, Annotated[Values, pydantic.Field(min_length=1, max_length=6)]] = {}
