"""Turns declarations into types, variables and routines, each when it is first needed.

Passes: `VAR CONSTANT n : INT := 3; END_VAR VAR a : ARRAY[1..n] OF TON; END_VAR`
Fails:  `TYPE Node : STRUCT next : Node; END_STRUCT END_TYPE` (it would contain itself).
"""

from __future__ import annotations

import contextlib
from collections import deque
from collections.abc import Iterator, Sequence

from plc.compiler import syntax, typed, types
from plc.compiler.check import datatypes, dialect, initials, templates
from plc.compiler.check.blocks import Blocks
from plc.compiler.check.errors import AlreadyReported, Invalid
from plc.compiler.check.expressions import ExpressionScope
from plc.compiler.check.heap import Heap
from plc.compiler.check.namespace import Named, Namespace
from plc.compiler.check.scope import Scope
from plc.compiler.check.startup import Startup
from plc.compiler.check.symbols import Resolved, Symbols
from plc.compiler.check.variables import Variables
from plc.compiler.types import DataType, Kind, Record, Variable
from plc.files.diagnostics import Location, Report, recovering

_MAX_COPIES = 500


class Resolver(Symbols):
    def __init__(self, units: Sequence[syntax.Unit], library: Sequence[syntax.Unit], report: Report) -> None:
        super().__init__(units, library, report)
        self.variables = Variables(self)
        self.blocks = Blocks(self)
        self.startup = Startup(self, self.blocks, self.variables, self.scope_in)
        self.heap = Heap(self.variables, self.startup)
        self.unchecked: deque[tuple[typed.Routine, syntax.Pou, Scope]] = deque()
        self._types: dict[Named, Resolved | None] = {}
        self._globals: dict[Named, Variable] = {}
        self._routines: dict[tuple[Record | None, syntax.Pou], typed.Routine] = {}
        self._copies: dict[tuple[Named, tuple[int, ...]], syntax.Pou] = {}
        self._unfilled: set[Record] = set()
        self._open: set[object] = set()

    def scope(self, item: Named, block: Record | None = None, frame: Record | None = None) -> Scope:
        """The scope of this item's text."""
        return self.scope_in(self.namespace_of(item), block, frame)

    def scope_in(
        self, namespace: Namespace, block: Record | None = None, frame: Record | None = None
    ) -> Scope:
        return ExpressionScope(
            self, self.blocks, namespace, block, frame, variables=self.variables, heap=self.heap
        )

    def borrowed(self) -> list[Named]:
        """What has been needed of the library so far."""
        needed = {*self._types, *self._globals, *(pou for _, pou in self._routines)}
        return [item for item in self.library.items if item in needed]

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

    def declared_type(self, item: Named) -> Resolved:
        if item not in self._types:
            with self._opening(item, item.name, item.at):
                resolved = None
                with recovering(self.report):
                    resolved = self._define(item)
                self._types[item] = resolved
        if (found := self._types[item]) is None:
            raise AlreadyReported
        return found

    def specialised(self, item: Named, node: syntax.NamedType, namespace: Namespace) -> Named:
        templates.require_values(item, len(node.generics or ()), node.at)
        if not node.generics:
            return item
        assert isinstance(item, syntax.Pou)
        values = tuple(map(self.scope_in(namespace).whole_number, node.generics))
        if (item, values) not in self._copies:
            if len(self._copies) == _MAX_COPIES:
                raise Invalid(node.at, "limit", f"generic blocks make at most {_MAX_COPIES} types")
            self._copies[item, values] = templates.finished(item, values, node.at)
            self.blocks.add_copy(self._copies[item, values], item)
        return self._copies[item, values]

    def _define(self, item: Named) -> Resolved:
        if isinstance(item, syntax.Pou) or isinstance(item.type, syntax.StructType):
            record = Record(item.name, Kind.BLOCK if isinstance(item, syntax.Pou) else Kind.STRUCT)
            self.declared_by[record] = item
            self._unfilled.add(record)
            is_interface = isinstance(item, syntax.Pou) and item.kind == "INTERFACE"
            return Resolved(types.Interface(record, item.name) if is_interface else record)
        scope = self.scope(item)
        resolved = datatypes.resolve(item.type, scope, item.name)
        if isinstance(item.type, syntax.EnumType) and syntax.TO_STRING in item.qualifiers:
            assert isinstance(resolved.type, types.Enumeration)
            resolved.type.converts_to_name = True
        if item.initial is None:
            return resolved
        self._types[item] = resolved  # an enumeration's initial value may name the type itself
        return Resolved(resolved.type, initials.image(item.initial, resolved.type, resolved.image, scope))

    def fill(self, type: DataType, at: Location) -> None:
        record = type.target if isinstance(type, types.Interface) else type
        if not isinstance(record, Record) or record not in self._unfilled:
            return
        item = self.declared_by[record]
        with self._opening(record, record.name, at):
            if isinstance(item, syntax.Pou):
                scope = self.scope(item, record)
                self.blocks.derive(record, item, scope.namespace)
                self.variables.add_to_block(record, item, scope)
            else:
                assert isinstance(item.type, syntax.StructType)
                scope = self.scope(item)
                record.is_union, record.packing = item.type.is_union, item.type.packing
                self.blocks.inherit(record, item.type.base, scope.namespace)
                self.variables.add_all(record, item.type.fields, scope)
            self._unfilled.remove(record)

    # Globals

    def global_variable(self, item: Named) -> Variable:
        if item not in self._globals:
            with self._opening((item, "variable"), item.name, item.at):
                name = item.name
                if self.user.globals.get(name.upper(), item) is not item:
                    name = f"{item.namespace.replace('.', ':') or 'library'}:{name}"
                if isinstance(item, syntax.Pou):
                    program = self.declared_type(item)
                    self.fill(program.type, item.at)
                    variable = Variable(name, program.type, "PROGRAM", item.at, initial=program.image)
                    self._globals[item] = variable
                    self.variables.place(self.variables.globals, variable)
                else:
                    self._globals[item] = self.variables.add_global(item, name, self.scope(item))
        return self._globals[item]

    # Routines

    def routine(self, pou: syntax.Pou, owner: Record | None, block: Record | None) -> typed.Routine:
        """Inherited code is compiled for each owner, so an overridden method needs no run-time dispatch."""
        if (owner, pou) not in self._routines:
            is_body = pou.kind in ("PROGRAM", "FUNCTION_BLOCK", "INTERFACE")
            name = f"{block}.{pou.name}" if block and not is_body else pou.name
            routine = typed.Routine(name, pou.at, owner, Record(name), external=pou.external)
            self._routines[owner, pou] = routine
            scope = self.scope(pou, block, routine.frame)
            scope.routine, scope.pou = routine, pou
            self._check_header(pou, is_body)
            if pou.result and not is_body:
                result = syntax.Declaration(pou.at, pou.name, pou.result, None, "RESULT")
                self.variables.add_all(routine.frame, [result], scope)
                routine.result = routine.frame.find(pou.name)
            local = [
                d for d in pou.variables if (d.section == "VAR_TEMP" if is_body else d.section != "VAR_INST")
            ]
            self.variables.add_all(routine.frame, local, scope)
            if not (pou.result or is_body) and dialect.is_codesys(pou.at):  # its first output stands in
                outputs = (v for v in routine.frame.variables.values() if v.section == "VAR_OUTPUT")
                routine.result = next(outputs, None)
            self.unchecked.append((routine, pou, scope))
        return self._routines[owner, pou]

    def _check_header(self, pou: syntax.Pou, is_body: bool) -> None:
        def refuse(node: syntax.Node, message: str) -> None:
            self.report.error(node.at, "bad-declaration", message)

        if pou.result and is_body:
            refuse(pou.result, f"a {pou.kind} has no result type")
        if (first := pou.base or next(iter(pou.interfaces), None)) and pou.kind not in (
            "FUNCTION_BLOCK",
            "INTERFACE",
        ):
            refuse(first, f"a {pou.kind} cannot extend or implement anything")
        if pou.members and not is_body:
            refuse(pou.members[0], f"a {pou.kind} has no methods or actions")
        if pou.external is not None and pou.body:
            refuse(pou.body[0], "the body of an {external} unit is in Python")
        if pou.kind == "FUNCTION" and (kept := [d for d in pou.variables if d.section == "VAR_INST"]):
            refuse(kept[0], "a FUNCTION has no instance; use VAR_STAT")
        if pou.kind == "INTERFACE":
            for part in (
                *pou.variables,
                *pou.body,
                *(code for member in pou.members for code in member.body),
            ):
                refuse(part, "an INTERFACE has only the headings of methods and properties")
