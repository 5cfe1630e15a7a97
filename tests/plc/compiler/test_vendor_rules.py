"""Forms that CODESYS and TwinCAT accept, and the rules in which their files differ from plain ST."""

from types import SimpleNamespace

import pytest

from plc.compiler import check_sources, compile_sources, export
from plc.files.diagnostics import Source
from plc.runtime.machine import Machine, ProgramFault
from plc.runtime.retain import Retained
from tests.plc.compiler.drawing import twincat, twincat_file, twincat_program
from tests.plc.compiler.harness import errors, expect, program, run, sources


def warnings(text):
    return [(w.at.line, w.message) for w in check_sources(sources(text)).warnings if w.code != "unused"]


def test_relaxed_declarations():
    others = """
        TYPE Kept : STRUCT PERSISTENT count : INT := 2; persistent : INT := 1; END_STRUCT END_TYPE
        INTERFACE Plain END_INTERFACE
        INTERFACE Fancy EXTENDS Plain, METHOD go END_METHOD END_INTERFACE
        FUNCTION_BLOCK Dial PROPERTY mark : INT PUBLIC GET mark := 6; END_GET END_PROPERTY END_FUNCTION_BLOCK
        NAMESPACE Dome TYPE Door : (SHUT, AJAR); END_TYPE END_NAMESPACE
        TYPE Other : (AJAR, GONE); END_TYPE"""
    variables = "wait : TON := (); k : Kept := (); d : Dial; n : INT; door : Dome.Door;"
    body = "n := d.mark * 10 + k.count + TO_INT(wait.Q); door := Dome.AJAR;"
    expect(program(variables, body, others), n=62, door="AJAR")


def test_access_after_a_propertys_type_is_enforced():
    dial = "FUNCTION_BLOCK D PROPERTY m : INT PRIVATE GET m := 6; END_GET END_PROPERTY END_FUNCTION_BLOCK"
    assert "use of D only" in errors(program("d : D; n : INT;", "n := d.m;", dial))[0].message


def test_an_any_is_an_anytype_and_every_class_has_its_number():
    width = """FUNCTION Width : DINT VAR_INPUT what : ANY; END_VAR VAR copy : __SYSTEM.AnyType; END_VAR
        copy := what; Width := copy.diSize; END_FUNCTION"""
    body = """size := Width(size);
        a := __SYSTEM.TYPE_CLASS.TYPE_ANY; b := __SYSTEM.TYPE_CLASS.TYPE_LTIME; c := TYPE_BITCONST;"""
    expect(program("size : DINT; a, b, c : DWORD;", body, width), size=4, a=30, b=37, c=38)


def test_bcd_is_never_cut_in_silence():
    variables = "n : INT := 1357; big : INT := 32767; w : WORD; d : DWORD; back : INT; b : BYTE;"
    code = program(variables, "w := INT_TO_BCD(n); d := INT_TO_BCD(big); back := BCD_TO_INT(w);")
    expect(code, w=0x1357, d=0x32767, back=1357)
    assert not warnings(code)
    assert "may not fit in BYTE" in warnings(program(variables, "b := INT_TO_BCD(n);"))[0][1]


def test_a_var_in_out_is_valid_once_it_is_connected():
    gate = """FUNCTION_BLOCK Gate VAR_IN_OUT level : INT; END_VAR
        METHOD wired : BOOL wired := __ISVALIDREF(level); END_METHOD END_FUNCTION_BLOCK"""
    body = "before := g.wired(); g(level := n); after := g.wired();"
    expect(program("g : Gate; n : INT; before, after : BOOL;", body, gate), before=False, after=True)


@pytest.mark.parametrize(
    ("statement", "said"),
    [
        ("x := 7.0 / 0.0;", "not a finite number"),
        ("n := 7 / 0;", "divides by zero"),
        ("n := DIV(INT#7, 0);", "divides by zero"),
        ("x := 4.0E200 * 5.0E200;", "not a finite number"),
        ("x := 4.0E200 ** 2.0;", "not a finite number"),
        ("x := SQRT(-1.0);", "not a finite number"),
        ("r := 3.0E30 * 3.0E30;", "does not fit in REAL"),
        ("r := REAL#3.0E30 * 3.0E30;", "not a finite number"),
    ],
)
def test_constants_with_no_value_warn(statement, said):
    ((line, message),) = warnings(program("x : LREAL; r : REAL; n : INT;", statement))
    assert line == 4
    assert said in message


