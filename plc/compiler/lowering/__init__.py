"""Rewrites the richer parts of a unit as plain Structured Text, which is all that the checker knows."""

from __future__ import annotations

from plc.compiler import syntax
from plc.compiler.lowering import chart, implicit
from plc.files.diagnostics import Report


def lower(unit: syntax.Unit, from_codesys: bool) -> None:
    """Raises `CheckError`."""
    report = Report()
    for declared in unit.types:
        implicit.start_enumeration(declared, from_codesys)
    for pou in unit.pous:
        for holder in (pou, *pou.members):
            chart.lower(holder, pou, report)
            implicit.declare_eno(holder)
        implicit.share_temporaries(pou)
        implicit.detect_edges(pou, report)
    unit.warnings += report.finish()
