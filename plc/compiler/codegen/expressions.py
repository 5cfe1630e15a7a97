"""Expressions. A scalar becomes a register, a string a `Text`, and anything else an address."""

from __future__ import annotations

from plc.compiler import executable, typed, types, values
from plc.compiler.codegen import calls, numbers, pointers, strings
from plc.compiler.codegen.emitter import Function, Text, ir_constant, ir_type
from plc.compiler.typed import Expression
from plc.compiler.types import Array, DataType, Kind, Record, String, Variable

Value = str | Text


class Expressions:
    def __init__(self, f: Function, frame: int) -> None:
        self.f = f
        self.slots: dict[Variable, str] = {}  # variables that are kept out of the arena for now
        self._frame = frame
        self.callee = "", Record("")  # where the outputs of the call being finished are, and their layout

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
        f = self.f
        if isinstance(value, Text) and isinstance(target.type, String) and _is_pointed(target):
            address, room = self._follow(target)
            strings.store(f, target.type, address, value, room=room)
        elif isinstance(target, typed.Bit):
            word, t, address = target.base.type, ir_type(target.base.type), self.address(target.base)
            mask = target.type.limits[1] << target.number
            cleared = f.let(f"and {t} {f.load(word, address)}, {word.wrap(~mask)}")
            part = f.let(f"shl {t} {f.let(f'zext {ir_type(target.type)} {value} to {t}')}, {target.number}")
            f.store(word, address, f.let(f"or {t} {cleared}, {part}"))
        else:
            self.store(target.type, self.address(target), value)

    # Places

    def address(self, e: Expression) -> str:
        f = self.f
        if _is_pointed(e):
            return self._follow(e)[0]
        if typed.is_by_reference(e):
            return pointers.follow_in_out(f, f.load(types.ULINT, self._home(e)), e.type.size, e.at)
        match e:
            case typed.This():
                return "%this"
            case typed.Member() | typed.Local() | typed.Global():
                return self._home(e)
            case typed.Returned():
                parameters, layout = self.callee
                return f.offset(parameters, layout.variables[e.variable.name.upper()].offset)
            case typed.Element():
                return f.offset(self.address(e.base), self._distance(e))
            case typed.Call():
                result, kept = calls.call(self, e), f.scratch(e.type)
                f.copy(kept, result, e.type.size)
                return kept
            case typed.Gated():
                return calls.gated(self, e)
            case typed.Operation(name="MUX") if not e.type.is_scalar and e.type.kind is not Kind.STRING:
                return self._multiplex(e)
            case typed.Convert() if e.type.kind in (Kind.ARRAY, Kind.STRUCT, Kind.BLOCK):
                return self.address(e.operand)
        kept = f.scratch(e.type)
        self.store(e.type, kept, self.value(e))
        return kept

    def _home(self, e: Expression) -> str:
        """Where a variable itself lies. A VAR_IN_OUT has its pointer there."""
        assert isinstance(e, typed.Member | typed.Local | typed.Global)
        if typed.variable_of(e) in self.slots:
            return self.slots[e.variable]
        if isinstance(e, typed.Member):
            return self.f.offset(self.address(e.base), e.variable.offset)
        return self.f.arena(
            (self._frame if isinstance(e, typed.Local) else executable.GLOBALS) + e.variable.offset
        )

    def _distance(self, e: typed.Element) -> str:
        """In bytes, from the start of its array."""
        f, array = self.f, e.base.type
        assert isinstance(array, Array)
        total, stride = "0", array.size
        for index, (low, high) in zip(e.indices, array.bounds, strict=True):
            stride //= high - low + 1
            number = numbers.require_within(f, self.scalar(index), index.type, low, high, index.at, "index")
            total = f.let(f"add nuw nsw i64 {total}, {f.let(f'mul nuw nsw i64 {number}, {stride}')}")
        return total

    def _pointed(self, e: Expression) -> tuple[str, str]:
        """The pointer that leads to a place, and how far beyond it the place is."""
        if isinstance(e, typed.Pointee):
            return self.scalar(e.pointer), "0"
        if typed.is_by_reference(e):
            return self.f.load(types.ULINT, self._home(e)), "0"
        assert isinstance(e, typed.Member | typed.Element)
        pointer, distance = self._pointed(e.base)
        further = self._distance(e) if isinstance(e, typed.Element) else e.variable.offset
        return pointer, self.f.let(f"add i64 {distance}, {further}")

    def _follow(self, e: Expression) -> tuple[str, str]:
        """Only the part that is used is checked, so a pointer to a long array may lead to a short one."""
        needed = e.type.width if isinstance(e.type, String) else e.type.size
        return pointers.follow(self.f, *self._pointed(e), needed, e.at)

    def _pointer_to(self, e: typed.Address) -> str:
        f, place, extent = self.f, e.place, e.extent
        if _is_pointed(place):
            pointer, distance = self._pointed(place)
            if e.type is not types.ULINT or extent:
                pointer = pointer if distance == "0" else pointers.advance(f, pointer, distance)
                is_exact = extent is place and distance != "0" and type(e.type) is not types.Pointer
                return pointers.confine(f, pointer, place.type.size, e.at) if is_exact else pointer
            return f.offset_of(pointers.follow(f, pointer, distance, place.type.size, e.at)[0])
        # A scalar or an instance that is a VAR_IN_OUT may be the first of many, or larger than its type.
        if extent is None or (
            typed.is_by_reference(extent) and extent.type.kind not in (Kind.ARRAY, Kind.STRUCT)
        ):
            return f.offset_of(self.address(place))
        start = f.offset_of(self.address(extent))
        return pointers.bounded(
            f, f.let(f"add i64 {start}, {self._within(place, extent)}"), start, extent.type.size
        )

    def _within(self, place: Expression, extent: Expression) -> str:
        if place is extent:
            return "0"
        assert isinstance(place, typed.Member | typed.Element)
        outer = self._within(place.base, extent)
        further = self._distance(place) if isinstance(place, typed.Element) else place.variable.offset
        return self.f.let(f"add i64 {outer}, {further}")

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
                return f.load(e.type, calls.call(self, e))
            case typed.Address():
                return self._pointer_to(e)
            case typed.Narrowed():
                return calls.narrowed(f, self.scalar(e.pointer), e)
            case typed.Assigning():
                self.assign(e.assignment.target, self.value(e.assignment.value))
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
                return strings.load(f, type, self._convert_text(e))
        return strings.load(f, type, *(self._follow(e) if _is_pointed(e) else (self.address(e), None)))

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


def _is_pointed(e: Expression) -> bool:
    """Whether a place is reached through a pointer that knows its extent, as a VAR_IN_OUT string's does."""
    while isinstance(e, typed.Member | typed.Element) and not typed.is_by_reference(e):
        e = e.base
    return isinstance(e, typed.Pointee) or (typed.is_by_reference(e) and e.type.kind is Kind.STRING)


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
    return can_fault and not any(
        isinstance(part, typed.Call | typed.Gated | typed.Assigning) for part in parts
    )
