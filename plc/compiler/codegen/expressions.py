"""Expressions. A scalar becomes a register, a string a `Text`, and anything else an address."""

from __future__ import annotations

from plc.compiler import executable, typed, types, values
from plc.compiler.codegen import numbers, strings
from plc.compiler.codegen.emitter import Function, Text, ir_constant, ir_type
from plc.compiler.typed import Expression
from plc.compiler.types import Array, DataType, Kind, String, Variable

Value = str | Text


class Expressions:
    def __init__(self, f: Function, frame: int) -> None:
        self.f = f
        self.slots: dict[Variable, str] = {}  # variables that are kept out of the arena for now
        self._frame = frame
        self._callee = ""  # where the outputs of the call being finished are

    def value(self, e: Expression) -> Value:
        if e.type.is_scalar:
            return self.scalar(e)
        return self.text(e) if e.type.kind is Kind.STRING else self.address(e)

    def store(self, type: DataType, address: str, value: Value) -> None:
        if isinstance(value, Text):
            assert isinstance(type, String)
            strings.store(self.f, type, address, value)
        elif type.is_scalar:
            self.f.store(type, address, value)
        else:
            self.f.copy(address, value, type.size)

    def assign(self, target: Expression, value: Value) -> None:
        if not isinstance(target, typed.Bit):
            self.store(target.type, self.address(target), value)
            return
        f, word, t = self.f, target.base.type, ir_type(target.base.type)
        address = self.address(target.base)
        cleared = f.let(f"and {t} {f.load(word, address)}, {word.wrap(~(1 << target.number))}")
        bit = f.let(f"shl {t} {f.let(f'zext i1 {value} to {t}')}, {target.number}")
        f.store(word, address, f.let(f"or {t} {cleared}, {bit}"))

    # Places

    def address(self, e: Expression) -> str:
        f = self.f
        if (variable := typed.variable_of(e)) in self.slots:
            slot = self.slots[variable]
            return self._follow(f.load(types.ULINT, slot), e) if variable and variable.by_reference else slot
        match e:
            case typed.This():
                return "%this"
            case typed.Member():
                return self._inside(self.address(e.base), e.variable, e)
            case typed.Local():
                return self._inside(f.arena(self._frame), e.variable, e)
            case typed.Global():
                return f.arena(executable.GLOBALS + e.variable.offset)
            case typed.Returned():
                return f.offset(self._callee, e.variable.offset)
            case typed.Element():
                return self._element(e)
            case typed.Pointee():
                return self._follow(self.scalar(e.pointer), e)
            case typed.Call():
                result, kept = self.call(e), f.scratch(e.type)
                f.copy(kept, result, e.type.size)
                return kept
            case typed.Operation(name="MUX") if not e.type.is_scalar and e.type.kind is not Kind.STRING:
                return self._multiplex(e)
            case typed.Convert() if e.type.kind in (Kind.ARRAY, Kind.STRUCT, Kind.BLOCK):
                return self.address(e.operand)
        kept = f.scratch(e.type)
        self.store(e.type, kept, self.value(e))
        return kept

    def _inside(self, record: str, variable: Variable, e: Expression) -> str:
        address = self.f.offset(record, variable.offset)
        return self._follow(self.f.load(types.ULINT, address), e) if variable.by_reference else address

    def _follow(self, offset: str, e: Expression) -> str:
        f = self.f
        what = "the pointer is" if isinstance(e, typed.Pointee) else "the VAR_IN_OUT is not connected: it is"
        room = f.let(f"sub i64 {f.let('load i64, ptr @arena_size')}, {e.type.size}")
        above = f.let(f"icmp sge i64 {offset}, {executable.GLOBALS}")
        inside = f.let(f"and i1 {above}, {f.let(f'icmp sle i64 {offset}, {room}')}")
        f.require(inside, e.at, f"{what} null or stray (offset {{}})", offset)
        return f.arena(offset)

    def _element(self, e: typed.Element) -> str:
        f, array = self.f, e.base.type
        assert isinstance(array, Array)
        address, stride = self.address(e.base), array.size
        for index, (low, high) in zip(e.indices, array.bounds, strict=True):
            stride //= high - low + 1
            distance = numbers.require_within(f, self.scalar(index), index.type, low, high, index.at, "index")
            address = f.let(f"getelementptr inbounds [{stride} x i8], ptr {address}, i64 {distance}")
        return address

    # Values

    def scalar(self, e: Expression) -> str:
        f = self.f
        match e:
            case typed.Constant():
                return ir_constant(e.type, e.value)
            case typed.Operation():
                return self._operation(e)
            case typed.Convert(operand=operand):
                if operand.type.kind is Kind.STRING:
                    return f.load(e.type, self._convert_text(e))
                return numbers.convert(f, self.scalar(operand), operand.type, e.type, e.at)
            case typed.Call():
                return f.load(e.type, self.call(e))
            case typed.Address():
                return f.offset_of(self.address(e.place))
            case typed.Bit():
                t = ir_type(e.base.type)
                return f.let(f"trunc {t} {f.let(f'lshr {t} {self.scalar(e.base)}, {e.number}')} to i1")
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
                return strings.load(f, type, self._convert_text(e))
        return strings.load(f, type, self.address(e))

    def _convert_text(self, e: typed.Convert) -> str:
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
            self.store(e.type, result, self.value(option))
            f.do(f"br label %{done}")
        f.start(done)
        return result

    # Calls

    def call(self, e: typed.Call) -> str:
        """Make the call, and return the address of its result, which the next call overwrites."""
        f, routine = self.f, e.routine
        instance = self.address(e.instance) if e.instance else "null"
        if e.parameters is routine.frame:
            # An argument may call the same routine, so none is stored until all are known.
            arguments = {variable: self.value(argument) for variable, argument in e.inputs}
            parameters = f.arena(f.module.frames[routine])
            for variable in routine.frame.variables.values():
                address = f.offset(parameters, variable.offset)
                if variable in arguments:
                    self.store(variable.storage, address, arguments[variable])
                elif variable.section == "VAR_INPUT":
                    f.initialise(address, variable.type.size, variable.initial)
        else:
            parameters = instance
            for variable, argument in e.inputs:
                self.store(variable.storage, f.offset(instance, variable.offset), self.value(argument))
        self.invoke(routine, instance)
        outer, self._callee = self._callee, parameters
        for output in e.outputs:
            self.assign(output.target, self.value(output.value))
        self._callee = outer
        return f.offset(parameters, routine.result.offset if routine.result else 0)

    def invoke(self, routine: typed.Routine, instance: str) -> None:
        f = self.f
        f.cost += f.module.costs[routine]
        f.pass_fault_on(f.let(f"call i32 {f.module.symbols[routine]}(ptr %arena, ptr {instance})"))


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
    return can_fault and not any(isinstance(part, typed.Call) for part in parts)
