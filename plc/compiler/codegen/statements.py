"""Statements. Every loop pays the watchdog for each pass, in proportion to the work in its body."""

from __future__ import annotations

from plc.compiler import typed, types
from plc.compiler.codegen import calls, numbers
from plc.compiler.codegen.emitter import ir_type
from plc.compiler.codegen.expressions import Expressions
from plc.compiler.types import DataType


class Statements:
    def __init__(self, expressions: Expressions, catches: bool = False) -> None:
        self._catches = catches
        self.e = expressions
        self.f = expressions.f
        self._loops: list[dict[str, str]] = []  # where EXIT and CONTINUE lead
        self._counters: list[tuple[DataType, str, str]] = []  # held in a slot: its type, slot and home
        self._leaves_early = False
        expressions.perform = self.block

    def block(self, statements: list[typed.Statement]) -> None:
        for statement in statements:
            if self._catches and not self._loops:
                with self.f.catching(statement.at):
                    self._statement(statement)
            else:
                self._statement(statement)

    def _statement(self, statement: typed.Statement) -> None:
        self.f.count(statement.at)
        match statement:
            case typed.Assign():
                self.e.assign(statement.target, self.e.value(statement.value))
            case typed.Perform(call=typed.Call() as call):
                calls.call(self.e, call)
            case typed.Perform():
                self.e.value(statement.call)
            case typed.If():
                self._if(statement)
            case typed.Case():
                self._case(statement)
            case typed.For():
                self._for(statement)
            case typed.Loop():
                self._loop(statement)
            case typed.Jump():
                self._jump(statement.keyword)
            case typed.Require():
                self.f.require(self.e.scalar(statement.condition), statement.at, statement.message)

    def _jump(self, keyword: str) -> None:
        self._leaves_early |= keyword != "CONTINUE"
        if keyword == "RETURN":
            for type, slot, home in self._counters:
                self.f.store(type, home, self.f.load(type, slot))
        self.f.jump("return" if keyword == "RETURN" else self._loops[-1][keyword], then=self.f.label())

    def _branch_cost(self, decision: typed.Statement, branch: int, body: list[typed.Statement]) -> int:
        """Write one alternative. Only the dearest of them counts towards the cost."""
        before = self.f.cost
        self.f.count(decision.at, branch)
        with self.f.alternative(decision.at):
            self.block(body)
        cost, self.f.cost = self.f.cost - before, before
        return cost

    def _if(self, statement: typed.If) -> None:
        f, done, costs = self.f, self.f.label(), []
        for number, (condition, body) in enumerate(statement.branches):
            otherwise = f.label()
            if number:
                f.count(condition.at)
            f.branch(self.e.scalar(condition), f.label(), otherwise)
            costs.append(self._branch_cost(statement, number, body))
            f.jump(done, then=otherwise)
        costs.append(self._branch_cost(statement, len(statement.branches), statement.otherwise))
        f.cost += max(costs)
        f.jump(done)

    def _case(self, statement: typed.Case) -> None:
        f, t = self.f, ir_type(statement.selector.type)
        selector, done, ranges = self.e.scalar(statement.selector), f.label(), f.label()
        labels = [f.label() for _ in statement.branches]
        spans = [
            (*span, label)
            for (spans, _), label in zip(statement.branches, labels, strict=True)
            for span in spans
        ]
        cases = " ".join(f"{t} {low}, label %{label}" for low, high, label in spans if low == high)
        f.do(f"switch {t} {selector}, label %{ranges} [{cases}]")
        f.start(ranges)
        for low, high, label in spans:
            if low != high:
                inside, other = (
                    f.let(f"icmp ule {t} {f.let(f'sub {t} {selector}, {low}')}, {high - low}"),
                    f.label(),
                )
                f.branch(inside, label, other, then=other)
        costs = [self._branch_cost(statement, len(labels), statement.otherwise)]
        for number, (_, body) in enumerate(statement.branches):
            f.jump(done, then=labels[number])
            costs.append(self._branch_cost(statement, number, body))
        f.cost += max(costs)
        f.jump(done)

    def _body(self, loop: typed.Loop | typed.For, next_pass: str, done: str) -> None:
        self._loops.append({"CONTINUE": next_pass, "EXIT": done})
        outer, self.f.loop = self.f.loop, loop.at
        self.block(loop.body)
        self.f.loop = outer
        self._loops.pop()
        self.f.jump(next_pass)

    def _loop(self, loop: typed.Loop) -> None:
        f, before = self.f, self.f.cost
        body, next_pass, test, done = (f.label() for _ in range(4))
        f.jump(test if loop.test_first else body, then=test)
        f.branch(self.e.scalar(loop.condition), body, done)
        self._body(loop, next_pass, done)
        f.charge(f.cost - before + 2, loop.at)
        f.jump(test, then=done)

    def _for(self, loop: typed.For) -> None:
        """The counter is stepped in a wider type, so that the loop ends even at the type's last value."""
        f, type = self.f, loop.counter.type
        bits = 128 if max(type.size, loop.end.type.size, loop.step.type.size) == 8 else 64
        wide = types.DataType("", types.Kind.SIGNED, bits // 8)
        start, home = self.e.scalar(loop.start), self.e.address(loop.counter)
        step = numbers.resize(f, self.e.scalar(loop.step), loop.step.type, bits)
        upwards = f.let(f"icmp sge i{bits} {step}, 0")
        variable = typed.variable_of(loop.counter)
        steady = loop.steady and variable is not None and not variable.addressed
        counter = home
        if steady and variable and variable not in self.e.slots:
            counter = self.e.slots[variable] = f.slot(ir_type(type))
            self._counters.append((type, counter, home))
        f.store(type, counter, start)

        enter, test, next_pass, done = (f.label() for _ in range(4))
        before, left_early, self._leaves_early = f.cost, self._leaves_early, False
        f.jump(enter, then=test)
        now = numbers.resize(f, f.load(type, counter), type, bits)
        end = numbers.resize(f, self.e.scalar(loop.end), loop.end.type, bits)
        below, above = (numbers.compare(f, name, wide, now, end) for name in ("LE", "GE"))
        f.branch(f.select(upwards, "i1", below, above), f.label(), done)
        self._body(loop, next_pass, done)
        cost = f.cost - before + 2
        passes = _passes(loop) if steady and not self._leaves_early else None
        self._leaves_early |= left_early
        if passes is None:
            f.charge(cost, loop.at)
        stepped = f.let(f"add i{bits} {numbers.resize(f, f.load(type, counter), type, bits)}, {step}")
        wrapped = numbers.resize(f, stepped, wide, type.bits)
        f.store(type, counter, wrapped)
        fits = numbers.compare(f, "EQ", wide, numbers.resize(f, wrapped, type, bits), stepped)
        f.branch(fits, test, done, then=enter)
        if passes is not None:  # paid in advance, which leaves LLVM free to unroll and vectorise
            f.charge(cost * passes, loop.at)
        f.jump(test, then=done)
        if counter != home and variable:
            del self.e.slots[variable]
            self._counters.pop()
            f.store(type, home, f.load(type, counter))


def _passes(loop: typed.For) -> int | None:
    bounds = [int(e.value) for e in (loop.start, loop.end, loop.step) if isinstance(e, typed.Constant)]
    if len(bounds) < 3 or bounds[2] == 0:
        return None
    start, end, step = bounds
    return max(0, (end - start) // step + 1)
