"""The formula language of scenarios, screens and reports. docs/reference/formulas.md describes it.

`parse` gives a tree of `Number`, `Name` and `Call`. Whoever uses the tree says what its names mean.
"""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from plc.files.diagnostics import InputError, UnknownName

LONGEST = 1000  # characters
DEEPEST = 250  # levels of a tree, so that it can be walked by recursion


@dataclass(frozen=True)
class Number:
    value: float  # an int or a bool, if it was written as one
    unit: str = ""  # as written; only with `parse(text, units=True)`


@dataclass(frozen=True)
class Name:
    path: str  # such as `legs[2].position`


@dataclass(frozen=True)
class Call:
    operation: str  # a key of `OPERATIONS`
    operands: tuple[Tree, ...]


Tree: TypeAlias = Number | Name | Call


class Operation(NamedTuple):
    """What an operator or a function does with plain numbers. False is 0, and any other number is true."""

    arity: int
    compute: Callable[..., float]


FUNCTIONS = {
    "abs": Operation(1, abs),
    "sqrt": Operation(1, math.sqrt),
    "sin": Operation(1, lambda degrees: math.sin(math.radians(degrees))),
    "cos": Operation(1, lambda degrees: math.cos(math.radians(degrees))),
    "min": Operation(2, min),
    "max": Operation(2, max),
}
COMPARISONS = {
    "==": Operation(2, operator.eq),
    "!=": Operation(2, operator.ne),
    "<": Operation(2, operator.lt),
    "<=": Operation(2, operator.le),
    ">": Operation(2, operator.gt),
    ">=": Operation(2, operator.ge),
}
OPERATIONS = {
    "+": Operation(2, operator.add),
    "-": Operation(2, operator.sub),
    "*": Operation(2, operator.mul),
    "/": Operation(2, operator.truediv),
    "%": Operation(2, operator.mod),  # with the sign of the divisor
    "^": Operation(2, math.pow),  # also written **
    "negative": Operation(1, operator.neg),
    "positive": Operation(1, operator.pos),
    "not": Operation(1, operator.not_),
    "and": Operation(2, lambda a, b: bool(a and b)),
    "or": Operation(2, lambda a, b: bool(a or b)),
    "if": Operation(3, lambda test, then, otherwise: then if test else otherwise),
    **COMPARISONS,
    **FUNCTIONS,
}


class FormulaError(InputError, ValueError):
    """It has no place yet: the caller knows where the formula was written."""


def parse(text: str, units: bool = False) -> Tree:
    """A leading `=` is skipped. Raises `InputError`.

    With `units`, a number may carry one, and a `%` after a number is per cent.
    """
    if len(text) > LONGEST:
        raise FormulaError(f"a formula has at most {LONGEST} characters")
    return _Parser(text.strip(), units).formula()


def not_a_number(name: Name) -> FormulaError:
    """The error for a name that stands for something else, such as a text."""
    return FormulaError(f"{name.path} is not a number or a truth value")


