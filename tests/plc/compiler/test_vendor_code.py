"""Structured Text in the forms of CODESYS's and TwinCAT's manuals, each also exported and read back."""

import pytest

from plc.compiler import check_sources, export
from plc.files.diagnostics import Source
from plc.testing import Code
from tests.plc.compiler.drawing import twincat, twincat_program
from tests.plc.compiler.harness import errors, expect, program, sources

FLAGS = "bInitRetains, bInCopyCode : BOOL;"
PUMP = f"""FUNCTION_BLOCK Pump
    VAR_INPUT gain : INT; END_VAR VAR_OUTPUT size, seen : INT; END_VAR
    METHOD FB_init : BOOL VAR_INPUT {FLAGS} litres : INT; END_VAR gain := 1; size := litres; END_METHOD
    {{attribute 'call_after_init'}}
    METHOD PRIVATE ready seen := gain * 100 + size; END_METHOD
    PROPERTY doubled : INT SET gain := doubled / 2; END_SET END_PROPERTY
    END_FUNCTION_BLOCK """
CLEAR = """FUNCTION Clear : DINT VAR_INPUT x : ANY; END_VAR
    MEMSET(x.pValue, 0, TO_UDINT(x.diSize)); Clear := x.diSize; END_FUNCTION
    FUNCTION Half : LREAL VAR_INPUT x : ANY_NUM; END_VAR VAR i : POINTER TO INT; r : POINTER TO REAL; END_VAR
    CASE x.TypeClass OF
        __SYSTEM.TYPE_CLASS.TYPE_INT: i := x.pValue; Half := i^ / 2.0;
        __SYSTEM.TYPE_CLASS.TYPE_REAL: r := x.pValue; Half := r^ / 2.0;
    END_CASE
    Clear(x); END_FUNCTION """

