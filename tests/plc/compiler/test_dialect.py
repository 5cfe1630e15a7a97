"""What code from CODESYS and TwinCAT brings with it."""

import pytest

from plc.compiler import check_sources
from tests.plc.compiler.drawing import pou, project, read, tag, write
from tests.plc.compiler.harness import errors, expect, program, sources


@pytest.mark.parametrize("condition", ["TRUE", "project_defined(SIMULATION)", "defined(SIMULATION)"])
def test_conditional_compilation_is_refused_whatever_its_condition(condition):
    (error,) = errors(program("n : INT;", f"{{IF {condition}}} n := 1; {{ELSE}} n := 2; {{END_IF}}"))
    assert (error.code, error.at[1:]) == ("unsupported", (4, 1))


def test_an_attribute_that_would_change_the_result_warns():
    packed = "{attribute 'hide'} {attribute 'pack_mode' := '1'} TYPE T : STRUCT b : BYTE; END_STRUCT END_TYPE"
    (warning,) = check_sources(sources(program("t : T;", "t.b := 1; {if it helps}", packed))).warnings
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
    text = program("part, joined : STRING; length, whole : INT;", body)
    expect(text, part="cd", joined="ab", length=2, whole=2)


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
