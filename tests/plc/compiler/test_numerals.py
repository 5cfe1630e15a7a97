"""Compiled conversions between integers and text give what plc/compiler/conversion.py gives."""

import random

import pytest

from plc.compiler import compile_sources, conversion, literals, types
from plc.compiler.executable import TextSite
from plc.runtime.machine import Machine
from tests.plc.compiler.harness import expect, program, sources

INTEGERS = {t.name: t for t in types.ELEMENTARY.values() if t.is_integer and t is not types.ANY_INT}
TEXT = types.String(500)
EDGES = sorted({base**n + step for base in (2, 10) for n in range(66) for step in (-1, 0, 1)})


@pytest.fixture(scope="module")
def machine():
    variables = "".join(
        f"in_{n}, out_{n} : {n}; narrow_{n} : STRING; wide_{n} : WSTRING; short_{n} : STRING(3);"
        for n in INTEGERS
    )
    body = "".join(
        f"out_{n} := STRING_TO_{n}(text); narrow_{n} := {n}_TO_STRING(in_{n});"
        f"wide_{n} := {n}_TO_WSTRING(in_{n}); short_{n} := TO_STRING(in_{n});"
        for n in INTEGERS
    )
    return Machine(compile_sources(sources(program(f"text : {TEXT}; {variables}", body))))


def scan(machine, **inputs):
    variables = machine.globals.find("P")
    variables.write(machine.arena, inputs)
    machine.run("P", 0)
    return lambda name: variables.find(name).read(machine.arena)


def numeral(draw):
    """Text that is a number, or nearly one."""
    base, form = draw.choice([("", "d"), ("", "d"), ("2#", "b"), ("8#", "o"), ("16#", "x"), ("16#", "X")])
    digits = format(draw.choice([draw.choice(EDGES), draw.getrandbits(draw.randrange(1, 70))]), form)
    name = draw.choice([*types.ELEMENTARY, "STRING", "10", "T", ""])
    parts = [
        draw.choice(["", "", " ", "\t\r\n", "\xa0\x1c"]),
        draw.choice(["", "", "", f"{name}#", f"{name.lower()}#"]),
        draw.choice(["", "", "-", "+"]),
        base,
        draw.choice(["", "", "", "0" * draw.randrange(4), "0" * (draw.randrange(394, 404) - len(digits))]),
        digits,
        draw.choice(["", "", " ", ".5", "e3", "#1", "OK"]),
    ]
    text = list("".join(parts))
    for _ in range(draw.choice([0, 0, 1, 3])):
        at = draw.randrange(len(text) + 1)
        stray = draw.choice([draw.choice("__#-+ 0129afgAFG/:@`"), draw.choice(literals.NARROW[1:]), ""])
        text[at : at + draw.randrange(2)] = stray
    return "".join(text)


def test_no_conversion_calls_python(machine):
    assert not [site for site in machine.program.sites if isinstance(site, TextSite)]


def test_text_is_read_as_the_reference_reads_it(machine):
    draw = random.Random(1)
    texts = ["", "-", "_1", "2#", "2#2", "8#8", "16#_F", "INT#", "INT# 1", "INT#INT#1"]
    texts += [f"{character}7" for character in literals.NARROW[1:]]
    texts += [f"16#{character}" for character in literals.NARROW[1:]]
    texts += [f"{sign}{edge}" for sign in "+-" for edge in EDGES]
    for text in [*texts, *(numeral(draw) for _ in range(6000))]:
        read = scan(machine, text=text)
        for name, type in INTEGERS.items():
            assert read(f"out_{name}") == conversion.convert(text, TEXT, type), (text, name)


def test_integers_are_written_as_the_reference_writes_them(machine):
    draw = random.Random(2)
    for number in [*EDGES, *(-edge for edge in EDGES), *(draw.getrandbits(64) for _ in range(200))]:
        read = scan(machine, **{f"in_{name}": type.wrap(number) for name, type in INTEGERS.items()})
        for name, type in INTEGERS.items():
            text = conversion.convert(type.wrap(number), type, types.String())
            assert [read(f"{kind}_{name}") for kind in ("narrow", "wide", "short")] == [text, text, text[:3]]


def test_parts_of_strings_subranges_and_several_conversions_in_one_expression():
    text = program(
        "s : STRING := '12345'; few : INT(-5..5) := -4; part, back : DINT; joined : STRING;",
        "part := STRING_TO_DINT(MID(s, 2, 2)); joined := CONCAT(TO_STRING(few), TO_STRING(part));"
        "back := STRING_TO_DINT(DINT_TO_STRING(part + 1));",
    )
    expect(text, part=23, joined="-423", back=24)
