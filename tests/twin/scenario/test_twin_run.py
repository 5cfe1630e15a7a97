import base64
import csv
import io
import os
import subprocess
import sys

import pytest
from lxml import etree, html

from plc.files.diagnostics import InputError
from tests.scenario_support import lamp, prepared, scenario
from tests.support import command
from twin.scenario import find, load
from twin.scenario.trace import Trace

PNG = b"\x89PNG\r\n"
MARKUP = "<b>bold</b> & $x^$"
BEHAVIOUR = """\
VAR zero, quotient : DINT; END_VAR
IF locked THEN
    quotient := 1;
ELSIF unlock.started THEN
    quotient := 1 / zero;
END_IF
IF manual THEN
    IF zero = 0 THEN quotient := 2; END_IF
END_IF
SUPER^();
"""


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    """One `twin run` with every output: a scenario that passes, one that fails, and one that faults."""
    folder = tmp_path_factory.mktemp("run")
    project = lamp(
        folder,
        BEHAVIOUR,
        good="[run: 0.5, restart: 0, do: lock, run: 0.01]\ntrace: [truth.shade, locked]",
        bad=f"[{{name: '{MARKUP}', run: 0.2, expect: {{locked: true}}}}]\ndescription: {MARKUP}",
        faulty="[do: unlock]",
    )
    options = "--junit out/j.xml --trace out --plot out/p.png --html out/r.html --coverage out/c.info"
    return command("twin", "run", project, *options.split(), cwd=folder), folder / "out"


def test_it_goes_on_after_a_failure_and_ends_with_the_worst_status(ran):
    done, _ = ran
    assert (done.returncode, done.stderr) == (3, "")
    assert "1 passed, 2 failed" in done.stdout
    assert "lamp.st:6:" in done.stdout
    assert "plot: out/p-bad.png" in done.stdout


def test_a_report_that_cannot_be_written_is_found_before_any_run(ran):
    (project,) = ran[1].parent.glob("*/project.yaml")
    before = (ran[1] / "j.xml").read_bytes()
    done = command("twin", "run", project.parent, "--junit", "j.xml", "--html", "j.xml/r.html", cwd=ran[1])
    assert (done.returncode, done.stdout, "cannot be written" in done.stderr) == (1, "", True)
    assert (ran[1] / "j.xml").read_bytes() == before


def test_junit(ran):
    (suite,) = etree.parse(ran[1] / "j.xml").getroot()
    assert [suite.get(key) for key in ("name", "tests", "failures", "errors")] == [
        "lamp",
        "3",
        "1",
        "1",
    ]
    assert {case.get("name"): [each.tag for each in case] for case in suite} == {
        "bad": ["failure"],
        "faulty": ["error"],
        "good": [],
    }
    assert MARKUP in suite.find("*/failure").text


def test_traces_and_plots(ran):
    rows = list(csv.DictReader(io.StringIO((ran[1] / "good.csv").read_text())))
    assert [float(row["time"]) for row in rows[:6]] == [0, 0.1, 0.2, 0.3, 0.4, 0.5]
    assert float(rows[0]["truth.lamp.shade"]) == pytest.approx(10, abs=0.01)
    assert [rows[0]["lamp.locked"], rows[-1]["lamp.locked"], rows[0]["lamp.state"]] == [
        "0",
        "1",
        "OFF",
    ]
    assert (ran[1] / "p-good.png").read_bytes().startswith(PNG)


def test_the_report_needs_no_other_file_and_keeps_text_as_text(ran):
    page = html.parse(ran[1] / "r.html").getroot()
    sources = page.xpath("//@src")
    assert len(sources) == 3
    assert all(
        base64.b64decode(each.removeprefix("data:image/png;base64,")).startswith(PNG) for each in sources
    )
    assert all(link.startswith("#") for link in page.xpath("//@href"))
    assert not page.xpath("//b | //script")
    assert MARKUP in page.text_content()