# The program's variables, its body, other declarations, and what its variables end as.
CASES = {
    "initial values follow FB_init, and call_after_init follows them": (
        "a : Pump(2) := (gain := 5); b : Pump(3) := (doubled := 8); n, m : INT;",
        "n := a.seen; m := b.seen;",
        PUMP,
        {"n": 502, "m": 403},
    ),
    "each element has its own arguments": (
        """p : ARRAY[1..2] OF Pump[(7), (litres := 8)] := [2((gain := 3))]; n, m : INT;
        s : ARRAY[1..1] OF STRING[(2)];""",
        "n := p[1].seen; m := p[2].seen; s[1] := 'abc';",
        PUMP,
        {"n": 307, "m": 308, "s": ["ab"]},
    ),
    "an alias keeps its arguments": (
        "p : Pair; n : INT;",
        "n := p[2].size;",
        PUMP + "TYPE Small : Pump(4); Pair : ARRAY[1..2] OF Small; END_TYPE",
        {"n": 4},
    ),
    "a loop's counter is read by another way": (
        "i, n : INT; b : B; m : INT;",
        "FOR i := 1 TO 3 DO n := n + P.i; END_FOR b(other := ADR(b), sum => m);",
        """FUNCTION_BLOCK B VAR_INPUT other : POINTER TO B; END_VAR VAR_OUTPUT i, sum : INT; END_VAR
        FOR i := 1 TO 4 DO sum := sum + other^.i; END_FOR END_FUNCTION_BLOCK""",
        {"n": 6, "m": 10},
    ),
    "an interface gives an untyped pointer": (
        "b : B; i : I; p : PVOID; q : POINTER TO B; before, after : BOOL; n : INT;",
        "before := __QUERYPOINTER(i, p); i := b; after := __QUERYPOINTER(i, p); q := p; n := q^.k;",
        """INTERFACE I END_INTERFACE
        FUNCTION_BLOCK B IMPLEMENTS I VAR_OUTPUT k : INT := 3; END_VAR END_FUNCTION_BLOCK""",
        {"before": False, "after": True, "n": 3},
    ),
    "ANY": (
        "a : ARRAY[1..3] OF INT := [1, 2, 3]; n : DINT; i : INT := 5; r : REAL := 1.5; h : LREAL;",
        "n := Clear(a); h := Half(i) + Half(x := r);",
        CLEAR,
        {"a": [0, 0, 0], "n": 6, "h": 3.25, "i": 0},
    ),
    "a signed number is compared with an unsigned one by value": (
        "u : ULINT := 5; w : LWORD := 16#FFFFFFFFFFFFFFFF; i : INT := -1; a, b, c, d : BOOL;",
        "a := u > i; b := w = i; c := w > -1; d := LWORD#5 < -1;",
        "",
        {"a": True, "b": False, "c": True, "d": False},
    ),
    "assignments in expressions": (
        "n, m, k : INT; ok : BOOL;",
        "WHILE (n := n + 1) < 4 DO m := m + n; END_WHILE IF ok := m = 6 THEN k := 2 * (m := 5); END_IF",
        "",
        {"n": 4, "m": 5, "k": 10, "ok": True},
    ),
    "a hidden global": (
        "n : INT := 1; m : INT;",
        ".n := .n + n; m := .n;",
        "VAR_GLOBAL n : INT := 10; END_VAR",
        {"n": 1, "m": 11},
    ),
    "a temporary in an action": (
        "b : B; n : INT;",
        "b(); b(); n := b.total;",
        """FUNCTION_BLOCK B VAR_OUTPUT total : INT; END_VAR VAR_TEMP k : INT := 1; END_VAR
        k := k + 1; Add(); total := total + k;
        ACTION Add: k := k * 10; END_ACTION END_FUNCTION_BLOCK""",
        {"n": 40},
    ),
    "a temporary in a chart": (
        "b : B; n : INT;",
        "b(); b(); n := b.total;",
        """FUNCTION_BLOCK B VAR_OUTPUT total : INT; END_VAR VAR_TEMP i : INT; END_VAR
        INITIAL_STEP A: Sum(N); END_STEP
        ACTION Sum: i := i + 2; total := total + i; END_ACTION END_FUNCTION_BLOCK""",
        {"n": 4},
    ),
    "an action takes its block's parameters": (
        "b : B; n : INT;",
        "b.fixed := 2; b.Copy(i := 4, o => n);",
        """FUNCTION_BLOCK B VAR_INPUT i : INT; END_VAR VAR_INPUT CONSTANT fixed : INT; END_VAR
        VAR_OUTPUT o : INT; END_VAR o := -1; ACTION Copy: o := i * fixed; END_ACTION END_FUNCTION_BLOCK""",
        {"n": 8},
    ),
    "outputs in order, and REF= in a call": (
        "n, m, k : INT;",
        "n := F(k, m); F(r REF= k);",
        """FUNCTION F : INT VAR_INPUT r : REFERENCE TO INT; END_VAR VAR_OUTPUT o : INT; END_VAR
        r := r + 1; o := 4; F := 9; END_FUNCTION""",
        {"n": 9, "m": 4, "k": 2},
    ),
    "forms of initial values": (
        "k : INT := 6; a : ARRAY[0..B.TWO] OF INT := [N(k), ABS(-1)]; s : S := STRUCT(x := 3);",
        "",
        """VAR_GLOBAL CONSTANT N : INT := 2; END_VAR TYPE S : STRUCT x : INT; END_STRUCT END_TYPE
        FUNCTION_BLOCK B VAR CONSTANT TWO : INT := 2; END_VAR END_FUNCTION_BLOCK""",
        {"a": [6, 6, 1], "s": {"x": 3}},
    ),
    "an enumeration's values build on each other": (
        "n : INT;",
        "n := E.C;",
        "TYPE E : (A := 1, B := A + 1, C := E.B * 2 OR A); END_TYPE",
        {"n": 5},
    ),
    "long dates count nanoseconds": (
        "d : LDT := LDT#1970-01-01-00:00:01; n, m : ULINT;",
        "n := LDT_TO_ULINT(d); m := TOD_TO_ULINT(ULINT_TO_LTOD(2 * n));",
        "",
        {"n": 10**9, "m": 2000},
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_it_runs_and_runs_alike_when_it_is_read_back(name):
    *parts, wanted = CASES[name]
    expect(program(*parts), **wanted)
    expect(Source("p.xml", export.plcopen("p", sources(program(*parts)))["p.xml"]), **wanted)


@pytest.mark.parametrize(
    ("variables", "body", "message"),
    [
        ("p : ARRAY[1..3] OF Pump[(1), (2)];", "", "3 instances need as many"),
        ("p : ARRAY[1..20000] OF Pump(1) := [20000((gain := 3))];", "", "at most 10,000"),
        ("p : ARRAY[1..1] OF INT[(1)];", "", "INT has no FB_init"),
        ("x : ANY;", "", "only for a VAR_INPUT"),
        ("s : STRING;", "Half(s);", "expected ANY_NUM, found STRING"),
        ("", "Clear(1 + 2);", "needs a variable"),
        ("s : STRING;", "IF (s := 'a') = 'a' THEN END_IF", "a statement of its own"),
        ("n : INT;", "n := .n;", "'.n' is not declared"),
    ],
)
def test_what_is_wrong_is_named(variables, body, message):
    assert message in errors(program(variables, body, PUMP + CLEAR))[0].message


def test_a_sign_that_is_lost_gives_a_warning():
    body = "u := u / 2 + i;\nu := u / i;\nu := MIN(i, u);\nu := u MOD (b + b);"
    warnings = check_sources(sources(program("u : ULINT; i : INT; b : BYTE;", body))).warnings
    assert [warning.at.line for warning in warnings] == [5, 6]


def test_a_call_from_python_has_the_parameters_defaults():
    code = Code(
        text=f"""{CLEAR} FUNCTION Second : INT VAR_INPUT a : ARRAY[1..3] OF INT := [1, 2(7)]; END_VAR
        Second := a[2]; END_FUNCTION
        FUNCTION_BLOCK B VAR CONSTANT N : INT := 2; END_VAR
        METHOD M : INT VAR_INPUT k : INT := N; END_VAR M := k; END_METHOD END_FUNCTION_BLOCK"""
    )
    assert (code.call("Second"), code.instance("B").call("M")) == (7, 2)
    assert code.call("Half", {"x": "REAL"}, x=3) == 1.5


def test_an_enumeration_starts_at_its_first_value_but_in_twincat_at_zero():
    declared = "TYPE E : (BROKEN := -1, IDLE, BUSY); END_TYPE"
    expect(program("e : E;", "", declared), e="BROKEN")
    source = twincat_program("e : E;", "", twincat("DUT", "E", declared))
    expect(source, e="IDLE")
    expect(Source("p.xml", export.plcopen("p", [source])["p.xml"]), e="IDLE")


def test_what_is_qualified_only_leaves_its_plain_name_to_others():
    only = "{attribute 'qualified_only'}\n"
    objects = (
        twincat("GVL", "A", f"{only}VAR_GLOBAL x : INT; END_VAR VAR_GLOBAL g : INT := 1; END_VAR"),
        twincat("GVL", "B", "VAR_GLOBAL g : INT := 20; END_VAR"),
        twincat("DUT", "E", f"{only}TYPE E : (OPEN := 1, SHUT); END_TYPE"),
        twincat("DUT", "F", "TYPE F : (OPEN := 300, HALF); END_TYPE"),
    )
    body = "n := g + A.g + OPEN; Tc2_System.MEMCPY(ADR(m), ADR(n), 2);"
    source = twincat_program("n, m : INT;", body, *objects)
    expect(source, m=321)
    expect(Source("p.xml", export.plcopen("p", [source])["p.xml"]), m=321)
