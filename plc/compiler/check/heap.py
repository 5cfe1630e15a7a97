"""__NEW and __DELETE. The allocator is in the library's memory.st, and pointers.py describes its heap.

Passes: `p := __NEW(BYTE, length);`, `pump := __NEW(Pump(name := 'north'));`, `__DELETE(p);`
Fails:  `__NEW(BYTE, 1.5)`, `__DELETE(an_int)`
"""

from __future__ import annotations

from plc.compiler import pointers, syntax, typed, types, values
from plc.compiler.check import coercion, datatypes, indirection, operators
from plc.compiler.check.errors import Invalid
from plc.compiler.check.scope import Scope
from plc.compiler.check.startup import Startup
from plc.compiler.check.variables import Variables
from plc.compiler.typed import Constant, Expression, Routine, Statement
from plc.compiler.types import BOOL, LINT, ULINT, DataType, Pointer, Record, Variable
from plc.files.diagnostics import Location

SIZE = "__HEAP_BYTES"  # a global constant by which a program sets the size of its heap
_USUAL_BYTES, _MOST_BYTES = 4 * 2**20, 128 * 2**20


class Heap:
    def __init__(self, variables: Variables, startup: Startup) -> None:
        self._variables = variables
        self._startup = startup

    def new(self, node: syntax.New, scope: Scope) -> Expression:
        """A pointer to so many of a type, each as a declaration would start it; null if there is no room."""
        at, resolved = node.at, datatypes.resolve(node.type, scope)
        type = resolved.type
        self._variables.check_use(type, syntax.Declaration(at, "", node.type, None), scope)
        if isinstance(type, types.Reference):
            raise Invalid(at, "bad-type", f"__NEW cannot make a {type}")
        given = scope.value(node.count) if node.count else Constant(at, LINT, 1)
        if not given.type.is_integer:
            raise Invalid(given.at, "type-mismatch", f"__NEW needs a whole number here, found {given.type}")
        routine = _routine(scope, at)
        made, count, index = (_temporary(routine, t, at) for t in (Pointer(type), LINT, LINT))
        capped = [coercion.cast(given, ULINT), Constant(at, ULINT, _MOST_BYTES + 1)]
        size = operators.binary("MUL", count, Constant(at, LINT, max(type.size, 1)), at)
        bits = self._call("__ALLOCATE", coercion.cast(size, ULINT), scope)

        element = indirection.pointed_element(
            made, operators.binary("SUB", index, Constant(at, LINT, 1), at), at
        )
        arguments = node.type.arguments or [] if isinstance(node.type, syntax.NamedType) else []
        start = [*_initial(element, resolved.image), *self._startup.created(element, arguments, scope)]
        one = Constant(at, LINT, 1)
        each: list[Statement] = [typed.For(at, index, one, count, one, start, steady=True)] if start else []
        statements: list[Statement] = [
            typed.Assign(at, count, coercion.cast(typed.Operation(at, ULINT, "MIN", capped), LINT)),
            typed.Assign(at, made, operators.reinterpret(bits, made.type)),
            typed.If(at, [(coercion.cast(made, BOOL), each)], []),
        ]
        return typed.After(at, made.type, statements, made)

    def delete(self, node: syntax.Call, scope: Scope) -> Expression:
        """Ends an instance, frees its memory, and makes the pointer null. A null one is left alone."""
        at, routine = node.at, _routine(scope, node.at)
        if len(node.arguments) != 1 or (argument := node.arguments[0].value) is None:
            raise Invalid(at, "bad-call", "__DELETE takes 1 argument")
        pointer = scope.value(argument)
        if not isinstance(pointer.type, Pointer) and pointer.type is not ULINT:  # which PVOID is
            raise Invalid(argument.at, "type-mismatch", f"__DELETE needs a pointer, found {pointer.type}")
        held = _temporary(routine, pointer.type, at)
        freed = self._call("__FREE", coercion.cast(held, ULINT), scope)
        body = [
            *self._ending(held, scope),
            typed.Require(at, freed, "__DELETE needs a pointer that __NEW gave, and that is not yet deleted"),
        ]
        if typed.is_place(pointer):
            body.insert(-1, typed.Assign(at, scope.target(argument), Constant(at, pointer.type, 0)))
        statements = [typed.Assign(at, held, pointer), typed.If(at, [(coercion.cast(held, BOOL), body)], [])]
        return typed.After(at, BOOL, statements, coercion.cast(held, BOOL))

    def _ending(self, pointer: Expression, scope: Scope) -> list[Statement]:
        at, record = pointer.at, getattr(pointer.type, "target", None)
        if not isinstance(record, Record):
            return []
        scope.resolver.fill(record, at)
        kinds = list(scope.blocks.concrete(record, at)) if record.tag else [record]
        ends = [self._startup.end_of(kind, at) for kind in kinds]
        if not any(end.body for end in ends):
            return []
        _routine(scope, at).may_call.update(dict.fromkeys(ends))
        instance, choices = typed.Pointee(at, record, pointer), ends if record.tag else None
        return [
            typed.Perform(at, typed.Call(at, types.VOID, ends[0], instance, ends[0].frame, [], [], choices))
        ]

    def _call(self, name: str, argument: Expression, scope: Scope) -> Expression:
        at, memory = argument.at, self._memory(scope, argument.at)
        pou = scope.resolver.library.function(f"__SYSTEM.{name}", None)
        assert pou
        routine = scope.resolver.routine(pou, None, None)
        assert routine.result
        inputs = [v for v in routine.frame.variables.values() if v.section == "VAR_INPUT"]
        state = typed.address(typed.Global(at, memory.type, memory), inputs[0].type)
        granules = Constant(at, types.UDINT, pointers.granules_of(memory.type.size))
        _routine(scope, at).calls.setdefault(routine, at)
        scope.written.append(None)
        given = list(zip(inputs, (state, granules, argument), strict=True))
        return typed.Call(at, routine.result.type, routine, None, routine.frame, given, [])

    def _memory(self, scope: Scope, at: Location) -> Variable:
        """A record with no variables, so that nothing which lists or copies variables looks inside."""
        globals, size = self._variables.globals, _USUAL_BYTES
        if found := globals.find(pointers.HEAP):
            return found
        if setting := scope.resolver.user.variable(SIZE, None):
            constant = scope.resolver.global_variable(setting)
            is_number = constant.constant and constant.type.is_integer
            size = int(values.unpack(constant.type, constant.initial.ljust(8, b"\0"))) if is_number else 0
            if not 0 < size <= _MOST_BYTES:
                message = f"{SIZE} must be a constant whole number, from 1 to {_MOST_BYTES:,}"
                raise Invalid(setting.at, "bad-declaration", message)
        granules = types.align(size, 4 * pointers.GRANULE) // pointers.GRANULE
        record = Record("heap")
        record.size, record.alignment = (
            pointers.HEAP_HEADER + granules * (pointers.GRANULE + pointers.MARK),
            8,
        )
        self._variables.place(globals, memory := Variable(pointers.HEAP, record, "VAR_GLOBAL", at))
        return memory


def _routine(scope: Scope, at: Location) -> Routine:
    if scope.routine is None:
        raise Invalid(at, "not-constant", "this value must be known when the program is compiled")
    return scope.routine


def _temporary(routine: Routine, type: DataType, at: Location) -> typed.Local:
    routine.frame.add(variable := Variable(f"heap:{len(routine.frame.variables)}", type, "COUNTER", at))
    return typed.Local(at, type, variable)


def _initial(place: Expression, image: bytes) -> list[Statement]:
    if not any(image):
        return []
    data = types.Array([(1, len(image))], types.BYTE)
    return [typed.Assign(place.at, typed.view(place, data), typed.Image(place.at, data, image))]
