"""Loops over a fixed list of fields, written out as one function. That runs about three times as fast.

Every frame on every link passes through such functions, in the controller and in the twin.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any


def function(parameters: str, statements: Iterable[str], **names: object) -> Callable[..., Any]:
    """The statements see only the parameters and `names`. Text from a file must go in quoted."""
    scope: dict[str, Any] = {"__builtins__": {}, **names}
    exec(
        compile("\n ".join([f"def unrolled({parameters}):", *statements, "pass"]), "<unrolled>", "exec"),
        scope,
    )
    made: Callable[..., Any] = scope["unrolled"]
    return made


def item(mapping: str, key: str) -> str:
    return f"{mapping}[{str(key)!r}]"


def scaled(expression: str, operator: str, scale: float) -> str:
    """A whole number stays one if its scale is 1."""
    return expression if scale == 1 else f"{expression} {operator} {float(scale)!r}"
