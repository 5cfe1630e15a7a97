"""A variable's history as the page draws it, and as CSV."""

from __future__ import annotations

import csv
import datetime
import io
from collections.abc import Mapping, Sequence
from typing import Any

from plc.services.history import History
from plc.services.store import SAMPLES_KEPT, Sample, Span

TREND_BUCKETS = 400


async def samples_in(history: History, path: str, span: Span) -> list[Sample]:
    return await _before(history, path, span) + await history.samples(
        path, span._replace(limit=2 * SAMPLES_KEPT)
    )


async def outline(history: History, path: str, span: Span) -> list[tuple[float, Any]]:
    """Times and values. A value that is not good is None, which the page draws as a gap."""
    kept = await _before(history, path, span) + await history.outline(path, span, TREND_BUCKETS)
    return [(each.time, None if each.quality else each.value) for each in kept]


async def _before(history: History, path: str, span: Span) -> list[Sample]:
    """The sample whose value held when the span began, if there is one."""
    return await history.samples(path, Span(0, span.first - 1, 1, backwards=True))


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
