"""The checked program: names resolved, every conversion explicit. Code generation reads only this."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from plc.compiler import syntax
from plc.compiler.executable import Task
from plc.compiler.types import DataType, Record, Variable
from plc.compiler.values import Raw
from plc.files.diagnostics import Diagnostic, Location


@dataclass(eq=False)
class Routine:
    """A function, a method, or the body of a block as compiled for one type of instance.

    Nothing recurses, so each routine has one frame, at a fixed place in the arena.
    """

    name: str
    at: Location
    owner: Record | None
    frame: Record
    result: Variable | None = None
    external: str | None = None
    body: list[Statement] = field(default_factory=list, repr=False)
    calls: dict[Routine, Location] = field(default_factory=dict, repr=False)
    may_call: dict[Routine, None] = field(default_factory=dict, repr=False)  # as the instance's type decides


@dataclass(eq=False)
class Program:
    globals: Record  # the instance of each PROGRAM is one of them
    entries: dict[str, Routine]  # each PROGRAM's body, by its declared name
    routines: list[Routine]  # those that can run, callees before their callers
    checked: list[Routine]  # all of them, in the same kind of order
    warnings: list[Diagnostic]
    start: Routine  # runs once, before any scan
    tasks: list[Task]
    borrowed: list[syntax.Declaration | syntax.Pou]  # what it uses of the library
    may_recurse: bool  # through an interface or a pointer, which only the running program can tell


@dataclass(eq=False, slots=True)
class Expression:
    at: Location
    type: DataType


@dataclass(eq=False, slots=True)
class Constant(Expression):
    value: Raw


@dataclass(eq=False, slots=True)
class Global(Expression):
    variable: Variable


@dataclass(eq=False, slots=True)
class Local(Expression):
    """A variable in the frame of the routine that is running."""

    variable: Variable


@dataclass(eq=False, slots=True)
class This(Expression):
    """The instance that is running."""


@dataclass(eq=False, slots=True)
class Member(Expression):
    base: Expression
    variable: Variable


@dataclass(eq=False, slots=True)
class Element(Expression):
    base: Expression
    indices: list[Expression]


@dataclass(eq=False, slots=True)
class Pointee(Expression):
    pointer: Expression


@dataclass(eq=False, slots=True)
class Bit(Expression):
    """The bits of its own type's width that start at bit `number`."""

    base: Expression
    number: int


@dataclass(eq=False, slots=True)
class Address(Expression):
    """A pointer to `place`, which may move within `extent`: the place itself, or what it is a part of."""

    place: Expression
    extent: Expression | None = None


@dataclass(eq=False, slots=True)
class Convert(Expression):
    operand: Expression


@dataclass(eq=False, slots=True)
class Operation(Expression):
    """An operator or a standard function, under the function's name: ADD, LT, SQRT, CONCAT.

    `written` is the type that the operands had before they were widened to 32 bits.
    """

    name: str
    operands: list[Expression]
    written: DataType | None = None


@dataclass(eq=False, slots=True)
class Returned(Expression):
    """An output of the call that this expression belongs to."""

    variable: Variable


@dataclass(eq=False, slots=True)
class Call(Expression):
    """Sets the inputs, runs the routine, and copies the outputs.

    The parameters of a block's body are in its instance; any other routine's are in its frame.
    """

    routine: Routine
    instance: Expression | None
    parameters: Record
    inputs: list[tuple[Variable, Expression]]
    outputs: list[Assign]
    choices: list[Routine] | None = None  # if the instance's tag decides: the routine for each type


@dataclass(eq=False, slots=True)
class Gated(Expression):
    """A call with EN or ENO. If it is not made, its value is 0."""

    enable: Expression
    call: Expression
    made: Expression | None  # takes whether it was made
    sets_made: bool  # the callee has an ENO of its own, which is among the call's outputs
    kept: Expression | None  # that ENO, if it is in an instance


@dataclass(eq=False, slots=True)
class Image(Expression):
    """A structure, an array or an instance that has these bytes."""

    content: bytes


@dataclass(eq=False, slots=True)
class After(Expression):
    """Runs statements, and then has a value, which is a scalar."""

    statements: list[Statement]
    value: Expression


@dataclass(eq=False, slots=True)
class Narrowed(Expression):
    """The pointer, if the instance that it points at is of one of these types; otherwise null."""

    pointer: Expression
    choices: list[Record]


@dataclass(eq=False, slots=True)
class Statement:
    at: Location


@dataclass(eq=False, slots=True)
class Assign(Statement):
    target: Expression
    value: Expression


@dataclass(eq=False, slots=True)
class Perform(Statement):
    call: Expression


@dataclass(eq=False, slots=True)
class Require(Statement):
    """A fault, unless the condition holds."""

    condition: Expression
    message: str


@dataclass(eq=False, slots=True)
class Jump(Statement):
    keyword: str


@dataclass(eq=False, slots=True)
class If(Statement):
    branches: list[tuple[Expression, list[Statement]]]
    otherwise: list[Statement]


@dataclass(eq=False, slots=True)
class Case(Statement):
    selector: Expression
    branches: list[tuple[list[tuple[int, int]], list[Statement]]]
    otherwise: list[Statement]


@dataclass(eq=False, slots=True)
class For(Statement):
    counter: Expression
    start: Expression
    end: Expression
    step: Expression
    body: list[Statement]
    steady: bool  # only the loop itself can change the counter, and only its own text reads it


@dataclass(eq=False, slots=True)
class Loop(Statement):
    """WHILE, or REPEAT: the condition to go on is tested before each pass, or after."""

    condition: Expression
    body: list[Statement]
    test_first: bool


def variable_of(expression: Expression) -> Variable | None:
    """The variable that a plain name stands for."""
    if isinstance(expression, Member):
        return expression.variable if isinstance(expression.base, This) else None
    return expression.variable if isinstance(expression, (Local, Global)) else None


def root_variable(place: Expression) -> Variable | None:
    """The named variable that `place` is, or is a part of."""
    while not (variable := variable_of(place)):
        if not isinstance(place, Member | Element | Bit):
            return None
        place = place.base
    return variable


def is_by_reference(place: Expression) -> bool:
    return isinstance(place, Local | Member) and place.variable.by_reference


def address(place: Expression, type: DataType, extent: Expression | None = None) -> Address:
    inner = place
    while isinstance(inner, Member | Element | Local | Global):
        if not isinstance(inner, Element):
            inner.variable.addressed = True
        if isinstance(inner, Local | Global):
            break
        inner = inner.base
    return Address(place.at, type, place, extent)


def view(place: Expression, type: DataType, offset: int = 0) -> Member:
    """Some of the bytes of a place, as another type."""
    return Member(place.at, type, place, Variable("", type, "", place.at, offset))


def is_place(expression: Expression) -> bool:
    """Whether this stands for memory that lasts, rather than for a result."""
    while isinstance(expression, Member | Element | Bit):
        expression = expression.base
    return isinstance(expression, Local | Global | This | Pointee)


def walk(expression: Expression) -> Iterator[Expression]:
    """The expression and its parts, without entering calls."""
    yield expression
    parts: list[Expression] = []
    match expression:
        case (
            Member(base=part)
            | Bit(base=part)
            | Pointee(pointer=part)
            | Address(place=part)
            | Convert(operand=part)
            | Gated(call=part)
            | Narrowed(pointer=part)
        ):
            parts = [part]
        case Element():
            parts = [expression.base, *expression.indices]
        case Operation():
            parts = expression.operands
    for part in parts:
        yield from walk(part)
