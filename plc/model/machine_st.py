"""ST for a model's state machines. A machine takes at most one transition in a scan."""

from __future__ import annotations

from plc.files.yamlfile import Text
from plc.model import schema
from plc.model.writer import Writer, duration


def state_type(component: str, machine: str) -> str:
    return f"{component}_{machine}"


def declare(out: Writer, component: str, name: Text, machine: schema.Machine) -> None:
    with out.block("VAR_OUTPUT", "END_VAR", name.at):
        out.line(f"{name} : {state_type(component, name)};", comment=machine.description)
    with out.block("VAR", "END_VAR"):
        out.line(f"{name}_entered : BOOL;", comment="This is the first scan in the state")
        out.line(f"{name}_time : TIME;", comment="How long it has been in the state")
        out.line(f"{name}_done : BOOL;", comment="Set by the behaviour when the state's work is done")
        out.line(f"{name}_since : TIME;")
        out.line(f"{name}_pending : BOOL := TRUE;", comment="The behaviour has not yet seen the state")


def define(out: Writer, component: str, name: Text, machine: schema.Machine) -> None:
    type = state_type(component, name)
    with out.block(f"METHOD enter_{name}", "END_METHOD", name.at):
        out.line(f"VAR_INPUT new_state : {type}; END_VAR")
        out.line(f"{name} := new_state;")
        out.line(f"{name}_done := FALSE;")
        out.line(f"{name}_pending := TRUE;")
    out.line()
    with out.block(f"METHOD step_{name}", "END_METHOD"):
        for number, transition in enumerate(machine.always):
            out.quoting("ELSIF " if number else "IF ", transition.when, " THEN")
            out.line(
                f"    IF {name} <> {type}.{transition.to} THEN enter_{name}({type}.{transition.to}); END_IF"
            )
        if any(state.next or state.transitions or state.timeout for state in machine.states.values()):
            out.line(f"{'ELSIF' if machine.always else 'IF'} NOT {name}_pending THEN", name.at)
            with out.indented(), out.block(f"CASE {name} OF", "END_CASE"):
                for state in machine.states:
                    _leave(out, type, name, machine, state)
            out.line("END_IF")
        elif machine.always:
            out.line("END_IF")
        out.line(f"IF {name}_pending THEN {name}_since := TIME(); END_IF", name.at)
        out.line(f"{name}_entered := {name}_pending;")
        out.line(f"{name}_pending := FALSE;")
        out.line(f"{name}_time := TIME() - {name}_since;")
    out.line()


def _leave(out: Writer, type: str, name: str, machine: schema.Machine, state_name: Text) -> None:
    state = machine.states[state_name]
    ways = [(t.when, f"enter_{name}({type}.{t.to});") for t in state.transitions]
    if state.next:
        ways.append((Text.placed(f"{name}_done", state.next.at), f"enter_{name}({type}.{state.next});"))
    if state.timeout:
        late = Text.placed(f"TIME() - {name}_since >= {duration(state.timeout)}", state.at("timeout"))
        alarm, first = schema.timeout_alarm(name, state_name), next(iter(machine.states))
        ways.append((late, f"{alarm}.raised := TRUE; enter_{name}({type}.{first});"))
    if ways:
        with out.block(f"{type}.{state_name}:", "    END_IF", state_name.at):
            for number, (guard, action) in enumerate(ways):
                out.quoting("ELSIF " if number else "IF ", guard, f" THEN {action}")
