"""What happens before the first scan, or on each call for a local: FB_init, and initial values that vary.

For each variable in the order declared: its own parts start, then its FB_init methods run from the base
down, then it takes the initial values of its declaration, then its `call_after_init` methods run.

Passes: `pump : Pump('north');` where Pump's FB_init has a third input, of STRING.
Fails:  the same where it has none.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator
from functools import partial

from plc.compiler import syntax, typed, types
from plc.compiler.check import calls
from plc.compiler.check.blocks import Blocks
from plc.compiler.check.errors import Invalid
from plc.compiler.check.namespace import Namespace
from plc.compiler.check.scope import Scope
from plc.compiler.check.symbols import Symbols
from plc.compiler.check.variables import Variables
from plc.compiler.typed import Expression, Routine, Statement
from plc.compiler.types import Array, Record, Variable
from plc.files.diagnostics import Location, recovering

_FLAGS = {"BINITRETAINS": True, "BINCOPYCODE": False}  # the first two inputs of FB_init


class Startup:
    def __init__(
        self,
        resolver: Symbols,
        blocks: Blocks,
        variables: Variables,
        scope_in: Callable[[Namespace, Record | None], Scope],
    ) -> None:
        self._resolver, self._blocks, self._variables, self._scope_in = resolver, blocks, variables, scope_in
        self._ends: dict[Record, Routine] = {}
        self._routines: dict[Record, Routine] = {}

    @property
    def routines(self) -> list[Routine]:
        return [routine for routine in self._routines.values() if routine.body] + [*self._ends.values()]

    def of_record(self, record: Record, at: Location) -> Routine:
        """Starts the parts of one instance. Its body is empty if there is nothing to do."""
        if record not in self._routines:
            routine = self._routines[record] = Routine(f"{record}.start", at, record, Record(record.name))
            for variable in record.variables.values():
                routine.body += self.start(
                    typed.Member(at, variable.type, typed.This(at, record), variable), routine
                )
        return self._routines[record]

    def start(self, place: typed.Member | typed.Local | typed.Global, routine: Routine) -> list[Statement]:
        """The statements that start one variable, as a part of `routine`."""
        variable, resolver = place.variable, self._resolver
        statements: list[Statement] = []
        declaration, scope, late = self._variables.declared.get(variable) or (None, None, [])
        if variable.by_reference or (variable.type.is_scalar and not late and _is_bare(declaration)):
            return []
        place = dataclasses.replace(place, at=variable.at)
        if scope is None or scope.routine is not routine:
            namespace, block = (scope.namespace, scope.block) if scope else (resolver.user, None)
            scope = self._scope_in(namespace, block if routine.owner else None)
            scope.routine = routine
        with recovering(resolver.report):
            for part, arguments in _with_arguments(place, declaration, scope):
                statements += _for_each(part, routine, partial(self._construct, arguments, scope))
        for offset, type, node, property in late:
            with recovering(resolver.report):
                part = typed.view(place, type, offset)
                if property and isinstance(type, Record):
                    call = syntax.Call(node.at, node, [syntax.Argument(node.at, None, node)])
                    setter = calls.call_member(call, scope, part, type, property, "SET")
                    statements.append(typed.Perform(node.at, setter))
                else:
                    statements.append(typed.Assign(node.at, part, scope.value_as(node, type)))
        with recovering(resolver.report):
            statements += _for_each(place, routine, partial(self._finish, scope))
        return statements

    def created(self, place: Expression, arguments: list[syntax.Argument], scope: Scope) -> list[Statement]:
        """The statements that start what __NEW has made."""
        assert scope.routine
        actions = partial(self._construct, arguments, scope), partial(self._finish, scope)
        return [statement for action in actions for statement in _for_each(place, scope.routine, action)]

    def end_of(self, record: Record, at: Location) -> Routine:
        """Ends one instance: its FB_exit methods run from the heir up, and then those of its parts."""
        if record not in self._ends:
            routine = self._ends[record] = Routine(f"{record}.end", at, record, Record(record.name))
            scope, this = self._scope_in(self._resolver.user, None), typed.This(at, record)
            scope.routine = routine
            block: Record | None = record
            while found := self._blocks.member(block, "FB_exit"):
                method = self._resolver.routine(found[1], record, found[0])
                flag = [syntax.Argument(at, "bInCopyCode", syntax.Literal(at, False, "BOOL"))]
                call = syntax.Call(
                    at, syntax.Name(at, "FB_exit"), flag if method.frame.find("bInCopyCode") else []
                )
                routine.body.append(typed.Perform(at, calls.bind(call, scope, method, this, method.frame)))
                block = found[0].base
            for variable in reversed(record.variables.values()):
                if not (variable.by_reference or record.is_union):
                    part = typed.Member(at, variable.type, this, variable)
                    routine.body += _for_each(part, routine, partial(self._end_part, routine))
        return self._ends[record]

    def _end_part(self, routine: Routine, place: Expression, type: Record) -> Iterator[Statement]:
        if (end := self.end_of(type, place.at)).body:
            routine.calls[end] = place.at
            yield typed.Perform(place.at, typed.Call(place.at, types.VOID, end, place, end.frame, [], []))

    def _finish(self, scope: Scope, place: Expression, type: Record) -> Iterator[Statement]:
        for block, method in self._blocks.after_init(type):
            routine = self._resolver.routine(method, type, block)
            call = syntax.Call(method.at, syntax.Name(method.at, method.name), [])
            yield typed.Perform(place.at, calls.bind(call, scope, routine, place, routine.frame))

    def _construct(
        self, arguments: list[syntax.Argument], scope: Scope, place: Expression, type: Record
    ) -> Iterator[Statement]:
        at, routine = place.at, scope.routine
        assert routine
        if (parts := self.of_record(type, at)).body:
            routine.calls[parts] = at
            yield typed.Perform(at, typed.Call(at, types.VOID, parts, place, parts.frame, [], []))
        if self._blocks.member(type, "FB_init"):
            yield from self._constructors(place, type, arguments, scope)
        elif arguments:
            raise Invalid(arguments[0].at, "bad-call", f"{type} has no FB_init to take arguments")

    def _constructors(
        self, place: Expression, type: Record, arguments: list[syntax.Argument], scope: Scope
    ) -> list[Statement]:
        """The block's own FB_init takes the arguments; those of its bases take the ones that they share."""
        statements: list[Statement] = []
        block: Record | None = type
        while found := self._blocks.member(block, "FB_init"):
            routine = self._resolver.routine(found[1], type, found[0])
            inputs = [key for key, v in routine.frame.variables.items() if v.section == "VAR_INPUT"]
            if statements:
                arguments = [argument for argument in arguments if str(argument.name).upper() in inputs]
            else:
                own = iter(name for name in inputs if name not in _FLAGS)
                arguments = [a if a.name else dataclasses.replace(a, name=next(own, None)) for a in arguments]
                if spare := [argument for argument in arguments if argument.name is None]:
                    raise Invalid(spare[0].at, "bad-call", f"{routine.name} has no input for this argument")
            at = place.at
            flags = [
                syntax.Argument(at, n, syntax.Literal(at, v, "BOOL"))
                for n, v in _FLAGS.items()
                if n in inputs
            ]
            call = syntax.Call(at, syntax.Name(at, "FB_init"), [*flags, *arguments])
            statements.insert(0, typed.Perform(at, calls.bind(call, scope, routine, place, routine.frame)))
            block = found[0].base
        return statements


