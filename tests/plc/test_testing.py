"""Unit tests of blocks, as a user writes them."""

import pytest

from plc.files.diagnostics import UnknownName
from plc.testing import Code

CODE = Code(
    text="""
FUNCTION_BLOCK Debounce
VAR_INPUT raw : BOOL; delay : TIME; END_VAR
VAR_OUTPUT clean : BOOL; END_VAR
VAR_IN_OUT changes : ARRAY[*] OF INT; END_VAR
VAR steady : TON; END_VAR
steady(IN := raw <> clean, PT := delay);
IF steady.Q THEN clean := raw; changes[1] := changes[1] + 1; END_IF
METHOD force : BOOL VAR_INPUT level : BOOL := TRUE; END_VAR force := clean; clean := level; END_METHOD
PROPERTY milliseconds : DINT
    GET milliseconds := TIME_TO_DINT(delay); END_GET
    SET delay := DINT_TO_TIME(milliseconds); END_SET
END_PROPERTY
END_FUNCTION_BLOCK
FUNCTION Divide : INT VAR_INPUT a, b : INT; END_VAR VAR_OUTPUT rest : INT; END_VAR
Divide := a / b; rest := a MOD b;
END_FUNCTION"""
)


@pytest.fixture
def switch():
    return CODE.instance("Debounce", cycle=0.005, types={"changes": "ARRAY[1..2] OF INT"})


def test_a_block_is_stepped_in_virtual_time(switch):
    assert not switch.set(raw=True, delay=0.05).run(0.05)["clean"]
    assert switch.run_until("clean").now == 0.05
    assert switch["changes"] == [1, 0]


def test_waiting_in_vain_says_what_it_found(switch):
    with pytest.raises(TimeoutError, match="clean is False"):
        switch.run_until("clean", timeout=0.1)


def test_methods_and_properties(switch):
    assert [switch.call("force", level=False), switch.call("force"), switch.call("force")] == [
        False,
        False,
        True,
    ]
    switch["milliseconds"] = 250
    assert (switch["delay"], switch["milliseconds"]) == (0.25, 250)


def test_a_function_gives_its_result_and_its_outputs():
    assert CODE.call("Divide", a=7, b=2) == {"Divide": 3, "rest": 1}


def test_a_wrong_name_gets_a_hint(switch):
    with pytest.raises(UnknownName, match="did you mean 'clean'"):
        switch["claen"]
    with pytest.raises(UnknownName, match="did you mean 'Debounce'"):
        CODE.instance("Debounc")


def test_a_program_a_constructor_and_a_private_method():
    code = Code(
        text="""PROGRAM Main VAR n : INT; END_VAR n := n + 2; END_PROGRAM
        FUNCTION_BLOCK Pump VAR side : STRING; END_VAR METHOD PRIVATE prime END_METHOD
        METHOD FB_init VAR_INPUT called : STRING; END_VAR side := called; END_METHOD END_FUNCTION_BLOCK"""
    )
    assert code.instance("Main").step(3)["n"] == 6
    pump = code.instance("Pump('north')")
    assert pump["side"] == "north"
    with pytest.raises(UnknownName):
        pump.call("prime")


def test_a_block_of_a_project():
    alarm = Code.of_project("maia").instance("Alarm")
    alarm.call("update", condition=True, delay=0, latched=False)
    assert alarm["active"]
