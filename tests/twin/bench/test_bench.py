"""The bench's own interface."""

import pytest
import simpy

from plc.files.diagnostics import InputError
from twin import Bench
from twin.clock import Clock


@pytest.fixture
def bench():
    with Bench("m3", seed=1) as bench:
        yield bench


def test_time_passes_only_when_it_is_told_to(bench):
    assert bench.now == 0
    bench.run(0.123)
    bench.read("m3.state")
    assert bench.now == 0.123
    assert bench.read("plc.time") == pytest.approx(0.12)


def test_a_seed_fixes_the_result_however_the_run_is_cut_and_read():
    def trace(seed, pieces):
        bench = Bench("m3", seed=seed)
        bench.call("m3.initialize")
        for _ in range(pieces):
            bench.run(2 / pieces)
            bench.truth("m3.carriage")
        return bench.read("m3")

    assert trace(5, 1) == trace(5, 64) != trace(6, 1)


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda b: b.read("m3.helth"), "did you mean 'm3.health'"),
        (lambda b: b.call("m3.initialise"), "did you mean 'm3.initialize'"),
        (lambda b: b.truth("m3.rotaton"), "did you mean 'm3.rotation'"),
        (lambda b: b.set("telescope.elevaton", 3), "did you mean 'telescope.elevation'"),
        (lambda b: b.set("telescope.elevation", 91), "its range is 0 to 90"),
        (lambda b: b.inject("m3.tilt_driv", "trip"), "did you mean 'm3.tilt_drive'"),
        (lambda b: b.inject("m3.tilt_drive", "silnet"), "did you mean 'silent'"),
        (lambda b: b.inject("m3.tilt_encoder", "jam"), "frozen"),
        (lambda b: b.wait("m3.state", "REDY"), "choose from OFF, INITIALIZING, READY"),
        (lambda b: b.run(-1), "cannot run for -1 s"),
    ],
)
def test_a_mistake_says_what_was_meant(bench, action, message):
    with pytest.raises(InputError, match=message):
        action(bench)


def test_time_outs(bench):
    with pytest.raises(TimeoutError, match=r"m3.state is 'OFF' after 0.1 s, not 'READY'"):
        bench.wait("m3.state", "READY", timeout=0.1)
    with pytest.raises(TimeoutError, match=r"m3.initialize has not ended after 0.2 s"):
        bench.do("m3.initialize", timeout=0.2)


def test_simpy_processes_and_plain_calls_share_one_order():
    clock, seen = Clock(), []

    def ticker():
        while True:
            yield clock.timeout(1)
            seen.append(clock.now)

    assert isinstance(clock, simpy.Environment)
    clock.process(ticker())
    for time in (2.5, 0.5, 4.5):
        clock.call_at(time, seen.append, time)
    clock.advance(2.75)
    clock.run(4.75)
    assert seen == [0.5, 1, 2, 2.5, 3, 4, 4.5]
