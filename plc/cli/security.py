"""Commands that set up a controller's certificate and its users."""

from __future__ import annotations

import enum
import getpass
from pathlib import Path
from typing import Annotated

import typer

from plc.cli import common
from plc.cli.common import JsonOption, ProjectArgument
from plc.cli.connection import password

app = typer.Typer()
users = typer.Typer(
    help="Add, remove and list a controller's users. A change holds at once.", no_args_is_help=True
)
app.add_typer(users, name="user")

StateOption = Annotated[Path | None, typer.Option(help="The state folder, as for `plc run`.")]


class RoleName(enum.StrEnum):
    VIEWER = "viewer"
    OPERATOR = "operator"
    ENGINEER = "engineer"


def _locate(project: str, state: Path | None) -> tuple[str, Path]:
    from plc import project as projects
    from plc.runtime.state_folder import default_folder

    name = str(projects.describe(project)[1].name)
    return name, state or default_folder(name)


@app.command()
def secure(
    project: ProjectArgument,
    state: StateOption = None,
    user: Annotated[str | None, typer.Option(help="The first engineer; by default your own name.")] = None,
    host: Annotated[
        list[str] | None, typer.Option(help="A further name or address that clients use.")
    ] = None,
    renew: Annotated[bool, typer.Option("--renew", help="Replace the certificate and its key.")] = False,
) -> None:
    """Make a certificate and the first engineer, so that the controller may listen beyond loopback."""
    from plc.services.certificates import Keys, fingerprint
    from plc.services.users import Users

    name, folder = _locate(project, state)
    keys, accounts = Keys(folder), Users(folder)
    identity = None if renew else keys.identity()
    if identity and (absent := {each.lower() for each in host or []} - set(identity.hosts)):
        raise common.fail(
            f"{keys.certificate} does not name {', '.join(sorted(absent))}; add --renew to replace it"
        )
    if user in accounts.accounts():
        print(f"{user} is a user already; `plc user add` changes a password.")
    elif user or not accounts.accounts():
        user = user or getpass.getuser()
        accounts.set(user, "engineer", password(user, new=True))
        print(f"{user} is an engineer.")
    identity = identity or keys.create(name, host or [])
    print(f"Certificate: {keys.certificate}")
    print(f"  for {', '.join(identity.hosts)}, until {identity.certificate.not_valid_after_utc:%Y-%m-%d}")
    print(f"  SHA-256 {fingerprint(identity.certificate)}")
    print("It is used from the controller's next start. `plc run --listen ADDRESS` opens it to the network.")


@users.command()
def add(
    project: ProjectArgument,
    name: str,
    role: Annotated[RoleName | None, typer.Option(help="Else the one that it has, or viewer.")] = None,
    state: StateOption = None,
) -> None:
    """Add a user, or give one a new password and role."""
    from plc.services.certificates import Keys
    from plc.services.users import Users

    folder = _locate(project, state)[1]
    if not Keys(folder).identity():
        raise common.fail(f"{folder} has no certificate yet; begin with plc secure")
    known = Users(folder).accounts().get(name)
    role = role or RoleName(known.role if known else "viewer")
    Users(folder).set(name, role.value, password(name, new=True))
    print(f"{name}: {role}")


@users.command()
def remove(project: ProjectArgument, name: str, state: StateOption = None) -> None:
    """Remove a user. Its open sessions can then only read."""
    from plc.services.users import Users

    Users(_locate(project, state)[1]).remove(name)
    print(f"{name}: removed")


@users.command("list")
def list_users(project: ProjectArgument, state: StateOption = None, json: JsonOption = False) -> None:
    """Show each user's role."""
    from plc.services.users import Users

    roles = {name: account.role for name, account in Users(_locate(project, state)[1]).accounts().items()}
    print(
        common.as_json(roles)
        if json
        else "\n".join(f"{n}: {role}" for n, role in roles.items()) or "No users."
    )
