"""The public names at the root of a package, each imported when it is first used."""

from __future__ import annotations

import ast
import functools
import importlib
import sys
from pathlib import Path


def find(package: str, name: str) -> object:
    """For a package's `__getattr__`. Raises `AttributeError`."""
    if name not in sys.modules[package].__all__:
        raise AttributeError(f"module '{package}' has no attribute '{name}'")
    module, original = _homes(package)[name]
    if module == package:
        return importlib.import_module(f"{package}.{original}")
    return getattr(importlib.import_module(module), original)


@functools.cache
def _homes(package: str) -> dict[str, tuple[str, str]]:
    """By name, its module and what it is called there, as the imports under `if TYPE_CHECKING` say."""
    tree = ast.parse(Path(str(sys.modules[package].__file__)).read_bytes())
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    return {
        each.asname or each.name: (str(node.module), each.name) for node in imports for each in node.names
    }
