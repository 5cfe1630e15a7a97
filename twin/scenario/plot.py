"""Draws a trace, one panel for each value."""

from __future__ import annotations

import io
import math
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Any

from twin.scenario.result import Result
from twin.scenario.trace import Trace

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_PANELS = 12
INK, ALERT, FAINT = "#1f5fa8", "#c0392b", "#c8c8c8"


def of_result(result: Result) -> bytes:
    failure = result.failure
    return png(
        result.trace,
        f"{result.project}: {result.name}" + (f" failed in {failure.step}" if failure else ""),
        [step.start for step in result.steps],
        failure.time if failure else None,
        [mismatch.subject for mismatch in failure.mismatches] if failure else [],
    )


def png(
    trace: Trace,
    title: str,
    marks: Sequence[float] = (),
    failed_at: float | None = None,
    wrong: Collection[str] = (),
) -> bytes:
    """The values that were `wrong` come first, then those that change."""
    from matplotlib.figure import Figure  # it takes half a second to load

    names = sorted(trace.columns, key=lambda name: (name not in wrong, len(set(trace.columns[name])) < 2))
    names = names[:MOST_PANELS]
    height = 0.9 + 1.25 * len(names)
    figure = Figure(figsize=(10, height))
    figure.subplots_adjust(left=0.17, right=0.98, top=1 - 0.6 / height, bottom=0.45 / height, hspace=0.45)
    figure.suptitle(title[:120], y=1 - 0.1 / height, fontsize=10, parse_math=False)
    panels = figure.subplots(len(names), sharex=True, squeeze=False)[:, 0]
    for panel, name in zip(panels, names, strict=True):
        unit = f" [{trace.units[name]}]" if trace.units[name] else ""
        panel.set_title(name + unit, loc="left", fontsize=9, y=1, pad=2, parse_math=False)
        panel.vlines(marks, 0, 1, transform=panel.get_xaxis_transform(), color=FAINT, linewidth=0.6)
        _draw(panel, trace.times, trace.columns[name], ALERT if name in wrong else INK)
        if failed_at is not None:
            panel.axvline(failed_at, color=ALERT, linewidth=1, linestyle="--")
    panels[-1].set_xlabel("time [s]", fontsize=9)
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=100)
    return picture.getvalue()


def _draw(panel: Axes, times: list[float], values: list[Any], colour: str) -> None:
    panel.tick_params(labelsize=8)
    if any(isinstance(value, str | bool) for value in values):
        levels = {value: n for n, value in enumerate(dict.fromkeys(v for v in values if v is not None))}
        panel.step(times, [levels.get(value, math.nan) for value in values], where="post", color=colour)
        panel.set_yticks(range(len(levels)), [str(value)[:22] for value in levels], parse_math=False)
        panel.set_ylim(-0.5, len(levels) - 0.5)
    else:
        panel.plot(
            times, [math.nan if value is None else value for value in values], color=colour, linewidth=1
        )
