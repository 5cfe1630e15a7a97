"""A program that breaks a rule stops with its file, line and instance. It never takes the process with it."""

import pytest

from plc.compiler import compile_sources
from plc.runtime.machine import Machine, ProgramFault
from tests.plc.compiler.harness import program, run, sources

OTHERS = """INTERFACE I METHOD go END_METHOD END_INTERFACE
FUNCTION_BLOCK Chain IMPLEMENTS I VAR_INPUT next : I; END_VAR METHOD go next.go(); END_METHOD
END_FUNCTION_BLOCK
FUNCTION Beyond : INT VAR_IN_OUT a : ARRAY[-1..3] OF INT; END_VAR VAR p : POINTER TO INT; END_VAR
p := ADR(a[3]); Beyond := p[1]; END_FUNCTION
FUNCTION Last : INT VAR_IN_OUT a : ARRAY[*] OF INT; END_VAR Last := a[UPPER_BOUND(a, 1) + 1]; END_FUNCTION
FUNCTION_BLOCK Lent VAR_IN_OUT x : INT; END_VAR METHOD go x := 1; END_METHOD END_FUNCTION_BLOCK"""
VARIABLES = """which, n, zero : INT; big : ULINT := 18446744073709551615;
a, b : ARRAY[-1..3] OF INT; small : INT(0..5);
p : POINTER TO INT; long : POINTER TO ARRAY[0..99] OF INT; text : POINTER TO STRING; r : REFERENCE TO INT;
i : I; chain : Chain; wrong : POINTER TO Chain; lent : Lent; x : LREAL;"""
FAULTS = {
    "n := 1 / zero;": "division by zero",
    "n := a[zero + 4];": "index 4 is outside -1..3",
    "a[zero - 2] := 1;": "index -2 is outside -1..3",
    "n := a[big];": "is outside -1..3",
    "small := zero + 6;": "6 is outside 0..5",
    "n := MUX(zero + 2, 1, 2);": "selector 2",
    "n := Last(a);": "index 4 is outside",
    "n := Beyond(a);": "stray",
    "p^ := 1;": "null",
    "p := p + 100; p^ := 1;": "stray",
    "p := ADR(a) + 10; p^ := 1;": "stray",
    "p := ADR(b) - 2; n := p^;": "stray",
    "p := ADR(n) + 65536; n := p^;": "stray",
    "p := ADR(n) + 4294967296; n := p^;": "stray",
    "p := big; n := p^;": "stray",
    "long := ADR(a); n := long^[4]; n := long^[5];": "stray",
    "text^ := 'a';": "null",
    "r := 1;": "null",
    "i.go();": "null",
    "wrong := ADR(a); i := wrong; i.go();": "stray",
    "chain.next := chain; chain.go();": "recursion",
    "lent.go();": "not connected",
    "WHILE TRUE DO END_WHILE": "watchdog",
    "REPEAT x := SIN(x); UNTIL FALSE END_REPEAT": "watchdog",
    "FOR n := 1 TO 2 DO n := 0; END_FOR": "watchdog",
    "FOR n := 1 TO 2 BY zero DO END_FOR": "watchdog",
}


@pytest.fixture(scope="module")
def compiled():
    cases = "\n".join(f"{number}: {code}" for number, code in enumerate(FAULTS))
    return compile_sources(sources(program(VARIABLES, f"CASE which OF\n{cases}\nEND_CASE", OTHERS)))


@pytest.mark.parametrize(("number", "code"), list(enumerate(FAULTS)))
def test_fault(compiled, number, code):
    machine = Machine(compiled, watchdog=100_000)
    machine.globals.find("P.which").write(machine.arena, number)
    with pytest.raises(ProgramFault, match=FAULTS[code]):
        machine.run("P", 0)


def test_a_fault_names_its_line_and_its_instance():
    others = """FUNCTION_BLOCK Inner VAR_INPUT d : INT; END_VAR
    d := 6 / d; END_FUNCTION_BLOCK
    FUNCTION_BLOCK Outer VAR row : ARRAY[1..3] OF Inner; END_VAR row[1](d := 1); row[2]();
    END_FUNCTION_BLOCK"""
    with pytest.raises(ProgramFault) as raised:
        run(program("outer : Outer;", "outer();", others))
    assert str(raised.value) == "p.st:2:12: fault: division by zero (in P.outer.row[2])"


def test_a_fault_in_an_initial_value_stops_the_start():
    with pytest.raises(ProgramFault, match="division by zero"):
        run(program("zero : INT; n : INT := 1 / zero;", ""))


def test_the_watchdog_counts_work_so_it_trips_at_the_same_pass_each_time():
    compiled, passes = (
        compile_sources(sources(program("n : DINT;", "WHILE TRUE DO n := n + 1; END_WHILE"))),
        [],
    )
    for budget in (10_000, 10_000, 20_000):
        machine = Machine(compiled, budget)
        with pytest.raises(ProgramFault):
            machine.run("P", 0)
        passes.append(machine.globals.find("P.n").read(machine.arena))
    assert passes[0] == passes[1] == pytest.approx(passes[2] / 2, abs=3)


def test_a_fault_in_a_function_of_the_library_is_placed_at_its_call():
    with pytest.raises(ProgramFault, match=r"p.st:5:1: fault: MEMCPY: .*stray"):
        run(program("a, b : DINT;", "MEMSET(ADR(a), 0, 4);\nMEMCPY(ADR(a), ADR(b), 5);"))
