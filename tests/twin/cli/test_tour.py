"""Tours of the template's mechanism, on a running controller and its served twin."""

import asyncio
import re

import pytest

from plc import project as projects
from plc.files.diagnostics import CheckError
from plc.project import new
from plc.runtime.requests import Failed
from twin.cli.stack import free_port, running
from twin.cli.tour import Tour, drive_tour


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tour") / "table"
    for path, data in new.from_template(folder)[1].items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(data)
    with (folder / "plant.yaml").open("a") as plant:
        plant.write(
            "conditions:\n  air.temperature: {description: Air, value: 280, unit: K, range: [200, 320]}\n"
        )
    return folder


@pytest.fixture(scope="module")
def toured(folder):
    head = (folder / "project.yaml").read_text().partition("tour:")[0]

    def toured(text):
        (folder / "project.yaml").write_text(f"{head}tour: {text}\n")
        return projects.load(folder)

    return toured


@pytest.fixture(scope="module")
def play(folder, toured):
    with running(
        str(folder), folder.parent, free_port(), ["--demo", "--state", str(folder.parent / "state")]
    ) as stack:
        asyncio.run(drive_tour(toured("[do: initialize]"), stack))
        yield lambda text: asyncio.run(drive_tour(toured(text), stack))


def test_every_kind_of_step_is_played(play, capsys):
    play("""
  - {set: {air.temperature: 0 degC}, expect: {truth.air.temperature: 273.15}}
  - write: {config.remote.axis.velocity: 10 rpm}
    expect: {config.remote.axis.velocity: {is: 60, within: 1e-6}}
  - do: move
    with: {position: 0.25 rev}
    show: [axis.position, plc.tasks.main.overruns]
    throughout: {alarms: {not: drive.silent}}
    expect: {state: READY, truth.angle: {is: 90 deg, within: 0.1}}
  - remember: {start: = now, here: = axis.position}
  - {run: 0.3, expect: {= now - start: {min: 0.2}}}
  - {call: move, with: {position: 400}, rejected: "360"}
  - {call: move, with: {position: = here + 100}}
  - {wait: {axis.position: {min: = here + 1}}, timeout: 30}
  - {repeat: stop, every: 0.1}
  - {wait: {stop.accepted: {min: 3}, state: READY}, timeout: 30}
  - cease: stop
  - inject: {drive: silent}
  - {wait: {state: FAULT, alarms: {contains: drive.silent}}, timeout: 30}
  - clear: drive
  - {wait: {drive.online: true}, timeout: 30}
  - do: reset
  - {name: Once more, do: initialize, expect: {damage: []}}""")
    printed = capsys.readouterr().out
    assert abs(float(re.search(r"table\.angle: \S+ deg, true error (\S+)″", printed)[1])) < 360
    assert "Once more\n" in printed and "no damage" in printed


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ("expect: {state: FAULT}", "table.state: expected FAULT, got READY"),
        ("{run: 5, throughout: {truth.angle: {max: -100}}}", "expected at most -100"),
        ("{wait: {state: FAULT}, timeout: 0.1}", "expected FAULT in 0.1 s"),
        ("{do: move, with: {position: 400}}", "table.move was rejected"),
        ("{do: stop, fails: jam}", "expected to fail, with 'jam', got done"),
    ],
)
def test_a_step_that_goes_wrong_ends_the_tour_at_its_line(play, step, message):
    with pytest.raises(Failed, match=rf"project.yaml:\d+:3: step 2, .*\n.*{message}"):
        play(f"\n- wait: {{state: READY}}\n- {step}")


def test_the_older_form_waits_for_a_call_and_only_reports_the_truth(play, capsys):
    play("""
  - {call: table.move, arguments: {position: 10}, expect: {table.angle: {value: 11, unit: deg}}}
  - {call: table.move, arguments: {position: 350}, seconds: 0.2}
  - call: table.stop""")
    printed = capsys.readouterr().out
    assert float(re.search(r"true error (\S+)″", printed)[1]) == pytest.approx(-3600, abs=360)
    assert printed.count("done in") == 2


def test_an_unknown_variable_to_show_is_found_before_the_first_step(play, capsys):
    with pytest.raises(CheckError, match=r"project.yaml:\d+:\d+: .*unknown path"):
        play("[do: stop, {run: 1, show: [table.axis.positon]}]")
    assert "stop" not in capsys.readouterr().out


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ("restart: 1", "cannot cut the controller's power"),
        ("write: {target: 3}", "lets no client write it"),
        ("expect: {config.current.axis: {not: = 1}}", "not a variable of the model"),
        ("write: {config.current.axis: {velocity: 3}}", "cannot send a whole structure"),
        ("do: mvoe", "did you mean"),
        ("call: table.mvoe", "did you mean"),
        ("inject: {drive: slient}", "did you mean 'silent'"),
    ],
)
def test_what_a_client_cannot_do_is_refused_before_anything_starts(toured, step, message):
    with pytest.raises(CheckError, match=rf"project.yaml:\d+:\d+: .*{message}"):
        Tour(toured(f"\n- {step}"))


@pytest.mark.parametrize("name", projects.shipped())
def test_a_shipped_tour_can_be_played(name):
    project = projects.load(name)
    Tour(project)
    assert project.tour[0].call == f"{name}.initialize"
    assert any(step.expect for step in project.tour)
