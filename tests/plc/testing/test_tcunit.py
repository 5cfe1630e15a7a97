"""`plc test`, on a small framework that is laid out as TcUnit is."""

from pathlib import Path
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from plc.cli import test as command
from plc.files.diagnostics import InputError
from tests.plc.compiler.drawing import reference, twincat, twincat_project, twincat_task

TESTS = {
    "adds": "check(7, ballast[99999], 'ballast'); TEST_FINISHED();",
    "differs": "check(1, 2, 'one');\ncheck(3, 4, 'two'); TEST_FINISHED();",
    "faults": "n := 1 / n; TEST_FINISHED();",
    "loops": "WHILE NOT CurrentTestIsFinished DO note := TO_STRING(1.0 * n); END_WHILE",
    "waits": "timer(IN := TRUE, PT := T#2s);\nIF timer.Q THEN\nTEST_FINISHED();\nEND_IF",
    "files": """
        file := SysFileOpen('C:\\kept.bin', AM_WRITE, 0); data[299] := 9;
        check(300, TO_LINT(SysFileWrite(file, ADR(data), 300, 0)), 'written');
        check(0, SysFileClose(file), 'closed');
        check(16#14, SysFileClose(file), 'closed twice'); data[299] := 0;
        file := SysFileOpen('kept.bin', AM_READ, 0);
        check(300, TO_LINT(SysFileRead(file, ADR(data), 400, 0)), 'read'); check(9, data[299], 'last');
        check(2, SysFileDelete('../beside.txt'), 'outside'); check(16#10, SysFileDelete('absent'), 'absent');
        TEST_FINISHED();""",
}
VARIABLES = "n : INT; timer : TON; note : STRING; file : RTS_IEC_HANDLE; data : ARRAY[0..399] OF BYTE;"


@pytest.fixture(scope="module")
def projects(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tcunit")
    framework = Path(__file__).with_name("small_unit.st").read_text()
    needs = reference("Tc2_Utilities"), reference("SysFile")
    library = twincat_project(
        folder, "TcUnit", {"FB_TcUnitRunner.TcPOU": twincat("DUT", "All", framework)}, "", *needs
    )
    methods = (twincat("Method", n, f"METHOD {n}", f"TEST('{n}');\n{body}") for n, body in TESTS.items())
    declared = f"FUNCTION_BLOCK Focus EXTENDS TcUnit.FB_TestSuite VAR {VARIABLES} END_VAR"
    objects = {
        "Focus.TcPOU": twincat("POU", "Focus", declared, " ".join(f"{name}();" for name in TESTS), *methods),
        "MAIN.TcPOU": twincat("POU", "MAIN", "PROGRAM MAIN VAR focus : Focus; END_VAR", "TcUnit.RUN();"),
        "T.TcTTO": twincat_task("T", 100_000, 1, "MAIN"),
    }
    return twincat_project(folder, "App", objects, "", reference("TcUnit")), library


@pytest.fixture(autouse=True)
def short_watchdog(monkeypatch):
    monkeypatch.setattr("plc.runtime.machine.DEFAULT_WATCHDOG", 20_000_000)


def plc_test(projects, *options):
    return CliRunner().invoke(command.app, list(map(str, [projects[0], "--library", projects[1], *options])))


def line_of(projects, text):
    lines = projects[0].with_name("Focus.TcPOU").read_text().splitlines()
    return next(number for number, line in enumerate(lines, 1) if text in line)


def test_each_failure_has_its_line_and_the_tests_after_a_fault_still_run(projects, tmp_path):
    (tmp_path / "files").mkdir()
    (tmp_path / "beside.txt").touch()
    done = plc_test(projects, "--junit", tmp_path / "out/j.xml", "--log", "--files", tmp_path / "files")
    assert done.exit_code == 1
    assert done.stdout.endswith("3 passed, 1 failed, 2 errors, 0 skipped\n")
    assert "error: failed: two\n" in done.stdout
    for source, said in {
        "'one'": "1: one: expected 1, found 2",
        "'two'": "1: two: expected 3, found 4",
        "1 / n": "8: fault: division by zero",
        "WHILE": "7: fault: the scan ran past its watchdog",
    }.items():
        assert f"Focus.TcPOU:{line_of(projects, source)}:{said}" in done.stdout
    assert (tmp_path / "files/kept.bin").read_bytes() == bytes(299) + b"\t"
    assert (tmp_path / "beside.txt").exists()

    suite = ElementTree.parse(tmp_path / "out/j.xml").find("testsuite")
    assert [suite.get(key) for key in ("name", "tests", "failures", "errors")] == [
        "MAIN.focus",
        "6",
        "1",
        "2",
    ]
    outcomes = {case.get("name"): [part.tag for part in case] for case in suite}
    assert outcomes == {name: [] for name in TESTS} | {
        "differs": ["failure"],
        "faults": ["error"],
        "loops": ["error"],
    }
    assert suite[0].get("line") == str(line_of(projects, "TEST('adds')"))


def test_tests_are_selected_by_name_and_one_that_never_ends_is_an_error(projects):
    done = plc_test(projects, "-k", "focus.a*s", "-k", "WAITS", "-v")
    assert done.exit_code == 0
    assert done.stdout.splitlines()[:-1] == ["PASSED MAIN.focus.adds", "PASSED MAIN.focus.waits"]
    late = plc_test(projects, "-k", "waits", "--timeout", "1")
    assert late.exit_code == 1
    assert "had not called TEST_FINISHED after 1 s" in late.stdout
    assert "no test has such a name" in str(plc_test(projects, "-k", "nothing").exception)


def test_coverage_leaves_the_framework_out(projects, tmp_path):
    plc_test(projects, "--coverage", tmp_path / "lcov.info", "--timeout", "1")
    text = (tmp_path / "lcov.info").read_text()
    assert [Path(line).name for line in text.splitlines() if line.startswith("SF:")] == [
        "Focus.TcPOU",
        "MAIN.TcPOU",
    ]
    assert f"DA:{line_of(projects, 'IF timer.Q') + 1},0\n" in text


def test_without_tcunit_it_says_what_to_add(projects):
    error = CliRunner().invoke(command.app, [str(projects[0])]).exception
    assert isinstance(error, InputError)
    assert "--library" in str(error)
