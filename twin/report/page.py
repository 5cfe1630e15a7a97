"""A report as one HTML page that needs no other file."""

from __future__ import annotations

import base64
import io
import textwrap
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
import matplotlib.figure
import numpy as np
from matplotlib.axes import Axes

from twin.report import text
from twin.report.calculation import Bars, Curves, Plot
from twin.report.findings import Chapter, Report
from twin.report.quantities import in_unit

INK, ALERT = "#1f5fa8", "#c0392b"
STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "nasmyth",
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
}


def page(report: Report) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("page.html").render(
        report=report, text=text, picture=picture, margins=margins
    )


def margins(chapter: Chapter) -> list[Plot]:
    """A plot of its margins, the least first, if it has any."""
    found = sorted((f.computed, f"{s.name}.{f.name}") for s, f in chapter.figures() if f.is_margin)
    return [Bars("Margins", "", {name: size for size, name in found}, [1], True)] if found else []


def picture(plot: Plot) -> str:
    """The address of an SVG image, which holds the image."""
    with matplotlib.rc_context(STYLE):
        height = 2.6 if isinstance(plot, Curves) else 0.9 + 0.25 * len(plot.bars)
        figure = matplotlib.figure.Figure(figsize=(5.2, height))
        axes = figure.subplots()
        axes.set_title(textwrap.shorten(plot.title, 70))
        if isinstance(plot, Curves):
            _curves(axes, plot)
        else:
            _bars(axes, plot)
        drawn = io.BytesIO()
        figure.savefig(drawn, format="svg", bbox_inches="tight", metadata={"Date": None, "Creator": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(drawn.getvalue()).decode()}"


def _curves(axes: Axes, plot: Curves) -> None:
    for name, values in plot.lines.items():
        axes.plot(in_unit(plot.x, plot.x_unit), in_unit(values, plot.y_unit), label=name, linewidth=1.2)
    for limit in plot.limits:
        axes.axhline(in_unit(limit, plot.y_unit), color=ALERT, linestyle="--", linewidth=1)
    axes.set(xlabel=f"{plot.x_label} [{text.unit(plot.x_unit)}]", ylabel=text.unit(plot.y_unit))
    axes.legend(frameon=False, fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))


def _bars(axes: Axes, plot: Bars) -> None:
    sizes = in_unit(np.array(list(plot.bars.values())), plot.unit)
    bars = axes.barh(list(plot.bars), sizes, color=INK, log=plot.logarithmic)
    axes.bar_label(bars, [f"{size:.3g}" if size < 1000 else f"{size:.0f}" for size in sizes], padding=3)
    for limit in plot.limits:
        axes.axvline(in_unit(limit, plot.unit), color=ALERT, linestyle="--", linewidth=1)
    if plot.logarithmic:
        axes.set_xlim(left=min(0.5, max(sizes.min() / 2, 1e-3)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.minorticks_off()
    axes.invert_yaxis()
    axes.set_xlabel(text.unit(plot.unit))
