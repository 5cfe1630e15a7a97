"""Objects, pointers, configurations: programs/ has one program for each family of features."""

import datetime
from pathlib import Path

import pytest

from plc.compiler import compile_sources
from plc.files.diagnostics import Source
from plc.runtime.machine import ProgramFault
from plc.testing import Code
from tests.plc.compiler.harness import expect, program, run

PROGRAMS = Path(__file__).with_name("programs")


def source(name):
    return Source.read(PROGRAMS / f"{name}.st")


@pytest.fixture(scope="module")
def objects():
    return run(source("objects"))


@pytest.fixture(scope="module")
def data():
    return run(source("data"), scans=2)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("total", 90 + (90 + 1) + 40),
        ("corners", 4),
        ("squares", 2),
        ("through_in_out", 2 * (9 + 2)),
        ("through_reference", 18),
        ("calls", 11),
        ("name", "<renamed>"),
        ("made", 4),
        ("tally", {"count": 6}),
    ],
)
def test_objects(objects, name, value):
    assert objects[name] == value


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("halves", {"whole": 0x20001, "words": [1, 2]}),
        ("labelled", {"x": 1, "y": 5, "label": "it's"}),
        ("points", [{"x": 7, "y": 2}, {"x": 3, "y": 9}, {"x": 1, "y": 9}]),
        ("total", (1 + 4) + 2 * (2 + 5) + 3 * (3 + 6)),
        ("third_byte", 30),
        ("stepped", 40),
        ("indexed", 10),
        ("distance", 3),
        ("size", 10),
        ("unbound", True),
        ("bound", True),
        ("short", "abcde"),
        ("wide", "Ωm"),
        ("level", 50),
        ("colour", "RED"),
        ("lamp", True),
        ("flags", 0xA505),
        ("packed", 0x1235),
        ("next_value", 12),
        ("halved", 3),
        ("even", False),
        ("skipped", 0),
        ("ran", False),
        ("gain", 6),
        ("a", 5),
        ("b", 5),
        ("latch", True),
        ("noon", "2024-03-01-12:00:00"),
        ("year", 2024),
        ("weekday", 5),
    ],
)
def test_data(data, name, value):
    assert data[name] == value


def test_a_configuration_runs_its_tasks_by_interval_and_priority():
    found = run(source("tasks"), scans=11)
    assert found["Counter"]["n"] == 11
    assert found["slow_count"] == 15
    assert found["Watcher"]["seen"] == 15 + 1000 + 100


def test_the_tasks_are_handed_to_the_runtime():
    tasks = compile_sources([source("tasks")]).tasks
    assert [(task.name, task.interval, task.instances) for task in tasks] == [
        ("fast", 10_000_000, ["quick"]),
        ("slow", 50_000_000, ["steady"]),
        ("alarm", None, ["once"]),
        ("", None, ["Watcher"]),
    ]


def test_a_namespace_sees_its_own_names_first():
    text = """
    NAMESPACE A FUNCTION F : INT F := 1; END_FUNCTION FUNCTION G : INT G := F(); END_FUNCTION END_NAMESPACE
    NAMESPACE B.C FUNCTION F : INT F := 20; END_FUNCTION TYPE E : (X, Y); END_TYPE END_NAMESPACE
    PROGRAM P USING A; VAR n : INT; e : B.C.E := B.C.E.Y; END_VAR n := G() + B.C.F(); END_PROGRAM"""
    assert run(text) == {"n": 21, "e": "Y"}


def test_an_instance_keeps_its_eno():
    body = "t(EN := FALSE, IN := TRUE); a := t.ENO OR t.Q; t(IN := TRUE); b := t.ENO AND t.Q;"
    expect(program("t : TON; a, b : BOOL;", body), a=False, b=True)


def test_properties_through_interfaces_and_from_methods():
    text = """INTERFACE Gauge PROPERTY level : INT GET END_GET SET END_SET END_PROPERTY END_INTERFACE
    INTERFACE Tank EXTENDS Gauge METHOD itself : Gauge END_METHOD END_INTERFACE
    FUNCTION_BLOCK Plain IMPLEMENTS Tank VAR x : INT; END_VAR
        PROPERTY_GET level : INT level := x; END_PROPERTY
        PROPERTY_SET level : INT x := level; END_PROPERTY
        PROPERTY raw : REFERENCE TO INT GET raw REF= x; END_GET END_PROPERTY
        METHOD itself : Gauge itself := THIS^; END_METHOD
    END_FUNCTION_BLOCK
    FUNCTION_BLOCK Double EXTENDS Plain PROPERTY_GET level : INT level := SUPER^.level * 2; END_PROPERTY
    END_FUNCTION_BLOCK"""
    body = """d.raw := 4; g := d.itself(); g.level := g.level + 1;
    same := __QUERYINTERFACE(g, t) AND t = g; n := t.itself().level;"""
    expect(program("d : Double; g : Gauge; t : Tank; same : BOOL; n : INT;", body, text), same=True, n=18)


