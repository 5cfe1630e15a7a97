"""The physics twin. Tests start from `Bench`.

The names are imported when they are first used, since pytest loads `twin.pytest_plugin` for every project.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

from plc.aliases import Aliases
from twin.aliases import names

if TYPE_CHECKING:
    from plc.runtime.requests import Failed, Rejected
    from twin.bench import Bench

__all__ = ["Bench", "Failed", "Rejected"]

Aliases(names.MODULES, names.ATTRIBUTES, names.MEMBERS).install()

_HOMES = {"Bench": "twin.bench", "Failed": "plc.runtime.requests", "Rejected": "plc.runtime.requests"}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'twin' has no attribute '{name}'")
    return getattr(importlib.import_module(_HOMES[name]), name)
