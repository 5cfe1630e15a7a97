"""The parser, and that scenarios, screens and reports agree on what a formula gives."""

import json
import math
import shutil
import subprocess
from pathlib import Path

import pytest

from plc.compiler import types
from plc.files.diagnostics import InputError, Source
from plc.files.formula import OPERATIONS, Call, Name, Number, parse
from plc.files.yamlfile import Text
from plc.services.hmi import formula as drawn
from twin.report.quantities import Quantity, evaluate
from twin.scenario import formula as played

NAMES = {"x": 7, "a.b": -2.5, "zero": 0, "legs[1, 2].at": 3}
VALUES = {
    "1 + 2 * 3 - 4 / 8": 6.5,
    "x - 2 - 1": 4,
    "2 ^ 3 ** 2": 512,
    "-2 ^ 2 + 2 ** -1": -3.5,
    "+x": 7,
    "-x % 360": 353,
    "x % a.b": -0.5,
    "sin(30) + cos(60)": 1,
    "sqrt(abs(a.b * 10))": 5,
    "min(x, 3) * max(x, 3)": 21,
    "(x == 7) + (x != 7) + (x < 7) + (x <= 7) + (x > 6) + (x >= 8)": 3,
    "not x > 9 and a.b": 1,
    "x or zero and zero": 1,
    "1 / zero if zero else 2 if False else 3": 3,
    "= legs[1,2].at * 1_0 + 0x10 + .5e1 − 1": 50,
}


def test_the_tree():
    assert parse("= -a.b[2] ** 2") == Call("negative", (Call("^", (Name("a.b[2]"), Number(2))),))
    assert parse("min(5 %, 3 lbf*ft)", units=True) == Call("min", (Number(5, "%"), Number(3, "lbf*ft")))
    assert parse("5 % -3") == Call("%", (Number(5), Call("negative", (Number(3),))))
    assert parse("5 % -3", units=True) == Call("-", (Number(5, "%"), Number(3)))


def test_the_examples_use_every_operation():
    def used(tree):
        return {tree.operation}.union(*map(used, tree.operands)) if isinstance(tree, Call) else set()

    assert set().union(*(used(parse(text)) for text in VALUES)) == set(OPERATIONS)


@pytest.mark.parametrize(("text", "value"), VALUES.items())
def test_a_scenario_and_a_report_agree(text, value):
    assert played.parse(text, lambda name: lambda: NAMES[name])() == pytest.approx(value)
    assert evaluate(text, lambda name: Quantity(NAMES[name])).value == pytest.approx(value)


@pytest.mark.skipif(not shutil.which("node"), reason="needs Node.js")
def test_the_page_agrees():
    at = Source("screen.yaml", "").at()
    trees = [drawn.parse(Text.placed(text, at), lambda name: (name, types.LREAL)) for text in VALUES]
    script = (Path(drawn.__file__).with_name("static") / "formula.js").read_text()
    script += f"const names = {json.dumps(NAMES)}, trees = {json.dumps(trees)};"
    script += "console.log(JSON.stringify(trees.map((tree) => Number(evaluate(tree, (p) => names[p])))));"
    printed = subprocess.check_output(["node", "--input-type=module"], input=script, text=True)
    assert json.loads(printed) == pytest.approx(list(VALUES.values()))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 +", "a value is missing"),
        ("(1 + 2", "a ) is missing"),
        ("1 if x", "an else is missing"),
        ("x y", "'y' is not expected"),
        ("2 * 0,5", "decimal point"),
        ("2 × 3", "multiply with *"),
        ("x = 1", "compare with =="),
        ("1 < x < 3", "join two comparisons with `and`"),
        ("2 mm + x", "a number takes no unit here"),
        ("sine(3)", "did you mean 'sin'"),
        ("min(1)", "min takes 2 arguments"),
        ("(" * 900, "nested too deeply"),
        ("1+" * 400 + "1", "nested too deeply"),
        ("1" * 1001, "at most 1000 characters"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_is_named(text, message):
    with pytest.raises(InputError) as caught:
        parse(text)
    assert message in str(caught.value)


def test_the_deepest_formula_can_be_worked_out():
    text = "+".join("1" * 250)
    assert played.parse(text, None)() == evaluate(text, None).value == 250


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("sin(0.5 rad)", math.sin(0.5), ""),
        ("sqrt(4 m^2)", 2, "m"),
        ("max(1 in, 30 mm)", 0.03, "m"),
        ("370 deg % 1 rev", math.radians(10), "rad"),
        ("2 s if 1 in > 25 mm else 0", 2, "s"),
    ],
)
def test_a_report_keeps_track_of_dimensions(text, value, unit):
    found = evaluate(text, None)
    assert found.value == pytest.approx(value) and found.is_in(unit)


@pytest.mark.parametrize("text", ["sin(2 m)", "min(1 m, 1 s)", "1 m < 2", "1 m if 1 else 1 s", "1 m % 0"])
def test_a_report_refuses_what_makes_no_sense(text):
    with pytest.raises(ValueError, match=r"takes an angle|one dimension|no finite value"):
        evaluate(text, None)
