"""Names and expressions, as they are seen from one place in the program.

Passes: `timer.Q`, `table[i, 2].gain`, `Colour.RED`, `Colour#RED`, `flags.3`, `cursor^`
Fails:  `timer.Q := TRUE` (an output), `table[11]` of an ARRAY[1..10], a name that nothing declares.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from plc.compiler import syntax, typed, types, values
from plc.compiler.check import calls, coercion, folding, operators
from plc.compiler.check.errors import AlreadyReported, Invalid
from plc.compiler.check.namespace import Namespace
from plc.compiler.typed import Constant, Expression
from plc.compiler.types import DataType, Enumeration, Kind, Record, Variable
from plc.diagnostics import Location, suggest

if TYPE_CHECKING:
    from plc.compiler.check.declarations import Resolver


@dataclass
class Scope:
    resolver: Resolver
    namespace: Namespace
    block: Record | None  # the block whose text this is
    frame: Record | None
    routine: typed.Routine | None = None
    written: list[Variable | None] = field(default_factory=list)  # in order; None stands for any call

    def value(self, node: syntax.Expression, wanted: DataType | None = None) -> Expression:
        """An expression that is read. `wanted` settles bare numbers and ambiguous enumeration values."""
        expression = self.expression(node, wanted)
        if expression.type is types.VOID:
            raise Invalid(node.at, "bad-call", "this call gives no value")
        variable = typed.variable_of(expression)
        if variable and (known := folding.evaluate(expression)) is not None:
            return Constant(node.at, expression.type, known)
        return expression

    def value_as(self, node: syntax.Expression, type: DataType) -> Expression:
        return coercion.coerce(self.value(node, type), type, self.resolver.report)

    def whole_number(self, node: syntax.Expression) -> int:
        value = self.value(node)
        if not types.underlying(value.type).is_integer:
            raise Invalid(node.at, "type-mismatch", f"expected a whole number, found {value.type}")
        return int(folding.require(value))

    def target(self, node: syntax.Expression) -> Expression:
        """An expression that is written."""
        place = self.expression(node)
        _require_writable(place, node.at)
        self.written.append(root_variable(place) or Variable("", place.type, "", node.at))
        return place

    def expression(self, node: syntax.Expression, wanted: DataType | None = None) -> Expression:
        match node:
            case syntax.Name():
                return self._name(node, wanted)
            case syntax.Literal():
                return self._literal(node)
            case syntax.Binary():
                left, right = self.operands([node.left, node.right])
                return operators.binary(
                    operators.NAMES.get(node.operator, node.operator), left, right, node.at
                )
            case syntax.Select():
                return self._select(node)
            case syntax.Call():
                return calls.check(node, self, wanted)
            case syntax.Unary():
                operand = self.value(node.operand, wanted)
                if node.operator == "NOT" and wanted and operand.type is types.ANY_INT:
                    operand = coercion.coerce(operand, wanted, self.resolver.report)
                return operators.unary(node.operator, operand, node.at)
            case syntax.Index():
                return self._index(node)
            case syntax.Bit():
                return self._bit(node)
            case syntax.TypedName():
                return _enum_value(self._type(node.type_name, node.at), node.name, node.at)
        assert isinstance(node, syntax.Dereference)
        return self._dereference(node)

    def operands(self, nodes: list[syntax.Expression], wanted: DataType | None = None) -> list[Expression]:
        """Values that go together, so that one's enumeration can settle which the others mean."""
        checked: dict[int, Expression] = {}
        for number in sorted(range(len(nodes)), key=lambda n: self._is_enum_value(nodes[n])):
            checked[number] = self.value(nodes[number], wanted)
            wanted = checked[number].type if checked[number].type.kind is Kind.ENUM else wanted
        return [checked[number] for number in range(len(nodes))]

    def _is_enum_value(self, node: syntax.Expression) -> bool:
        return isinstance(node, syntax.Name) and self.variable(node) is None

    def _type(self, name: str, at: Location) -> DataType:
        return self.resolver.type(syntax.NamedType(at, name), self).type

    def _literal(self, node: syntax.Literal) -> Expression:
        value = node.value
        if isinstance(value, str):
            width = 2 if str(node.type_name).upper() in ("WSTRING", "WCHAR") else 1
            bare: DataType = types.String(max(len(values.characters(value, width)) // width, 1), width)
            if str(node.type_name).upper() in ("STRING", "WSTRING"):
                return Constant(node.at, bare, value)
        else:
            bare = {bool: types.BOOL, int: types.ANY_INT, float: types.ANY_REAL}[type(value)]
        if node.type_name is None:
            return Constant(node.at, bare, value)
        named = self._type(node.type_name, node.at)
        if named.kind in (Kind.DURATION, Kind.MOMENT, Kind.CHARACTER) and bare is types.ANY_INT:
            return Constant(node.at, named, named.wrap(int(value)))
        return coercion.coerce(Constant(node.at, bare, value), named, self.resolver.report)

    # Names

    def variable(self, node: syntax.Name) -> Expression | None:
        """The local, member or global of this name."""
        place: Expression
        if self.frame and (found := self.frame.find(node.name)):
            place = typed.Local(node.at, found.type, found)
        elif self.block and (found := self.block.find(node.name)):
            place = typed.Member(node.at, found.type, self.this(node.at), found)
        elif found := self.resolver.global_variable(node.name, self.namespace):
            place = typed.Global(node.at, found.type, found)
        else:
            return None
        if found.type is types.VOID:
            raise AlreadyReported
        return place

    def this(self, at: Location) -> typed.This:
        owner = self.routine.owner if self.routine else self.block
        if owner is None:
            raise Invalid(at, "unknown-name", "THIS and SUPER exist only inside a block")
        return typed.This(at, owner)

    def _name(self, node: syntax.Name, wanted: DataType | None) -> Expression:
        if place := self.variable(node):
            return place
        if node.name.upper() == "THIS":
            this = self.this(node.at)
            return typed.Address(node.at, types.Pointer(this.type), this)
        if node.name.upper() == "NULL":
            return Constant(node.at, types.Pointer(types.BYTE), 0)
        if isinstance(wanted, Enumeration) and wanted.find(node.name) is not None:
            return _enum_value(wanted, node.name, node.at)
        owners = self._enumerations_with(node.name)
        if len(owners) == 1:
            return _enum_value(owners[0], node.name, node.at)
        if owners:
            choices = " or ".join(f"{owner}.{node.name}" for owner in owners)
            raise Invalid(node.at, "ambiguous-name", f"'{node.name}' could mean {choices}")
        if self.namespace.function(node.name) or self.resolver.find_member(self.block, node.name):
            raise Invalid(node.at, "bad-call", f"'{node.name}' must be called: write {node.name}(...)")
        known = [*self.visible_names(), *(wanted.values if isinstance(wanted, Enumeration) else ())]
        raise Invalid(node.at, "unknown-name", f"'{node.name}' is not declared{suggest(node.name, known)}")

    def _variables(self) -> list[Variable]:
        return [v for record in (self.frame, self.block) if record for v in record.variables.values()]

    def visible_names(self) -> list[str]:
        return [item.name for item in (*self._variables(), *self.namespace.globals.values())]

    def _enumerations_with(self, name: str) -> list[DataType]:
        for namespace in self.namespace.chain():
            if declared := namespace.enumerations.get(name.upper()):
                return [self.resolver.declared_type(item).type for item in declared]
        unnamed = {v.type: None for v in self._variables() if isinstance(v.type, Enumeration)}
        return [enumeration for enumeration in unnamed if enumeration.find(name) is not None]

    # Parts of things

    def field(self, record: Record, name: str, at: Location) -> Variable:
        self.resolver.fill(record, at)
        variable = record.find(name)
        if variable is None:
            hint = suggest(name, (v.name for v in record.variables.values()))
            raise Invalid(at, "unknown-name", f"{record} has no variable '{name}'{hint}")
        if variable.type is types.VOID:
            raise AlreadyReported
        return variable

    def _select(self, node: syntax.Select) -> Expression:
        if isinstance(node.base, syntax.Name) and (declared := self.namespace.type(node.base.name)):
            # `Mode.AUTO` beside a variable called `mode` still means the enumeration's value.
            place = self.variable(node.base)
            if place is None or not isinstance(place.type, Record):
                return _enum_value(self.resolver.declared_type(declared).type, node.name, node.at)
        base = self.expression(node.base)
        if not isinstance(base.type, Record):
            raise Invalid(node.at, "type-mismatch", f"{base.type} has no variable '{node.name}'")
        variable = self.field(base.type, node.name, node.at)
        return typed.Member(node.at, variable.type, base, variable)

    def _index(self, node: syntax.Index) -> Expression:
        base = self.expression(node.base)
        if isinstance(base.type, types.String) and typed.is_place(base):
            character = types.WCHAR if base.type.width == 2 else types.CHAR
            as_array = types.Array([(1, base.type.capacity)], character)
            base = typed.Pointee(node.at, as_array, self.address(base, types.Pointer(as_array)))
        array = base.type
        if not isinstance(array, types.Array):
            raise Invalid(node.at, "type-mismatch", f"{array} is not an array")
        if len(node.indices) != len(array.bounds):
            message = f"{array} takes {len(array.bounds)} subscripts, not {len(node.indices)}"
            raise Invalid(node.at, "type-mismatch", message)
        indices = [coercion.settle(self.value(index)) for index in node.indices]
        for index, (low, high) in zip(indices, array.bounds, strict=True):
            if not types.underlying(index.type).is_integer:
                raise Invalid(
                    index.at, "type-mismatch", f"a subscript must be an integer, found {index.type}"
                )
            if (known := folding.evaluate(index)) is not None and not low <= int(known) <= high:
                raise Invalid(index.at, "out-of-range", f"index {known} is outside {low}..{high}")
        return typed.Element(node.at, array.element, base, indices)

    def _bit(self, node: syntax.Bit) -> Expression:
        base = coercion.settle(self.expression(node.base))
        if not base.type.is_integer:
            raise Invalid(node.at, "type-mismatch", f"{base.type} has no numbered bits")
        if node.number >= base.type.bits:
            raise Invalid(node.at, "out-of-range", f"{base.type} has bits 0 to {base.type.bits - 1}")
        return typed.Bit(node.at, types.BOOL, base, node.number)

    def _dereference(self, node: syntax.Dereference) -> Expression:
        if isinstance(node.base, syntax.Name) and node.base.name.upper() == "THIS":
            return self.this(node.at)
        pointer = self.value(node.base)
        if not isinstance(pointer.type, types.Pointer):
            raise Invalid(node.at, "type-mismatch", f"'^' needs a pointer, found {pointer.type}")
        self.resolver.fill(pointer.type.target, node.at)
        return typed.Pointee(node.at, pointer.type.target, pointer)

    def address(self, place: Expression, type: DataType) -> Expression:
        if variable := root_variable(place):
            variable.addressed = True
        return typed.Address(place.at, type, place)


def _enum_value(type: DataType, name: str, at: Location) -> Expression:
    if not isinstance(type, Enumeration):
        raise Invalid(at, "type-mismatch", f"{type} is a type with no named values; use a variable of it")
    if (number := type.find(name)) is None:
        raise Invalid(at, "unknown-name", f"{type} has no value '{name}'{suggest(name, type.values)}")
    return Constant(at, type, number)


def root_variable(place: Expression) -> Variable | None:
    """The named variable that `place` is, or is a part of."""
    while not (variable := typed.variable_of(place)):
        if not isinstance(place, typed.Member | typed.Element | typed.Bit):
            return None
        place = place.base
    return variable


def _require_writable(place: Expression, at: Location) -> None:
    """From outside an instance only its inputs can be written, however deeply the instance is nested."""
    if not typed.is_place(place):
        raise Invalid(at, "not-writable", "only a variable can be written")
    decided = place.type.kind is Kind.BLOCK
    while True:
        if isinstance(place, typed.Pointee) and isinstance(place.pointer, typed.Address):
            place = place.pointer.place
        if isinstance(place, typed.Local | typed.Global | typed.Member) and place.variable.constant:
            raise Invalid(at, "not-writable", f"'{place.variable.name}' is a constant")
        if not isinstance(place, typed.Member | typed.Element | typed.Bit):
            return
        outside = place.base.type.kind is Kind.BLOCK and not isinstance(place.base, typed.This)
        if isinstance(place, typed.Member) and outside and not decided:
            if place.variable.section != "VAR_INPUT":
                message = (
                    f"'{place.variable.name}' is not an input of {place.base.type}, so only it may write it"
                )
                raise Invalid(at, "not-writable", message)
            decided = True
        place = place.base
