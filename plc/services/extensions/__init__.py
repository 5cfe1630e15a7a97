"""What the controller offers under `plc.`, beside what comes from the model.

Each module here has `def extend(context: Context) -> Extension`. It is called once, as the services start.
Everything runs on one event loop, so nothing here may block.
"""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

from plc.runtime.realtime.channels import Gateway
from plc.runtime.requests import Answer, Request
from plc.services.users import Role


class Context(NamedTuple):
    gateway: Gateway
    state: Path  # the state folder
    ask: Callable[[Request], Awaitable[Answer]]  # hands a request to the scan; raises `Rejected` on silence


@dataclass(frozen=True)
class Variable:
    """`read` is called a few times a second, and after each of the extensions' methods."""

    description: str
    kind: type  # bool, int, float or str; list for a list of texts
    read: Callable[[], Any]
    unit: str = ""


@dataclass(frozen=True)
class Argument:
    description: str
    kind: type = str  # bool, int, float or str; object for any value
    default: Any = None  # with None, it has to be given


@dataclass(frozen=True)
class Method:
    """`run` takes the arguments by name and gives text for the caller. It may take long.

    To refuse, it raises `Rejected` or `InputError`.
    """

    description: str
    run: Callable[..., Awaitable[str]]
    arguments: Mapping[str, Argument] = field(default_factory=dict)
    role: Role = "engineer"  # a viewer's method changes nothing, and is not audited
    commands: bool = True  # it is refused while someone else commands a mechanism


@dataclass(frozen=True)
class Alarm:
    message: str
    active: Callable[[], bool]
    severity: Literal["warning", "fault"] = "warning"


class Page(NamedTuple):
    """The answer to an HTTP GET."""

    media_type: str
    body: bytes


class Status(NamedTuple):
    """A share of `plc status`."""

    data: Mapping[str, Any]  # keys of the object that --json prints
    lines: Sequence[str]


@dataclass(frozen=True)
class Extension:
    """The keys are whole paths, such as `plc.tasks.main.overruns`; those of `pages` are like `/metrics`."""

    folders: Mapping[str, str] = field(default_factory=dict)  # descriptions; the folders come by themselves
    variables: Mapping[str, Variable] = field(default_factory=dict)
    methods: Mapping[str, Method] = field(default_factory=dict)
    alarms: Mapping[str, Alarm] = field(default_factory=dict)
    pages: Mapping[str, Callable[[], Page]] = field(default_factory=dict)
    status: Callable[[], Status] | None = None


def discover(context: Context) -> list[Extension]:
    modules = (importlib.import_module(f"{__name__}.{each.name}") for each in pkgutil.iter_modules(__path__))
    return [module.extend(context) for module in modules]


def merged(extensions: Sequence[Extension]) -> Extension:
    """All as one, with a folder for each parent that a path needs."""

    def union(name: str) -> dict[str, Any]:
        return {path: item for extension in extensions for path, item in getattr(extension, name).items()}

    variables, methods, alarms, described = map(union, ("variables", "methods", "alarms", "folders"))
    steps = [path.split(".") for path in (*variables, *methods, *alarms)]
    parents = dict.fromkeys(".".join(parts[:n]) for parts in steps for n in range(2, len(parts)))
    return Extension({p: described.get(p, "") for p in parents}, variables, methods, alarms, union("pages"))
