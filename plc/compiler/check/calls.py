"""Calls of functions, blocks and methods, and how their arguments meet their parameters.

Passes: `timer(IN := go, PT := T#1s, Q => done);`, `y := Scale(x, 2.0);`, `axis.halt();`
Fails:  `timer(INN := go);`, `TON(IN := go);` (a type, not an instance), a VAR_IN_OUT given `x + 1`.
"""

from __future__ import annotations

import dataclasses

from plc.compiler import syntax, typed, types
from plc.compiler.check import coercion, folding, generic, indirection, operators, standard
from plc.compiler.check.errors import AlreadyReported, Invalid
from plc.compiler.check.scope import Scope
from plc.compiler.check.symbols import vendor_hint
from plc.compiler.typed import Expression, Routine
from plc.compiler.types import DataType, Kind, Record, Variable
from plc.files.diagnostics import Location, suggest

_PARAMETERS = ("VAR_INPUT", "VAR_IN_OUT", "VAR_OUTPUT")


def check(node: syntax.Call, scope: Scope, wanted: DataType | None) -> Expression:
    callee = scope.qualified(node.callee)
    if is_super(callee):
        this, base = scope.this(node.at), super_block(scope, node.at)
        body = scope.resolver.routine(scope.blocks.pou(base), _block(this), base)
        return bind(node, scope, body, this, base)
    if isinstance(callee, syntax.Name):
        return _call_by_name(node, callee, scope, wanted)
    if not isinstance(callee, syntax.Select):
        return _call_instance(node, scope, scope.expression(callee))
    holder, lookup = scope.holder(callee)
    is_data = lookup.find(callee.name) or callee.name.upper() in lookup.statics
    if lookup.kind is Kind.BLOCK and not (is_data or scope.blocks.member(lookup, callee.name, "GET")):
        return call_member(node, scope, holder, lookup, callee.name)
    return _call_instance(node, scope, scope.followed(scope.part(holder, lookup, callee)))


def is_super(node: syntax.Expression) -> bool:
    base = node.base if isinstance(node, syntax.Dereference) else node
    return isinstance(base, syntax.Name) and base.name.upper() == "SUPER"


def super_block(scope: Scope, at: Location) -> Record:
    if scope.block is None or scope.block.base is None:
        raise scope.unknown(at, "SUPER exists only in a block that extends another", scope.block)
    return scope.block.base


def _block(instance: Expression) -> Record:
    if not isinstance(instance.type, Record) or instance.type.kind is not Kind.BLOCK:
        raise Invalid(instance.at, "bad-call", f"{instance.type} cannot be called")
    return instance.type


def _call_by_name(
    node: syntax.Call, callee: syntax.Name, scope: Scope, wanted: DataType | None
) -> Expression:
    name, place = callee.name, scope.variable(callee)
    place = place and scope.followed(place)
    if place and place.type.kind is Kind.BLOCK:
        return _call_instance(node, scope, place)
    if scope.blocks.member(scope.block, name):
        this = scope.this(node.at)
        return call_member(node, scope, this, _block(this), name)
    if pou := scope.namespace.function(name, node.at):
        routine = scope.resolver.routine(pou, None, None)
        return bind(node, scope, routine, None, routine.frame)
    plain = standard.plain_name(name.rpartition(".")[2].upper())
    if plain == "__POUNAME" and not node.arguments and (unit := _unit_name(scope)):
        return scope.value(syntax.Literal(node.at, unit, "STRING"))
    if plain in indirection.FUNCTIONS:
        return indirection.call(node, plain, scope)
    if function := standard.find(plain):
        operands = _standard_arguments(_without(node, {"EN", "ENO"}), plain, function)
        checked = scope.operands(operands, wanted if wanted and wanted.kind is Kind.ENUM else None)
        result = function.check(standard.Use(plain, node.at, checked, wanted, scope.resolver.report))
        folding.warn_of_no_value(result, checked, scope.resolver.report)
        return _gate(node, result, scope, {"EN", "ENO"}, wanted)
    if place:
        return _call_instance(node, scope, place)
    if scope.namespace.type(name, None):
        raise Invalid(node.at, "bad-call", f"'{name}' is a type; declare an instance of it and call that")
    functions = [f.name for namespace in scope.namespace.chain() for f in namespace.functions.values()]
    hint = vendor_hint(node.at, name) + suggest(
        name, [*functions, *standard.FUNCTIONS, *scope.visible_names()]
    )
    raise scope.unknown(node.at, f"there is no function or instance '{name}'{hint}", scope.block)