# How tightly each operator binds
_IF, _OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _SIGN, _POWER = range(9)
_BINDING = {
    **{"if": _IF, "or": _OR, "and": _AND, **dict.fromkeys(COMPARISONS, _COMPARISON)},
    **{"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "%": _PRODUCT, "^": _POWER, "**": _POWER},
}

_BLANK = re.compile(r"(?:\s|#.*)*")
_OPERATOR = re.compile(r"\*\*|[=!<>]=|[-+*/%^<>]|(?:if|or|and)\b")
_PREFIX = re.compile(r"[-+]|not\b(?!\.[^\W\d])")
_WHOLE = re.compile(r"0(?:x(?:_?[\da-f])+|o(?:_?[0-7])+|b(?:_?[01])+)", re.IGNORECASE)
_DECIMAL = re.compile(r"(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:[eE][-+]?\d[\d_]*)?")
_UNIT = re.compile(r" ?(?!(?:if|else|or|and)\b)((?:[^\W\d]|[°″′%])[^\s(),<>=!]*)")
_NAME = re.compile(r"[^\W\d]\w*(?:\.\w+|\s*\.\s*[^\W\d]\w*|\s*\[[^][]*\])*")
_OPEN, _CLOSE, _COMMA, _ELSE = map(re.compile, (r"\(", r"\)", ",", r"else\b"))
_HINTS = {
    r",\d": "write a number with a decimal point, and with no comma",
    "=": "compare with ==",
    "[×·]": "multiply with *",
}


class _Parser:
    def __init__(self, text: str, units: bool) -> None:
        self._written, self._text, self._units = text, text.replace("−", "-"), units
        self._at, self._nesting = int(text.startswith("=")), 0

    def formula(self) -> Tree:
        tree = self._expression(_IF)
        if self._rest():
            raise self._unexpected()
        level = [tree]
        for _ in range(DEEPEST):
            if not (level := [inner for each in level if isinstance(each, Call) for inner in each.operands]):
                return tree
        raise self._too_deep()

    def _expression(self, weakest: int) -> Tree:
        """Read on for as long as the operators bind at least so tightly."""
        self._nesting += 1
        if self._nesting > DEEPEST:
            raise self._too_deep()
        left, compared = self._operand(), False
        while (found := self._peek(_OPERATOR)) and (binding := _BINDING[found[0]]) >= weakest:
            self._at = found.end()
            if binding == _IF:
                test = self._expression(_OR)
                self._expect(_ELSE, "an else")
                left = Call("if", (test, left, self._expression(_IF)))
            elif binding == _POWER:
                left = Call("^", (left, self._expression(_SIGN)))
            elif binding == _COMPARISON and compared:
                raise self._error("join two comparisons with `and`")
            else:
                left = Call(found[0], (left, self._expression(binding + 1)))
            compared = binding == _COMPARISON
        self._nesting -= 1
        return left

    def _operand(self) -> Tree:
        if prefix := self._take(_PREFIX):
            if prefix == "not":
                return Call("not", (self._expression(_NOT),))
            return Call("negative" if prefix == "-" else "positive", (self._expression(_SIGN),))
        if self._take(_OPEN):
            inner = self._expression(_IF)
            self._expect(_CLOSE, "a )")
            return inner
        if digits := self._take(_WHOLE):
            return Number(int(digits, 0))
        if digits := self._take(_DECIMAL).replace("_", ""):
            value = float(digits)
            return Number(int(digits) if digits.isdigit() and math.isfinite(value) else value, self._unit())
        if not (name := self._take(_NAME)):
            raise self._unexpected()
        if self._take(_OPEN):
            return self._call(name)
        if name in ("True", "False"):
            return Number(name == "True")
        return Name("".join(name.split()).replace(",", ", "))

    def _unit(self) -> str:
        found = _UNIT.match(self._text, self._at)
        if not found or (found[1].startswith("%") and not self._units):
            return ""
        if not self._units:
            raise self._error(f"an operator is missing before '{found[1]}'; a number takes no unit here")
        self._at = found.end()
        return found[1]

    def _call(self, name: str) -> Call:
        if name not in FUNCTIONS:
            raise UnknownName("function", name, FUNCTIONS)
        operands = []
        while not self._peek(_CLOSE):
            operands.append(self._expression(_IF))
            if not self._take(_COMMA):
                break
        self._expect(_CLOSE, "a )")
        if len(operands) != (arity := FUNCTIONS[name].arity):
            raise self._error(f"{name} takes {arity} argument{'s' * (arity > 1)}")
        return Call(name, tuple(operands))

    def _rest(self) -> str:
        self._peek(_BLANK)
        return self._text[self._at :]

    def _peek(self, token: re.Pattern[str]) -> re.Match[str] | None:
        if blank := _BLANK.match(self._text, self._at):
            self._at = blank.end()
        return token.match(self._text, self._at)

    def _take(self, token: re.Pattern[str]) -> str:
        if not (found := self._peek(token)):
            return ""
        self._at = found.end()
        return found[0]

    def _expect(self, token: re.Pattern[str], what: str) -> None:
        if not self._take(token):
            raise self._unexpected() if self._rest() else self._error(f"{what} is missing")

    def _unexpected(self) -> FormulaError:
        if not (rest := self._rest()):
            return self._error("a value is missing")
        hints = (hint for start, hint in _HINTS.items() if re.match(start, rest))
        return self._error(next(hints, f"'{rest}' is not expected"))

    def _too_deep(self) -> FormulaError:
        return FormulaError(f"brackets and operations are nested too deeply, beyond {DEEPEST} levels")

    def _error(self, cause: str) -> FormulaError:
        return FormulaError(f"'{self._written}' is not a formula: {cause}")
