"""`plc check`, `plc eval` and `plc build`, as a user runs them."""

import json
import resource

import pytest

from tests.plc.compiler import samples
from tests.plc.compiler.harness import program
from tests.support import command


@pytest.fixture
def plc(tmp_path):
    def run(*arguments, text=""):
        (tmp_path / "p.st").write_text(text)
        done = command("plc", *arguments, cwd=tmp_path)
        assert "Traceback" not in done.stderr
        return done

    return run


def test_check_reports_errors_and_with_syntax_only_parses(plc):
    text = program("n : INT;", "n := m;")
    done = plc("check", "p.st", text=text)
    assert (done.returncode, done.stderr.splitlines()[0]) == (
        1,
        "p.st:4:6: error: 'm' is not declared [unknown-name]",
    )
    assert plc("check", "--syntax", "p.st", text=text).returncode == 0


def test_eval_prints_json_and_keeps_warnings_out_of_it(plc):
    declared = (
        "gain, n : INT; idle : BOOL; mode : (SLOW, FAST); now : TIME; grid : ARRAY[1..2, 1..1] OF REAL;"
    )
    text = program(declared, "n := n + gain; now := TIME(); grid[2, 1] := 0.1; mode := mode;")
    settings = "--scans", 4, "--cycle", "0.5s", "--set", "gain=16#10", "--set", "mode=FAST"
    done = plc("eval", "p.st", "--json", *settings, text=text)
    assert json.loads(done.stdout) == {
        "gain": 16,
        "n": 64,
        "idle": False,
        "mode": "FAST",
        "now": 1.5,
        "grid": [[0], [0.1]],
    }
    assert "'idle' is never used" in done.stderr


def test_twincat_files_are_checked_by_their_folder_and_run(plc, tmp_path):
    for source in samples.TWINCAT:
        (tmp_path / source.name).write_text(source.text)
    assert plc("check", ".").stdout == "No errors.\n"
    assert "level = 113" in plc("eval", *(source.name for source in samples.TWINCAT)).stdout


def test_an_endless_loop_is_a_fault_within_five_seconds_of_work(plc):
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    done = plc("eval", "p.st", text=program("x : LREAL;", "WHILE TRUE DO x := x / 3.0 + 1.0; END_WHILE"))
    assert (done.returncode, done.stderr[:9]) == (3, "p.st:4:7:")
    assert resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before < 5


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["check", "absent.st"], 1, "absent.st: cannot be read"),
        (["eval", "p.st", "--set", "count=70000"], 1, "INT holds"),
        (["eval", "p.st", "--program", "Q"], 1, "unknown program 'Q'"),
        (["eval", "p.st", "--cycle", "fast"], 2, "not a duration"),
    ],
)
def test_bad_input(plc, arguments, status, words):
    done = plc(*arguments, text=program("count : INT;", "count := 1;"))
    assert (done.returncode, words in done.stderr) == (status, True)


def test_build_writes_the_generated_text(plc, tmp_path):
    assert plc("build", "m3", "--emit", "st", "-o", "out").returncode == 0
    assert "FUNCTION_BLOCK TertiaryMirror_Model" in (tmp_path / "out/generated_model.st").read_text(
        encoding="utf-8"
    )
