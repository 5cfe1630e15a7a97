"""Users' own SimPy processes on a bench, and its recordings."""

import json
import shutil

import pytest
import simpy

from plc.files.diagnostics import InputError, UnknownName
from plc.runtime.machine import ProgramFault
from tests.plc.runtime.support import COUNTER
from tests.support import command
from twin import Bench, Rejected
from twin.bench import journal


@pytest.fixture
def bench():
    with Bench("azimuth") as made:
        yield made


def test_a_process_runs_beside_the_test(bench):
    seen = []

    def weather():
        while True:
            yield bench.env.timeout(0.25)
            seen.append((bench.now, bench.read("plc.time")))

    assert isinstance(bench.env, simpy.Environment)
    bench.process(weather())
    bench.run(1.1)
    assert [now for now, _ in seen] == [0.25, 0.5, 0.75, 1]
    assert [scanned for _, scanned in seen] == pytest.approx([0.25, 0.5, 0.75, 1])


def test_processes_command_the_controller_and_share_resources(bench):
    console, order = simpy.Resource(bench.env), []

    def operator(position):
        with console.request() as turn:
            yield turn
            yield from bench.doing("azimuth.move", position=position)
            order.append(bench.truth("azimuth.angle"))

    bench.do("azimuth.initialize")
    start = round(bench.truth("azimuth.angle"))
    both = bench.process(operator(start + 2)) & bench.process(operator(start - 1))
    bench.env.run(both)
    assert order == pytest.approx([start + 2, start - 1], abs=0.01)


def test_a_process_may_use_the_plain_methods_too(bench):
    def locker():
        yield bench.env.timeout(0.5)
        bench.call("azimuth.lock")
        yield bench.env.timeout(0.1)
        bench.inject("azimuth.drive", "silent")

    bench.process(locker())
    bench.run(1)
    assert bench.now == 1 and bench.read("azimuth.locked") and "silent" in bench.alarms[0]


def test_the_error_of_a_process_comes_out_as_it_is(bench):
    def mistaken():
        yield bench.env.timeout(0.1)
        bench.truth("azimuth.angel")

    bench.process(mistaken())
    with pytest.raises(UnknownName, match=r"did you mean 'azimuth\.angle'"):
        bench.run(1)


def test_an_error_reaches_the_process_that_waits(bench):
    def child():
        yield bench.env.timeout(0.1)
        bench.truth("azimuth.angel")

    def parent():
        with pytest.raises(UnknownName, match="did you mean"):
            yield bench.process(child())
        return "caught"

    assert bench.env.run(bench.process(parent())) == "caught"


def test_a_process_that_would_hold_up_the_others_is_told_what_to_write(bench):
    def blocking():
        yield bench.env.timeout(0.1)
        bench.do("azimuth.initialize")

    bench.process(blocking())
    with pytest.raises(InputError, match=r"yield from bench\.doing"):
        bench.run(1)


def test_a_second_restart_cannot_begin_during_the_first(bench):
    bench.process(bench.restarting(1))
    bench.run(0.1)
    with pytest.raises(InputError, match="under way"):
        bench.restart()


def test_advancing_the_plants_clock_stalls_the_controller(bench):
    bench.do("azimuth.initialize")
    before = bench.read("plc.time")
    bench.plant.clock.advance(bench.now + 1)
    assert (bench.read("plc.time"), bench.truth("azimuth.drive.status_word")) == (before, 0x0240)


def test_a_call_during_a_power_cut_is_rejected(bench):
    def caller():
        yield bench.env.timeout(0.1)
        with pytest.raises(Rejected, match="no power"):
            yield from bench.calling("azimuth.lock")
        return "rejected"

    process = bench.process(caller())
    bench.restart()
    assert process.value == "rejected"


def replayed(path, *options):
    return json.loads(command("twin", "replay", path, "--json", *options).stdout)


def test_a_recording_holds_everything_since_the_bench_began(bench, tmp_path, monkeypatch):
    monkeypatch.setattr(journal, "IN_MEMORY", 100_000)
    bench.do("azimuth.initialize")
    bench.call("azimuth.move", position=200)
    bench.run(15)
    bench.controller.submit(bench.controller.access.force({"azimuth.at_rest": False}), lambda _: None)
    bench.run(0.2)
    bench.restart(0.3)
    bench.do("azimuth.lock")
    bench.run(1)
    bench.record(tmp_path / "all.rec")
    outcome = replayed(tmp_path / "all.rec", "--show", "azimuth.axis.position", "--show", "azimuth.locked")
    assert outcome["identical"] and outcome["start"] == -0.1
    assert outcome["scans"] == round((bench.now + 0.1 - 0.3) * 100) + 2
    assert outcome["final"] == {
        "azimuth.axis.position": bench.read("azimuth.axis.position"),
        "azimuth.locked": True,
    }


def test_a_change_that_no_request_made_is_found_out(bench, tmp_path):
    bench.controller.access.place("azimuth.locked").write(bench.controller.arena, True)
    bench.run(0.1)
    bench.record(tmp_path / "poked.rec")
    assert not replayed(tmp_path / "poked.rec")["identical"]


def test_a_recording_past_its_limit_is_refused_and_the_bench_runs_on(bench, tmp_path, monkeypatch):
    monkeypatch.setattr(journal, "IN_MEMORY", 1000)
    monkeypatch.setattr(journal, "ROOM", 300_000)
    bench.run(60)
    with pytest.raises(InputError, match="passed the limit"):
        bench.record(tmp_path / "long.rec")
    bench.do("azimuth.initialize")
    assert bench.read("azimuth.state") == "READY"


def test_a_fault_of_the_program_is_in_the_recording(tmp_path):
    project = shutil.copytree(COUNTER, tmp_path / "counter")
    (project / "plant.yaml").write_text("format: 1\nparts: {}\n")
    bench = Bench(project)
    bench.run(0.2)
    with pytest.raises(ProgramFault):
        bench.write("counter.divisor", 0)
    bench.record(tmp_path / "fault.rec")
    outcome = replayed(tmp_path / "fault.rec")
    assert outcome["identical"] and outcome["fault"]["scan"] == outcome["scans"] == 32
