"""Checks each kind of expression, and hands calls, operators and subscripts to their own files.

Passes: `timer.Q`, `table[i, 2].gain`, `Colour.RED`, `Colour#RED`, `flags.3`, `cursor^`
Fails:  `timer.Q := TRUE` (an output), `table[11]` of an ARRAY[1..10], a name that nothing declares.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from plc.compiler import conversion, syntax, typed, types, values
from plc.compiler.check import calls, coercion, folding, indirection, operators, parts
from plc.compiler.check.errors import AlreadyReported, Invalid
from plc.compiler.check.heap import Heap
from plc.compiler.check.namespace import needs_prefix
from plc.compiler.check.scope import Scope
from plc.compiler.check.symbols import vendor_hint
from plc.compiler.check.variables import Variables
from plc.compiler.typed import Constant, Expression
from plc.compiler.types import DataType, Enumeration, Kind, Record, Variable
from plc.files.diagnostics import Location, suggest

_BARE = {bool: types.BOOL, int: types.ANY_INT, float: types.ANY_REAL}


@dataclass
class ExpressionScope(Scope):
    variables: Variables = field(kw_only=True)
    heap: Heap = field(kw_only=True)

    def value_as(self, node: syntax.Expression, type: DataType) -> Expression:
        if isinstance(type, types.Reference):
            return indirection.reference(node, type, self)
        if isinstance(type, types.OpenArray):
            raise Invalid(node.at, "type-mismatch", "an ARRAY[*] is written one element at a time")
        value = self.value(node, type)
        if isinstance(type, types.Subrange) and not type.checked and not isinstance(value, Constant):
            value = self._range_checked(node, type) or value
        return coercion.coerce(value, type, self.resolver.report)

    def _range_checked(self, node: syntax.Expression, type: types.Subrange) -> Expression | None:
        """In CODESYS the project's own function, if it has one, decides what a subrange is given."""
        name = f"Check{'L' * (type.size == 8)}Range{'Signed' if type.is_signed else 'Unsigned'}"
        check = self.resolver.user.function(name, None)
        if check is None or check is self.pou:
            return None
        parts = (node, syntax.Literal(node.at, type.low), syntax.Literal(node.at, type.high))
        call = syntax.Call(
            node.at, syntax.Name(node.at, name), [syntax.Argument(node.at, None, p) for p in parts]
        )
        return coercion.cast(self.value(call), type)

    def target(self, node: syntax.Expression, follow: bool = True, lent: bool = False) -> Expression:
        place = self.expression(node) if follow else self.unfollowed(node)
        if objection := parts.objection_to_writing(place, node.at, self.block):
            (self.resolver.report.warn if lent else self.resolver.report.error)(
                node.at, "not-writable", objection
            )
        self.written.append(typed.root_variable(place) or Variable("", place.type, "", node.at))
        return place

    def infer(self, node: syntax.Expression, type: DataType) -> None:
        if self.frame and isinstance(node, syntax.Name) and self.is_untyped(node):
            self.untyped.remove(node.name.upper())
            self.variables.place(self.frame, Variable(node.name, type, "VAR_TEMP", node.at))

    def unfollowed(self, node: syntax.Expression, wanted: DataType | None = None) -> Expression:
        if type(node) is syntax.Literal:
            return self._literal(node)
        match node := self.qualified(node):
            case syntax.Name():
                return self._name(node, wanted)
            case syntax.Binary():
                left, right = self.operands([node.left, node.right])
                if node.operator in ("/", "MOD"):
                    operators.warn_of_lost_sign([left, right], self.resolver.report)
                result = operators.binary(
                    operators.NAMES.get(node.operator, node.operator), left, right, node.at
                )
                folding.warn_of_no_value(result, [left, right], self.resolver.report)
                return result
            case syntax.Select():
                return self._select(node)
            case syntax.New():
                return self.heap.new(node, self)
            case syntax.Call(callee=syntax.Name(name=name)) if name.upper() == "__DELETE":
                return self.heap.delete(node, self)
            case syntax.Call():
                return calls.check(node, self, wanted)
            case syntax.Unary():
                operand = self.value(node.operand, wanted)
                if node.operator == "NOT" and wanted and operand.type is types.ANY_INT:
                    operand = coercion.coerce(operand, wanted, self.resolver.report)
                return operators.unary(node.operator, operand, node.at)
            case syntax.Index():
                return parts.element(node, self)
            case syntax.Bit():
                return parts.bits(self.expression(node.base), node.number, node.size, node.at)
            case syntax.Direct():
                located = self.variables.direct(node.address, node.at)
                return typed.Global(node.at, located.type, located)
            case syntax.TypedName():
                return _enum_value(self._type(node.type_name, node.at), node.name, node.at)
            case syntax.Assignment():
                return self._assignment(node)
        assert isinstance(node, syntax.Dereference)
        return self._dereference(node)

    def _assignment(self, node: syntax.Assignment) -> Expression:
        target = self.target(node.target)
        if not target.type.is_scalar:
            raise Invalid(node.at, "unsupported", f"assign {target.type} in a statement of its own")
        assignment = typed.Assign(node.at, target, self.value_as(node.value, target.type))
        return typed.After(node.at, target.type, [assignment], target)

    def _type(self, name: str, at: Location) -> DataType:
        return self.resolver.named_type(syntax.NamedType(at, name), self.namespace).type

    def _literal(self, node: syntax.Literal) -> Expression:
        value = node.value
        if isinstance(value, str):
            width = 2 if str(node.type_name).upper() in ("WSTRING", "WCHAR") else 1
            if (held := conversion.narrowed(value, width)) != value:
                message = "a STRING holds only Windows-1252, so some of this becomes '?'; use a WSTRING"
                self.resolver.report.warn(node.at, "narrowing", message)
                value = held
            bare: DataType = types.String(max(len(values.characters(value, width)) // width, 1), width)
            if str(node.type_name).upper() in ("STRING", "WSTRING"):
                return Constant(node.at, bare, value)
        else:
            bare = _BARE[type(value)]
        if node.type_name is None:
            return Constant(node.at, bare, value)
        named = self._type(node.type_name, node.at)
        if named.kind in (Kind.DURATION, Kind.MOMENT, Kind.CHARACTER) and bare is types.ANY_INT:
            return Constant(node.at, named, named.wrap(int(value)))
        return coercion.coerce(Constant(node.at, bare, value), named, self.resolver.report)

    # Names

    def _name(self, node: syntax.Name, wanted: DataType | None) -> Expression:
        if place := self.variable(node):
            return place
        if self.is_property(node.name):
            this = self.this(node.at)
            assert isinstance(this.type, Record)
            return self.part(this, this.type, syntax.Select(node.at, node, node.name))
        if self.is_untyped(node):
            raise Invalid(node.at, "bad-diagram", "this is used before anything gives it a value")
        if node.name.upper() == "THIS":
            this = self.this(node.at)
            return typed.Address(node.at, types.Pointer(this.type), this, this)
        if node.name.upper() == "NULL":
            return Constant(node.at, types.Pointer(types.BYTE), 0)
        if isinstance(wanted, Enumeration) and wanted.find(node.name) is not None:
            return _enum_value(wanted, node.name, node.at)
        owners = self._enumerations_with(node.name)
        if len(owners) == 1:
            return _enum_value(owners[0], node.name.rpartition(".")[2], node.at)
        if owners:
            choices = " or ".join(f"{owner}.{node.name}" for owner in owners)
            raise Invalid(node.at, "ambiguous-name", f"'{node.name}' could mean {choices}")
        if self.namespace.function(node.name, None) or self.blocks.member(self.block, node.name):
            raise Invalid(node.at, "bad-call", f"'{node.name}' must be called: write {node.name}(...)")
        known = [*self.visible_names(), *(wanted.values if isinstance(wanted, Enumeration) else ())]
        hint = vendor_hint(node.at, node.name) + suggest(node.name, known)
        raise self.unknown(node.at, f"'{node.name}' is not declared{hint}", self.block)

    def _enumerations_with(self, name: str) -> list[DataType]:
        prefix, _, name = name.rpartition(".")
        for namespace in filter(None, [self.namespace.named(prefix)]) if prefix else self.namespace.chain():
            if prefix:  # an alias of an enumeration has its values too
                aliases = (
                    t
                    for t in namespace.types.values()
                    if isinstance(getattr(t, "type", None), syntax.NamedType)
                )
                named = (self.resolver.declared_type(alias).type for alias in aliases)
                if found := [t for t in named if isinstance(t, Enumeration) and t.find(name) is not None]:
                    return [found[0]]
            if declared := namespace.enumerations.get(name.upper()):
                plain = [item for item in declared if not needs_prefix(item)]
                return [self.resolver.declared_type(item).type for item in plain or declared]
        unnamed = {v.type: None for v in self.own_variables() if isinstance(v.type, Enumeration)}
        return [enumeration for enumeration in unnamed if enumeration.find(name) is not None and not prefix]

    # Parts of things

    def _select(self, node: syntax.Select) -> Expression:
        base = self.qualified(node.base)
        if isinstance(base, syntax.Name) and (named := self._type_meant(base)):
            constant = named.find(node.name) if isinstance(named, Record) else None
            if constant and folding.is_fixed(constant):
                return self._constant_of_block(constant, node.at)
            return _enum_value(named, node.name, node.at)
        holder = self._holder(base)
        bit = self.variable(syntax.Name(node.at, node.name)) if holder.type.is_integer else None
        if bit and bit.type.is_integer and (number := folding.evaluate(bit)) is not None:
            return parts.bits(holder, int(number), "X", node.at)
        return self.part(holder, self._lookup(holder, node), node)

    def _constant_of_block(self, constant: Variable, at: Location) -> Expression:
        if constant.type is types.VOID:
            raise AlreadyReported
        return Constant(at, constant.type, folding.require(typed.Local(at, constant.type, constant)))

    def _type_meant(self, node: syntax.Name) -> DataType | None:
        """Before a dot. `Mode.AUTO` beside a plain variable called `mode` still means the enumeration."""
        if (declared := self.namespace.type(node.name, None)) is None:
            return None
        place = self.variable(node)
        if place and place.type.kind in (Kind.STRUCT, Kind.BLOCK, Kind.POINTER):
            return None
        type = self.resolver.declared_type(declared).type
        if type.kind is Kind.BLOCK and not place and type is not self.block:
            self.resolver.fill(type, node.at)
        return type if isinstance(type, Enumeration) or not (place or self.is_property(node.name)) else None

    def holder(self, node: syntax.Select) -> tuple[Expression, Record]:
        holder = self._holder(node.base)
        return holder, self._lookup(holder, node)

    def _holder(self, node: syntax.Expression) -> Expression:
        if calls.is_super(node) or (isinstance(node, syntax.Name) and node.name.upper() == "THIS"):
            return self.this(node.at)
        holder = self.expression(node)
        if isinstance(holder.type, types.Interface):
            return typed.Pointee(node.at, holder.type.target, holder)
        return holder

    def _lookup(self, holder: Expression, node: syntax.Select) -> Record:
        record = calls.super_block(self, node.at) if calls.is_super(node.base) else holder.type
        if not isinstance(record, Record):
            hint = f"; write ^.{node.name}" if record.kind is Kind.POINTER else ""
            raise Invalid(node.at, "type-mismatch", f"{record} has no variable '{node.name}'{hint}")
        self.resolver.fill(record, node.at)
        return record

    def part(self, holder: Expression, record: Record, node: syntax.Select) -> Expression:
        blocks, name = self.blocks, node.name
        if static := record.statics.get(name.upper()):
            if static.type is types.VOID:
                raise AlreadyReported
            return typed.Global(node.at, static.type, static)
        if blocks.member(record, name, "GET") or blocks.member(record, name, "SET"):
            return calls.call_member(syntax.Call(node.at, node, []), self, holder, record, name, "GET")
        if blocks.member(record, name) and not record.find(name):
            raise Invalid(node.at, "bad-call", f"'{name}' must be called: write {name}(...)")
        variable = self.field(record, name, node.at)
        declared = self.variables.declared.get(variable)
        if declared and not isinstance(holder, typed.This):
            if self.block and record.kind is Kind.BLOCK:
                self.written.append(variable)  # it may be this instance's own FOR counter, by another way
            parts.require_visible(declared.declaration, declared.scope.block, self.block, node.at)
        return typed.Member(node.at, variable.type, holder, variable)

    def _dereference(self, node: syntax.Dereference) -> Expression:
        if calls.is_super(node) or (isinstance(node.base, syntax.Name) and node.base.name.upper() == "THIS"):
            return self.this(node.at)
        pointer = self.value(node.base)
        if type(pointer.type) is not types.Pointer:
            raise Invalid(node.at, "type-mismatch", f"'^' needs a pointer, found {pointer.type}")
        self.resolver.fill(pointer.type.target, node.at)
        return typed.Pointee(node.at, pointer.type.target, pointer)


def _enum_value(type: DataType, name: str, at: Location) -> Expression:
    if not isinstance(type, Enumeration):
        raise Invalid(at, "type-mismatch", f"{type} is a type with no named values; use a variable of it")
    if (number := type.find(name)) is None:
        raise Invalid(at, "unknown-name", f"{type} has no value '{name}'{suggest(name, type.values)}")
    return Constant(at, type, number)
