"""Textual sequential function charts. A drawing has one character for each scan of 10 ms."""

import pytest

from plc.testing import Code
from tests.plc.compiler.harness import trace

QUALIFIERS = {
    "N": "_####_______",
    "S": "_########___",
    "P": "_#__________",
    "P1": "_#__________",
    "P0": "_____#______",
    "L, T#20ms": "_##_________",
    "L, T#60ms": "_####_______",
    "D, T#20ms": "___##_______",
    "D, T#60ms": "____________",
    "DS, T#20ms": "___######___",
    "DS, T#60ms": "____________",
    "SD, T#60ms": "_______##___",
    "SD, T#90ms": "____________",
    "SL, T#20ms": "_##_________",
    "SL, T#60ms": "_######_____",
    "SL, T#1s": "_########___",
}


def chart(variables, text):
    return Code(text=f"FUNCTION_BLOCK B VAR {variables} END_VAR {text} END_FUNCTION_BLOCK").instance("B")


def go(source, target, condition, setting=""):
    return f"TRANSITION {setting} FROM {source} TO {target} := {condition}; END_TRANSITION "


@pytest.fixture(scope="module")
def drawings():
    names = [f"q{number}" for number in range(len(QUALIFIERS))]
    instance = chart(
        f"{', '.join(names)} : BOOL;",
        f"""INITIAL_STEP Before: END_STEP {go("Before", "During", "Before.T >= T#10ms")}
        STEP During: {"".join(f"{name}({how});" for name, how in zip(names, QUALIFIERS, strict=True))}
        END_STEP
        {go("During", "After", "During.T >= T#40ms")}
        STEP After: END_STEP {go("After", "Clear", "After.T >= T#40ms")}
        STEP Clear: {"".join(f"{name}(R);" for name in names)} END_STEP""",
    )
    scans = [[instance[name] for name in names] for _ in range(12) if instance.step()]
    return {how: "".join("_#"[scan[n]] for scan in scans) for n, how in enumerate(QUALIFIERS)}


@pytest.mark.parametrize("qualifier", QUALIFIERS)
def test_qualifier(drawings, qualifier):
    assert drawings[qualifier] == QUALIFIERS[qualifier]


def test_a_pulse_action_that_consecutive_steps_share_runs_for_each_of_them():
    text = "INITIAL_STEP A: Count(P); END_STEP STEP B1: Count(P); END_STEP STEP C: Count(P); END_STEP "
    text += go("A", "B1", "n = 1") + go("B1", "C", "TRUE") + "ACTION Count: n := n + 1; END_ACTION"
    assert chart("n : INT;", text).step(9)["n"] == 3


def test_a_variable_that_consecutive_steps_hold_does_not_drop_between_them():
    text = "INITIAL_STEP A: lamp(N); END_STEP STEP B1: lamp(); END_STEP STEP C: END_STEP "
    text += go("A", "B1", "A.T > T#0s") + go("B1", "C", "TRUE")
    assert trace(chart("lamp : BOOL;", text), "lamp", 4) == "##__"


@pytest.mark.parametrize(("setting", "taken"), [("", [True, False]), ("(PRIORITY := 1)", [False, True])])
def test_of_two_transitions_that_are_true_only_one_fires(setting, taken):
    text = "INITIAL_STEP A: END_STEP STEP X1: END_STEP STEP X2: END_STEP "
    instance = chart("", text + go("A", "X1", "TRUE") + go("A", "X2", "TRUE", setting)).step()
    assert [instance["X1.X"], instance["X2.X"]] == taken


def test_an_action_may_hold_a_chart_of_its_own():
    inner = "INITIAL_STEP Dark: END_STEP STEP Lit: lamp; END_STEP "
    inner += go("Dark", "Lit", "TRUE") + go("Lit", "Dark", "TRUE")
    instance = chart("lamp : BOOL;", f"INITIAL_STEP A: Blink(N); END_STEP ACTION Blink: {inner} END_ACTION")
    assert trace(instance, "lamp", 4) == "#_#_"
