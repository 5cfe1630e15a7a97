"""The browsers' logins. They outlast a restart of the services, so that Stop still works after one."""

from __future__ import annotations

import asyncio
import hashlib
import logging
import secrets
import time
from pathlib import Path
from typing import Literal

import pydantic

from plc.files.diagnostics import InputError
from plc.services.users import Caller, write_private

LOGIN_SECONDS = 16 * 3600  # a long night
MOST_LOGINS = 1000

log = logging.getLogger("plc")


class _Login(pydantic.BaseModel):
    name: str
    address: str
    credential: str = pydantic.Field(min_length=1)
    ends: float  # Unix time

    @property
    def caller(self) -> Caller:
        """Its role is for the authenticator to say."""
        return Caller(self.name, "viewer", self.address, self.credential)


class _File(pydantic.BaseModel):
    format: Literal[1]
    logins: dict[str, _Login]  # by the hash of the cookie, so that the file gives nobody a login


class Logins:
    def __init__(self, state: Path) -> None:
        self._path, self._saving = state / "security" / "logins.json", asyncio.Lock()
        self._logins: dict[str, _Login] = {}
        try:
            self._logins = _File.model_validate_json(self._path.read_bytes()).logins
        except FileNotFoundError:
            pass
        except (OSError, pydantic.ValidationError):
            log.warning("%s: cannot be read, so everyone has to log in again", self._path)

    def find(self, token: str, address: str) -> Caller | None:
        login = self._logins.get(_hash(token))
        return login.caller if login and login.address == address and time.time() < login.ends else None

    async def begin(self, caller: Caller) -> str:
        """Gives the token for the cookie."""
        token = secrets.token_urlsafe(32)
        self._logins = dict(list(self._logins.items())[-MOST_LOGINS:])
        self._logins[_hash(token)] = _Login(**caller._asdict(), ends=time.time() + LOGIN_SECONDS)
        await self._save()
        return token

    async def end(self, token: str) -> Caller | None:
        """Gives whose login it was."""
        if login := self._logins.pop(_hash(token), None):
            await self._save()
        return login.caller if login else None

    def take_expired(self) -> list[Caller]:
        """Forget the logins that have run out. Gives the users who thereby have none left at their host."""
        now = time.time()
        expired = [self._logins.pop(key) for key, login in list(self._logins.items()) if login.ends <= now]
        return [e.caller for e in expired if all(e.caller != other.caller for other in self._logins.values())]

    async def _save(self) -> None:
        async with self._saving:
            data = _File(format=1, logins=self._logins).model_dump_json().encode()
            try:
                await asyncio.to_thread(write_private, self._path, data)
            except InputError as error:
                log.error("%s", error)


def _hash(token: str) -> str:
    return hashlib.sha256(token.encode("utf-8", "replace")).hexdigest()
