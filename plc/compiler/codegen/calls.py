"""Calls. Where the type of the instance is not known beforehand, its tag chooses the routine."""

from __future__ import annotations

from plc import library
from plc.compiler import typed, types
from plc.compiler.codegen import pointers
from plc.compiler.codegen.emitter import Function
from plc.compiler.codegen.places import Places, Value
from plc.compiler.executable import CallSite
from plc.compiler.types import Kind


def call(places: Places, e: typed.Call) -> str:
    """Make the call, and return the address of its result, which the next call overwrites."""
    instance = places.address(e.instance) if e.instance else "null"
    arguments = {}
    for variable, argument in e.inputs:
        if e.parameters.kind is Kind.BLOCK:
            address = places.f.offset(instance, variable.offset)
            places.store(variable.storage, address, places.value(argument))
        else:  # an argument may call the same routine, so none is stored in its frame until all are known
            arguments[variable.name.upper()] = places.value(argument)
    if e.choices is None:
        return _enter(places, e, e.routine, instance, arguments)
    f, owners = places.f, [routine.owner for routine in e.choices if routine.owner]
    result, unknown, done = f.scratch(e.type), f.label(), f.label()
    labels = [f.label() for _ in owners]
    cases = " ".join(f"i32 {owner.tag}, label %{label}" for owner, label in zip(owners, labels, strict=True))
    f.do(f"switch i32 {f.load(types.UDINT, instance)}, label %{unknown} [{cases}]")
    before, dearest = f.cost, f.cost
    for label, owner, routine in zip(labels, owners, e.choices, strict=True):
        f.start(label)
        pointers.follow(f, f.offset_of(instance), "0", owner.size, e.at)
        with f.alternative(e.at):
            f.copy(result, _enter(places, e, routine, instance, arguments), e.type.size)
        f.do(f"br label %{done}")
        dearest, f.cost = max(dearest, f.cost), before
    f.cost = dearest
    f.start(unknown)
    f.require("false", e.at, "the pointer is stray: it leads to no instance of the right type")
    f.jump(done)
    return result


def _enter(
    places: Places,
    e: typed.Call,
    routine: typed.Routine,
    instance: str,
    arguments: dict[str, Value],
) -> str:
    f, parameters, layout = places.f, instance, e.parameters
    if layout.kind is not Kind.BLOCK:
        parameters, layout = f.arena(f.module.frames[routine]), routine.frame
        for name, variable in layout.variables.items():
            if name in arguments:
                places.store(variable.storage, f.offset(parameters, variable.offset), arguments[name])
            elif variable.section == "VAR_INPUT":
                f.initialise(f.offset(parameters, variable.offset), variable.type.size, variable.initial)
    if routine.at.source.name in f.module.framework and e.at.source.name not in f.module.framework:
        f.store(types.LINT, f.arena(f.module.notes), str(f.module.site(CallSite(e.at, routine.name)) + 1))
    is_borrowed = not routine.owner and library.owns(routine.at.source) and not library.owns(e.at.source)
    invoke(f, routine, instance, CallSite(e.at, routine.name) if is_borrowed else None)
    outer, places.callee = places.callee, (parameters, layout)
    for output in e.outputs:
        places.assign(output.target, places.value(output.value))
    places.callee = outer
    return f.offset(parameters, routine.result.offset if routine.result else 0)


def invoke(f: Function, routine: typed.Routine, instance: str, site: CallSite | None = None) -> None:
    f.cost += f.module.costs.get(routine, 0)  # not known yet only where routines may call each other
    f.pass_fault_on(f.let(f"call i32 {f.module.symbols[routine]}(ptr %arena, ptr {instance})"), site)


def gated(places: Places, e: typed.Gated) -> str:
    """Returns the address of the result."""
    f = places.f
    result, skipped, done = f.scratch(e.type), f.label(), f.label()
    enable = places.scalar(e.enable)
    if e.kept:
        places.assign(e.kept, enable)
    f.branch(enable, f.label(), skipped)
    with f.alternative(e.at):
        places.store(e.type, result, places.value(e.call))
    if e.made and not e.sets_made:
        places.assign(e.made, "true")
    f.jump(done, then=skipped)
    f.initialise(result, e.type.size, b"")
    if e.made:
        places.assign(e.made, "false")
    f.jump(done)
    return result


def narrowed(f: Function, pointer: str, e: typed.Narrowed) -> str:
    result, done = f.slot("i64"), f.label()
    f.store(types.ULINT, result, "0")
    f.branch(f.let(f"icmp ne i64 {pointer}, 0"), f.label(), done)
    tag, fits = f.load(types.UDINT, pointers.follow(f, pointer, "0", types.UDINT.size, e.at)[0]), "false"
    for record in e.choices:
        fits = f.let(f"or i1 {fits}, {f.let(f'icmp eq i32 {tag}, {record.tag}')}")
    f.store(types.ULINT, result, f.select(fits, "i64", pointer, "0"))
    f.jump(done)
    return f.load(types.ULINT, result)
