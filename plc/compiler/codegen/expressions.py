"""Expressions. A scalar becomes a register, a string a `Text`, and anything else an address."""

from __future__ import annotations

from collections.abc import Callable

from plc.compiler import executable, typed, types, values
from plc.compiler.codegen import calls, numbers, numerals, strings
from plc.compiler.codegen.emitter import Text, ir_constant, ir_type
from plc.compiler.codegen.places import Places, is_pointed
from plc.compiler.typed import Expression
from plc.compiler.types import Kind, String


class Expressions(Places):
    perform: Callable[[list[typed.Statement]], None]  # statements.py supplies it

    def computed(self, e: Expression) -> str:
        f = self.f
        match e:
            case typed.Call():
                result, kept = calls.call(self, e), f.scratch(e.type)
                f.copy(kept, result, e.type.size)
                return kept
            case typed.Image():
                return f.module.data(e.content)
            case typed.Gated():
                return calls.gated(self, e)
            case typed.Operation(name="MUX") if not e.type.is_scalar and e.type.kind is not Kind.STRING:
                return self._multiplex(e)
            case typed.Convert() if e.type.kind in (Kind.ARRAY, Kind.STRUCT, Kind.BLOCK):
                return self.address(e.operand)
        kept = f.scratch(e.type)
        self.store(e.type, kept, self.value(e))
        return kept

    def scalar(self, e: Expression) -> str:
        f = self.f
        match e:
            case typed.Constant():
                return ir_constant(e.type, e.value)
            case typed.Operation():
                return self._operation(e)
            case typed.Convert(operand=operand):
                if isinstance(operand.type, String):
                    return self._from_text(e, operand.type)
                return numbers.convert(f, self.scalar(operand), operand.type, e.type, e.at)
            case typed.Call():
                return f.load(e.type, calls.call(self, e))
            case typed.Address():
                return self.pointer_to(e)
            case typed.Narrowed():
                return calls.narrowed(f, self.scalar(e.pointer), e)
            case typed.After():
                self.perform(e.statements)
                return self.scalar(e.value)
            case typed.Bit():
                t = ir_type(e.base.type)
                return f.let(
                    f"trunc {t} {f.let(f'lshr {t} {self.scalar(e.base)}, {e.number}')} to {ir_type(e.type)}"
                )
        return f.load(e.type, self.address(e))

    def text(self, e: Expression) -> Text:
        f, type = self.f, e.type
        assert isinstance(type, String)
        match e:
            case typed.Constant():
                data = values.characters(str(e.value).partition("\0")[0], type.width)
                return Text(f.module.data(data), str(len(data) // type.width))
            case typed.Operation(name="MUX"):
                return strings.load(f, type, self._multiplex(e))
            case typed.Operation():
                texts = [self.text(o) for o in e.operands if o.type.kind is Kind.STRING]
                return strings.edit(
                    f, e.name, type, texts, [self.scalar(o) for o in e.operands[len(texts) :]]
                )
            case typed.Convert(operand=operand):
                if isinstance(operand.type, String) and operand.type.width == type.width:
                    return self.text(operand)
                return self._to_text(e, type)
        return strings.load(f, type, *(self.follow(e) if is_pointed(e) else (self.address(e), None)))

    def _from_text(self, e: typed.Convert, source: String) -> str:
        if e.type.is_integer and source.width == 1:
            return numerals.read(self.f, self.text(e.operand), source, e.type)
        return self.f.load(e.type, self._convert_in_python(e))

    def _to_text(self, e: typed.Convert, target: String) -> Text:
        if e.operand.type.is_integer:
            return numerals.write(self.f, self.scalar(e.operand), e.operand.type, target)
        return strings.load(self.f, target, self._convert_in_python(e))

    def _convert_in_python(self, e: typed.Convert) -> str:
        f, source = self.f, e.operand.type
        value, offset = self.value(e.operand), f.module.reserve(source.size)
        site = executable.TextSite(e.at, source, e.type, f.module.reserve(e.type.size))
        self.store(source, f.arena(offset), value)
        f.call_host(site, offset)
        return f.arena(site.target_offset)

    def _operation(self, e: typed.Operation) -> str:
        f = self.f
        if e.name == "NOW":
            return f.load(e.type, f.arena(executable.NOW))
        if e.name == "MUX":
            return f.load(e.type, self._multiplex(e))
        if isinstance(first := e.operands[0].type, String):
            texts = [self.text(operand) for operand in e.operands]
            if e.name in numbers.COMPARISONS:
                return strings.compare(f, e.name, first.width, *texts)
            return strings.measure(f, e.name, first.width, texts)
        if e.name in ("AND_THEN", "OR_ELSE") or (e.name in ("AND", "OR") and _is_guarded(e)):
            return self._short_circuit(e)
        return numbers.operate(f, e, [self.scalar(operand) for operand in e.operands])

    def _short_circuit(self, e: typed.Operation) -> str:
        f = self.f
        result, second, done = f.slot("i8"), f.label(), f.label()
        first = self.scalar(e.operands[0])
        f.store(types.BOOL, result, first)
        f.branch(first, *((second, done) if e.name.startswith("AND") else (done, second)), then=second)
        with f.alternative(e.at):
            f.store(types.BOOL, result, self.scalar(e.operands[1]))
        f.jump(done)
        return f.load(types.BOOL, result)

    def _multiplex(self, e: typed.Operation) -> str:
        """Evaluate only the chosen operand, and return the address of its value."""
        f, (selector, *options) = self.f, e.operands
        choice = numbers.require_within(
            f, self.scalar(selector), types.LINT, 0, len(options) - 1, e.at, "the selector"
        )
        result = f.slot("i64") if e.type.is_scalar else f.scratch(e.type)
        labels, done = [f.label() for _ in options], f.label()
        cases = " ".join(f"i64 {number}, label %{label}" for number, label in enumerate(labels[1:], 1))
        f.do(f"switch i64 {choice}, label %{labels[0]} [{cases}]")
        for label, option in zip(labels, options, strict=True):
            f.start(label)
            with f.alternative(e.at):
                self.store(e.type, result, self.value(option))
            f.do(f"br label %{done}")
        f.start(done)
        return result


def _is_guarded(e: typed.Operation) -> bool:
    """In `i <= n AND a[i] > 0` the left side guards the right, which may be skipped as it calls nothing."""
    if e.type is not types.BOOL:
        return False
    parts = list(typed.walk(e.operands[1]))
    can_fault = any(
        isinstance(part, typed.Element | typed.Pointee)
        or (isinstance(part, typed.Operation) and part.name == "DIV")
        for part in parts
    )
    return can_fault and not any(isinstance(part, typed.Call | typed.Gated | typed.After) for part in parts)
