"""A variable's history as the page draws it, and as CSV."""

from __future__ import annotations

import asyncio
import csv
import datetime
import io
from collections.abc import Mapping, Sequence
from typing import Any

from plc.services.history import History
from plc.services.store import SAMPLES_KEPT, Sample, Span

TREND_BUCKETS = 400


async def samples_in(history: History, path: str, span: Span) -> list[Sample]:
    """The first is the one before the span, whose value held when the span began."""
    before = await history.samples(path, Span(0, span.first - 1, 1, backwards=True))
    return before + await history.samples(path, span._replace(limit=2 * SAMPLES_KEPT))


async def outline(history: History, path: str, span: Span) -> list[tuple[float, Any]]:
    """Times and values. A value that is not good is None, which the page draws as a gap."""
    kept = await asyncio.to_thread(thinned, await samples_in(history, path, span))
    return [(each.time, None if each.quality else each.value) for each in kept]


def thinned(samples: Sequence[Sample]) -> list[Sample]:
    """Of each stretch its least, its greatest, its last and a bad one, so that no peak or gap is lost."""
    size, kept = len(samples) // TREND_BUCKETS + 1, []
    for start in range(0, len(samples), size):
        stretch = samples[start : start + size]
        good = sorted(
            (s for s in stretch if not s.quality and isinstance(s.value, int | float)), key=lambda s: s.value
        )
        chosen = {*good[:1], *good[-1:], stretch[-1], *[s for s in stretch if s.quality][:1]}
        kept += sorted(chosen, key=lambda sample: sample.time)
    return kept


def as_csv(series: Mapping[str, Sequence[Sample]]) -> str:
    """A row for each sample. Only numbers are written as values, so no cell can be a formula."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["time", "variable", "value", "quality"])
    for path, samples in series.items():
        for at, value, quality in samples:
            moment = datetime.datetime.fromtimestamp(at, datetime.UTC).isoformat(timespec="milliseconds")
            writer.writerow(
                [moment, path, value if isinstance(value, int | float) else "", quality or "GOOD"]
            )
    return text.getvalue()
