"""Statements. An error in one is reported and the next is checked.

Passes: `CASE n OF 1, 3..5: x := 1; END_CASE`, `FOR i := 9 TO 0 BY -3 DO EXIT; END_FOR`
Fails:  `IF n THEN` for an INT, a CASE label used twice, EXIT outside a loop.
"""

from __future__ import annotations

from plc.compiler import syntax, typed, types
from plc.compiler.check import coercion, folding
from plc.compiler.check.errors import AlreadyReported, Invalid, recovering
from plc.compiler.check.expressions import Scope
from plc.compiler.types import DataType, Kind


class Statements:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._report = scope.resolver.report
        self._loops = 0

    def block(self, nodes: list[syntax.Statement]) -> list[typed.Statement]:
        checked = []
        for node in nodes:
            with recovering(self._report):
                checked.append(self._statement(node))
        return checked

    def _statement(self, node: syntax.Statement) -> typed.Statement:
        match node:
            case syntax.Assign():
                target = self._scope.target(node.target)
                return typed.Assign(node.at, target, self._scope.value_as(node.value, target.type))
            case syntax.Perform():
                if not isinstance(node.call, syntax.Call):
                    raise Invalid(
                        node.at, "bad-statement", "this does nothing; assign to it, or call it with ()"
                    )
                return typed.Perform(node.at, coercion.settle(self._scope.expression(node.call)))
            case syntax.If():
                branches = [(self._condition(test), self.block(body)) for test, body in node.branches]
                return typed.If(node.at, branches, self.block(node.otherwise))
            case syntax.Case():
                return self._case(node)
            case syntax.For():
                return self._for(node)
            case syntax.While():
                return typed.Loop(node.at, self._condition(node.condition), self._loop_body(node.body), True)
            case syntax.Repeat():
                body, until = self._loop_body(node.body), self._condition(node.until)
                return typed.Loop(node.at, typed.Operation(node.at, types.BOOL, "NOT", [until]), body, False)
        assert isinstance(node, syntax.Jump)
        if node.keyword != "RETURN" and not self._loops:
            raise Invalid(node.at, "bad-statement", f"{node.keyword} is outside any loop")
        return typed.Jump(node.at, node.keyword)

    def _condition(self, node: syntax.Expression) -> typed.Expression:
        with recovering(self._report):
            return self._scope.value_as(node, types.BOOL)
        return typed.Constant(node.at, types.BOOL, False)

    def _loop_body(self, nodes: list[syntax.Statement]) -> list[typed.Statement]:
        self._loops += 1
        body = self.block(nodes)
        self._loops -= 1
        return body

    def _case(self, node: syntax.Case) -> typed.Statement:
        bodies, otherwise = [self.block(body) for _, body in node.branches], self.block(node.otherwise)
        selector = coercion.settle(self._scope.value(node.selector))
        if not (selector.type.is_integer or selector.type.kind in (Kind.ENUM, Kind.CHARACTER)):
            raise Invalid(
                node.at, "type-mismatch", f"CASE needs an integer or an enumeration, found {selector.type}"
            )
        taken: list[tuple[int, int]] = []
        branches = []
        for (labels, _), body in zip(node.branches, bodies, strict=True):
            first = len(taken)
            for label in labels:
                with recovering(self._report):
                    taken.append(self._label(label, selector.type, taken))
            branches.append((taken[first:], body))
        return typed.Case(node.at, selector, branches, otherwise)

    def _label(self, label: syntax.Range, type: DataType, taken: list[tuple[int, int]]) -> tuple[int, int]:
        low, high = (int(folding.require(self._scope.value_as(end, type))) for end in (label.low, label.high))
        if low > high:
            raise Invalid(label.at, "bad-statement", f"the range {low}..{high} is empty")
        if any(low <= other_high and other_low <= high for other_low, other_high in taken):
            raise Invalid(label.at, "bad-statement", "an earlier branch of this CASE already has this value")
        return low, high

    def _for(self, node: syntax.For) -> typed.Statement:
        header = None
        with recovering(self._report):
            header = self._for_header(node)
        mark = len(self._scope.written)
        body = self._loop_body(node.body)
        if header is None:
            raise AlreadyReported
        counter, start, end, step = header
        variable, written = typed.variable_of(counter), self._scope.written[mark:]
        hidden_from_calls = isinstance(counter, typed.Local) or None not in written
        steady = bool(
            variable and not variable.by_reference and variable not in written and hidden_from_calls
        )
        return typed.For(node.at, counter, start, end, step, body, steady)

    def _for_header(self, node: syntax.For) -> tuple[typed.Expression, ...]:
        counter = self._scope.target(node.counter)
        if not types.underlying(counter.type).is_integer:
            raise Invalid(node.at, "type-mismatch", f"a FOR counter must be an integer, found {counter.type}")
        start = self._scope.value_as(node.start, counter.type)
        end = self._scope.value(node.end, counter.type)
        step = self._scope.value(node.step) if node.step else typed.Constant(node.at, types.DINT, 1)
        for part in (end, step):
            if not types.underlying(part.type).is_integer:
                raise Invalid(part.at, "type-mismatch", f"expected an integer, found {part.type}")
        if isinstance(end, typed.Constant):
            end = coercion.coerce(end, types.underlying(counter.type), self._report)
        if folding.evaluate(step) == 0:
            self._report.warn(step.at, "bad-statement", "with a step of 0 this loop never ends")
        return counter, start, _folded(end), _folded(coercion.settle(step))


def _folded(expression: typed.Expression) -> typed.Expression:
    value = folding.evaluate(expression)
    return expression if value is None else typed.Constant(expression.at, expression.type, value)
