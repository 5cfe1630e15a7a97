"""What programs compute. Each expression is worked out twice: by the compiler, and by the running code."""

import json
import math
import re
from pathlib import Path

import pytest

from plc.files.diagnostics import Source
from plc.testing import Code
from tests.plc.compiler.harness import expect, program, run, trace
from tests.support import ROOT

FOLDERS = Path(__file__).with_name("cases"), ROOT / "tests/benchmarks/programs"
CASES = [
    (folder / name, case)
    for folder in FOLDERS
    for name, case in json.loads((folder / "expected.json").read_text()).items()
]

# The type of the result, the expression, and its value. <TYPE value> is a constant, and then a variable.
EXPRESSIONS = [
    ("INT", "<INT 32767> + <INT 1>", -32768),
    ("DINT", "<INT 32767> + <INT 1>", 32768),
    ("DINT", "<USINT 1> - <USINT 2>", -1),
    ("DINT", "<DINT -2147483648> / <DINT -1>", -2147483648),
    ("LINT", "<LINT -9223372036854775808> MOD <LINT -1>", 0),
    ("INT", "<INT -7> / <INT 2>", -3),
    ("INT", "<INT -7> MOD <INT 2>", -1),
    ("INT", "<INT 7> MOD <INT 0>", 0),
    ("BOOL", "<UDINT 4294967295> > <DINT -1>", True),
    ("DINT", "<DINT 2> + <DINT 3> * <DINT 4> MOD <DINT 5>", 4),
    ("BOOL", "<BOOL TRUE> OR <BOOL TRUE> AND <BOOL FALSE> XOR <BOOL TRUE>", True),
    ("LREAL", "<LREAL 2.0> ** <INT 10>", 1024),
    ("INT", "REAL_TO_INT(<REAL 2.5>)", 2),
    ("INT", "REAL_TO_INT(<REAL -3.5>)", -4),
    ("INT", "LREAL_TO_INT(<LREAL 1.0E9>)", 32767),
    ("UDINT", "LREAL_TO_UDINT(<LREAL -5.0>)", 0),
    ("DINT", "LREAL_TO_DINT(SQRT(<LREAL -1.0>))", 0),
    ("DINT", "TRUNC(<LREAL -2.9>)", -2),
    ("LREAL", "<REAL 16777216.0> + <REAL 1.0>", 16777216),
    ("LREAL", "<LREAL -1.7976931348623157E308>", -1.7976931348623157e308),
    ("LREAL", "ATAN2(<LREAL 1.0>, <LREAL -1.0>)", 3 * math.pi / 4),
    ("BYTE", "SHL(<BYTE 1>, <INT 8>)", 0),
    ("LWORD", "SHR(<LWORD 16#FFFFFFFFFFFFFFFF>, <INT 64>)", 0),
    ("BYTE", "ROR(<BYTE 2#1000_0001>, <INT 9>)", 0b1100_0000),
    ("DWORD", "TO_BIG_ENDIAN(<DWORD 16#01020304>)", 0x04030201),
    ("UINT", "BCD_TO_UINT(<WORD 16#9087>)", 9087),
    ("INT", "MUX(<INT 2>, <INT 5>, <INT 6>, <INT 7>)", 7),
    ("INT", "LIMIT(<INT 1>, <INT 9>, <INT 3>)", 3),
    ("TIME", "<TIME T#60d> + <TIME T#1.5ms>", 5184000.0015),
    ("TIME", "<TIME T#1s> * <LREAL 0.25>", 0.25),
    ("DINT", "TIME_TO_DINT(<TIME T#1m2s>)", 62000),
    ("TIME", "REAL_TO_TIME(<REAL 1.5>)", 0.0015),
    ("TIME", "<DATE D#2024-03-01> - <DATE D#2024-02-28>", 172800),
    ("TOD", "<TOD TOD#23:00:00> + <TIME T#2h>", "01:00:00"),
    ("UDINT", "DT_TO_UDINT(<DT DT#2001-09-09-01:46:40>)", 1_000_000_000),
    ("DATE", "DT_TO_DATE(<DT DT#1969-12-31-23:59:59>)", "1969-12-31"),
    ("UDINT", "STRING_TO_UDINT(<STRING '4294967295'>)", 4294967295),
    ("LREAL", "STRING_TO_LREAL(<STRING ' 1.5e3 mm'>)", 1500),
    ("STRING", "REAL_TO_STRING(<REAL 0.1>)", "0.1"),
    ("STRING", "TIME_TO_STRING(<TIME T#90s>)", "T#1m30s"),
    ("STRING(3)", "CONCAT(<STRING 'ab'>, <STRING 'cd'>)", "abc"),
    ("STRING", "MID(<STRING 'abcde'>, <INT 2>, <INT 2>)", "bc"),
    ("STRING", "RIGHT(<STRING 'abc'>, <INT 9>)", "abc"),
    ("STRING", "INSERT(<STRING 'ad'>, <STRING 'bc'>, <INT 1>)", "abcd"),
    ("STRING", "DELETE(<STRING 'abcd'>, <INT 2>, <INT 2>)", "ad"),
    ("STRING", "REPLACE(<STRING 'abcd'>, <STRING 'X'>, <INT 2>, <INT 2>)", "aXd"),
    ("INT", "FIND(<STRING 'abcabc'>, <STRING 'ca'>)", 3),
    ("INT", "FIND(<STRING 'abc'>, <STRING 'x'>)", 0),
    ("BOOL", "<STRING 'ab'> < <STRING 'abc'>", True),
    ("STRING", "<STRING '$$$N$41€'>", "$\nA€"),
    ("STRING", 'WSTRING_TO_STRING(<WSTRING "aΩ">)', "a?"),
]
_OPERAND = re.compile(r"<([A-Z]+) ('[^']*'|[^>]+)>")


