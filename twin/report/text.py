"""A report as a table for the terminal, and as data."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from typing import Any

from twin.report.findings import Chapter, Figure, Report, Verdict

HEADINGS = ("Figure", "Computed", "Published", "Simulated", "Unit", "Verdict", "Source")
WIDTH = 110


def number(value: float | None) -> str:
    """Five significant digits, with no exponent for what a reader can take in without one."""
    if value is None:
        return ""
    return f"{value:.0f}" if 1e5 <= abs(value) < 1e7 else f"{value + 0.0:.5g}"


def unit(name: str) -> str:
    for written, shown in (("*", "·"), ("^2", "²"), ("^3", "³"), ("^4", "⁴"), ("um", "µm")):
        name = name.replace(written, shown)
    return name


def cells(figure: Figure) -> tuple[str, ...]:
    """One for each of the `HEADINGS`."""
    published, words = figure.published, [figure.verdict.value] if figure.verdict else []
    if figure.verdict in (Verdict.EXPLAINED, Verdict.DIFFERS) and figure.deviation is not None:
        words[0] += f" ({100 * figure.deviation:+.{0 if abs(figure.deviation) >= 0.1 else 1}f} %)"
    return (
        figure.title,
        number(figure.computed),
        published.number if published else "",
        number(figure.simulated),
        unit(figure.unit),
        ", ".join([*words, *["below 1"] * figure.is_short]),
        published.place if published else "",
    )


def summary(report: Report) -> str:
    tally, figures = report.tally(), report.figures().values()
    if not figures:
        return "The plant has nothing to size, and no report.yaml adds a section."
    text = f"{len(figures)} figures."
    if published := sum(tally.values()):
        counts = {
            "agree within 1 % or their rounding": tally[Verdict.AGREES],
            "were fitted": tally[Verdict.FITTED],
            "differ for a stated reason": tally[Verdict.EXPLAINED],
            "differ with no reason given": tally[Verdict.DIFFERS],
        }
        text += f" Of {published} published: {', '.join(f'{n} {how}' for how, n in counts.items() if n)}."
    if short := sum(figure.is_short for figure in figures):
        text += f" Margins below 1: {short}."
    return text


def table(report: Report) -> str:
    return "\n".join([*(line for chapter in report.chapters for line in _lines(chapter)), summary(report)])


def _lines(chapter: Chapter) -> Iterator[str]:
    rows = [HEADINGS, *(cells(figure) for _, figure in chapter.figures())]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]

    def line(row: tuple[str, ...]) -> str:
        padded = [f"{cell:{'>' if 1 <= n <= 3 else '<'}{widths[n]}}" for n, cell in enumerate(row)]
        return f"  {'  '.join(padded)}".rstrip()

    yield f"{chapter.name}: {chapter.description}".removesuffix(": ")
    if chapter.source:
        yield _wrapped(f"Published in: {chapter.source}", "")
    if chapter.sections:
        yield f"\n{line(HEADINGS)}"
    for section in chapter.sections:
        yield section.title
        yield from (line(cells(figure)) for figure in section.figures)
        if section.note:
            yield _wrapped(f"Note: {section.note}", "  ")
    if differences := chapter.differences():
        yield "\nFigures that differ"
    for section, figure in differences:
        _, computed, published, _, shown, _, _ = cells(figure)
        yield f"  {section.name}.{figure.name}: {computed} against {published} {shown}".rstrip()
        yield _wrapped(figure.reason or "No reason is given.", "    ")
    yield from (f"\n{problem}" for problem in chapter.problems)
    yield ""


def _wrapped(text: str, indent: str) -> str:
    return textwrap.fill(text, WIDTH, initial_indent=indent, subsequent_indent=indent)


def data(report: Report) -> dict[str, Any]:
    figures = [
        {
            "mechanism": chapter.name,
            "section": section.name,
            "name": figure.name,
            "title": figure.title,
            "unit": figure.unit,
            "computed": figure.computed,
            "published": figure.published.value if figure.published else None,
            "simulated": figure.simulated,
            "source": figure.published.place if figure.published else None,
            "verdict": figure.verdict,
            "reason": figure.reason or None,
            "margin": figure.is_margin,
        }
        for chapter in report.chapters
        for section, figure in chapter.figures()
    ]
    return {
        "format": 1,
        "project": report.project,
        "sources": {chapter.name: chapter.source for chapter in report.chapters if chapter.source},
        "tally": report.tally(),
        "figures": figures,
        "problems": [f"{c.name}: {problem}" for c in report.chapters for problem in c.problems],
    }
