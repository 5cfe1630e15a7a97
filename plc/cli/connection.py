"""The options of every command that talks to a running controller."""

from __future__ import annotations

import dataclasses
import functools
import inspect
import os
import sys
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from plc.cli import common

if TYPE_CHECKING:
    from plc.services.opcua.client import Remote

T = TypeVar("T")

PASSWORD = "NASMYTH_PASSWORD"


@dataclasses.dataclass(frozen=True)
class Connection:
    url: Annotated[str, typer.Option(envvar="NASMYTH_URL", help="The controller's OPC UA endpoint.")] = (
        "opc.tcp://127.0.0.1:4840"
    )
    user: Annotated[
        str | None,
        typer.Option(envvar="NASMYTH_USER", help=f"Log in; the password is asked for, or is ${PASSWORD}."),
    ] = None
    certificate: Annotated[
        Path | None,
        typer.Option(envvar="NASMYTH_CERTIFICATE", help="The controller's certificate, to know it by."),
    ] = None
    identity: Annotated[
        Path | None,
        typer.Option(envvar="NASMYTH_IDENTITY", help="This client's key and certificate, in one PEM file."),
    ] = None

    def run(self, work: Callable[[Remote], Awaitable[T]]) -> T:
        """Connect and do the work. A rejected or failed method ends the command with its reason."""
        import asyncio

        from plc.runtime.requests import Failed, Rejected
        from plc.services.opcua.client import connect
        from plc.services.opcua.login import Login

        login = Login(self.user, password(self.user) if self.user else "", self.certificate, self.identity)

        async def connected() -> T:
            async with connect(self.url, login) as remote:
                return await work(remote)

        try:
            return asyncio.run(connected())
        except (Rejected, Failed) as error:
            raise common.fail(error) from None


def password(user: str, new: bool = False) -> str:
    """From the environment, a prompt, or else a line of standard input."""
    if PASSWORD in os.environ:
        return os.environ[PASSWORD]
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    return str(typer.prompt(f"Password for {user}", hide_input=True, confirmation_prompt=new, err=True))


def connected(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's first parameter, a `Connection`, by the options that make one."""
    own = list(inspect.signature(command, eval_str=True).parameters.values())[1:]
    shared = inspect.signature(Connection, eval_str=True).parameters

    @functools.wraps(command)
    def wrapper(**given: object) -> None:
        command(Connection(**{name: given.pop(name) for name in shared}), **given)  # type: ignore[arg-type]

    parameters = [*own, *shared.values()]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper
