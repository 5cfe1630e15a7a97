"""The syntax tree: a program as it was written. Every reader produces this, and nothing changes it."""

from __future__ import annotations

from dataclasses import dataclass, field

from plc.files.diagnostics import Diagnostic, Location

INFERRED = "__INFERRED"  # the type of a diagram's wire: that of the first value which it is given

# The attributes that are heeded: among a method's modifiers, and among a declaration's qualifiers.
AFTER_INIT = "call_after_init"
QUALIFIED_ONLY = "qualified_only"
TO_STRING = "to_string"
INSTANCE_PATH = "instance-path"
# Those that have a value, which is a whole number.
PACK_MODE = "pack_mode"
INIT_SLOT = "call_after_global_init_slot"

GENERIC = "GENERIC"  # among the qualifiers of a constant that was declared in VAR_GENERIC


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
    name: str  # after a dot, it means a global whatever else has that name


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
    """`word.3` or `word.%X3`, or a wider part such as `word.%B1`."""

    base: Expression
    number: int
    size: str = "X"


@dataclass(eq=False, slots=True)
class Direct(Expression):
    """`%IX0.1`."""

    address: str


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
class Assignment(Expression):
    """`(n := n + 1)`, whose value is the variable's afterwards."""

    target: Expression
    value: Expression


@dataclass(eq=False, slots=True)
class Argument(Node):
    name: str | None
    value: Expression | None
    output: bool = False
    negated: bool = False  # `NOT Q => idle`


@dataclass(eq=False, slots=True)
class Call(Expression):
    callee: Expression
    arguments: list[Argument]


@dataclass(eq=False, slots=True)
class New(Expression):
    """`__NEW(type, count)`."""

    type: Type
    count: Expression | None


# Statements


class Statement(Node):
    __slots__ = ()


@dataclass(eq=False, slots=True)
class Assign(Statement):
    target: Expression
    value: Expression


@dataclass(eq=False, slots=True)
class Bind(Statement):
    """`reference REF= variable`, or the attempt `interface ?= other`."""

    operator: str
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
    arguments: list[Argument] | None = None  # for a block's FB_init
    each: list[list[Argument]] | None = None  # the same, for each element of an array
    generics: list[Expression] | None = None  # `Bank<4>`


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
class OpenArrayType(Type):
    """`ARRAY[*] OF`."""

    dimensions: int
    element: Type


@dataclass(eq=False, slots=True)
class PointerType(Type):
    target: Type
    is_reference: bool = False


@dataclass(eq=False, slots=True)
class StructType(Type):
    fields: list[Declaration]
    base: NamedType | None
    is_union: bool = False
    packing: int = 8  # the most that a field is aligned to


@dataclass(eq=False, slots=True)
class ArrayInitial(Node):
    elements: list[tuple[int, Initial | None]]  # each with its repeat count; `N(0)` looks like a call


@dataclass(eq=False, slots=True)
class StructInitial(Node):
    fields: list[tuple[Name, Initial]]


Initial = Expression | ArrayInitial | StructInitial


# Charts


@dataclass(eq=False, slots=True)
class Association(Node):
    action: Expression  # an ACTION or a BOOL variable
    qualifier: str
    duration: Expression | None


@dataclass(eq=False, slots=True)
class Step(Node):
    name: str
    initial: bool
    associations: list[Association]


@dataclass(eq=False, slots=True)
class Transition(Node):
    sources: list[Name]
    targets: list[Name]
    condition: Expression
    priority: int | None


# Declarations


@dataclass(eq=False, slots=True)
class Declaration(Node):
    """One variable, field or named type."""

    name: str
    type: Type
    initial: Initial | None
    section: str = "VAR"
    qualifiers: frozenset[str] = frozenset()
    address: str | None = None
    namespace: str = ""


@dataclass(eq=False, slots=True)
class Pou(Node):
    """A PROGRAM, FUNCTION_BLOCK, FUNCTION or INTERFACE; or a METHOD, ACTION, or property's GET or SET."""

    kind: str
    name: str
    modifiers: frozenset[str] = frozenset()
    base: NamedType | None = None
    result: Type | None = None
    interfaces: list[NamedType] = field(default_factory=list)  # that it implements or extends
    variables: list[Declaration] = field(default_factory=list)
    body: list[Statement] = field(default_factory=list)
    text: str = ""  # of the body, with its comments
    members: list[Pou] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    transitions: list[Transition] = field(default_factory=list)
    external: str | None = None  # the Python file that implements it; empty for the usual one
    namespace: str = ""
    init_slot: int | None = None  # it is called once, in this order, when the globals have their values


@dataclass(eq=False, slots=True)
class Task(Node):
    name: str
    settings: list[Argument]


@dataclass(eq=False, slots=True)
class Instance(Node):
    """`PROGRAM name WITH task : type (connections)`."""

    name: str
    task: Task | None
    type: NamedType
    connections: list[Argument]


@dataclass(eq=False, slots=True)
class Unit:
    """All that one file declares."""

    pous: list[Pou] = field(default_factory=list)
    types: list[Declaration] = field(default_factory=list)
    globals: list[Declaration] = field(default_factory=list)
    instances: list[Instance] = field(default_factory=list)
    warnings: list[Diagnostic] = field(default_factory=list)
    library: str = ""  # the namespace of the library project that it belongs to
    application: str = ""  # the name of the TwinCAT project that it belongs to, if that is no library
    spare_types: list[Declaration] = field(default_factory=list)  # those of a .tmc, checked only if used

    @property
    def items(self) -> list[Declaration | Pou]:
        return [*self.types, *self.globals, *self.pous]