@pytest.fixture(scope="module", params=["CONSTANT", ""])
def results(request):
    operands, declared, body = {}, [], []
    for number, (type, text, _) in enumerate(EXPRESSIONS):
        text = _OPERAND.sub(lambda found: operands.setdefault(found.groups(), f"x{len(operands)}"), text)
        declared.append(f"r{number} : {type};")
        body.append(f"r{number} := {text};")
    inputs = " ".join(f"{name} : {type} := {value};" for (type, value), name in operands.items())
    return run(program(" ".join(declared), "\n".join(body), f"VAR_GLOBAL {request.param} {inputs} END_VAR"))


@pytest.mark.parametrize("number", range(len(EXPRESSIONS)), ids=[text for _, text, _ in EXPRESSIONS])
def test_expression(results, number):
    assert results[f"r{number}"] == EXPRESSIONS[number][2]


@pytest.mark.parametrize(("path", "case"), CASES, ids=[path.name for path, _ in CASES])
def test_programs_give_what_matiec_gives(path, case):
    found = run(Source.read(path), scans=case["scans"])
    assert {name: found[name] for name in case["expect"]} == pytest.approx(case["expect"], rel=1e-12)


def test_a_for_loop_ends_at_the_last_value_of_its_type_and_reads_its_bound_on_each_pass():
    body = """FOR s := 120 TO 127 DO a := a + 1; END_FOR
    FOR u := 18446744073709551614 TO 18446744073709551615 DO b := b + 1; END_FOR
    FOR i := 1 TO last DO last := 3; c := c + 1; END_FOR
    FOR i := 1 TO 5 DO IF i = 2 THEN CONTINUE; END_IF d := d + i; END_FOR"""
    expect(program("s : SINT; u : ULINT; a, b, c, d, i : INT; last : INT := 9;", body), a=8, b=2, c=3, d=13)


def test_a_function_starts_afresh_and_an_instance_remembers():
    others = """FUNCTION F : INT VAR n : INT := 1; END_VAR n := n + 1; F := n; END_FUNCTION
    FUNCTION_BLOCK B VAR_INPUT by_ : INT; END_VAR VAR_OUTPUT n : INT; END_VAR n := n + by_;
    END_FUNCTION_BLOCK"""
    body = "f1 := F() + F(); row[1](by_ := 2); row[1](n => kept); row[2]();"
    expect(program("f1, kept : INT; row : ARRAY[1..2] OF B;", body, others), scans=2, f1=4, kept=8)


def test_a_guard_on_the_left_keeps_an_index_on_the_right_from_faulting():
    body = "i := 1; WHILE i <= 3 AND a[i] = 0 DO i := i + 1; END_WHILE"
    expect(program("i : INT; a : ARRAY[1..3] OF INT;", body), i=4)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_files_as_people_save_them(tmp_path, encoding):
    text = "{unknown} program p (* a (* nested *) é *)\rVar S : string; end_var // °\r\n"
    text += "if true then s := '5°'; end_if\nEND_PROGRAM"
    (tmp_path / "p.st").write_bytes(text.encode(encoding))
    assert run(Source.read(tmp_path / "p.st")) == {"S": "5°"}


@pytest.mark.parametrize(
    ("block", "given", "levels"),
    [
        ("TON", "####_#", "__##__"),
        ("TOF", "#___#_", "###_##"),
        ("TP", "#_##__#", "##____#"),
        ("R_TRIG", "##_#", "#__#"),
        ("F_TRIG", "_#__", "__#_"),
    ],
)
def test_timers_and_edges_from_their_first_call(block, given, levels):
    instance = Code().instance(block)
    if "TRIG" not in block:
        instance["PT"] = 0.02
    assert trace(instance, "Q", len(given), **{"CLK" if "TRIG" in block else "IN": given}) == levels
