"""What the standard declares unasked: the output ENO, and the detector behind an R_EDGE or F_EDGE input."""

from __future__ import annotations

import dataclasses
import re

from plc.compiler import syntax as s
from plc.compiler.lowering.build import path, perform, variable
from plc.diagnostics import Report

_SETS_ENO = re.compile(r"(?<![.\w])ENO\s*:=|=>\s*ENO\b", re.IGNORECASE)


def declare_eno(pou: s.Pou) -> None:
    """A unit that writes ENO has it as an output, which starts each call TRUE."""
    if pou.kind == "ACTION" or not _SETS_ENO.search(pou.text):
        return
    if all(declaration.name.upper() != "ENO" for declaration in pou.variables):
        pou.variables.append(dataclasses.replace(variable(pou.at, "ENO", "BOOL"), section="VAR_OUTPUT"))
        pou.body.insert(0, s.Assign(pou.at, path(pou.at, "ENO"), s.Literal(pou.at, True, "BOOL")))
        pou.text = f"ENO := TRUE;\n{pou.text}"


def detect_edges(pou: s.Pou, report: Report) -> None:
    """The body, moved to a method, sees the edge. Afterwards the input has its level again."""
    before, after = [], []
    for holder in (pou, *pou.members):
        for declared in [d for d in holder.variables if d.qualifiers & {"R_EDGE", "F_EDGE"}]:
            if declared.section != "VAR_INPUT" or holder.kind not in ("FUNCTION_BLOCK", "PROGRAM"):
                report.error(declared.at, "bad-declaration", "only the input of a block can detect an edge")
                continue
            at, name, detector = declared.at, declared.name, f"{declared.name}_edge"
            pou.variables.append(
                variable(at, detector, "R_TRIG" if "R_EDGE" in declared.qualifiers else "F_TRIG")
            )
            before.append(perform(path(at, detector), path(at, name)))
            before.append(s.Assign(at, path(at, name), path(at, detector, "Q")))
            after.append(s.Assign(at, path(at, name), path(at, detector, "CLK")))
    if before:
        temporary = [d for d in pou.variables if d.section == "VAR_TEMP"]
        inner = s.Pou(pou.at, "METHOD", f"{pou.name}_body", variables=temporary, body=pou.body, text=pou.text)
        inner.namespace = pou.namespace
        pou.members.append(inner)
        pou.variables = [d for d in pou.variables if d not in temporary]
        pou.body, pou.text = [*before, perform(path(pou.at, inner.name)), *after], ""
