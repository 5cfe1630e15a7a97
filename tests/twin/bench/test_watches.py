"""The engine works a term out as Python does."""

import math
import random

import pytest

from plc.files.formula import OPERATIONS
from twin import Bench
from twin.terms import MeanSquare, Term


def natively(bench, term):
    """Its square after the next scan, as the engine has it."""
    squares = MeanSquare(term.read_by(lambda: math.nan))
    with bench.watch(squares.tally, lambda: None):
        bench.run(bench.project.tick / 1e9)
    return squares.root


@pytest.fixture(scope="module")
def moving():
    bench = Bench("observatory")
    bench.call("observatory.initialize")
    bench.run(3)
    return bench


def test_each_truth_signal_with_code_is_the_truth(moving):
    terms = {path: moving.plant.term(path) for path in (*moving.plant.signals, *moving.plant.conditions)}
    compiled = {path: term for path, term in terms.items() if term.code}
    assert len(compiled) > 0.7 * len(terms)
    for path, term in compiled.items():
        assert natively(moving, term) == pytest.approx(abs(moving.truth(path)), rel=1e-12), path


@pytest.mark.parametrize("type", ["BOOL", "SINT", "UINT", "DINT", "UDINT", "LINT", "REAL", "LREAL", "TIME"])
def test_a_variable_of_each_type(tmp_path, type):
    variables = f"{{x: {{type: {type}, description: X}}}}"
    model = f"components: {{Box: {{description: A box, extends: Mechanism, variables: {variables}}}}}"
    for name, text in {"project": "name: box\ntype: Box", "plant": "parts: {}", "model": model}.items():
        (tmp_path / f"{name}.yaml").write_text(f"format: 1\n{text}\n")
    bench, value = Bench(tmp_path), {"BOOL": 1, "UINT": 60_000, "UDINT": 4e9, "REAL": -0.1}.get(type, -100)
    bench.write("box.x", value)
    assert natively(bench, bench.variable("box.x") + 1000) == pytest.approx(value + 1000, rel=1e-9)


def drawn(chance, depth):
    if depth == 0:
        return Term.of(chance.choice([0, 1, -2, 0.5, chance.uniform(-9, 9)]))
    operation = chance.choice(sorted(OPERATIONS))
    return Term.apply(
        operation, *(drawn(chance, chance.randrange(depth)) for _ in range(OPERATIONS[operation].arity))
    )


def test_random_formulas_agree_or_are_left_to_python():
    bench, chance, agreed = Bench("azimuth"), random.Random(1), 0
    for _ in range(500):
        term = drawn(chance, 4) + 100
        found = natively(bench, term)  # NaN if the engine has left it to Python
        try:
            wanted = abs(term())
        except (ArithmeticError, ValueError):
            assert math.isnan(found)
        else:
            agreed += not math.isnan(found)
            assert math.isnan(found) or found == pytest.approx(wanted, rel=1e-12)
    assert agreed > 350


def test_a_watch_acts_after_just_the_scans_in_which_it_holds():
    bench, compiled, plain = Bench("azimuth"), [], []
    state = bench.controller.access.place("azimuth.state")
    initializing = Term.following([state.span], lambda: bench.read("azimuth.state") == "INITIALIZING")
    bench.watch(initializing, lambda: compiled.append(bench.now))
    bench.do("azimuth.initialize")
    other = Bench("azimuth")
    other.after_scan.append(lambda: other.read("azimuth.state") == "INITIALIZING" and plain.append(other.now))
    other.do("azimuth.initialize")
    assert compiled == plain != []
