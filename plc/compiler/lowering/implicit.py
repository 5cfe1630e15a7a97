"""What the language does unasked: ENO, edge detectors, an enumeration's start, and actions' temporaries."""

from __future__ import annotations

import dataclasses
import re

from plc.compiler import printer
from plc.compiler import syntax as s
from plc.compiler.lexer import words
from plc.compiler.lowering.build import path, perform, variable
from plc.files.diagnostics import Report

_SETS_ENO = re.compile(r"(?<![.\w])ENO\s*:=|=>\s*ENO\b", re.IGNORECASE)


def declare_eno(pou: s.Pou) -> None:
    """A unit that writes ENO has it as an output, which starts each call TRUE."""
    if pou.kind == "ACTION" or "ENO" not in pou.text.upper() or not _SETS_ENO.search(pou.text):
        return
    if all(declaration.name.upper() != "ENO" for declaration in pou.variables):
        pou.variables.append(dataclasses.replace(variable(pou.at, "ENO", "BOOL"), section="VAR_OUTPUT"))
        pou.body.insert(0, s.Assign(pou.at, path(pou.at, "ENO"), s.Literal(pou.at, True, "BOOL")))
        pou.text = f"ENO := TRUE;\n{pou.text}"


def start_enumeration(declared: s.Declaration, from_codesys: bool) -> None:
    """The standard starts one at its first value, and CODESYS at any 0. Where they differ, say which."""
    if not isinstance(declared.type, s.EnumType) or declared.initial:
        return
    values, number = declared.type.values, None
    for value in values:
        match value.value:
            case s.Literal(value=int(given)):
                number = given
            case s.Unary(operator="-", operand=s.Literal(value=int(given))):
                number = -given
            case None if value is values[0]:
                return
            case _:
                number = None if value.value or number is None else number + 1
        if number == 0:
            if value is not values[0]:
                first = value if from_codesys else values[0]
                declared.initial = path(declared.at, declared.name, str(first.name))
            return


def share_temporaries(pou: s.Pou) -> None:
    """A VAR_TEMP that an action or a condition names moves to the instance. Each call starts it anew."""
    temporaries = [d for d in pou.variables if d.section == "VAR_TEMP"]
    if not temporaries or pou.kind == "FUNCTION":
        return
    named = {word for m in pou.members if m.kind == "ACTION" or pou.steps for word in words(m.text)}
    for declared in (
        d for d in temporaries if d.name.upper() in named and not getattr(d.type, "is_reference", False)
    ):
        at, name = declared.at, declared.name
        pou.variables.append(
            dataclasses.replace(declared, section="VAR", qualifiers=frozenset(["NON_RETAIN"]))
        )
        declared.name = f"{name}_at_start"
        pou.body.insert(0, restart := s.Assign(at, path(at, name), path(at, declared.name)))
        pou.text = pou.text and "\n".join([*printer.lowered([restart]), pou.text])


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
