"""Routines and entry points. A routine is `i32 (arena, instance)` and gives 0, or 1 after a fault."""

from __future__ import annotations

from pathlib import Path
from string import Template

from plc.compiler import executable, typed, types, values
from plc.compiler.codegen import calls
from plc.compiler.codegen.emitter import Function, Module, ir_constant, ir_type
from plc.compiler.codegen.expressions import Expressions
from plc.compiler.codegen.statements import Statements

# LLVM's time grows faster than a function does, so one of several thousand statements is left as it is.
_MOST_OPTIMISED = 50_000  # instructions
_MOST_INLINED = 170  # LLVM would optimise a longer body again in each caller, for little gain
_SUPPORT = f"""
@host = global ptr null

define internal void @fault(ptr %arena, i64 %site, i64 %value) cold noinline {{
  %site_address = getelementptr i8, ptr %arena, i64 {executable.FAULT_SITE}
  store i64 %site, ptr %site_address
  %value_address = getelementptr i8, ptr %arena, i64 {executable.FAULT_VALUE}
  store i64 %value, ptr %value_address
  ret void
}}

; On the way out of a fault, the innermost instance leaves its name.
define internal void @blame(ptr %arena, ptr %this, i64 %block) cold noinline {{
  %instance_address = getelementptr i8, ptr %arena, i64 {executable.FAULT_INSTANCE}
  %blamed = load i64, ptr %instance_address
  %first = icmp eq i64 %blamed, 0
  br i1 %first, label %record, label %done
record:
  %here = ptrtoint ptr %this to i64
  %origin = ptrtoint ptr %arena to i64
  %offset = sub i64 %here, %origin
  store i64 %offset, ptr %instance_address
  %block_address = getelementptr i8, ptr %arena, i64 {executable.FAULT_BLOCK}
  store i64 %block, ptr %block_address
  br label %done
done:
  ret void
}}
"""


def generate(
    program: typed.Program,
    coverage: bool,
    linked: str = "",
    supervision: executable.Supervision | None = None,
) -> tuple[str, Module]:
    """Return the IR, and the module that knows its sites and the size of its arena.

    With `linked`, the {external} functions are not in Python: that IR defines them, by their own names.
    """
    module = Module(program.globals, coverage, supervision)
    module.linked = linked
    routines = program.checked if coverage else program.routines
    for number, routine in enumerate(routines):
        module.frames[routine] = module.reserve(routine.frame.size)
        module.symbols[routine] = f'@"{routine.name}.{number}"'
    for routine in routines:
        _define_routine(module, routine, program.may_recurse, routine in program.entries.values())
    _define_entry(module, "start", program.start, 0)
    for number, (name, routine) in enumerate(program.entries.items()):
        _define_entry(module, f"entry.{number}", routine, program.globals.variables[name.upper()].offset)
    loops = Template(_written_ir("strings.ll"))
    parts = [
        _SUPPORT,
        linked,
        f"@arena_size = private constant i64 {module.arena_size}",
        *(loops.substitute(width=width, character=f"i{width * 8}") for width in (1, 2)),
        _written_ir("numerals.ll"),
        *module.declarations.values(),
        *module.definitions,
    ]
    return "\n".join(parts), module


