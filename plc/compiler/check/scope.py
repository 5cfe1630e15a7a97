"""One place in the program: the names that are seen from there, and how to ask for an expression's meaning.

Types, initial values and calls have expressions inside them, and expressions have calls inside them. Each
asks its `Scope` for what is inside, and expressions.py supplies the abstract methods.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

from plc.compiler import syntax, typed, types
from plc.compiler.check import folding
from plc.compiler.check.blocks import Blocks
from plc.compiler.check.errors import AlreadyReported, Invalid
from plc.compiler.check.namespace import Named, Namespace, needs_prefix
from plc.compiler.check.symbols import Symbols
from plc.compiler.typed import Constant, Expression
from plc.compiler.types import DataType, Enumeration, Record, Variable
from plc.files.diagnostics import CheckError, Location, suggest

_MAX_PREFIXES = 4


def instance_name(block: Record | None, member: syntax.Pou, name: str) -> str:
    """What a method's VAR_INST is called in the instance."""
    return f"{block}:{member.kind}:{member.name}:{name}"


@dataclass
class Scope(ABC):
    resolver: Symbols
    blocks: Blocks
    namespace: Namespace
    block: Record | None  # the block whose text this is
    frame: Record | None
    routine: typed.Routine | None = None
    pou: syntax.Pou | None = None
    written: list[Variable | None] = field(default_factory=list)  # in order; None stands for any call
    untyped: set[str] = field(default_factory=set)  # wires that have not been given a value yet

    # Expressions

    @abstractmethod
    def unfollowed(self, node: syntax.Expression, wanted: DataType | None = None) -> Expression:
        """Any expression. A reference stays a reference."""

    @abstractmethod
    def value_as(self, node: syntax.Expression, type: DataType) -> Expression:
        """An expression that is read, and converted as assignment does."""

    @abstractmethod
    def target(self, node: syntax.Expression, follow: bool = True, lent: bool = False) -> Expression:
        """An expression that is written, or `lent` to a callee that may or may not write it."""

    @abstractmethod
    def infer(self, node: syntax.Expression, type: DataType) -> None:
        """If this names a wire that has no type yet, give it this one."""

    @abstractmethod
    def holder(self, node: syntax.Select) -> tuple[Expression, Record]:
        """What stands before the dot, and the record in which to look for the name after it."""

    @abstractmethod
    def part(self, holder: Expression, record: Record, node: syntax.Select) -> Expression:
        """A variable or a property of `holder`."""

    def expression(self, node: syntax.Expression, wanted: DataType | None = None) -> Expression:
        return self.followed(self.unfollowed(node, wanted))

    def followed(self, expression: Expression) -> Expression:
        """What a reference stands for; anything else is itself."""
        if not isinstance(expression.type, types.Reference):
            return expression
        self.resolver.fill(expression.type.target, expression.at)
        return typed.Pointee(expression.at, expression.type.target, expression)

    def value(self, node: syntax.Expression, wanted: DataType | None = None) -> Expression:
        """An expression that is read. `wanted` settles bare numbers and ambiguous enumeration values."""
        expression = self.expression(node, wanted)
        if expression.type is types.VOID:
            raise Invalid(node.at, "bad-call", "this call gives no value")
        variable = typed.variable_of(expression)
        if variable and variable.constant and (known := folding.evaluate(expression)) is not None:
            return Constant(node.at, expression.type, known)
        return expression

    def whole_number(self, node: syntax.Expression) -> int:
        value = self.value(node)
        if not types.underlying(value.type).is_integer:
            raise Invalid(node.at, "type-mismatch", f"expected a whole number, found {value.type}")
        return int(folding.require(value))

    def operands(self, nodes: list[syntax.Expression], wanted: DataType | None = None) -> list[Expression]:
        """Values that go together, so that one's enumeration can settle which the others mean."""
        checked: list[Expression] = []
        waiting = []
        for number, node in enumerate(nodes):
            if self._is_enum_value(node):
                waiting.append((number, node))
            else:
                checked.append(value := self.value(node, wanted))
                wanted = value.type if isinstance(value.type, Enumeration) else wanted
        for number, node in waiting:
            checked.insert(number, value := self.value(node, wanted))
            wanted = value.type if isinstance(value.type, Enumeration) else wanted
        return checked

    def _is_enum_value(self, node: syntax.Expression) -> bool:
        return isinstance(node, syntax.Name) and self.variable(node) is None

    # Names

    def is_untyped(self, node: syntax.Expression) -> bool:
        return isinstance(node, syntax.Name) and node.name.upper() in self.untyped

    def qualified(self, node: syntax.Expression) -> syntax.Expression:
        """`Space.name` as one name, if `Space` is a namespace and no variable."""
        if not isinstance(node, syntax.Select):
            return node
        names: list[str] = []
        head = node.base
        while isinstance(head, syntax.Select) and len(names) < _MAX_PREFIXES:
            names, head = [head.name, *names], head.base
        if not isinstance(head, syntax.Name):
            return node
        if not self.namespace.named(prefix := ".".join([head.name, *names])):
            return node
        if self.own_variable(head.name) or self.namespace.variable(head.name, None):
            return node
        return syntax.Name(node.at, f"{prefix}.{node.name}")

    def own_variable(self, name: str) -> Variable | None:
        records = filter(None, (self.frame, self.block))
        return next(filter(None, (r.find(name) or r.statics.get(name.upper()) for r in records)), None)

    def _own(self, name: str, at: Location) -> typed.Local | typed.Member | typed.Global | None:
        frame, block, key = self.frame, self.block, name.upper()
        if frame and (found := frame.variables.get(key)):
            return typed.Local(at, found.type, found)
        if frame and (found := frame.statics.get(key)):
            return typed.Global(at, found.type, found)
        if block is None:
            return None
        is_member = self.pou and self.pou.kind not in ("FUNCTION_BLOCK", "PROGRAM")
        kept = block.find(instance_name(block, self.pou, name)) if self.pou and is_member else None
        if found := kept or block.variables.get(key):
            return typed.Member(at, found.type, self.this(at), found)
        return typed.Global(at, found.type, found) if (found := block.statics.get(key)) else None

    def variable(self, node: syntax.Name) -> Expression | None:
        """The local, member or global of this name."""
        place = self._own(node.name, node.at)
        if place is None:
            item = self.namespace.variable(node.name, node.at)
            if item is None or self.is_property(node.name) or self._gives_way(item, node):
                return None
            found = self.resolver.global_variable(item)
            place = typed.Global(node.at, found.type, found)
        place.variable.used = True
        if place.type is types.VOID:
            raise AlreadyReported
        return place

    def _gives_way(self, item: Named, node: syntax.Name) -> bool:
        """A vendor's global, such as PI, is hidden by a value of the project's own enumeration."""
        is_vendors = item.namespace and self.resolver.is_library(item.at)
        if not is_vendors or self.resolver.is_library(node.at):
            return False
        return not all(map(needs_prefix, self.resolver.user.enumerations.get(node.name.upper(), [])))

    def is_property(self, name: str) -> bool:
        return any(self.blocks.member(self.block, name, kind) for kind in ("GET", "SET"))

    def unknown(self, at: Location, message: str, record: Record | None) -> CheckError:
        """A record whose base is missing may well have the name, so that is not reported again."""
        if record in self.blocks.incomplete:
            return AlreadyReported()
        return Invalid(at, "unknown-name", message)

    def this(self, at: Location) -> typed.This:
        owner = self.routine.owner if self.routine else self.block
        if owner is None:
            raise Invalid(at, "unknown-name", "THIS and SUPER exist only inside a block")
        return typed.This(at, owner)

    def own_variables(self) -> list[Variable]:
        return [v for record in (self.frame, self.block) if record for v in record.variables.values()]

    def visible_names(self) -> list[str]:
        declared = [item.name for item in (*self.own_variables(), *self.resolver.user.globals.values())]
        return [name for name in (*declared, *self.blocks.member_names(self.block)) if ":" not in name]

    def field(self, record: Record, name: str, at: Location) -> Variable:
        self.resolver.fill(record, at)
        variable = record.find(name)
        if variable is None:
            hint = suggest(name, (v.name for v in record.variables.values()))
            raise self.unknown(at, f"{record} has no variable '{name}'{hint}", record)
        variable.used = True
        if variable.type is types.VOID:
            raise AlreadyReported
        return variable
