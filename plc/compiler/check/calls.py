"""Calls of functions, blocks and methods, and how their arguments meet their parameters.

Passes: `timer(IN := go, PT := T#1s, Q => done);`, `y := Scale(x, 2.0);`, `axis.halt();`
Fails:  `timer(INN := go);`, `TON(IN := go);` (a type, not an instance), a VAR_IN_OUT given `x + 1`.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from plc.compiler import syntax, typed, types
from plc.compiler.check import coercion, standard
from plc.compiler.check.errors import AlreadyReported, Invalid
from plc.compiler.typed import Expression, Routine
from plc.compiler.types import DataType, Kind, Record, Variable
from plc.diagnostics import Location, suggest

if TYPE_CHECKING:
    from plc.compiler.check.expressions import Scope


def check(node: syntax.Call, scope: Scope, wanted: DataType | None) -> Expression:
    callee = node.callee
    if isinstance(callee, syntax.Name):
        return _call_by_name(node, callee, scope, wanted)
    if _is_super(callee):
        this, base = scope.this(node.at), _base(scope, node.at)
        body = scope.resolver.routine(scope.resolver.pou_of(base), _block(this), base)
        return _bind(node, scope, body, this, base)
    if isinstance(callee, syntax.Select):
        if _is_super(callee.base):
            instance, lookup = scope.this(node.at), _base(scope, node.at)
            return _call_member(node, scope, instance, lookup, callee.name)
        holder = scope.expression(callee.base)
        if holder.type.kind is Kind.BLOCK and not _block(holder).find(callee.name):
            return _call_member(node, scope, holder, _block(holder), callee.name)
    return _call_instance(node, scope, scope.expression(callee))


def _is_super(node: syntax.Expression) -> bool:
    base = node.base if isinstance(node, syntax.Dereference) else None
    return isinstance(base, syntax.Name) and base.name.upper() == "SUPER"


def _base(scope: Scope, at: Location) -> Record:
    if scope.block is None or scope.block.base is None:
        raise Invalid(at, "unknown-name", "SUPER exists only in a block that extends another")
    return scope.block.base


def _block(instance: Expression) -> Record:
    if not isinstance(instance.type, Record) or instance.type.kind is not Kind.BLOCK:
        raise Invalid(instance.at, "bad-call", f"{instance.type} cannot be called")
    return instance.type


def _call_by_name(
    node: syntax.Call, callee: syntax.Name, scope: Scope, wanted: DataType | None
) -> Expression:
    name, place = callee.name, scope.variable(callee)
    if place and place.type.kind is Kind.BLOCK:
        return _call_instance(node, scope, place)
    if scope.resolver.find_member(scope.block, name):
        this = scope.this(node.at)
        return _call_member(node, scope, this, _block(this), name)
    if pou := scope.namespace.function(name):
        routine = scope.resolver.routine(pou, None, None)
        return _bind(node, scope, routine, None, routine.frame)
    if name.upper() in ("ADR", "REF", "SIZEOF"):
        return _about_memory(node, name.upper(), scope)
    if function := standard.find(name):
        operands = _standard_arguments(node, name.upper(), function)
        checked = scope.operands(operands, wanted if wanted and wanted.kind is Kind.ENUM else None)
        return function.check(standard.Use(name.upper(), node.at, checked, wanted, scope.resolver.report))
    if place:
        return _call_instance(node, scope, place)
    if scope.namespace.type(name):
        raise Invalid(node.at, "bad-call", f"'{name}' is a type; declare an instance of it and call that")
    functions = [f.name for namespace in scope.namespace.chain() for f in namespace.functions.values()]
    hint = suggest(name, [*functions, *standard.FUNCTIONS, *scope.visible_names()])
    raise Invalid(node.at, "unknown-name", f"there is no function or instance '{name}'{hint}")


def _call_instance(node: syntax.Call, scope: Scope, instance: Expression) -> Expression:
    block = _block(instance)
    scope.resolver.fill(block, node.at)
    body = scope.resolver.routine(scope.resolver.pou_of(block), block, block)
    return _bind(node, scope, body, instance, block)


def _call_member(
    node: syntax.Call, scope: Scope, instance: Expression, lookup: Record, name: str
) -> Expression:
    scope.resolver.fill(lookup, node.at)
    found = scope.resolver.find_member(lookup, name)
    if found is None:
        known = [member.name for member in scope.resolver.pou_of(lookup).members]
        raise Invalid(node.at, "unknown-name", f"{lookup} has no method '{name}'{suggest(name, known)}")
    block, member = found
    overrides_own = (
        scope.block and _descends(block, scope.block) and scope.resolver.find_member(scope.block, name)
    )
    if ("PRIVATE" in member.modifiers and scope.block is not block) or (
        "PROTECTED" in member.modifiers and not _descends(scope.block, block) and not overrides_own
    ):
        raise Invalid(node.at, "bad-call", f"'{member.name}' is for the use of {block} only")
    routine = scope.resolver.routine(member, _block(instance), block)
    return _bind(node, scope, routine, instance, routine.frame)


def _descends(block: Record | None, ancestor: Record) -> bool:
    return block is not None and (block is ancestor or _descends(block.base, ancestor))


def _about_memory(node: syntax.Call, name: str, scope: Scope) -> Expression:
    argument = node.arguments[0].value if len(node.arguments) == 1 else None
    if argument is None:
        raise Invalid(node.at, "bad-call", f"{name} takes one variable")
    if name == "SIZEOF":
        if isinstance(argument, syntax.Name) and not scope.variable(argument):
            type = scope.resolver.type(syntax.NamedType(argument.at, argument.name), scope).type
        else:
            type = coercion.settle(scope.expression(argument)).type
        scope.resolver.fill(type, node.at)
        return typed.Constant(node.at, types.ANY_INT, type.size)
    place = scope.expression(argument)
    if not typed.is_place(place) or isinstance(place, typed.Bit):
        raise Invalid(argument.at, "bad-call", f"{name} needs a variable")
    return scope.address(place, types.Pointer(place.type))


def _standard_arguments(node: syntax.Call, name: str, function: standard.Function) -> list[syntax.Expression]:
    names = function.parameter_names(len(node.arguments))
    given = _match(node, name, names, names)
    values = [given[n].value if n in given and not given[n].output else None for n in names]
    if None in values:
        raise Invalid(
            node.at, "bad-call", f"{name} needs {', '.join(names)}; {names[values.index(None)]} is missing"
        )
    return [value for value in values if value]


def _match(
    node: syntax.Call, what: str, positional: list[str], known: list[str]
) -> dict[str, syntax.Argument]:
    """Each argument under the upper-case name of its parameter."""
    given: dict[str, syntax.Argument] = {}
    for number, argument in enumerate(node.arguments):
        if argument.name is None and number >= len(positional):
            most = len(positional)
            message = f"{what} takes {most} input{'s' * (most != 1)}, not {len(node.arguments)}"
            raise Invalid(argument.at, "bad-call", message)
        name = argument.name or positional[number]
        if name.upper() not in map(str.upper, known):
            raise Invalid(argument.at, "bad-call", f"{what} has no parameter '{name}'{suggest(name, known)}")
        if given.setdefault(name.upper(), argument) is not argument:
            raise Invalid(argument.at, "bad-call", f"'{name}' is given twice")
    return given


def _bind(
    node: syntax.Call, scope: Scope, routine: Routine, instance: Expression | None, record: Record
) -> Expression:
    variables = record.variables.values()
    inputs = [v for v in variables if v.section in ("VAR_INPUT", "VAR_IN_OUT")]
    known = [v.name for v in variables if v in inputs or v.section == "VAR_OUTPUT"]
    given = _match(node, routine.name, [v.name for v in inputs], known)
    result = routine.result.type if routine.result else types.VOID
    if routine.result and result is types.VOID:
        raise AlreadyReported
    call = typed.Call(node.at, result, routine, instance, record, [], [])
    for name, argument in given.items():
        variable = scope.field(record, name, argument.at)
        if argument.output != (variable.section == "VAR_OUTPUT"):
            kind, arrow = ("an input", ":=") if argument.output else ("an output", "=>")
            raise Invalid(
                argument.at, "bad-call", f"'{variable.name}' is {kind}; write {variable.name} {arrow} ..."
            )
        if argument.value is None:
            continue
        if argument.output:
            target = scope.target(argument.value)
            returned = typed.Returned(argument.at, variable.type, variable)
            value = coercion.coerce(returned, target.type, scope.resolver.report)
            call.outputs.append(typed.Assign(argument.at, target, value))
        elif variable.by_reference:
            call.inputs.append((variable, _reference(argument.value, variable, scope)))
        else:
            call.inputs.append((variable, scope.value_as(argument.value, variable.type)))
    _require_inputs(node, call, inputs)
    if scope.routine:
        scope.routine.calls.setdefault(routine, node.at)
    scope.written.append(None)
    return call


def _require_inputs(node: syntax.Call, call: typed.Call, inputs: list[Variable]) -> None:
    """A VAR_IN_OUT is always needed. Other inputs may be left out when the arguments are named."""
    is_body = call.parameters.kind is Kind.BLOCK
    if is_body and isinstance(call.instance, typed.This):
        return
    in_order = not is_body and all(argument.name is None for argument in node.arguments)
    for variable in inputs:
        needed = variable.by_reference or (in_order and not variable.initial)
        if needed and all(variable is not given for given, _ in call.inputs):
            raise Invalid(node.at, "bad-call", f"{call.routine.name} needs its parameter '{variable.name}'")


def _reference(node: syntax.Expression, parameter: Variable, scope: Scope) -> Expression:
    wanted = parameter.type
    scope.resolver.fill(wanted, node.at)
    actual = scope.expression(node, wanted) if parameter.constant else scope.target(node)
    roomy = actual.type.kind is wanted.kind is Kind.STRING and actual.type.alignment == wanted.alignment
    fits = actual.type.same_as(wanted) or (roomy and actual.type.size >= wanted.size)
    if not fits or isinstance(actual, typed.Bit):
        if not parameter.constant:
            message = (
                f"the VAR_IN_OUT '{parameter.name}' needs a variable of exactly {wanted}, found {actual.type}"
            )
            raise Invalid(node.at, "type-mismatch", message)
        actual = typed.Convert(node.at, wanted, coercion.coerce(actual, wanted, scope.resolver.report))
    return scope.address(actual, types.ULINT)
