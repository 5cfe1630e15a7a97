import os
import subprocess
import sys

import pytest
from lxml import etree

from tests.scenario_support import lamp

OWN_TESTS = """
import pytest

def test_own(bench):
    assert (bench.project.name, bench.plant.seed, bench.now) == ("lamp", 0, 0)
    bench.call("lamp.lock")

@pytest.mark.bench(seed=3)
def test_fresh(bench):
    assert bench.plant.seed == 3 and not bench.read("lamp.locked")

def test_wrong(bench):
    bench.write("plc.storage_failing", True)
    assert not bench.alarms
"""
OTHER_TESTS = """
import pytest

@pytest.mark.bench("lamp", seed=2, trace="locked")
def test_named(bench):
    assert (bench.project.name, bench.plant.seed) == ("lamp", 2)

@pytest.mark.bench("rotator_gb")
def test_misspelt(bench): ...

def test_lost(bench): ...

@pytest.mark.bench("lamp", sed=1)
def test_slip(bench): ...
"""


def users_pytest(folder, options):
    return subprocess.run(
        [sys.executable, "-m", "pytest", "--strict-markers", "-p", "twin.pytest_plugin", *options.split()],
        cwd=folder,
        env=os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
        check=False,
    )


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    """Each test's problem, from a user's pytest with two xdist workers."""
    folder = tmp_path_factory.mktemp("user")
    project = lamp(folder, "SUPER^();", good="[run: 0.1]", bad="[expect: {state: READY}]", broken="[rn: 1]")
    (project / "test_own.py").write_text(OWN_TESTS)
    (folder / "test_other.py").write_text(OTHER_TESTS)
    options = "-p xdist -n 2 --junitxml j.xml --twin-plots plots --twin-coverage c.info"
    done = users_pytest(folder, options)
    cases = etree.parse(folder / "j.xml").iter("testcase")
    return {case.get("name"): "".join(case.itertext()) for case in cases}, done.stdout, folder


def test_scenarios_are_collected_as_tests(ran):
    problems, _, folder = ran
    assert problems["good"] == ""
    assert "bad.yaml:2:9: step 1" in problems["bad"]
    assert "expected: READY" in problems["bad"]
    assert (folder / "plots" / "lamp-bad.png").exists()
    assert "broken.yaml:2:9: error: unknown key 'rn'" in problems["broken"]


def test_the_bench_is_of_the_marked_project_or_of_the_one_around_the_test(ran):
    problems, _, _ = ran
    assert problems["test_own"] == problems["test_fresh"] == problems["test_named"] == ""
    assert "did you mean 'rotator_" in problems["test_misspelt"]
    assert "@pytest.mark.bench" in problems["test_lost"]
    assert "did you mean 'seed'" in problems["test_slip"]


def test_a_failed_test_shows_the_alarms_and_a_plot(ran):
    _, printed, folder = ran
    assert "s  lamp.storage_failing: retained data cannot be saved" in printed
    assert len(list(folder.glob("plots/*test_wrong.png"))) == 1


def test_coverage_is_gathered_from_the_workers(ran):
    _, printed, folder = ran
    assert "lamp/lamp.st" in printed
    scans = 6 * 11 + 10 + 1 + 1  # six benches start, and three of them run on
    assert f"DA:2,{scans}" in (folder / "c.info").read_text().split()


def test_a_plot_that_cannot_be_written_hides_no_failure(ran):
    done = users_pytest(ran[2], "lamp/test_own.py::test_wrong lamp/scenarios/bad.yaml --twin-plots j.xml -rN")
    assert (done.returncode, done.stdout.count("cannot be written")) == (pytest.ExitCode.TESTS_FAILED, 2)
    assert "expected: READY" in done.stdout


def test_coverage_that_cannot_be_written_is_an_error_with_no_traceback(ran):
    done = users_pytest(ran[2], "lamp/scenarios/good.yaml --twin-coverage lamp")
    assert (done.returncode, done.stderr) == (pytest.ExitCode.USAGE_ERROR, "")
    assert "lamp: cannot be written" in done.stdout and "1 passed" in done.stdout


def test_loading_the_plugin_imports_nothing_of_the_twin():
    code = "import sys, twin.pytest_plugin; print([*{'plc.files', 'numpy', 'pydantic'} & set(sys.modules)])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
