"""The history's SQLite file: samples and events, each bounded. One thread uses it."""

from __future__ import annotations

import collections
import dataclasses
import json
import logging
import sqlite3
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from plc.services.events import Event

FORMAT = 1
SAMPLES_KEPT = 50_000  # of each variable
EVENTS_KEPT = 100_000  # of alarms, and as many of the audit trail

_SCHEMA = f"""
CREATE TABLE IF NOT EXISTS variables (id INTEGER PRIMARY KEY, path TEXT UNIQUE NOT NULL);
CREATE TABLE IF NOT EXISTS samples (
    variable INTEGER, time INTEGER, value, quality TEXT, PRIMARY KEY (variable, time)) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS events (
    id INTEGER PRIMARY KEY, time INTEGER, audited INTEGER, source TEXT, event TEXT);
CREATE INDEX IF NOT EXISTS events_by_time ON events (time);
CREATE INDEX IF NOT EXISTS events_by_source ON events (audited, source, id);
PRAGMA user_version = {FORMAT};
"""
_FOREVER = 2**62

log = logging.getLogger("plc")


class Sample(NamedTuple):
    time: float
    value: Any
    quality: str | None  # the name of a quality that is not good


class Span(NamedTuple):
    """From one time to another, both included; in microseconds, so that a page resumes exactly."""

    first: int = 0
    last: int = _FOREVER
    limit: int = 1000
    backwards: bool = False


def microseconds(seconds: float) -> int:
    return round(seconds * 1e6)


class _OtherFormat(sqlite3.DatabaseError):
    pass


class Store:
    def __init__(self, path: Path | str) -> None:
        """A file that cannot be understood is set aside. Raises `sqlite3.Error` or `OSError`."""
        try:
            self._open(path)
        except sqlite3.OperationalError:
            raise
        except sqlite3.DatabaseError as error:
            self._db.close()
            aside = f"{path}.unreadable-{time.time_ns()}"
            for suffix in ("", "-wal", "-shm"):
                if (part := Path(f"{path}{suffix}")).exists():
                    part.replace(aside + suffix)
            log.warning("%s: %s; it is kept as %s", path, error, Path(aside).name)
            self._open(path)
        self._written: collections.Counter[object] = collections.Counter()

    def _open(self, path: Path | str) -> None:
        self._db = sqlite3.connect(path, check_same_thread=False)
        (version,) = self._db.execute("PRAGMA user_version").fetchone()
        if version not in (0, FORMAT):
            raise _OtherFormat(f"its format is {version}, not {FORMAT}")
        self._db.executescript(f"PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; {_SCHEMA}")
        self._ids: dict[str, int] = dict(self._db.execute("SELECT path, id FROM variables"))

    def close(self) -> None:
        self._db.close()

    def write(self, samples: Sequence[tuple[str, Sample]], events: Sequence[Event]) -> None:
        with self._db:
            new = {path for path, _ in samples} - self._ids.keys()
            insert = "INSERT INTO variables (path) VALUES (?)"
            ids = self._ids | {path: self._db.execute(insert, (path,)).lastrowid or 0 for path in new}
            rows = [(ids[path], microseconds(s.time), s.value, s.quality) for path, s in samples]
            self._db.executemany("INSERT OR REPLACE INTO samples VALUES (?, ?, ?, ?)", rows)
            self._db.executemany(
                "INSERT OR REPLACE INTO events VALUES (?, ?, ?, ?, ?)",
                [(e.id, microseconds(e.time), e.audited, e.source, json.dumps(vars(e))) for e in events],
            )
            for variable, *_ in rows:
                self._trim("samples", "variable", variable, "time", SAMPLES_KEPT)
            for event in events:
                self._trim("events", "audited", event.audited, "id", EVENTS_KEPT)
        self._ids = ids

    def _trim(self, table: str, column: str, key: int, order: str, kept: int) -> None:
        """At the first write after a start, and then whenever a fiftieth has been added."""
        if self._written[table, key] % max(1, kept // 50) == 0:
            oldest = (
                f"SELECT {order} FROM {table} WHERE {column} = ?1 ORDER BY {order} DESC LIMIT 1 OFFSET ?2"
            )
            self._db.execute(
                f"DELETE FROM {table} WHERE {column} = ?1 AND {order} <= ({oldest})", (key, kept)
            )
        self._written[table, key] += 1

    def samples(self, path: str, span: Span) -> list[Sample]:
        rows = self._db.execute(
            "SELECT time, value, quality FROM samples WHERE variable = ? AND time BETWEEN ? AND ?"
            f" ORDER BY time {'DESC' * span.backwards} LIMIT ?",
            (self._ids.get(path), span.first, span.last, span.limit),
        )
        return [Sample(at / 1e6, value, quality) for at, value, quality in rows]

    def events(self, span: Span, below: str = "", audited: bool | None = None, skip: int = 0) -> list[Event]:
        """Those of a path and of all below it; with `audited`, only the audit trail or only the rest."""
        order = "DESC" * span.backwards
        rows = self._db.execute(
            "SELECT event FROM events WHERE time BETWEEN ?1 AND ?2 AND (?3 IS NULL OR audited = ?3)"
            " AND (?4 = '' OR substr(source || '.', 1, length(?4) + 1) = ?4 || '.')"
            f" ORDER BY time {order}, id {order} LIMIT ?5 OFFSET ?6",
            (span.first, span.last, audited, below, span.limit, skip),
        )
        return [_event(text) for (text,) in rows]

    def last_alarm_events(self) -> dict[str, Event]:
        latest = "SELECT max(id) FROM events WHERE audited = 0 GROUP BY source"
        rows = self._db.execute(f"SELECT source, event FROM events WHERE id IN ({latest})")
        return {source: _event(text) for source, text in rows}

    def last_event_id(self) -> int:
        return int(self._db.execute("SELECT max(id) FROM events").fetchone()[0] or 0)


def _event(text: str) -> Event:
    fields = json.loads(text)
    return Event(
        **{field.name: fields[field.name] for field in dataclasses.fields(Event) if field.name in fields}
    )
