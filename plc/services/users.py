"""Who may log in, and as what. Passwords are kept as salted scrypt hashes."""

from __future__ import annotations

import asyncio
import concurrent.futures
import hashlib
import hmac
import json
import logging
import os
import re
import secrets
import time
import unicodedata
from pathlib import Path
from typing import Literal, NamedTuple

import pydantic

from plc.files.diagnostics import InputError, Source, UnknownName
from plc.services import limits

Role = Literal["viewer", "operator", "engineer"]
ROLES: tuple[Role, ...] = ("viewer", "operator", "engineer")
ANONYMOUS = "anonymous"
SHORTEST_PASSWORD = 8
SCRYPT_COST = 15  # 2**15 blocks of 1 KiB

log = logging.getLogger("plc")


class Caller(NamedTuple):
    name: str
    role: Role
    address: str
    credential: str = ""  # the salt of the password that it logged in with

    def may(self, role: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)

    @property
    def sees_audit(self) -> bool:
        return self.name != ANONYMOUS or self.may("operator")

    def __str__(self) -> str:
        return f"{self.name} at {self.address}"


class LoginRefused(Exception):
    pass


class Account(pydantic.BaseModel, extra="forbid"):
    role: Role
    cost: int = pydantic.Field(ge=10, le=18)
    salt: str
    hash: str


class _File(pydantic.BaseModel, extra="forbid"):
    format: Literal[1]
    users: dict[str, Account]


def write_private(path: Path, data: bytes) -> None:
    """All or nothing, and for the folder's owner alone. Raises `InputError`."""
    draft = path.with_name(f"{path.name}.draft")
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with open(draft, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if os.geteuid() == 0:  # root sets up what the controller's own user has to read
            owner = path.parent.parent.stat()
            for made in (path.parent, draft):
                os.chown(made, owner.st_uid, owner.st_gid)
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


class Users:
    """The file is read whenever it is needed, so a change holds at once."""

    def __init__(self, state: Path) -> None:
        self.path = state / "security" / "users.json"

    def accounts(self) -> dict[str, Account]:
        """Raises `InputError`."""
        if not os.path.lexists(self.path):
            return {}
        try:
            return _File.model_validate(json.loads(Source.read(self.path).text)).users
        except json.JSONDecodeError as error:
            raise InputError(f"{self.path}:{error.lineno}:{error.colno}: {error.msg}") from None
        except pydantic.ValidationError as error:
            first = error.errors()[0]
            raise InputError(f"{self.path}: {'.'.join(map(str, first['loc']))}: {first['msg']}") from None

    def set(self, name: str, role: Role, password: str) -> None:
        """Add a user, or give one a new role and password. Raises `InputError`."""
        if not re.fullmatch(r"\w[\w.@-]{0,63}", name) or name.lower() == ANONYMOUS:
            raise InputError(f"{name!r} cannot be a user's name: use up to 64 letters, digits and . @ - _")
        if len(password) < SHORTEST_PASSWORD:
            raise InputError(f"a password has at least {SHORTEST_PASSWORD} characters")
        salt = secrets.token_hex(16)
        account = Account(role=role, cost=SCRYPT_COST, salt=salt, hash=_hash(password, salt, SCRYPT_COST))
        self._save(self.accounts() | {name: account})

    def remove(self, name: str) -> None:
        accounts = self.accounts()
        if accounts.pop(name, None) is None:
            raise UnknownName("user", name, accounts)
        self._save(accounts)

    def _save(self, accounts: dict[str, Account]) -> None:
        write_private(self.path, _File(format=1, users=accounts).model_dump_json(indent=2).encode() + b"\n")


class Authenticator:
    """Checks passwords, one at a time and off the event loop, and makes a guesser wait."""

    def __init__(self, users: Users, anonymous: Role) -> None:
        self._users, self._anonymous = users, anonymous
        self._thread = concurrent.futures.ThreadPoolExecutor(1, "passwords")
        self._failures: dict[tuple[str, str], tuple[int, float]] = {}

    def anonymous(self, address: str) -> Caller:
        return Caller(ANONYMOUS, self._anonymous, address)

    async def log_in(self, name: str, password: str, address: str) -> Caller:
        """Raises `LoginRefused`."""
        now, account = time.monotonic(), self._accounts().get(name)
        self._failures = {k: v for k, v in self._failures.items() if now - v[1] < limits.LOCKOUT_SECONDS}
        key = address, name[:100]
        failures, _ = self._failures.get(key, (0, 0))
        if failures >= limits.FAILED_LOGINS:
            raise LoginRefused(f"too many failed logins; wait {limits.LOCKOUT_SECONDS:g} s")
        salt, cost = (account.salt, account.cost) if account else ("", SCRYPT_COST)  # it takes as long
        given = await asyncio.get_running_loop().run_in_executor(self._thread, _hash, password, salt, cost)
        failures, _ = self._failures.get(key, (0, 0))  # others may have failed meanwhile
        right = account and hmac.compare_digest(given.encode(), account.hash.encode())
        if not account or not right or failures >= limits.FAILED_LOGINS:
            self._failures[key] = failures + 1, time.monotonic()
            raise LoginRefused("the name or the password is wrong")
        self._failures.pop(key, None)
        return Caller(name, account.role, address, account.salt)

    def now(self, caller: Caller) -> Caller:
        """The caller as the file has it now. One that was removed, or has a new password, is anonymous."""
        if not caller.credential:
            return caller
        if (account := self._accounts().get(caller.name)) and account.salt == caller.credential:
            return caller._replace(role=account.role)
        return Caller(ANONYMOUS, "viewer", caller.address)

    def _accounts(self) -> dict[str, Account]:
        try:
            return self._users.accounts()
        except InputError as error:
            log.error("%s", error)
            return {}


def _hash(password: str, salt: str, cost: int) -> str:
    data = unicodedata.normalize("NFKC", password).encode("utf-8", "replace")
    return hashlib.scrypt(
        data, salt=salt.encode(), n=2**cost, r=8, p=1, maxmem=2 ** (cost + 11), dklen=32
    ).hex()