def test_a_block_takes_arrays_of_any_length():
    text = """FUNCTION_BLOCK Fill VAR_IN_OUT a : ARRAY[*] OF INT; END_VAR a[UPPER_BOUND(a, 1)] := 7;
    END_FUNCTION_BLOCK"""
    declared = "f : Fill; x : ARRAY[0..1] OF INT; y : ARRAY[5..7] OF INT;"
    expect(program(declared, "f(a := x); f(a := y);", text), x=[0, 7], y=[0, 0, 7], f={})


def test_variables_at_one_address_are_one_variable():
    text = "VAR_GLOBAL first AT %MW4 : INT := 7; second AT %MW4 : INT; END_VAR"
    expect(program("n AT %QW1 : INT;", "first := first + 1; %QW1 := second + %MW4;", text), n=16)


def test_members_may_follow_their_block():
    text = """FUNCTION_BLOCK B VAR_OUTPUT n : INT; END_VAR Grow; END_FUNCTION_BLOCK
    ACTION Grow: n := n + Stride(); END_ACTION METHOD Stride : INT Stride := 4; END_METHOD"""
    assert run(program("b : B;", "b;", text))["b"] == {"n": 4}


def test_an_interface_that_is_promised_twice_is_called_once():
    text = """INTERFACE I METHOD m : INT END_METHOD END_INTERFACE
    FUNCTION_BLOCK B IMPLEMENTS I, I METHOD m : INT m := 4; END_METHOD END_FUNCTION_BLOCK"""
    assert run(program("b : B; i : I := b; n : INT;", "n := i.m();", text))["n"] == 4


def test_memory_functions_keep_to_their_variables():
    declared = "a : ARRAY[1..4] OF BYTE := [1, 2, 3, 4]; b : ARRAY[1..3] OF BYTE; order : DINT; more : UDINT;"
    body = """MEMMOVE(ADR(a[2]), ADR(a), 3); MEMCPY(ADR(b), ADR(a), SIZEOF(b) + more);
    MEMSET(ADR(b[3]), 9, 1); order := MEMCMP(ADR(a), ADR(b), 3);"""
    assert run(program(declared, body)) == {"a": [1, 1, 2, 3], "b": [1, 1, 9], "order": -1, "more": 0}
    with pytest.raises(ProgramFault, match="stray"):
        run(program(declared, body), more=1)


def test_the_calendar_agrees_with_pythons():
    code = Code(
        text="""FUNCTION_BLOCK B VAR_INPUT date_in : DATE; END_VAR VAR y, m, d, w : INT; again : DATE; END_VAR
        SPLIT_DATE(date_in, YEAR => y, MONTH => m, DAY => d);
        w := DAY_OF_WEEK(date_in); again := CONCAT_DATE(y, m, d);
        END_FUNCTION_BLOCK"""
    ).instance("B")
    for days in range(0, 212_000, 53):
        day = datetime.date(1680, 1, 1) + datetime.timedelta(days)
        code.set(date_in=str(day)).step()
        found = [code[name] for name in ("y", "m", "d", "w", "again")]
        assert found == [day.year, day.month, day.day, day.isoweekday() % 7, str(day)]


def test_a_clock_runs_from_its_preset():
    clock = Code().instance("RTC", cycle=1).step(5).set(IN=True, PDT="2024-02-28-23:59:58").step(4)
    assert clock["CDT"] == "2024-02-29-00:00:01"


def test_words_that_are_keywords_only_in_some_places_can_be_names():
    names = [
        "step",
        "set",
        "get",
        "on",
        "at",
        "task",
        "from",
        "action",
        "reference",
        "pointer",
        "r",
        "s",
        "ref",
    ]
    body = "".join(f"{name} := 1; IF {name}=1 THEN {name} := {name} MOD 5 + 1; END_IF " for name in names)
    assert run(f"PROGRAM P VAR {', '.join(names)} : INT; END_VAR {body} END_PROGRAM") == dict.fromkeys(
        names, 2
    )
