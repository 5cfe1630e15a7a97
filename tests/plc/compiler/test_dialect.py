"""What code from CODESYS and TwinCAT brings with it."""

import pytest

from plc.compiler import check_sources
from tests.plc.compiler.drawing import block, node, pou, project, read, step, tag, text, write
from tests.plc.compiler.harness import errors, expect, program, run, sources


@pytest.mark.parametrize("condition", ["TRUE", "project_defined(SIMULATION)", "defined(SIMULATION)"])
def test_conditional_compilation_is_refused_whatever_its_condition(condition):
    (error,) = errors(program("n : INT;", f"{{IF {condition}}} n := 1; {{ELSE}} n := 2; {{END_IF}}"))
    assert (error.code, error.at[1:]) == ("unsupported", (4, 1))


def test_an_attribute_that_would_change_the_result_warns():
    packed = "{attribute 'hide'} {attribute 'pack_mode' := '1'} FUNCTION_BLOCK T END_FUNCTION_BLOCK"
    (warning,) = check_sources(sources(program("t : T;", "t(); {if it helps}", packed))).warnings
    assert warning.message == "the attribute 'pack_mode' has no effect here"


def test_a_jump_is_refused_by_name():
    assert "JMP is not supported" in errors(program("n : INT;", "JMP last; last: n := 1;"))[0].message


def test_an_interface_may_be_marked_as_one_to_query():
    others = """
        INTERFACE General EXTENDS __SYSTEM.IQueryInterface END_INTERFACE
        INTERFACE Special EXTENDS General END_INTERFACE
        FUNCTION_BLOCK Thing IMPLEMENTS Special END_FUNCTION_BLOCK"""
    variables = "t : Thing; g : General; s : Special; found : BOOL;"
    expect(program(variables, "g := t; found := __QUERYINTERFACE(g, s);", others), found=True)


def test_the_vendors_names_for_standard_functions():
    body = """
        part := MID(STR := 'abcdef', POS := 3, LEN := 2);
        joined := CONCAT(STR2 := 'b', STR1 := LEFT(STR := 'ax', SIZE := 1));
        length := WLEN(WCONCAT("Ω", "b"));
        whole := ANY_TO_INT(1.6);"""
    code = program("part, joined : STRING; length, whole : INT;", body)
    expect(code, part="cd", joined="ab", length=2, whole=2)


def test_the_conversion_that_is_offered_for_a_bare_number_exists():
    (error,) = errors(program("c : CHAR;", "c := 65;"))
    assert error.message.endswith("convert it with TO_CHAR")
    expect(program("c : CHAR;", "c := TO_CHAR(65);"), c="A")


def test_a_step_drives_variables_whose_names_differ_only_in_punctuation():
    chart = "INITIAL_STEP First: lamp[1](N); lamp_1(R); END_STEP"
    expect(program("lamp : ARRAY[1..1] OF BOOL; lamp_1 : BOOL;", chart), lamp=[True], lamp_1=False)


def test_an_expression_that_goes_two_ways_in_a_diagram_is_worked_out_once():
    diagram = tag("FBD", read(1, "a + 1"), write(2, "a", 1), write(3, "b", 1))
    expect(project(pou("a b:INT", diagram, kind="program")), a=1, b=1)


def test_code_can_ask_for_an_error_or_a_warning():
    (error,) = errors(program("n : INT;", "n := 1; {error 'not ported yet'}"))
    assert (error.code, error.message, error.at.line) == ("pragma", "not ported yet", 4)
    code = program("n : INT;", "{warning disable C0195} n := 1; {warning 'a guess'}")
    assert [warning.message for warning in check_sources(sources(code)).warnings] == ["a guess"]


def test_a_chain_of_assignments_never_runs_a_call_twice():
    variables = "a : ARRAY[0..3] OF INT; i, y : INT;"
    assert "run twice" in errors(program(variables, "y := a[1 + ABS(i)] := 7;"))[0].message
    expect(program(variables, "a[ABS(i)] := y := a[i + 1] := ABS(-7);"), a=[7, 7, 0, 0], y=7)


def test_an_operators_pins_go_by_their_numbers():
    diagram = tag("FBD", read(1, "10"), read(2, "3"), block(3, "SUB", {"In2": 2, "In1": 1}), write(4, "a", 3))
    expect(project(pou("a:INT", diagram, kind="program")), a=7)


def test_an_output_may_be_inverted():
    code = program(
        "t : TON; idle, busy : BOOL;", "t(IN := TRUE, PT := T#1s, NOT Q => idle); busy := NOT idle;"
    )
    expect(code, idle=True, busy=False)


def test_text_with_a_type_before_its_number_converts():
    body = "a := STRING_TO_INT('INT#5'); b := STRING_TO_INT('word#16#10'); c := STRING_TO_REAL('REAL#1.5');"
    expect(program("a, b : INT; c : REAL;", body), a=5, b=16, c=1.5)


@pytest.mark.parametrize(
    ("type", "most"), [("INT", 2**15 - 1), ("DINT", 2**31 - 1), ("UDINT", 2**32 - 1), ("ULINT", 2**64 - 1)]
)
def test_a_typed_counter_stops_at_its_types_largest_value(type, most):
    body = f"""c(LD := TRUE, PV := {most - 1});
        FOR i := 1 TO 6 DO c(LD := FALSE, CU := NOT c.CU, CV => n); END_FOR"""
    expect(program(f"c : CTUD_{type}; n : {type}; i : INT;", body), n=most)


def test_a_comment_in_a_transition_is_not_its_code():
    condition = tag("inline", text("(* Ready := was the old name *) go"), name="Ready")
    chart = step(1, "A", initialStep="true"), node("transition", 2, [1], tag("condition", condition))
    found = run(
        project(pou("go:BOOL", tag("SFC", *chart, step(3, "B", 2)), name="P", kind="program")),
        go=True,
        scans=2,
    )
    assert found["B"]["X"]