@pytest.mark.parametrize(("opening", "closing"), [("", ""), ("NAMESPACE N", "END_NAMESPACE")])
def test_a_missing_end_if_is_one_error(opening, closing):
    broken = program("a : INT;", "IF a = 3 THEN a := 1; ELSE IF a = 4 THEN a := 2; END_IF;", opening)
    rest = f"""FUNCTION F END_FUNCTION {closing} CONFIGURATION Site RESOURCE Cpu ON PLC
        TASK fast(INTERVAL := T#10ms); PROGRAM first WITH fast : P; END_RESOURCE END_CONFIGURATION"""
    (error,) = errors(f"{broken}\n{rest}")
    assert "END_IF" in error.message


def test_the_watchdog_counts_only_the_branch_that_is_taken():
    loop = "FOR i := 1 TO 200000 DO total := total + 1.0; {} END_FOR"
    variables = "i : DINT; total : LREAL; note : STRING;"
    untaken = """IF total < 0.0 THEN note := LREAL_TO_STRING(total); END_IF
        CASE i OF -1: note := LREAL_TO_STRING(total); END_CASE
        note := SEL(total < 0.0, '', LREAL_TO_STRING(total));"""
    expect(program(variables, loop.format(untaken)), total=200000.0)
    taken = loop.format("IF total > 0.0 THEN note := LREAL_TO_STRING(total); CONTINUE; END_IF")
    with pytest.raises(ProgramFault, match="watchdog"):
        Machine(compile_sources(sources(program(variables, taken))), watchdog=50_000_000).run("P", 0)


def test_ltime_is_unsigned_where_it_was_written_to_be():
    variables = "age : LTIME := LTIME#200000D; long : BOOL; half, most : STRING;"
    body = """long := age > LTIME#1D AND age > T#1s; half := TO_STRING(age / 2);
        most := LTIME_TO_STRING(ULINT_TO_LTIME(16#FFFFFFFFFFFFFFFF));"""
    most = "LTIME#213503d23h34m33s709ms551us615ns"
    expect(program(variables, body), long=True, half="LTIME#100000d", most=most)
    parts = "a : LTIME; below : BOOL;", "below := a - LTIME#1s < a;"
    assert run(program(*parts))["below"]
    assert not run(twincat_program(*parts))["below"]


def test_in_twincat_only_a_marked_enumeration_converts_to_its_name():
    declared = (
        "{attribute 'to_string'} TYPE Door : (SHUT, AJAR); END_TYPE",
        "TYPE V : (CLOSED, HALF); END_TYPE",
    )
    parts = "v : V := HALF; named, plain : STRING;", "named := TO_STRING(Door.AJAR); plain := TO_STRING(v)"
    objects = twincat("EnumerationTextList", "Door", declared[0]), twincat("DUT", "V", declared[1])
    found = run(twincat_program(*parts), twincat_file("E.TcTLEO", "".join(objects)))
    assert (found["named"], found["plain"]) == ("AJAR", "1")
    expect(program(parts[0], f"{parts[1]};", " ".join(declared)), named="AJAR", plain="HALF")


def test_in_twincat_a_subrange_is_checked_only_by_the_projects_function():
    parts = "rows : UINT(1..8); found : UINT;", "rows := found;"
    assert run(twincat_program(*parts))["rows"] == 0
    heading = "FUNCTION CheckRangeUnsigned : UDINT VAR_INPUT value, lower, upper : UDINT; END_VAR"
    check = twincat("POU", "C", heading, "CheckRangeUnsigned := LIMIT(lower, value, upper);")
    assert run(twincat_program(*parts, check), found=20)["rows"] == 8
    with pytest.raises(ProgramFault, match="0 is outside 1"):
        run(program(*parts))


ATTRIBUTES = """
    {attribute 'pack_mode' := '1'} TYPE Tight : STRUCT b : BYTE; d : DINT; w : WORD; END_STRUCT END_TYPE
    {attribute 'pack_mode' := '2'} TYPE Even : STRUCT b : BYTE; d : LINT; END_STRUCT END_TYPE
    FUNCTION_BLOCK Named VAR_OUTPUT {attribute 'instance-path'} {attribute 'noinit'} path : STRING; END_VAR
    END_FUNCTION_BLOCK
    FUNCTION_BLOCK Pair VAR grid : ARRAY[1..2, 0..1] OF Named; END_VAR END_FUNCTION_BLOCK
    VAR_GLOBAL order : INT := 1; END_VAR
    {attribute 'call_after_global_init_slot' := '60000'} FUNCTION Late order := order * 10 + 3; END_FUNCTION
    {attribute 'call_after_global_init_slot' := '50000'} FUNCTION Soon order := order * 10 + 2; END_FUNCTION
    INTERFACE Sized METHOD size : DINT END_METHOD END_INTERFACE
    FUNCTION_BLOCK Bank IMPLEMENTS Sized
    VAR_GENERIC CONSTANT CELLS : DINT; END_VAR VAR cell : ARRAY[1..CELLS] OF INT; END_VAR
    METHOD size : DINT size := SIZEOF(cell); END_METHOD END_FUNCTION_BLOCK
    PROGRAM P
    VAR CONSTANT N : INT := 3; END_VAR
    VAR north : Named; pair : Pair; who, deep : STRING; sizes, seen, cells : DINT; END_VAR
    VAR small : Bank<N>; large : Bank<2 * N>; any : Sized; END_VAR
    who := north.path; deep := pair.grid[2, 0].path; sizes := SIZEOF(Tight) * 100 + SIZEOF(Even);
    seen := order; any := large; cells := small.size() * 100 + any.size();
    END_PROGRAM"""


