"""PLCopen XML in the forms that CODESYS and TwinCAT export."""

import pytest

from plc.compiler import check_sources
from tests.plc.compiler.drawing import (
    added,
    node,
    pou,
    project,
    read,
    step,
    tag,
    text,
    variables,
    wires,
    write,
)
from tests.plc.compiler.harness import errors, expect, run

EXIT, ENTRY, MAIN = (
    "a2621e18-7de3-4ea6-ae6d-89e9e0b7befd",
    "a6b08bd8-b696-47e3-9cbf-7408b61c9ff8",
    "700a583f-b4d4-43e4-8c14-629c7cd3bec8",
)


def box(id, type, inputs, outputs, *more, **attributes):
    """Each output is given the variable that is written beside its pin."""
    pins = (tag("variable", wires(source), formalParameter=name) for name, source in inputs.items())
    results = (
        tag("variable", tag("connectionPointOut", tag("expression", taker)), formalParameter=name)
        for name, taker in outputs.items()
    )
    parts = tag("inputVariables", *pins), tag("outputVariables", *results)
    return node("block", id, (), *parts, *more, typeName=type, **attributes)


def drawn(declared, *elements, language="FBD", more=()):
    return project(pou(declared, tag(language, *elements), *more, kind="program"))


def test_a_variable_beside_an_output_pin_takes_its_value():
    timer = box(3, "TON", {"IN": 1, "PT": 2}, {"Q": "", "ET": "elapsed"}, instanceName="t")
    expect(drawn("t:TON elapsed:TIME", read(1, "TRUE"), read(2, "T#1s"), timer), scans=3, elapsed=0.02)


def gated_sum():
    add = box(4, "ADD", {"EN": 1, "In2": 2, "In3": 3}, {"ENO": "ran", "Out2": "n"})
    return drawn("n:INT go ran:BOOL", read(1, "go"), read(2, "n"), read(3, "2"), add)


@pytest.mark.parametrize("enabled", [True, False])
def test_so_does_one_beside_an_operator_if_that_is_enabled(enabled):
    found = run(gated_sum(), go=enabled, n=5)
    assert (found["n"], found["ran"]) == (7 if enabled else 5, enabled)


def test_a_result_may_go_to_such_a_variable_and_along_a_wire():
    add = box(3, "ADD", {"In1": 1, "In2": 2}, {"Out1": "n"})
    expect(drawn("n m:INT", read(1, "n"), read(2, "2"), add, write(4, "m", 3)), n=2, m=2)


def gated_text():
    code = tag("addData", added("stcode", tag("STCode", "n := 4; // first\nn := n + 1; // last")))
    execute = box(2, "EXECUTE", {"EN": 1}, {"ENO": ""}, code)
    return drawn("n:INT go ran:BOOL", read(1, "go"), execute, write(3, "ran", (2, "ENO")))


@pytest.mark.parametrize("enabled", [True, False])
def test_an_execute_box_runs_its_text(enabled):
    found = run(gated_text(), go=enabled)
    assert (found["n"], found["ran"]) == (5 * enabled, enabled)


def test_a_list_of_globals_keeps_its_constant_and_retained_sections():
    sections = (
        variables("globalVars", "limit:INT", constant="true"),
        variables("globalVars", "hours:INT", retain="true"),
    )
    mixed = tag("addData", added("mixedattrsvarlist", tag("MixedAttrsVarList", *sections)))
    listed = variables("globalVars", "limit hours:INT", name="GVL").replace(
        "</globalVars>", f"{mixed}</globalVars>"
    )
    globals = check_sources([project(more=tag("addData", added("globalvars", listed)))]).globals
    assert [(v.constant, v.retained) for v in globals.variables.values()] == [(True, False), (False, True)]


def test_an_attribute_that_has_no_effect_gives_a_warning():
    attribute = added("attributes", tag("Attributes", tag("Attribute", Name="pack_mode", Value="3")))
    packed = tag(
        "dataType", tag("baseType", variables("struct", "a:INT")), tag("addData", attribute), name="S"
    )
    (warning,) = check_sources([project(types=packed)]).warnings
    assert "pack_mode" in warning.message


def vendor_step(id, name, actions, *sources, **attributes):
    listed = (tag("attribute", action, guid=guid) for guid, action in {"38391c6d": name, **actions}.items())
    extra = tag("addData", added("sfc/element", tag("attributes", *listed)))
    return node("step", id, sources, extra, name=name, **attributes)


def logging_chart():
    digits = {"Work": 4, "Enter": 3, "Leave": 2, "Prepare": 1}
    actions = (tag("action", tag("body", text(f"log := log * 10 + {n};")), name=a) for a, n in digits.items())
    ready = tag("transition", tag("body", text("log >= 0")), name="Ready")
    chart = (
        vendor_step(1, "Init", {MAIN: "Prepare", EXIT: "Leave"}, initialStep="true"),
        read(2, "Ready"),
        node("transition", 3, [1], tag("condition", wires(2))),
        vendor_step(4, "Busy", {MAIN: "Work", ENTRY: "Enter"}, 3),
    )
    more = tag("actions", *actions), tag("transitions", ready)
    return drawn("log:INT", *chart, language="SFC", more=more)


def test_a_steps_own_actions_run_in_order_and_the_initial_step_is_not_skipped():
    expect(logging_chart(), scans=3, log=12344)


def test_a_charts_flag_is_refused_only_if_it_is_used():
    flags = tag("Flags", tag("Init", Use="false"), tag("Pause", Use="true"))
    settings = tag("addData", added("sfcsettings", tag("SFCSettings", flags)))
    (error,) = errors(drawn("", step(1, "A", initialStep="true"), language="SFC", more=[settings]))
    assert "SFCPause" in error.message


def test_an_instruction_is_an_input_where_its_operand_is_a_standard_block():
    code = "LD 3\nPV down\nLD TRUE\nLD down\nS latch\nS flag\nCU up\nR up\nLD down.CV\nST n"
    found = run(project(pou("down:CTD up:CTU latch:RS flag:BOOL n:INT", text(code, "IL"), kind="program")))
    assert (found["n"], found["latch"]["Q1"], found["flag"], found["up"]["CV"]) == (3, True, True, 0)
