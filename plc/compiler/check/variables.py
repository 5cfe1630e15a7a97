"""Gives each declared variable its type, its initial value and its place.

Passes: `VAR_STAT calls : DINT; END_VAR`, `lamp AT %QX0.1 : BOOL;`, `VAR_IN_OUT a : ARRAY[*] OF REAL; END_VAR`
Fails:  `VAR a : ARRAY[*] OF REAL; END_VAR`, `speed AT %IW0 : LREAL;`, two variables of one name.
"""

from __future__ import annotations

import dataclasses
from typing import NamedTuple

from plc.compiler import syntax, types
from plc.compiler.check import datatypes, generic, initials
from plc.compiler.check.datatypes import MAX_BYTES
from plc.compiler.check.errors import Invalid
from plc.compiler.check.parts import SIZES
from plc.compiler.check.scope import Scope, instance_name
from plc.compiler.check.symbols import Symbols
from plc.compiler.types import DataType, Kind, Record, Variable
from plc.files.diagnostics import Location, recovering


class Declared(NamedTuple):
    declaration: syntax.Declaration
    scope: Scope
    late: list[initials.Late]


class Variables:
    def __init__(self, resolver: Symbols) -> None:
        self.globals = Record("globals")
        self.declared: dict[Variable, Declared] = {}
        self._resolver = resolver
        self._report = resolver.report
        self._statics: dict[syntax.Declaration, Variable] = {}
        self._initial_bytes = 0
        self._located: dict[str, Variable] = {}

    def add_to_block(self, block: Record, pou: syntax.Pou, scope: Scope) -> None:
        kept = [
            dataclasses.replace(declaration, name=instance_name(block, member, declaration.name))
            for member in pou.members
            for declaration in member.variables
            if declaration.section == "VAR_INST"
        ]
        self.add_all(block, [d for d in pou.variables if d.section != "VAR_TEMP"] + kept, scope)
        if pou.kind == "FUNCTION_BLOCK" and scope.blocks.keep_eno and not block.find("ENO"):
            self.place(block, Variable("ENO", types.BOOL, "VAR_OUTPUT", pou.at))

    def add_all(self, record: Record, declarations: list[syntax.Declaration], scope: Scope) -> None:
        # Constants go first, because the bounds of an array declared above them may use them.
        for declaration in sorted(declarations, key=lambda d: not _is_constant(d)):
            if self._report.is_full:
                break
            with recovering(self._report):
                self._add(record, declaration, scope)

    def _add(self, record: Record, declaration: syntax.Declaration, scope: Scope) -> None:
        key, type = declaration.name.upper(), declaration.type
        if first := record.find(key) or record.statics.get(key):
            message = f"'{declaration.name}' is already declared at {first.at.original()}"
            raise Invalid(declaration.at, "duplicate-name", message)
        if declaration.section == "VAR_GLOBAL":
            raise Invalid(declaration.at, "bad-declaration", "VAR_GLOBAL belongs outside any block")
        if declaration.section == "VAR_EXTERNAL":
            record.statics[key] = Variable(declaration.name, types.VOID, declaration.section, declaration.at)
            self._match_external(declaration, scope)
            del record.statics[key]  # it stays, to silence its uses, only if there is no such global
        elif isinstance(type, syntax.NamedType) and type.name == syntax.INFERRED and record is scope.frame:
            scope.untyped.add(key)
        elif declaration.section == "VAR_STAT" or _is_located(declaration):
            record.statics[key] = self._static(record, declaration, scope)
        else:
            variable = self._variable(declaration, scope)
            self.place(record, variable)
            if isinstance(variable.type, types.OpenArray):
                for dimension in range(variable.type.dimensions):
                    for name in types.bound_names(variable.name, dimension):
                        record.add(Variable(name, types.LINT, "BOUND", variable.at))

    def place(self, record: Record, variable: Variable) -> None:
        if record.size + variable.storage.size > MAX_BYTES:
            variable.type, variable.initial = types.VOID, b""
            self._report.error(
                variable.at, "limit", f"'{variable.name}' takes {record} past {MAX_BYTES >> 20} MiB"
            )
        self._initial_bytes += len(variable.initial)
        if self._initial_bytes > 4 * MAX_BYTES and variable.initial:
            variable.type, variable.initial = types.VOID, b""
            self._report.error(
                variable.at, "limit", f"all initial values together pass {MAX_BYTES >> 18} MiB"
            )
        record.add(variable)

    def add_global(self, declaration: syntax.Declaration, name: str, scope: Scope) -> Variable:
        if _is_located(declaration):
            variable = self.globals.statics[name.upper()] = self._static(self.globals, declaration, scope)
        else:
            variable = self._variable(declaration, scope)
            variable.name = name
            self.place(self.globals, variable)
        return variable

    def _static(self, record: Record, declaration: syntax.Declaration, scope: Scope) -> Variable:
        """A variable that lies among the globals under a name of the compiler's, whoever declares it."""
        if declaration not in self._statics:
            cell = self._variable(declaration, scope)
            cell.addressed = True
            named = dataclasses.replace(cell)
            if _is_located(declaration):
                named.offset = self._locate(str(declaration.address), cell).offset
            else:
                cell.name = f"{record.name.replace('.', ':')}:{cell.name}"
                cell.name += ":" * sum(name.startswith(cell.name.upper()) for name in self.globals.variables)
                self.place(self.globals, cell)
                named.offset = cell.offset
            self._statics[declaration] = named
        return self._statics[declaration]

    def _locate(self, address: str, variable: Variable) -> Variable:
        """Each address has storage of its own, which all the variables at that address share."""
        cell = self._located.setdefault(address, variable)
        if cell is variable:
            cell.name = f"at:{address[1:].replace('.', ':')}"
            self.place(self.globals, cell)
        elif variable.type.size > cell.type.size:
            message = f"{address} is declared as the smaller {cell.type} at {cell.at.original()}"
            self._report.error(variable.at, "type-mismatch", message)
        else:
            cell.initial = cell.initial or variable.initial
            cell.retained |= variable.retained
        if address[2] == "X" and variable.type not in (types.BOOL, types.VOID):
            self._report.error(variable.at, "type-mismatch", f"{address} is one bit, so it holds only a BOOL")
        return cell

    def direct(self, address: str, at: Location) -> Variable:
        """`%IX0.1` in an expression: whatever is declared there, or else a bit string."""
        if address.endswith("*"):
            raise Invalid(
                at, "bad-declaration", f"{address} is not a whole address, so it only serves after AT"
            )
        return self._located.get(address) or self._locate(
            address, Variable("", SIZES[address[2]], "VAR_GLOBAL", at, addressed=True)
        )

    def _match_external(self, declaration: syntax.Declaration, scope: Scope) -> None:
        item = scope.namespace.variable(declaration.name, declaration.at)
        if item is None:
            raise Invalid(declaration.at, "unknown-name", f"there is no global variable '{declaration.name}'")
        variable, wanted = (
            self._resolver.global_variable(item),
            datatypes.resolve(declaration.type, scope).type,
        )
        if variable.type is not types.VOID and not wanted.same_as(variable.type):
            message = f"the global '{variable.name}' is {variable.type}, not {wanted}"
            raise Invalid(declaration.type.at, "type-mismatch", message)

    def _variable(self, declaration: syntax.Declaration, scope: Scope) -> Variable:
        """A variable whose type is wrong is left with none, which silences the errors of its uses."""
        variable = Variable(declaration.name, types.VOID, declaration.section, declaration.at)
        variable.constant = "CONSTANT" in declaration.qualifiers
        variable.retained = bool(declaration.qualifiers & {"RETAIN", "PERSISTENT"})
        variable.volatile = "NON_RETAIN" in declaration.qualifiers
        variable.public = "PUBLIC" in declaration.qualifiers or declaration.address is not None
        self.declared[variable] = declared = Declared(declaration, scope, [])
        with recovering(self._report):
            resolved = datatypes.resolve(declaration.type, scope, by_value=not variable.by_reference)
            self.check_use(resolved.type, declaration, scope)
            variable.type = resolved.type
            if not variable.by_reference:
                variable.initial = resolved.image
            if declaration.initial:
                if variable.by_reference:
                    raise Invalid(
                        declaration.initial.at, "bad-declaration", "a VAR_IN_OUT has no initial value"
                    )
                is_default = scope.frame is not None and variable.section == "VAR_INPUT"
                late = (
                    None
                    if is_default or (variable.constant and variable.section != "VAR_INPUT")
                    else declared.late
                )
                variable.initial = initials.image(
                    declaration.initial, variable.type, variable.initial, scope, late
                )
        return variable

    def check_use(self, type: DataType, declaration: syntax.Declaration, scope: Scope) -> None:
        section = declaration.section
        is_parameter = section == "VAR_IN_OUT" or (section == "VAR_INPUT" and scope.frame is not None)
        if isinstance(type, types.OpenArray) and (not is_parameter or declaration.address):
            raise Invalid(declaration.at, "bad-type", "ARRAY[*] is for a VAR_IN_OUT, or a function's input")
        if section == "VAR_IN_OUT" and (isinstance(type, types.Reference) or declaration.address):
            raise Invalid(declaration.at, "bad-type", "a VAR_IN_OUT already refers to its caller's variable")
        if section != "VAR_INPUT" and generic.is_generic(type, scope):
            raise Invalid(declaration.type.at, "bad-type", f"{type} is only for a VAR_INPUT")
        while isinstance(type, types.Array):
            type = type.element
        if type.kind is Kind.BLOCK and section != "VAR_IN_OUT":
            assert isinstance(type, Record)
            if "ABSTRACT" in scope.blocks.pou(type).modifiers:
                raise Invalid(declaration.type.at, "bad-type", f"{type} is ABSTRACT, so it has no instances")


def _is_located(declaration: syntax.Declaration) -> bool:
    """A variable at `%I*` or `%Q*` is an ordinary one: something else says what it is wired to."""
    return declaration.address is not None and not declaration.address.endswith("*")


def _is_constant(declaration: syntax.Declaration) -> bool:
    return "CONSTANT" in declaration.qualifiers and declaration.section in ("VAR", "VAR_STAT")