def test_attributes_and_generic_constants_work_and_survive_export():
    wanted = {"who": "P.north", "deep": "P.pair.grid[2,0]", "sizes": 710, "seen": 123, "cells": 612}
    expect(ATTRIBUTES, **wanted)
    ((name, text),) = export.plcopen("p", sources(ATTRIBUTES), (), []).items()
    expect(Source(name, text), **wanted)


def test_a_block_may_extend_a_generic_one():
    others = """
        FUNCTION_BLOCK Bank VAR_GENERIC CONSTANT N : DINT := 2; END_VAR VAR_OUTPUT size : DINT := N; END_VAR
        END_FUNCTION_BLOCK
        FUNCTION_BLOCK Five EXTENDS Bank<5> END_FUNCTION_BLOCK
        FUNCTION_BLOCK More EXTENDS Bank<M + 1> VAR_GENERIC CONSTANT M : DINT; END_VAR END_FUNCTION_BLOCK"""
    body = "n := a.size * 100 + b.size * 10 + c.size;"
    expect(program("a : Bank; b : Five; c : More<6>; n : DINT;", body, others), n=257)
    assert "More<M>" in errors(program("c : More;", "", others))[0].message
    assert "no generic constants" in errors(program("t : TON<3>;", ""))[0].message


def test_a_nested_namespace_sees_its_parents_names_first():
    others = """
        NAMESPACE A FUNCTION Level : INT Level := 1; END_FUNCTION
            NAMESPACE B FUNCTION Ask : INT Ask := Level(); END_FUNCTION END_NAMESPACE
        END_NAMESPACE
        NAMESPACE C FUNCTION Level : INT Level := 2; END_FUNCTION END_NAMESPACE"""
    expect(program("n : INT;", "n := A.B.Ask() * 10 + C.Level();", others), n=12)


def test_a_namespace_does_not_take_the_names_of_one_inside_it():
    others = """FUNCTION F : INT F := 1; END_FUNCTION
        NAMESPACE A FUNCTION G : INT G := F(); END_FUNCTION
            NAMESPACE B FUNCTION F : INT F := 2; END_FUNCTION END_NAMESPACE
        END_NAMESPACE"""
    expect(program("n : INT;", "n := A.G();", others), n=1)


def test_a_unit_can_ask_for_its_name():
    pump = """FUNCTION_BLOCK Pump VAR_OUTPUT own : STRING := __POUNAME(); END_VAR
        METHOD start : STRING start := __POUNAME(); END_METHOD
        PROPERTY speed : STRING GET speed := __POUNAME(); END_GET END_PROPERTY END_FUNCTION_BLOCK"""
    body = "s := CONCAT(__POUNAME(), ' ', p.own, ' ', p.start(), ' ', p.speed);"
    expect(program("p : Pump; s : STRING;", body, pump), s="P Pump Pump.start Pump.speed.Get")


def test_a_retained_ltime_is_restored_whether_it_has_a_sign_or_not():
    controller = "TYPE C : STRUCT saves_asked : INT; END_STRUCT END_TYPE VAR_GLOBAL plc : C; END_VAR"
    parts = "END_VAR VAR RETAIN age : LTIME;", "age := LTIME#5s;"
    plain = Source("p.st", program(*parts).replace("PROGRAM P", "PROGRAM MAIN"))
    old, new = (Machine(compile_sources(sources(controller, s))) for s in (plain, twincat_program(*parts)))
    kept, restored = (Retained(SimpleNamespace(place=m.globals.find), m.globals) for m in (old, new))
    old.run("MAIN", 0)
    restored.restore(kept.document(old.arena), new.arena)
    assert new.globals.find("MAIN.age").read(new.arena) == 5
