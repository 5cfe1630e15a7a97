"""__NEW and __DELETE."""

import random

import pytest

from plc.runtime.machine import ProgramFault
from plc.testing import Code
from tests.plc.compiler.harness import errors, expect, program, run

SMALL = "VAR_GLOBAL CONSTANT __HEAP_BYTES : UDINT := 4096; END_VAR"


def test_new_memory_starts_as_a_declaration_would():
    body = """
        p := __NEW(INT); p^ := 5; n := p^; __DELETE(p); __DELETE(p);
        q := __NEW(Pair, 3); sum := q[0].a + q[2].a + q[2].b;
        text := __NEW(STRING(5)); text^ := 'abcdefgh'; cut := text^;"""
    variables = (
        "p : POINTER TO INT; q : POINTER TO Pair; text : POINTER TO STRING; n, sum : INT; cut : STRING;"
    )
    pair = "TYPE Pair : STRUCT a : INT := 7; b : INT; END_STRUCT END_TYPE"
    expect(program(variables, body, pair), p=0, n=5, sum=14, cut="abcde")


def test_an_instance_is_started_and_ended_as_what_it_really_is():
    others = """
        VAR_GLOBAL log : STRING; END_VAR
        INTERFACE Speaks METHOD say END_METHOD END_INTERFACE
        FUNCTION_BLOCK Part METHOD FB_exit : BOOL VAR_INPUT bInCopyCode : BOOL; END_VAR
            log := CONCAT(log, ' part'); END_METHOD END_FUNCTION_BLOCK
        FUNCTION_BLOCK Base IMPLEMENTS Speaks VAR part : Part; END_VAR METHOD say END_METHOD
            METHOD FB_exit : BOOL VAR_INPUT bInCopyCode : BOOL; END_VAR
            log := CONCAT(log, ' base'); END_METHOD END_FUNCTION_BLOCK
        FUNCTION_BLOCK Heir EXTENDS Base VAR own : STRING; END_VAR
            METHOD FB_init : BOOL VAR_INPUT bInitRetains, bInCopyCode : BOOL; name : STRING; END_VAR
            own := name; END_METHOD
            METHOD say log := own; END_METHOD
            METHOD FB_exit : BOOL VAR_INPUT bInCopyCode : BOOL; END_VAR
            log := CONCAT(log, ' heir'); END_METHOD END_FUNCTION_BLOCK"""
    body = "p := __NEW(Heir(name := 'north')); i := p^; i.say(); __DELETE(i); seen := log;"
    code = program("p : POINTER TO Base; i : Speaks; seen : STRING;", body, others)
    expect(code, seen="north heir base part")


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("q := p; __DELETE(p); q^ := 1;", "__DELETE has freed"),
        ("plain := p; __DELETE(p); p := __NEW(BYTE, 10); q := plain; q^ := 1;", "__DELETE has freed"),
        ("q := p; __DELETE(p); __DELETE(q);", "not yet deleted"),
        ("q := p + 16; __DELETE(q);", "that __NEW gave"),
        ("q := ADR(plain); __DELETE(q);", "that __NEW gave"),
        ("p[40] := 1;", "stray"),
        ("plain := p; q := plain; q[40] := 1;", "stray"),
    ],
)
def test_misuse_is_a_fault(body, cause):
    with pytest.raises(ProgramFault, match=cause) as raised:
        run(program("p, q : POINTER TO BYTE; plain : PVOID;", f"p := __NEW(BYTE, 40);\n{body}", SMALL))
    assert raised.value.at.line == 5


def test_a_request_that_cannot_be_met_gives_null():
    body = """a := __NEW(LINT, 600); b := __NEW(LINT, 0); c := __NEW(LINT, n);
        d := __NEW(LINT, 16#2000000000000001);"""
    expect(program("a, b, c, d : POINTER TO LINT; n : INT := -1;", body, SMALL), a=0, b=0, c=0, d=0)


def test_what_cannot_be_allocated_or_freed_is_an_error():
    found = errors(program("p : POINTER TO INT; n : INT;", "p := __NEW(INT, 1.5);\n__DELETE(n);"))
    assert [(e.at.line, e.code) for e in found] == [(4, "type-mismatch"), (5, "type-mismatch")]


def test_random_use_never_overlaps_loses_or_dirties_memory():
    slots = Code(
        text=f"""{SMALL}
        FUNCTION_BLOCK Slots VAR p : ARRAY[0..19] OF POINTER TO BYTE; END_VAR
        METHOD take : BOOL VAR_INPUT k, n : DINT; END_VAR
            p[k] := __NEW(BYTE, n); take := p[k] <> 0; END_METHOD
        METHOD swap : BOOL VAR_INPUT k, n : DINT; was, now : BYTE; END_VAR VAR i : DINT; END_VAR
            swap := TRUE; FOR i := 0 TO n - 1 DO swap := swap AND p[k][i] = was; p[k][i] := now; END_FOR
        END_METHOD
        METHOD drop VAR_INPUT k : DINT; END_VAR __DELETE(p[k]); END_METHOD
        END_FUNCTION_BLOCK"""
    ).instance("Slots")
    rng, held, given = random.Random(1), {}, 0
    for _ in range(1500):
        k, n = rng.randrange(20), rng.randint(1, 600)
        if k in held:
            assert slots.call("swap", k=k, n=held.pop(k), was=k + 1, now=255)
            slots.call("drop", k=k)
        elif slots.call("take", k=k, n=n):
            assert slots.call("swap", k=k, n=n, was=0, now=k + 1)
            held[k], given = n, given + n
    for k in held:
        slots.call("drop", k=k)
    assert given > 20 * 4096
    assert slots.call("take", k=0, n=4096 - 32)


LIST = program(
    "head, node : POINTER TO Node; bytes : POINTER TO BYTE; i, total : DINT;",
    """
    FOR i := 1 TO 5 DO node := __NEW(Node(i)); node^.next := head; head := node; END_FOR
    bytes := __NEW(BYTE, 40); bytes[39] := 1; total := bytes[39]; __DELETE(bytes);
    WHILE head <> 0 DO node := head; head := node^.next; total := total + node^.value;
    __DELETE(node); END_WHILE""",
    f"""{SMALL} FUNCTION_BLOCK Node VAR PUBLIC next : POINTER TO Node; value : DINT; END_VAR
    METHOD FB_init : BOOL VAR_INPUT bInitRetains, bInCopyCode : BOOL; n : DINT; END_VAR value := n; END_METHOD
    METHOD FB_exit : BOOL VAR_INPUT bInCopyCode : BOOL; END_VAR next := 0; END_METHOD END_FUNCTION_BLOCK""",
)


def test_a_list_that_is_built_and_freed_in_each_scan_never_runs_out():
    expect(LIST, scans=200, total=16, head=0)