def _unit_name(scope: Scope) -> str:
    """Of the unit whose text this is: `Pump`, `Pump.start` or `Pump.speed.Get`."""
    pou, names = scope.pou, [scope.block.name] if scope.block else []
    if pou and pou.kind not in ("PROGRAM", "FUNCTION_BLOCK"):
        names += [pou.name, pou.kind.title()] if pou.kind in ("GET", "SET") else [pou.name]
    return ".".join(names)


def _may_be_heir(instance: Expression, scope: Scope) -> bool:
    """What a pointer, a reference or a VAR_IN_OUT leads to may be of a type that extends the declared one."""
    blocks, block = scope.blocks, _block(instance)
    indirect = isinstance(instance, typed.Pointee) or typed.is_by_reference(instance)
    return indirect and (blocks.has_heirs(block) or blocks.pou(block).kind == "INTERFACE")


def _call_instance(node: syntax.Call, scope: Scope, instance: Expression) -> Expression:
    resolver, block, choices = scope.resolver, _block(instance), None
    resolver.fill(block, node.at)
    if "CLASS" in scope.blocks.pou(block).modifiers:
        raise Invalid(node.at, "bad-call", f"{block} is a CLASS, which has no body; call one of its methods")
    if _may_be_heir(instance, scope):
        choices = [resolver.routine(scope.blocks.pou(r), r, r) for r in scope.blocks.concrete(block, node.at)]
    return bind(
        node, scope, resolver.routine(scope.blocks.pou(block), block, block), instance, block, choices
    )


def call_member(
    node: syntax.Call, scope: Scope, instance: Expression, lookup: Record, name: str, kind: str = "METHOD"
) -> Expression:
    """Call a method or an action of `lookup`; or with `kind`, a property's GET or SET."""
    blocks, own = scope.blocks, scope.block
    found = blocks.member(lookup, name, kind)
    if found is None:
        if kind != "METHOD":
            raise Invalid(
                node.at,
                "not-writable" if kind == "SET" else "bad-call",
                f"the property '{name}' has no {kind}",
            )
        hint = suggest(name, blocks.member_names(lookup))
        raise scope.unknown(node.at, f"{lookup} has no method '{name}'{hint}", lookup)
    if (inherited := blocks.member(own, name, kind)) and "PRIVATE" in inherited[1].modifiers:
        found = inherited if isinstance(instance, typed.This) and inherited[0] is own else found
    block, member = found
    is_family = own is not None and (own.is_a(block) or (block.is_a(own) and inherited is not None))
    if ("PRIVATE" in member.modifiers and own is not block) or (
        "PROTECTED" in member.modifiers and not is_family
    ):
        raise Invalid(node.at, "bad-call", f"'{member.name}' is for the use of {block} only")
    routine, choices = scope.resolver.routine(member, _block(instance), block), None
    if _may_be_heir(instance, scope) and "PRIVATE" not in member.modifiers:
        choices = [blocks.override(record, routine, member) for record in blocks.concrete(lookup, node.at)]
    parameters = lookup if member.kind == "ACTION" and node.arguments else routine.frame  # those of its block
    return bind(node, scope, routine, instance, parameters, choices)


def _without(node: syntax.Call, names: set[str]) -> syntax.Call:
    return dataclasses.replace(
        node, arguments=[a for a in node.arguments if (a.name or "").upper() not in names]
    )