def test_coverage_counts_every_scan_of_every_scenario_across_a_restart(ran):
    records = (ran[1] / "c.info").read_text().split("end_of_record")
    assert not any("library" in record for record in records)
    lines = next(record for record in records if "lamp.st" in record).split()
    scans = (11 + 50 + 11 + 2) + (11 + 20) + (11 + 1)  # a controller starts with 11
    assert {f"DA:3,{scans}", "DA:4,1", "DA:6,1", "DA:9,0", "LF:7", "LH:6"} <= set(lines)
    assert {"BRDA:3,0,0,1", "BRDA:3,0,1,1", f"BRDA:3,0,2,{scans - 2}", "BRDA:8,0,0,0", "BRDA:9,0,0,-"} <= set(
        lines
    )


def test_a_spreadsheet_takes_no_text_for_a_formula():
    file = io.StringIO()
    Trace([0.0], {"-x": [-1.5], "note": ["=1+1"]}).write_csv(file)
    assert file.getvalue() == "time,'-x,note\n0.0,-1.5,'=1+1\n"


def test_the_same_seed_gives_the_same_trace_in_another_process(tmp_path):
    text = scenario(
        "do: initialize", "inject: {io: garbled}", "run: 1", top="trace: [truth.angle, truth.torque_a]"
    )
    (tmp_path / "s.yaml").write_text(text)
    line = [sys.executable, "-m", "twin", "run", "rotator_bg", "s.yaml", "--seed", "7", "--trace", "t.csv"]
    subprocess.run(
        line, cwd=tmp_path, env=os.environ | {"PYTHONHASHSEED": "99"}, check=True, capture_output=True
    )
    results, files = [prepared(text, seed=seed).execute() for seed in (7, 8)], [io.StringIO(), io.StringIO()]
    for result, file in zip(results, files, strict=True):
        result.trace.write_csv(file)
    assert (tmp_path / "t.csv").read_text() == files[0].getvalue() != files[1].getvalue()
    assert prepared(text, seed=7, traced=False).execute().digest == results[0].digest != results[1].digest


def test_every_bad_file_is_shown_and_nothing_is_run(tmp_path):
    (tmp_path / "a.yaml").write_text(scenario("rn: 1"))
    (tmp_path / "b.yaml").write_text(scenario("run: 0,5"))
    (tmp_path / "c.yaml").write_text(scenario("do: initialise"))
    done = command("twin", "run", "rotator_bg", "sky", tmp_path)
    assert (done.returncode, done.stdout) == (1, "")
    assert all(f"{name}.yaml:4:" in done.stderr for name in "abc")
    assert "Traceback" not in done.stderr


def test_scenarios_are_found_by_name_file_or_folder(tmp_path):
    folder = tmp_path / "scenarios"
    with pytest.raises(InputError, match="holds no scenarios"):
        find(tmp_path)
    folder.mkdir()
    for name in ("b.yaml", "a.YML", ".b.yaml", "notes.txt"):
        (folder / name).write_text(scenario("run: 1"))
    assert find(tmp_path) == find(tmp_path, [str(folder)]) == [folder / "a.YML", folder / "b.yaml"]
    assert find(tmp_path, ["b", "b.yaml", str(folder / "b.yaml")]) == [folder / "b.yaml"]
    with pytest.raises(InputError, match="unknown scenario 'c'; choose from a, b"):
        find(tmp_path, ["c"])


def test_a_scenario_in_a_folder_of_its_own_is_found_only_by_name(tmp_path):
    usual, hour = tmp_path / "scenarios/usual.yaml", tmp_path / "scenarios/long/hour.yaml"
    hour.parent.mkdir(parents=True)
    usual.touch()
    hour.touch()
    assert find(tmp_path) == [usual]
    assert find(tmp_path, ["long/hour", "long/hour.yaml", "long"]) == [hour]
    with pytest.raises(InputError, match="long/hour"):
        find(tmp_path, ["hour"])


def test_a_scenario_may_extend_another(tmp_path):
    (tmp_path / "a.yaml").write_text(scenario("run: 1", top="constants: {x: 1, y: 2}"))
    (tmp_path / "b.yaml").write_text("format: 1\nextends: a.yaml\nconstants: {y: 3}")
    extended = load(tmp_path / "b.yaml").scenario
    assert (extended.constants, extended.steps[0].run) == ({"x": 1, "y": 3}, 1)
