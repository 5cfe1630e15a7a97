"""Statements. An error in one is reported and the next is checked.

Passes: `CASE n OF 1, 3..5: x := 1; END_CASE`, `FOR i := 9 TO 0 BY -3 DO EXIT; END_FOR`
Fails:  `IF n THEN` for an INT, a CASE label used twice, EXIT outside a loop.
"""

from __future__ import annotations

import bisect

from plc.compiler import syntax, typed, types
from plc.compiler.check import calls, coercion, folding, indirection
from plc.compiler.check.errors import AlreadyReported, Invalid
from plc.compiler.check.scope import Scope
from plc.compiler.types import DataType, Kind
from plc.files.diagnostics import recovering


class Statements:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._report = scope.resolver.report
        self._loops = 0

    def block(self, nodes: list[syntax.Statement]) -> list[typed.Statement]:
        checked = []
        for node in nodes:
            if self._report.is_full:
                break
            with recovering(self._report):
                checked.append(self._statement(node))
        return checked

    def _statement(self, node: syntax.Statement) -> typed.Statement:
        match node:
            case syntax.Assign():
                return self._assign(node)
            case syntax.Bind():
                return self._bind(node)
            case syntax.Perform():
                return typed.Perform(
                    node.at, coercion.settle(self._scope.unfollowed(self._as_call(node.call)))
                )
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

    def _assign(self, node: syntax.Assign) -> typed.Statement:
        scope = self._scope
        if setter := self._set_property(node.target, node.value):
            return setter
        if not scope.is_untyped(node.target):
            target = scope.target(node.target)
            return typed.Assign(node.at, target, scope.value_as(node.value, target.type))
        type = types.VOID
        try:
            value = coercion.settle(scope.value(node.value))
            if isinstance(value.type, types.OpenArray):
                raise Invalid(node.at, "type-mismatch", "a wire cannot copy an ARRAY[*]")
            type = coercion.written_type(value) if value.type.is_integer else value.type
            type = type if type.name in types.ELEMENTARY else value.type
        finally:
            scope.infer(node.target, type)
        return typed.Assign(node.at, scope.target(node.target), coercion.cast(value, type))

    def _set_property(self, target: syntax.Expression, value: syntax.Expression) -> typed.Statement | None:
        scope, blocks, target = self._scope, self._scope.blocks, self._scope.qualified(target)
        if (
            not isinstance(target, syntax.Name | syntax.Select)
            or target.name.upper() not in blocks.properties
        ):
            return None
        if isinstance(target, syntax.Name):
            if scope.own_variable(target.name) or not scope.is_property(target.name):
                return None
            target = syntax.Select(target.at, syntax.Name(target.at, "THIS"), target.name)
        holder, lookup = scope.holder(target)
        getter = blocks.member(lookup, target.name, "GET")
        gives_reference = getter and getattr(getter[1].result, "is_reference", False)
        if not blocks.member(lookup, target.name, "SET") and (gives_reference or not getter):
            return None
        call = syntax.Call(target.at, target, [syntax.Argument(value.at, None, value)])
        return typed.Perform(target.at, calls.call_member(call, scope, holder, lookup, target.name, "SET"))

    def _bind(self, node: syntax.Bind) -> typed.Statement:
        scope = self._scope
        if node.operator == "?=":
            target = scope.target(node.target)
            return typed.Assign(
                node.at, target, indirection.narrowed(scope.value(node.value), target.type, scope)
            )
        if setter := self._set_property(node.target, node.value):
            return setter
        target = scope.target(node.target, follow=False)
        if not isinstance(target.type, types.Reference):
            raise Invalid(
                node.at, "type-mismatch", f"REF= needs a reference on its left, found {target.type}"
            )
        return typed.Assign(node.at, target, scope.value_as(node.value, target.type))

    def _as_call(self, node: syntax.Expression) -> syntax.Call:
        """An instance or an action may be called by its bare name."""
        if isinstance(node, syntax.Call):
            return node
        scope = self._scope
        if isinstance(node, syntax.Select) and isinstance(scope.qualified(node), syntax.Select):
            is_member = scope.blocks.member(scope.holder(node)[1], node.name)
        else:
            is_member = scope.blocks.member(scope.block, node.name) if isinstance(node, syntax.Name) else None
        if not is_member and scope.expression(node).type.kind is not Kind.BLOCK:
            raise Invalid(node.at, "bad-statement", "this does nothing; assign to it, or call it with ()")
        return syntax.Call(node.at, node, [])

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
        taken: list[tuple[int, int]] = []  # in rising order
        branches = []
        for (labels, _), body in zip(node.branches, bodies, strict=True):
            spans = []
            for label in labels:
                with recovering(self._report):
                    spans.append(self._label(label, selector.type, taken))
                    bisect.insort(taken, spans[-1])
            branches.append((spans, body))
        return typed.Case(node.at, selector, branches, otherwise)

    def _label(self, label: syntax.Range, type: DataType, taken: list[tuple[int, int]]) -> tuple[int, int]:
        low, high = (int(folding.require(self._scope.value_as(end, type))) for end in (label.low, label.high))
        if low > high:
            raise Invalid(label.at, "bad-statement", f"the range {low}..{high} is empty")
        before = bisect.bisect_right(taken, high, key=lambda span: span[0])
        if before and taken[before - 1][1] >= low:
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
        if not types.underlying(counter.type).is_integer or isinstance(counter, typed.Bit):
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