def _written_ir(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def _define_routine(module: Module, routine: typed.Routine, may_recurse: bool, is_entry: bool) -> None:
    f, frame = Function(module), module.frames[routine]
    running = f.arena(module.reserve(1)) if may_recurse and (routine.calls or routine.may_call) else None
    if running:
        idle = f.let(f"xor i1 {f.load(types.BOOL, running)}, true")
        f.require(idle, routine.at, f"{routine.name} is called while it runs; recursion is not allowed")
        f.store(types.BOOL, running, "true")
    expressions = Expressions(f, frame)
    _open_frame(expressions, routine, frame)
    if routine.external is not None and module.linked:
        _call_linked(f, routine, frame)
    elif routine.external is not None:
        variables = routine.owner or routine.frame
        site = executable.ExternalSite(routine.at, routine.name, variables, routine.result, routine.external)
        f.call_host(site, f.offset_of("%this") if routine.owner else frame)
    if module.supervision and routine.name.upper() in module.supervision.watched:
        f.store(types.LINT, f.arena(module.notes + 8), f.offset_of("%this") if routine.owner else "0")
        f.call_host(executable.WatchSite(routine.at, routine.name.upper(), routine.frame), frame)
    Statements(expressions, _is_suite_body(module, routine)).block(routine.body)
    f.jump("return")
    for variable, slot in expressions.slots.items():
        if variable.section in ("VAR_OUTPUT", "RESULT"):
            f.store(variable.type, f.arena(frame + variable.offset), f.load(variable.type, slot))
    if running:
        f.store(types.BOOL, running, "false")
    f.do("ret i32 0")
    f.start("failed")
    if running:
        f.store(types.BOOL, running, "false")
    if routine.owner:
        module.blocks.append(routine.owner)
        f.do(f"call void @blame(ptr %arena, ptr %this, i64 {len(module.blocks) - 1})")
    module.costs[routine] = f.cost
    signature = f"internal i32 {module.symbols[routine]}(ptr %arena, ptr %this)"
    _finish(f, signature, _MOST_OPTIMISED if is_entry or module.linked else _MOST_INLINED)


def _is_suite_body(module: Module, routine: typed.Routine) -> bool:
    block = routine.owner if module.supervision and "." not in routine.name else None
    while block and module.supervision and block.name.upper() != module.supervision.suite:
        block = block.base
    return block is not None


def _call_linked(f: Function, routine: typed.Routine, frame: int) -> None:
    """It is given the arena and the function's inputs, which are scalars."""
    inputs = [v for v in routine.frame.variables.values() if v.section == "VAR_INPUT"]
    given = "".join(f", {ir_type(v.type)} {f.load(v.type, f.arena(frame + v.offset))}" for v in inputs)
    if result := routine.result:
        value = f.let(f"call {ir_type(result.type)} @{routine.name}(ptr %arena{given})")
        f.store(result.type, f.arena(frame + result.offset), value)
    else:
        f.do(f"call void @{routine.name}(ptr %arena{given})")


def _open_frame(expressions: Expressions, routine: typed.Routine, frame: int) -> None:
    """Start the locals afresh. Scalars that nothing points at live in registers."""
    f = expressions.f
    for variable in routine.frame.variables.values():
        type, home = variable.storage, f.arena(frame + variable.offset)
        given = variable.section in ("VAR_INPUT", "VAR_IN_OUT", "BOUND")
        if type.is_scalar and (variable.by_reference or not variable.addressed) and routine.external is None:
            initial = ir_constant(type, values.unpack(type, variable.initial.ljust(type.size, b"\0")))
            slot = expressions.slots[variable] = f.slot("i64")
            f.store(type, slot, f.load(type, home) if given else initial)
        elif not given:
            f.initialise(home, type.size, variable.initial)


def _define_entry(module: Module, symbol: str, routine: typed.Routine, instance: int) -> None:
    """Runs a program `count` times, `cycle` nanoseconds apart, with the same watchdog budget each time."""
    f = Function(module)
    scan = f.slot("i64")
    f.do(f"store i64 0, ptr {scan}")
    f.jump("test")
    done = f.let(f"load i64, ptr {scan}")
    f.branch(f.let(f"icmp slt i64 {done}, %count"), "scan", "return")
    f.do(f"store i64 {f.let(f'add i64 {done}, 1')}, ptr {scan}")
    now = f.let(f"add i64 %start, {f.let(f'mul i64 {done}, %cycle')}")
    f.do(f"store i64 {now}, ptr {f.arena(executable.NOW)}")
    f.do(f"store i64 %budget, ptr {f.arena(executable.BUDGET)}")
    f.charge(module.costs[routine], routine.at)
    calls.invoke(f, routine, f.arena(executable.GLOBALS + instance))
    f.jump("test", then="return")
    f.do("ret i32 0")
    f.start("failed")
    _finish(f, f"i32 @{symbol}(ptr %arena, i64 %start, i64 %cycle, i64 %count, i64 %budget)")


def _finish(f: Function, signature: str, most_inlined: int = _MOST_OPTIMISED) -> None:
    f.do("ret i32 1")
    attributes = "nounwind noinline" if len(f.lines) > most_inlined else "nounwind"
    attributes += " optnone" * (len(f.lines) > _MOST_OPTIMISED)
    f.module.definitions.append(
        "\n".join([f"define {signature} {attributes} {{", "entry:", *f.slots, *f.lines, "}"])
    )
