import os
import subprocess
import sys

import pytest
from lxml import etree

from tests.scenario_support import copy, scenario

OWN_TESTS = """
import pytest

def test_own(bench):
    assert (bench.project.name, bench.plant.seed, bench.now) == ("rotator_bg", 0, 0)
    bench.call("rotator_bg.lock")

@pytest.mark.bench(seed=3)
def test_fresh(bench):
    assert bench.plant.seed == 3 and not bench.read("rotator_bg.locked")

def test_wrong(bench):
    bench.inject("rotator_bg.io", "silent")
    bench.run(0.5)
    assert not bench.alarms
"""
OTHER_TESTS = """
import pytest

@pytest.mark.bench("rotator_dg", seed=2)
def test_named(bench):
    assert (bench.project.name, bench.plant.seed) == ("rotator_dg", 2)

@pytest.mark.bench("rotator_gb")
def test_misspelt(bench): ...

def test_lost(bench): ...
"""


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    """Each test's problem, from a user's pytest with two xdist workers."""
    folder = tmp_path_factory.mktemp("user")
    project = copy("rotator_bg", folder)
    for old in (project / "scenarios").iterdir():
        old.unlink()
    for name, step in {"good": "run: 0.1", "bad": "expect: {state: READY}", "broken": "rn: 1"}.items():
        (project / "scenarios" / f"{name}.yaml").write_text(scenario(step))
    (project / "test_own.py").write_text(OWN_TESTS)
    (folder / "test_other.py").write_text(OTHER_TESTS)
    options = "-p twin.pytest_plugin -p xdist -n 2 --junitxml j.xml --twin-plots plots --twin-coverage c.info"
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "--strict-markers", *options.split()],
        cwd=folder,
        env=os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
        check=False,
    )
    cases = etree.parse(folder / "j.xml").iter("testcase")
    return {case.get("name"): "".join(case.itertext()) for case in cases}, done.stdout, folder


def test_scenarios_are_collected_as_tests(ran):
    problems, _, folder = ran
    assert problems["good"] == ""
    assert "bad.yaml:4:5: step 1" in problems["bad"]
    assert "expected: READY" in problems["bad"]
    assert (folder / "plots" / "rotator_bg-bad.png").exists()
    assert "broken.yaml:4:5: error: unknown key 'rn'" in problems["broken"]


def test_the_bench_is_of_the_marked_project_or_of_the_one_around_the_test(ran):
    problems, _, _ = ran
    assert problems["test_own"] == problems["test_fresh"] == problems["test_named"] == ""
    assert "did you mean 'rotator_" in problems["test_misspelt"]
    assert "@pytest.mark.bench" in problems["test_lost"]


def test_a_failed_test_shows_the_alarms_and_a_plot(ran):
    _, printed, folder = ran
    assert "s  rotator_bg.io.silent: it does not answer" in printed
    assert len(list(folder.glob("plots/*test_wrong.png"))) == 1


def test_coverage_is_gathered_from_the_workers(ran):
    _, printed, folder = ran
    assert "rotator_bg/rotator.st" in printed
    record = next(
        each
        for each in (folder / "c.info").read_text().split("TN:")
        if f"{folder}" in each and "rotator.st" in each
    )
    first = next(line for line in record.split() if line.startswith("DA:"))
    assert int(first.partition(",")[2]) == 5 * 11 + 10 + 1 + 50  # five benches, and what they ran


def test_loading_the_plugin_imports_nothing_of_the_twin():
    code = (
        "import sys, twin.pytest_plugin; print([m for m in ('plc', 'numpy', 'pydantic') if m in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
