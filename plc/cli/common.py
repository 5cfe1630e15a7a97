"""What the commands share: exit statuses, the log, and values as people type and read them."""

from __future__ import annotations

import atexit
import gc
import importlib
import json
import logging
import math
import os
import pkgutil
import sys
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Annotated, Any

import typer

from plc.files.diagnostics import InputError

BAD_INPUT, PROGRAM_FAULT = 1, 3

ProjectArgument = Annotated[str, typer.Argument(metavar="PROJECT", help="A folder, or a shipped name.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def application(name: str, help: str = "", modules: Iterable[str] | None = None) -> typer.Typer:
    """The command `name`, with the subcommands of these modules of the package `name.cli`, or of all."""
    app = typer.Typer(help=help, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    for module in _modules(name) if modules is None else modules:
        if commands := _commands(name, module):
            app.add_typer(commands)
    app.callback(help=help)(_global_options)
    return app


def _modules(name: str) -> list[str]:
    return [found.name for found in pkgutil.iter_modules(importlib.import_module(f"{name}.cli").__path__)]


def _commands(name: str, module: str) -> typer.Typer | None:
    return getattr(importlib.import_module(f"{name}.cli.{module}"), "app", None)


def _needed(name: str, helpers: Collection[str]) -> list[str]:
    """A subcommand that has a module of its own name spares the import of all the others."""
    modules = [module for module in _modules(name) if module not in helpers]
    for wanted in set(sys.argv[1:2]) & set(modules):
        if callable(getattr(importlib.import_module(f"{name}.cli.{wanted}"), wanted, None)):
            return [wanted]
    return modules


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib import metadata

        print(f"Nasmyth {metadata.version('nasmyth-plc')}")
        raise typer.Exit


def _global_options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the release.")
    ] = False,
) -> None:
    """The option's own callback does the work."""


def execute(name: str, help: str, helpers: Collection[str] = ()) -> None:
    """`helpers` are modules of the package that have no subcommand."""
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # or it searches every installed package for some
    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%H:%M:%S")
    logging.getLogger("plc").setLevel(logging.INFO)
    for library in ("asyncua", "pymodbus", "transitions"):
        logging.getLogger(library).setLevel(logging.CRITICAL)
    try:
        application(name, help, _needed(name, helpers))(prog_name=name)
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(BAD_INPUT)


def collect_rarely() -> None:
    """For a command with no deadlines. Most of what it makes lives until it ends, so is not worth walking."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def fail(message: object, status: int = BAD_INPUT) -> typer.Exit:
    """Print the message, and give the exception to raise."""
    print(message, file=sys.stderr)
    return typer.Exit(status)


def parse_value(text: str) -> object:
    """A truth value, a number, a JSON list, quoted text, or else the text as it is."""
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    if len(text) >= 2 and text[0] == text[-1] == "'":
        return text[1:-1]
    for convert in (int, float, json.loads):
        try:
            return convert(text)
        except (ValueError, RecursionError):
            continue
    return text


def assignments(texts: Sequence[str]) -> dict[str, str]:
    for text in texts:
        if "=" not in text:
            raise typer.BadParameter(f"'{text}' is not NAME=VALUE")
    return {name.strip(): value for name, _, value in (text.partition("=") for text in texts)}


def as_json(value: Any) -> str:
    """JSON has no NaN or infinity, so those are the texts "NaN", "Infinity" and "-Infinity"."""

    def strict(part: Any) -> Any:
        if isinstance(part, dict):
            return {name: strict(item) for name, item in part.items()}
        if isinstance(part, list):
            return [strict(item) for item in part]
        return json.dumps(part) if isinstance(part, float) and not math.isfinite(part) else part

    return json.dumps(strict(value))


def as_lines(value: Any, path: str = "") -> Iterator[str]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from as_lines(item, f"{path}.{name}" if path else name)
    else:
        shown = value if isinstance(value, str) else as_json(value)
        yield f"{path} = {shown}" if path else shown
