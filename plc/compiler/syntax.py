"""The syntax tree: a program as it was written. Every reader produces this, and nothing changes it."""

from __future__ import annotations

from dataclasses import dataclass, field

from plc.diagnostics import Location


@dataclass(eq=False, slots=True)
class Node:
    at: Location


# Expressions


class Expression(Node):
    __slots__ = ()


@dataclass(eq=False, slots=True)
class Literal(Expression):
    value: bool | int | float | str
    type_name: str | None = None  # None for a bare number, which takes its type from its use


@dataclass(eq=False, slots=True)
class Name(Expression):
    name: str


@dataclass(eq=False, slots=True)
class TypedName(Expression):
    """`Colour#RED`."""

    type_name: str
    name: str


@dataclass(eq=False, slots=True)
class Select(Expression):
    base: Expression
    name: str


@dataclass(eq=False, slots=True)
class Bit(Expression):
    base: Expression
    number: int


@dataclass(eq=False, slots=True)
class Index(Expression):
    base: Expression
    indices: list[Expression]


@dataclass(eq=False, slots=True)
class Dereference(Expression):
    base: Expression


@dataclass(eq=False, slots=True)
class Unary(Expression):
    operator: str
    operand: Expression


@dataclass(eq=False, slots=True)
class Binary(Expression):
    operator: str
    left: Expression
    right: Expression


@dataclass(eq=False, slots=True)
class Argument(Node):
    name: str | None
    value: Expression | None
    output: bool = False


@dataclass(eq=False, slots=True)
class Call(Expression):
    callee: Expression
    arguments: list[Argument]


# Statements


class Statement(Node):
    __slots__ = ()


@dataclass(eq=False, slots=True)
class Assign(Statement):
    target: Expression
    value: Expression


@dataclass(eq=False, slots=True)
class Perform(Statement):
    call: Expression


@dataclass(eq=False, slots=True)
class Jump(Statement):
    keyword: str  # EXIT, CONTINUE or RETURN


@dataclass(eq=False, slots=True)
class If(Statement):
    branches: list[tuple[Expression, list[Statement]]]
    otherwise: list[Statement]


@dataclass(eq=False, slots=True)
class Range(Node):
    low: Expression
    high: Expression


@dataclass(eq=False, slots=True)
class Case(Statement):
    selector: Expression
    branches: list[tuple[list[Range], list[Statement]]]
    otherwise: list[Statement]


@dataclass(eq=False, slots=True)
class For(Statement):
    counter: Expression
    start: Expression
    end: Expression
    step: Expression | None
    body: list[Statement]


@dataclass(eq=False, slots=True)
class While(Statement):
    condition: Expression
    body: list[Statement]


@dataclass(eq=False, slots=True)
class Repeat(Statement):
    body: list[Statement]
    until: Expression


# Types and initial values


class Type(Node):
    __slots__ = ()


@dataclass(eq=False, slots=True)
class NamedType(Type):
    name: str


@dataclass(eq=False, slots=True)
class StringType(Type):
    name: str
    capacity: Expression


@dataclass(eq=False, slots=True)
class SubrangeType(Type):
    base: NamedType
    range: Range


@dataclass(eq=False, slots=True)
class EnumType(Type):
    values: list[Argument]
    base: NamedType | None


@dataclass(eq=False, slots=True)
class ArrayType(Type):
    ranges: list[Range]
    element: Type


@dataclass(eq=False, slots=True)
class PointerType(Type):
    target: Type


@dataclass(eq=False, slots=True)
class StructType(Type):
    fields: list[Declaration]
    base: NamedType | None


@dataclass(eq=False, slots=True)
class ArrayInitial(Node):
    elements: list[tuple[int, Initial | None]]  # each with its repeat count


@dataclass(eq=False, slots=True)
class StructInitial(Node):
    fields: list[tuple[Name, Initial]]


Initial = Expression | ArrayInitial | StructInitial


# Declarations


@dataclass(eq=False, slots=True)
class Declaration(Node):
    """One variable, field or named type."""

    name: str
    type: Type
    initial: Initial | None
    section: str = "VAR"
    qualifiers: frozenset[str] = frozenset()


@dataclass(eq=False, slots=True)
class Pou(Node):
    """A PROGRAM, FUNCTION_BLOCK or FUNCTION, or a METHOD or ACTION of one."""

    kind: str
    name: str
    modifiers: frozenset[str] = frozenset()
    base: NamedType | None = None
    result: Type | None = None
    variables: list[Declaration] = field(default_factory=list)
    body: list[Statement] = field(default_factory=list)
    members: list[Pou] = field(default_factory=list)
    external: bool = False


@dataclass(eq=False, slots=True)
class Unit:
    """All that one file declares."""

    pous: list[Pou] = field(default_factory=list)
    types: list[Declaration] = field(default_factory=list)
    globals: list[Declaration] = field(default_factory=list)
