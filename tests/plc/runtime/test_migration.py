"""Variables carried from one program to another."""

import sys

import pytest

from plc.compiler import compile_sources
from plc.files.diagnostics import Source
from plc.runtime.machine import Machine
from plc.runtime.migration import CannotCarry, Migration, Span, Spans

OLD = """
TYPE Mode : (IDLE, SEEK, HOLD); Pair : STRUCT x, y : DINT; END_STRUCT END_TYPE
FUNCTION_BLOCK Adder VAR_IN_OUT pair : Pair; END_VAR pair.x := pair.x + 1; END_FUNCTION_BLOCK
PROGRAM main
VAR
    count : DINT; gone : INT; widened : INT; mode : Mode; text : STRING(10); timer : TON;
    pairs : ARRAY[1..2] OF Pair; numbers : ARRAY[1..3] OF LREAL; adder : Adder;
    to_pair : POINTER TO Pair; to_x : POINTER TO DINT; to_number : POINTER TO LREAL; to_gone : POINTER TO INT;
    aim : BOOL;
END_VAR
VAR CONSTANT LIMIT_ : DINT := 5; END_VAR
count := count + 1; widened := 7; mode := SEEK; text := 'kept'; timer(IN := TRUE, PT := T#1s);
pairs[2].y := 22; numbers[3] := 3.5; adder(pair := pairs[2]);
to_pair := ADR(pairs[2]); to_x := ADR(pairs[2].x); to_number := ADR(numbers[3]);
IF aim THEN to_gone := ADR(gone); END_IF
END_PROGRAM
"""
NEW = """
TYPE Mode : (PARKED, IDLE, SEEK); Pair : STRUCT fresh : LREAL := 1.5; y, x : DINT; END_STRUCT END_TYPE
FUNCTION_BLOCK Adder VAR_IN_OUT pair : Pair; END_VAR pair.x := pair.x + 1; END_FUNCTION_BLOCK
PROGRAM main
VAR
    seen_y, seen_x : DINT; seen_number : LREAL; aim : BOOL;
    to_gone : POINTER TO INT; to_number : POINTER TO LREAL; to_x : POINTER TO DINT; to_pair : POINTER TO Pair;
    adder : Adder; numbers : ARRAY[1..3] OF LREAL; pairs : ARRAY[1..2] OF Pair;
    timer : TON; text : STRING(10); mode : Mode; widened : DINT := -1; COUNT : DINT := 100;
END_VAR
VAR CONSTANT LIMIT_ : DINT := 6; END_VAR
seen_y := to_pair^.y; seen_x := to_x^; seen_number := to_number^; timer(IN := TRUE, PT := T#1s);
END_PROGRAM
"""


@pytest.fixture
def old():
    machine = Machine(compile_sources([Source("old.st", OLD)]))
    machine.run("main", 0, scans=3, cycle=100_000_000)
    return machine


def carried(old):
    new = Machine(compile_sources([Source("new.st", NEW)]))
    migration = Migration(old.program.globals, new.program.globals)
    migration.carry(old.arena, new.arena)
    return new, migration


def read(machine, name):
    return machine.globals.find(f"main.{name}").read(machine.arena)


def test_variables_of_the_same_path_and_type_keep_their_values(old):
    new, _ = carried(old)
    assert [read(new, name) for name in ("count", "text", "numbers")] == [3, "kept", [0, 0, 3.5]]
    assert read(new, "pairs[2]") == {"fresh": 1.5, "x": 3, "y": 22}


def test_a_running_timer_runs_on(old):
    new, _ = carried(old)
    new.run("main", 300_000_000)
    assert read(new, "timer.ET") == 0.3


def test_constants_and_retyped_variables_take_the_new_programs_values(old):
    new, migration = carried(old)
    assert (read(new, "LIMIT_"), read(new, "widened")) == (6, -1)
    assert (migration.retyped, migration.removed) == (["main.widened"], ["main.gone"])
    assert {"main.seen_x", "main.pairs[1].fresh"} <= set(migration.added)


def test_an_enumeration_keeps_its_name_not_its_number(old):
    assert read(carried(old)[0], "mode") == "SEEK"


def test_pointers_follow_their_targets(old):
    new, _ = carried(old)
    new.run("main", 0)
    assert [read(new, name) for name in ("seen_y", "seen_x", "seen_number")] == [22, 3, 3.5]


def test_a_state_that_is_gone_cannot_be_carried(old):
    old.globals.find("main.mode").write(old.arena, "HOLD")
    with pytest.raises(CannotCarry, match=r"main\.mode is HOLD"):
        carried(old)


def test_a_pointer_whose_target_is_gone_cannot_be_carried(old):
    old.globals.find("main.aim").write(old.arena, True)
    old.run("main", 0)
    with pytest.raises(CannotCarry, match=r"main\.to_gone points"):
        carried(old)


def test_differences_are_found_across_layouts(old):
    new, migration = carried(old)
    assert not list(migration.differences(old.arena, new.arena))
    new.globals.find("main.pairs[1].y").write(new.arena, 1)
    assert [place.path for place, _ in migration.differences(old.arena, new.arena)] == ["main.pairs[1].y"]


def test_a_change_is_split_where_its_bytes_have_parted():
    spans = Spans([Span(10, 50, 2), Span(12, 52, 2), Span(16, 20, 4)])
    assert spans.translate([(9, b"abcdefghi"), (40, b"z")]) == [(50, b"bcde"), (20, b"hi")]


def test_interfaces_and_references_follow_instances_that_have_grown():
    text = """
    INTERFACE Source METHOD value : DINT END_METHOD END_INTERFACE
    FUNCTION_BLOCK Sensor IMPLEMENTS Source
    VAR_INPUT {0} level : DINT; END_VAR
    METHOD value : DINT value := level; END_METHOD
    END_FUNCTION_BLOCK
    PROGRAM main
    VAR {0} a, b : Sensor; any_ : Source; one : REFERENCE TO Sensor; bound : BOOL; sum : DINT; END_VAR
    IF NOT bound THEN any_ := b; one REF= a; a.level := 1; b.level := 20; bound := TRUE; END_IF
    sum := sum + any_.value() + one.level;
    END_PROGRAM
    """
    extras = ("", "room : ARRAY[1..9] OF LREAL;")
    old, new = (Machine(compile_sources([Source("a.st", text.format(extra))])) for extra in extras)
    old.run("main", 0)
    Migration(old.program.globals, new.program.globals).carry(old.arena, new.arena)
    new.run("main", 0)
    assert read(new, "sum") == 42


def test_a_pointer_is_still_held_to_its_variable(old):
    before, after = (m.globals.find("main.pairs[2]") for m in (old, carried(old)[0]))
    held = before.offset | before.offset << 32 | before.type.size << 48
    old.arena[old.globals.find("main.to_pair").span] = held.to_bytes(8, sys.byteorder)
    new, _ = carried(old)
    pointer = int.from_bytes(new.arena[new.globals.find("main.to_pair").span], sys.byteorder)
    assert pointer == after.offset | after.offset << 32 | after.type.size << 48