def _gate(
    node: syntax.Call, call: Expression, scope: Scope, implicit: set[str], wanted: DataType | None = None
) -> Expression:
    """`implicit` names those of EN and ENO that the callee does not declare as parameters of its own."""
    given = {
        a.name.upper(): a for a in node.arguments if a.name and a.value and a.name.upper() in ("EN", "ENO")
    }
    kept = None
    if isinstance(call, typed.Call) and call.instance and call.parameters.kind is Kind.BLOCK:
        eno = call.parameters.find("ENO")
        if eno and eno.type is types.BOOL and "EN" in implicit and not isinstance(call.instance, typed.This):
            kept = typed.Member(node.at, eno.type, call.instance, eno)
    if not (kept or given.keys() & implicit):
        return call
    enable: Expression = typed.Constant(node.at, types.BOOL, True)
    made = None
    for name, argument in given.items():
        assert argument.value
        if name == "ENO" and argument.output and not argument.negated:
            made = scope.target(argument.value)
            coercion.coerce(typed.Expression(made.at, types.BOOL), made.type, scope.resolver.report)
        elif name == "ENO" or argument.output:
            raise Invalid(argument.at, "bad-call", "write EN := ... and ENO => ...")
        elif name in implicit:
            enable = scope.value_as(argument.value, types.BOOL)
    if wanted and wanted.is_scalar and coercion.is_bare(call):
        call = coercion.coerce(call, wanted, scope.resolver.report)
    call = coercion.settle(call)
    return typed.Gated(node.at, call.type, enable, call, made, "ENO" not in implicit, kept)


def _standard_arguments(node: syntax.Call, name: str, function: standard.Function) -> list[syntax.Expression]:
    names = function.parameter_names(len(node.arguments))
    if name in standard.ON_TEXT:
        known = {vendor: ours for vendor, ours in standard.VENDOR_PARAMETERS.items() if ours in names}
        renamed = [
            dataclasses.replace(a, name=known.get(str(a.name).upper(), a.name)) for a in node.arguments
        ]
        node = dataclasses.replace(node, arguments=renamed)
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


def bind(
    whole: syntax.Call,
    scope: Scope,
    routine: Routine,
    instance: Expression | None,
    record: Record,
    choices: list[Routine] | None = None,
) -> Expression:
    """A call of `routine`, whose parameters are the variables of `record`."""
    implicit = {"EN", "ENO"} - record.variables.keys()
    node, variables = _without(whole, implicit), record.variables.values()
    if record in scope.blocks.incomplete:
        raise AlreadyReported
    inputs = [v for v in variables if v.section in ("VAR_INPUT", "VAR_IN_OUT")]
    known = [v.name for v in variables if v.section in _PARAMETERS]
    node = _with_outputs_named(node, record)
    given = _match(node, routine.name, [v.name for v in inputs], known)
    result = routine.result.type if routine.result else types.VOID
    if routine.result and result is types.VOID:
        raise AlreadyReported
    call = typed.Call(node.at, result, routine, instance, record, [], [], choices)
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
            returned = scope.followed(typed.Returned(argument.at, variable.type, variable))
            if argument.negated:
                returned = operators.unary("NOT", returned, argument.at)
            scope.infer(argument.value, returned.type)
            target = scope.target(argument.value)
            value = coercion.coerce(returned, target.type, scope.resolver.report)
            call.outputs.append(typed.Assign(argument.at, target, value))
        elif variable.by_reference:
            call.inputs += indirection.in_out(argument.value, variable, record, scope)
        elif generic.is_generic(variable.type, scope):
            call.inputs.append((variable, generic.described(argument.value, variable.type, scope)))
        else:
            call.inputs.append((variable, scope.value_as(argument.value, variable.type)))
    _require_inputs(node, call, inputs)
    if scope.routine and choices is None:
        scope.routine.calls.setdefault(routine, node.at)
    elif scope.routine and choices:
        scope.routine.may_call.update(dict.fromkeys(choices))
    scope.written.append(None)
    return _gate(whole, call, scope, implicit)


def _with_outputs_named(node: syntax.Call, record: Record) -> syntax.Call:
    """A call that names no parameter may list them all, outputs too, in the order declared."""
    if any(argument.name for argument in node.arguments):
        return node
    parameters = [
        v for v in record.variables.values() if v.section in _PARAMETERS and v.name.upper() != "ENO"
    ]
    if len(parameters) != len(node.arguments) or all(v.section != "VAR_OUTPUT" for v in parameters):
        return node
    named = [
        dataclasses.replace(argument, name=v.name, output=v.section == "VAR_OUTPUT")
        for argument, v in zip(node.arguments, parameters, strict=True)
    ]
    return dataclasses.replace(node, arguments=named)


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