def _is_bare(declaration: syntax.Declaration | None) -> bool:
    """Whether its type is only a name, with no arguments."""
    type = declaration.type if declaration else None
    return isinstance(type, syntax.NamedType) and not (type.arguments or type.each)


def _for_each(
    place: Expression, routine: Routine, action: Callable[[Expression, Record], Iterator[Statement]]
) -> list[Statement]:
    """What `action` gives for a record, or a loop of that for an array of records."""
    type, at = place.type, place.at
    if not isinstance(type, Array):
        return list(action(place, type)) if isinstance(type, Record) else []
    index = Variable("", types.DINT, "COUNTER", at)
    counter, flat = typed.Local(at, index.type, index), Array([(1, type.count)], type.element)
    element = typed.Element(at, type.element, typed.view(place, flat), [counter])
    if not (body := _for_each(element, routine, action)):
        return []
    index.name = f"start:{len(routine.frame.variables)}"
    routine.frame.add(index)
    one, last = (typed.Constant(at, index.type, number) for number in (1, type.count))
    return [typed.For(at, counter, one, last, one, body, steady=True)]


def _innermost(
    node: syntax.Type, symbols: Symbols, namespace: Namespace, element: types.DataType
) -> syntax.Type:
    """The text of an `element`'s type, beyond any arrays, and beyond any aliases of a block."""
    while isinstance(node, syntax.ArrayType):
        node = node.element
    if (
        isinstance(node, syntax.NamedType)
        and element.kind is types.Kind.BLOCK
        and not (node.arguments or node.each)
    ):
        alias = namespace.type(node.name, None)
        if isinstance(alias, syntax.Declaration):
            return _innermost(alias.type, symbols, symbols.namespace_of(alias), element)
    return node


def _with_arguments(
    place: Expression, declaration: syntax.Declaration | None, scope: Scope
) -> list[tuple[Expression, list[syntax.Argument]]]:
    """The variable and the arguments for its FB_init; or its elements, if each has its own."""
    element = place.type
    while isinstance(element, Array):
        element = element.element
    node = _innermost(declaration.type, scope.resolver, scope.namespace, element) if declaration else None
    if not isinstance(node, syntax.NamedType) or not (node.arguments or node.each) or element is types.VOID:
        return [(place, [])]
    if not isinstance(element, Record):
        raise Invalid(node.at, "bad-call", f"{element} has no FB_init to take arguments")
    if not node.each:
        return [(place, node.arguments or [])]
    count = place.type.size // element.size if element.size else len(node.each)
    if count != len(node.each):
        raise Invalid(
            node.at, "bad-call", f"{count} instances need as many lists of arguments, not {len(node.each)}"
        )
    return [(typed.view(place, element, n * element.size), each) for n, each in enumerate(node.each)]
