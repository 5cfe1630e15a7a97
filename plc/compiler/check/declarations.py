"""Turns declarations into types, variables and routines, each when it is first needed.

Passes: `VAR CONSTANT n : INT := 3; END_VAR VAR a : ARRAY[1..n] OF TON; END_VAR`
Fails:  `TYPE Node : STRUCT next : Node; END_STRUCT END_TYPE` (it would contain itself).
"""

from __future__ import annotations

import contextlib
from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from plc.compiler import syntax, typed, types, values
from plc.compiler.check import initials
from plc.compiler.check.errors import AlreadyReported, Invalid, recovering
from plc.compiler.check.expressions import Scope
from plc.compiler.check.namespace import Named, Namespace, declare
from plc.compiler.types import DataType, Kind, Record, Variable
from plc.diagnostics import Location, Report, suggest

MAX_BYTES = 256 * 2**20


class Resolved(NamedTuple):
    type: DataType
    initial: bytes = b""  # empty for zeros, or for a record's own initial values

    @property
    def image(self) -> bytes:
        return self.initial or (self.type.initial if isinstance(self.type, Record) else b"")


class Resolver:
    def __init__(self, units: Sequence[syntax.Unit], library: Sequence[syntax.Unit], report: Report) -> None:
        self.report = report
        self.library = Namespace(library, None, report)
        self.user = Namespace(units, self.library, report)
        self.globals = Record("globals")
        self.unchecked: deque[tuple[typed.Routine, syntax.Pou, Scope]] = deque()
        self._library_sources = {n.at.source for u in library for n in (*u.pous, *u.types, *u.globals)}
        self._types: dict[Named, Resolved | None] = {}
        self._variables: dict[Named, Variable] = {}
        self._routines: dict[tuple[Record | None, syntax.Pou], typed.Routine] = {}
        self._declared_by: dict[Record, Named] = {}
        self._unfilled: set[Record] = set()
        self._open: set[object] = set()

    def scope(self, at: Location, block: Record | None = None, frame: Record | None = None) -> Scope:
        return Scope(self, self.library if at.source in self._library_sources else self.user, block, frame)

    @contextlib.contextmanager
    def _opening(self, item: object, name: str, at: Location) -> Iterator[None]:
        if item in self._open:
            raise Invalid(at, "recursion", f"'{name}' is defined in terms of itself")
        self._open.add(item)
        try:
            yield
        finally:
            self._open.remove(item)

    # Types

    def type(self, node: syntax.Type, scope: Scope, name: str = "", *, by_value: bool = True) -> Resolved:
        match node:
            case syntax.NamedType():
                resolved = self._type_named(node, scope)
                if by_value:
                    self.fill(resolved.type, node.at)
                return resolved
            case syntax.StringType():
                capacity = scope.whole_number(node.capacity)
                if not 1 <= capacity <= (most := types.String.MAX_CAPACITY):
                    raise Invalid(node.capacity.at, "bad-type", f"a string holds 1 to {most:,} characters")
                return Resolved(types.String(capacity, 2 if node.name == "WSTRING" else 1))
            case syntax.SubrangeType():
                subrange = self._subrange(node, scope)
                return Resolved(subrange, values.pack(subrange, subrange.low))
            case syntax.EnumType():
                enumeration = self._enumeration(node, scope, name)
                return Resolved(
                    enumeration, values.pack(enumeration, next(iter(enumeration.values.values())))
                )
            case syntax.ArrayType():
                element = self.type(node.element, scope)
                array = types.Array([self._bounds(bounds, scope) for bounds in node.ranges], element.type)
                _limit(array, node.at)
                return Resolved(array, element.image * array.count)
        assert isinstance(node, syntax.PointerType)
        return Resolved(types.Pointer(self.type(node.target, scope, by_value=False).type))

    def _type_named(self, node: syntax.NamedType, scope: Scope) -> Resolved:
        key = node.name.upper()
        if key in types.ELEMENTARY:
            return Resolved(types.ELEMENTARY[key])
        if key in ("STRING", "WSTRING"):
            return Resolved(types.String(width=2 if key == "WSTRING" else 1))
        if declared := scope.namespace.type(key):
            return self.declared_type(declared)
        known = [item.name for namespace in scope.namespace.chain() for item in namespace.types.values()]
        hint = suggest(node.name, [*types.ELEMENTARY, "STRING", "WSTRING", *known])
        raise Invalid(node.at, "unknown-name", f"there is no type '{node.name}'{hint}")

    def declared_type(self, item: Named) -> Resolved:
        """A record comes back empty until `fill`, so that records can point at each other."""
        if item not in self._types:
            with self._opening(item, item.name, item.at):
                resolved = None
                with recovering(self.report):
                    resolved = self._define(item)
                self._types[item] = resolved
        if (found := self._types[item]) is None:
            raise AlreadyReported
        return found

    def _define(self, item: Named) -> Resolved:
        if isinstance(item, syntax.Pou) or isinstance(item.type, syntax.StructType):
            record = Record(item.name, Kind.BLOCK if isinstance(item, syntax.Pou) else Kind.STRUCT)
            self._declared_by[record] = item
            self._unfilled.add(record)
            return Resolved(record)
        scope = self.scope(item.at)
        resolved = self.type(item.type, scope, item.name)
        if item.initial is None:
            return resolved
        return Resolved(resolved.type, initials.image(item.initial, resolved.type, resolved.image, scope))

    def _bounds(self, node: syntax.Range, scope: Scope) -> tuple[int, int]:
        low, high = scope.whole_number(node.low), scope.whole_number(node.high)
        if low > high:
            raise Invalid(node.at, "bad-type", f"the range {low}..{high} is empty")
        return low, high

    def _integer_type(self, node: syntax.NamedType, scope: Scope) -> DataType:
        base = types.underlying(self.type(node, scope).type)
        if not base.is_integer:
            raise Invalid(node.at, "bad-type", f"expected an integer type, found {base}")
        return base

    def _subrange(self, node: syntax.SubrangeType, scope: Scope) -> types.Subrange:
        base, (low, high) = self._integer_type(node.base, scope), self._bounds(node.range, scope)
        if not (base.holds(low) and base.holds(high)):
            raise Invalid(node.range.at, "out-of-range", f"{low}..{high} does not fit in {base}")
        return types.Subrange(base, low, high)

    def _enumeration(self, node: syntax.EnumType, scope: Scope, name: str) -> types.Enumeration:
        numbers: dict[str, int] = {}
        base = self._integer_type(node.base, scope) if node.base else types.DINT
        number = -1
        for value in node.values:
            number = scope.whole_number(value.value) if value.value else number + 1
            if str(value.name).upper() in map(str.upper, numbers):
                raise Invalid(value.at, "duplicate-name", f"'{value.name}' is listed twice")
            if not base.holds(number):
                raise Invalid(value.at, "out-of-range", f"{number} does not fit in {base}")
            numbers[str(value.name)] = number
        if not node.base and all(map(types.INT.holds, numbers.values())):
            base = types.INT
        return types.Enumeration(name or f"({', '.join(numbers)})", base, numbers)

    # Records and variables

    def fill(self, record: DataType, at: Location) -> None:
        """Give a record its variables, if it has none yet."""
        if not isinstance(record, Record) or record not in self._unfilled:
            return
        item = self._declared_by[record]
        with self._opening(record, record.name, at):
            scope = self.scope(item.at, record if record.kind is Kind.BLOCK else None)
            if isinstance(item, syntax.Pou):
                base, fields = item.base, [d for d in item.variables if d.section != "VAR_TEMP"]
            else:
                assert isinstance(item.type, syntax.StructType)
                base, fields = item.type.base, item.type.fields
            with recovering(self.report):
                if base:
                    self._inherit(record, base, scope)
            self._add_variables(record, fields, scope)
            self._unfilled.remove(record)

    def _inherit(self, record: Record, node: syntax.NamedType, scope: Scope) -> None:
        base = self.type(node, scope).type
        if not isinstance(base, Record) or base.kind is not record.kind:
            raise Invalid(node.at, "bad-type", f"{record} cannot extend {base}, which is of another kind")
        record.inherit(base)

    def _add_variables(self, record: Record, declarations: list[syntax.Declaration], scope: Scope) -> None:
        # Constants go first, because the bounds of an array declared above them may use them.
        for declaration in sorted(declarations, key=lambda d: not _is_constant(d)):
            with recovering(self.report):
                if first := record.find(declaration.name):
                    message = f"'{declaration.name}' is already declared at {first.at.original()}"
                    raise Invalid(declaration.at, "duplicate-name", message)
                if declaration.section == "VAR_GLOBAL":
                    raise Invalid(declaration.at, "bad-declaration", "VAR_GLOBAL belongs outside any block")
                if declaration.section == "VAR_EXTERNAL":
                    self._match_external(declaration, scope)
                else:
                    _add(record, self._variable(declaration, scope))

    def _match_external(self, declaration: syntax.Declaration, scope: Scope) -> None:
        variable = self.global_variable(declaration.name, scope.namespace)
        if variable is None:
            raise Invalid(declaration.at, "unknown-name", f"there is no global variable '{declaration.name}'")
        wanted = self.type(declaration.type, scope).type
        if variable.type is not types.VOID and not wanted.same_as(variable.type):
            message = f"the global '{variable.name}' is {variable.type}, not {wanted}"
            raise Invalid(declaration.type.at, "type-mismatch", message)

    def _variable(self, declaration: syntax.Declaration, scope: Scope) -> Variable:
        """A variable whose type is wrong is left with none, which silences the errors of its uses."""
        variable = Variable(declaration.name, types.VOID, declaration.section, declaration.at)
        variable.constant = "CONSTANT" in declaration.qualifiers
        variable.retained = bool(declaration.qualifiers & {"RETAIN", "PERSISTENT"})
        with recovering(self.report):
            resolved = self.type(declaration.type, scope, by_value=not variable.by_reference)
            variable.type = resolved.type
            if variable.by_reference and declaration.initial:
                raise Invalid(declaration.initial.at, "bad-declaration", "a VAR_IN_OUT has no initial value")
            if not variable.by_reference:
                variable.initial = resolved.image
            if declaration.initial and not initials.is_computed(declaration, scope):
                variable.initial = initials.image(declaration.initial, variable.type, variable.initial, scope)
        return variable

    def global_variable(self, name: str, namespace: Namespace) -> Variable | None:
        item = next((n.globals[name.upper()] for n in namespace.chain() if name.upper() in n.globals), None)
        if item and item not in self._variables:
            with self._opening((item, "variable"), item.name, item.at):
                if isinstance(item, syntax.Pou):
                    program = self.declared_type(item)
                    self.fill(program.type, item.at)
                    variable = Variable(item.name, program.type, "PROGRAM", item.at, initial=program.image)
                else:
                    variable = self._variable(item, self.scope(item.at))
            if self.user.globals.get(name.upper(), item) is not item:
                variable.name = f"library:{variable.name}"
            self._variables[item] = variable
            _add(self.globals, variable)
        return self._variables[item] if item else None

    # Routines

    def pou_of(self, block: Record) -> syntax.Pou:
        pou = self._declared_by[block]
        assert isinstance(pou, syntax.Pou)
        return pou

    def find_member(self, block: Record | None, name: str) -> tuple[Record, syntax.Pou] | None:
        """A method or action, and the block that declares it."""
        while block:
            for member in self.pou_of(block).members:
                if member.name.upper() == name.upper():
                    return block, member
            block = block.base
        return None

    def routine(self, pou: syntax.Pou, owner: Record | None, block: Record | None) -> typed.Routine:
        """`pou`, which `block` declares, as it runs on instances of `owner`. Inherited code is compiled
        again for each owner, so that a call of an overridden method needs no dispatch at run time.
        """
        if (owner, pou) not in self._routines:
            is_body = pou.kind in ("PROGRAM", "FUNCTION_BLOCK")
            name = f"{block}.{pou.name}" if block and not is_body else pou.name
            routine = typed.Routine(name, pou.at, owner, Record(name), external=pou.external)
            self._routines[owner, pou] = routine
            scope = self.scope(pou.at, block, routine.frame)
            scope.routine = routine
            self._check_header(pou, is_body)
            if pou.result and not is_body:
                routine.result = self._variable(syntax.Declaration(pou.at, pou.name, pou.result, None), scope)
                routine.result.section = "RESULT"
                routine.frame.add(routine.result)
            local = [d for d in pou.variables if not is_body or d.section == "VAR_TEMP"]
            self._add_variables(routine.frame, local, scope)
            self.unchecked.append((routine, pou, scope))
        return self._routines[owner, pou]

    def _check_header(self, pou: syntax.Pou, is_body: bool) -> None:
        members: dict[str, Named] = {d.name.upper(): d for d in pou.variables}
        for member in pou.members:
            declare(members, member, self.report)
        if pou.result and is_body:
            self.report.error(pou.result.at, "bad-declaration", f"a {pou.kind} has no result type")
        if pou.base and pou.kind != "FUNCTION_BLOCK":
            self.report.error(pou.base.at, "bad-declaration", f"a {pou.kind} cannot extend anything")
        if pou.members and not is_body:
            self.report.error(pou.members[0].at, "bad-declaration", f"a {pou.kind} has no methods or actions")
        if pou.external and pou.body:
            self.report.error(
                pou.body[0].at, "bad-declaration", "the body of an {external} unit is in Python"
            )


def _is_constant(declaration: syntax.Declaration) -> bool:
    return "CONSTANT" in declaration.qualifiers and declaration.section == "VAR"


def _add(record: Record, variable: Variable) -> None:
    if record.size + variable.storage.size > MAX_BYTES:
        variable.type, variable.initial = types.VOID, b""
        record.add(variable)
        raise Invalid(variable.at, "limit", f"'{variable.name}' takes {record} past {MAX_BYTES >> 20} MiB")
    record.add(variable)


def _limit(type: DataType, at: Location) -> None:
    if type.size > MAX_BYTES:
        raise Invalid(at, "limit", f"{type} is larger than the limit of {MAX_BYTES >> 20} MiB")
