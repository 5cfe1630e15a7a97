"""Decides what goes into the history and when, and keeps the disk off the event loop."""

from __future__ import annotations

import asyncio
import concurrent.futures
import contextlib
import json
import logging
import math
import sqlite3
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from plc.compiler.types import Array, DataType, Kind, String
from plc.model.interface import Tag
from plc.services.events import Event
from plc.services.quality import Quality
from plc.services.store import Sample, Span, Store
from plc.services.tag_table import Point

SAMPLE_PERIOD = 1.0  # seconds between samples of a number that keeps changing
WRITE_PERIOD = 5.0  # seconds; an event or a change of state is written at once
LARGEST_ARRAY = 512  # bytes
MOST_UNWRITTEN = 20_000  # events, kept in memory while the disk fails

T = TypeVar("T")

log = logging.getLogger("plc")


def is_recorded(tag: Tag, type: DataType) -> bool:
    """The components' values and short arrays, and the configuration in use; not the links' counters."""
    if isinstance(type, Array) and type.size <= LARGEST_ARRAY:
        type = type.element
    if (
        tag.path.startswith("plc.")
        or ".link." in tag.path
        or not (type.is_scalar or isinstance(type, String))
    ):
        return False
    return (
        tag.kind == "result" or (tag.kind == "given" and bool(tag.writer)) or ".config.current." in tag.path
    )


class History:
    def __init__(self, path: Path) -> None:
        self.failing = False
        self._in_memory = False
        try:
            self._open(path)
        except (sqlite3.Error, OSError) as error:
            log.error("%s: cannot be used, so this run's history will not be kept: %s", path, error)
            self._open(":memory:")
            self._in_memory = self.failing = True
        self.damaged = bool(self.store.set_aside())  # until somebody takes the damaged file away
        self._thread = concurrent.futures.ThreadPoolExecutor(1, "history")
        self._recorded: dict[Point, bool] = {}
        self._changing: set[Point] = set()
        self._samples: list[tuple[str, Sample]] = []
        self._events: list[Event] = []
        self._sample_at = self._write_at = 0.0
        self._writing: asyncio.Future[None] | None = None
        self._one_write = asyncio.Lock()

    def _open(self, path: Path | str) -> None:
        self.store = Store(path)
        with contextlib.suppress(sqlite3.Error):  # the first write tells of a full disk
            self.store.mark_break(Quality.SCAN_STOPPED.name)
        self.remembered, self.last_event_id = self.store.last_alarm_events(), self.store.last_event_id()

    def note_change(self, point: Point) -> None:
        if point not in self._recorded:
            self._recorded[point] = is_recorded(point.tag, point.type)
        if not self._recorded[point]:
            return
        type = point.type.element if isinstance(point.type, Array) else point.type
        if type.is_number or type.kind is Kind.DURATION:
            self._changing.add(point)
        else:
            self._sample(point)
            self._write_at = 0

    def note_event(self, event: Event) -> None:
        self._events.append(event)
        self._write_at = 0

    def tick(self) -> None:
        now = time.monotonic()
        if now >= self._sample_at:
            self._sample_at = now + SAMPLE_PERIOD
            self._sample_numbers()
        if now >= self._write_at and (self._writing is None or self._writing.done()):
            self._write_at = now + WRITE_PERIOD
            self._writing = asyncio.ensure_future(self._maintain())

    async def samples(self, path: str, span: Span) -> list[Sample]:
        await self._write()
        return await self._run(self.store.samples, path, span)

    async def outline(self, path: str, span: Span, stretches: int) -> list[Sample]:
        await self._write()
        return await self._run(self.store.outline, path, span, stretches)

    async def events(
        self,
        span: Span,
        below: str = "",
        audited: bool | None = None,
        skip: int = 0,
        text: str = "",
        severity: str = "",
    ) -> list[Event]:
        await self._write()
        return await self._run(self.store.events, span, below, audited, skip, text, severity)

    async def close(self) -> None:
        """A last, bad sample of each variable shows that nothing is known from here on."""
        self._sample_numbers()
        for point in filter(self._recorded.get, self._recorded):
            end = Sample(max(time.time(), point.time + 0.001), None, Quality.SCAN_STOPPED.name)
            self._samples.append((point.tag.path, end))
        if self._writing:
            await self._writing
        await self._write()
        await self._run(self.store.close)
        self._thread.shutdown()

    def _sample_numbers(self) -> None:
        while self._changing:
            self._sample(self._changing.pop())

    def _sample(self, point: Point) -> None:
        value = point.value
        if isinstance(value, list):
            value = json.dumps(value)
        elif isinstance(value, int) and value >= 2**63:  # SQLite's integers are signed
            value = str(value)
        elif isinstance(value, str):
            value = value.encode("utf-8", "replace").decode()
        elif isinstance(value, float) and math.isnan(value):  # which SQLite would make NULL
            value = "nan"
        quality = None if point.quality is Quality.GOOD else point.quality.name
        self._samples.append((point.tag.path, Sample(point.time, value, quality)))

    async def _maintain(self) -> None:
        await self._write()
        if await self._run(self.store.salvage):
            self._write_at = 0
        self.damaged = bool(await self._run(self.store.set_aside))

    async def _write(self) -> None:
        """One at a time, so that none succeeds without the events that the one before has failed to write."""
        async with self._one_write:
            samples, events, self._samples, self._events = self._samples, self._events, [], []
            if not samples and not events:
                return
            try:
                await self._run(self.store.write, samples, events)
                self.failing = self._in_memory
            except (sqlite3.Error, OSError) as error:
                if not self.failing:
                    log.error("the history cannot be written: %s", error)
                self.failing, self._events = True, (events + self._events)[-MOST_UNWRITTEN:]

    def _run(self, work: Callable[..., T], *arguments: Any) -> asyncio.Future[T]:
        return asyncio.get_running_loop().run_in_executor(self._thread, work, *arguments)
