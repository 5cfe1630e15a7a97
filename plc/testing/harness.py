"""Small programs that call the unit under test, each with a variable for every parameter."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from plc.compiler import printer, syntax
from plc.compiler.types import Record
from plc.runtime.machine import Machine

FILE = "<test>"
SCAN = "test_scan"
INSTANCE = "test_instance"


def _parameters(pou: syntax.Pou) -> Iterator[syntax.Declaration]:
    return (d for d in pou.variables if d.section in ("VAR_INPUT", "VAR_OUTPUT", "VAR_IN_OUT"))


def _entry(pou: syntax.Pou) -> str:
    return f"test_{pou.kind}_{pou.name}"


def caller(pou: syntax.Pou, callee: str, types: Mapping[str, str], lineage: list[syntax.Pou]) -> str:
    return program(_entry(pou), callee, list(_parameters(pou)), pou, types, [pou, *lineage])


def _plain(type: syntax.Type) -> str:
    return printer.type(type.target if isinstance(type, syntax.PointerType) and type.is_reference else type)


def program(
    name: str,
    callee: str,
    parameters: list[syntax.Declaration],
    pou: syntax.Pou | None,
    types: Mapping[str, str],
    around: list[syntax.Pou],
) -> str:
    """A PROGRAM that makes one call, with a variable of its own for each parameter.

    It has copies of the constants of the units `around`, for the parameters' types and defaults to name.
    """
    declared = [_declaration(d, types.get(d.name)) for d in parameters]
    taken, constants = {d.name.upper() for d in parameters}, []
    for d in (d for unit in around for d in unit.variables if parameters or (pou and pou.result)):
        if d.section == "VAR" and "CONSTANT" in d.qualifiers and d.name.upper() not in taken:
            taken.add(d.name.upper())
            constants.append(_declaration(d, None))
    arguments = (f"{d.name} {'=>' if d.section == 'VAR_OUTPUT' else ':='} {d.name}" for d in parameters)
    call = f"{callee}({', '.join(arguments)})"
    if pou and pou.kind in ("GET", "SET"):
        call = callee if pou.kind == "GET" else f"{callee} := {pou.name}"
    if pou and pou.result:
        declared.append(f"test_result : {_plain(pou.result)};")
        call = f"test_result := {call}"
    variables = f"VAR CONSTANT {' '.join(constants)} END_VAR VAR {' '.join(declared)} END_VAR"
    return f"PROGRAM {name} {variables} {call}; END_PROGRAM"


def _declaration(d: syntax.Declaration, type: str | None) -> str:
    return f"{d.name} : {type or _plain(d.type)}{f' := {printer.initial(d.initial)}' if d.initial else ''};"


def call(machine: Machine, pou: syntax.Pou, inputs: Mapping[str, object], now: int) -> Any:
    caller = machine.globals.find(_entry(pou))._replace(path="")
    assert isinstance(caller.type, Record)
    machine.arena[caller.span] = caller.type.initial
    caller.write(machine.arena, inputs)
    machine.run(_entry(pou), now)
    values = caller.read(machine.arena)
    outputs = {d.name: values[d.name] for d in _parameters(pou) if d.section != "VAR_INPUT"}
    if not outputs:
        return values.get("test_result")
    return outputs | ({pou.name: values["test_result"]} if pou.result else {})
