"""Instruction List. The accumulator is an expression, which is worked out when something needs its value."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from plc.compiler.readers.flow import Flow
from plc.compiler.readers.markup import Element
from plc.compiler.readers.translation import lines_of
from plc.files.diagnostics import CheckError, Location

_OPERATORS = {
    **{"ADD": "+", "SUB": "-", "MUL": "*", "DIV": "/", "MOD": "MOD", "AND": "AND", "&": "AND"},
    **{"OR": "OR", "XOR": "XOR", "GT": ">", "GE": ">=", "EQ": "=", "NE": "<>", "LE": "<=", "LT": "<"},
}
_BLOCK_INPUTS = {"S1", "R1", "CLK", "CU", "CD", "PV", "IN", "PT"}
# These operators are inputs too, where their operand is an instance of a standard block that has them.
_SHARED_INPUTS = {"S": "RS", "R": r"SR|CTUD?(_\w*INT)?", "LD": r"CTU?D(_\w*INT)?"}
_COMMENT = re.compile(r"('[^'\n]*')|\(\*.*?(?:\*\)|\Z)|//[^\n]*", re.DOTALL)
_LINE = re.compile(r"\s*(?:(\w+)\s*:(?!=))?\s*(?:(\w+|&N?|\))\s*(.*))?", re.ASCII)
_LITERAL = re.compile(r"[-+]?[\d._]+|\w+#[\w.]+|TRUE|FALSE", re.IGNORECASE)


class _Instruction(NamedTuple):
    at: Location
    label: str
    operator: str
    operand: str


def write_instructions(code: Element, flow: Flow, result: str, types: Mapping[str, str]) -> None:
    """With `result`, as in a transition's condition, the last value of the accumulator is assigned to it.

    `types` has the type of each instance, in upper case.
    """
    _Accumulator(flow, _instructions(code), types).run(result)


def _instructions(code: Element) -> list[_Instruction]:
    places, texts = zip(*lines_of(code), strict=True)
    bare = _COMMENT.sub(lambda found: found[1] or "\n" * found[0].count("\n"), "\n".join(texts))
    instructions: list[_Instruction] = []
    for at, text in zip(places, bare.split("\n"), strict=True):
        last = instructions[-1] if instructions else None
        if last and last.operator.startswith("CAL") and last.operand.count("(") > last.operand.count(")"):
            instructions[-1] = last._replace(operand=f"{last.operand} {text.strip()}")
        elif not (match := _LINE.fullmatch(text)):
            raise CheckError.single(at, "syntax", "expected an instruction")
        elif match[1] or match[2]:
            instructions.append(
                _Instruction(at, match[1] or "", (match[2] or "").upper(), (match[3] or "").strip())
            )
    return instructions


class _Accumulator:
    def __init__(self, flow: Flow, instructions: list[_Instruction], types: Mapping[str, str]) -> None:
        self._flow = flow
        self._types = types
        self._instructions = instructions
        self._value = ""
        self._kept = ""
        self._deferred: list[tuple[str, str]] = []  # for each open bracket, the text before and after it
        self._carriers: dict[
            str, str
        ] = {}  # for labels at which the accumulator is used: what brings it there
        flow.expect_labels([(i.at, i.label) for i in instructions if i.label])
        following = ""
        for instruction in reversed(instructions):
            following = instruction.operator or following
            if instruction.label and following not in ("", "LD", "LDN", "CAL", "JMP", "RET"):
                self._carriers[instruction.label.upper()] = flow.temporary(instruction.at)

    def run(self, result: str) -> None:
        for instruction in self._instructions:
            if instruction.label:
                carrier = self._carry(instruction.at, instruction.label)
                self._flow.label()
                self._value = self._kept = carrier
            if instruction.operator:
                self._execute(instruction.at, instruction.operator, instruction.operand)
        if self._deferred:
            raise CheckError.single(self._instructions[-1].at, "syntax", "a bracket is never closed")
        if result and self._value and self._instructions[-1].operator != "ST":
            self._flow.do(self._instructions[-1].at, f"{result} := {self._value};")

    def _carry(self, at: Location, label: str) -> str:
        carrier = self._carriers.get(label.upper(), "")
        if carrier and self._value:
            self._flow.do(at, f"{carrier} := {self._settled(at)};")
        return carrier

    def _loaded(self, at: Location) -> str:
        if not self._value:
            raise CheckError.single(at, "syntax", "the accumulator holds nothing here; load it with LD")
        return self._value

    def _settled(self, at: Location) -> str:
        """The value as it is now, safe from what the next statements write."""
        if self._loaded(at) != self._kept and not _LITERAL.fullmatch(self._value):
            self._value = self._kept = self._flow.keep(at, self._value)
        return self._value

    def _execute(self, at: Location, operator: str, operand: str) -> None:
        flow, negated = self._flow, operator in ("LDN", "STN", "ANDN", "&N", "ORN", "XORN")
        operator, sign = (operator[:-1], "NOT ") if negated else (operator, "")
        if not negated and self._is_input(operator, operand):
            flow.do(at, f"{operand}({operator} := {self._settled(at)});")
        elif operator == "LD":
            self._value = f"({sign}{operand})" if sign else operand
        elif operator == "ST":
            flow.do(at, f"{operand} := {sign}{self._settled(at)};")
        elif operator in ("S", "R"):
            flow.do(at, f"{operand} := {'TRUE' if operator == 'S' else 'FALSE'};", self._settled(at))
        elif operator in _OPERATORS:
            self._combine(f"({self._loaded(at)} {_OPERATORS[operator]} {sign}(", operand)
        elif operator == ")":
            if not self._deferred:
                raise CheckError.single(at, "syntax", "no bracket is open here")
            self._value = self._loaded(at).join(self._deferred.pop())
        elif control := re.fullmatch("(JMP|CAL|RET)(CN?)?", operator):
            condition = f"{'NOT ' * (control[2] == 'CN')}{self._settled(at)}" if control[2] else "TRUE"
            self._control(at, control[1], operand, condition)
        else:
            self._value = f"{operator}({', '.join(filter(None, [self._loaded(at), operand]))})"
            self._settled(at)

    def _is_input(self, operator: str, operand: str) -> bool:
        if blocks := _SHARED_INPUTS.get(operator):
            return bool(re.fullmatch(blocks, self._types.get(operand.upper(), "")))
        return operator in _BLOCK_INPUTS

    def _combine(self, opening: str, operand: str) -> None:
        if operand.startswith("("):
            self._deferred.append((opening, "))"))
            self._value = operand[1:].strip()
        else:
            self._value = f"{opening}{operand}))"

    def _control(self, at: Location, operator: str, operand: str, condition: str) -> None:
        if operator == "JMP":
            self._carry(at, operand)
            self._flow.jump(at, operand, condition)
        elif operator == "CAL":
            self._flow.do(at, f"{operand};" if operand.endswith(")") else f"{operand}();", condition)
        else:
            self._flow.do(at, "RETURN;", condition)
        if condition == "TRUE" and operator != "CAL":
            self._value = ""
