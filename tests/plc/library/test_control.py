"""The PID and the blocks round it."""

import functools
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

from plc.compiler import compile_sources
from plc.files.diagnostics import Source
from plc.model.generate import library_st
from plc.runtime.machine import Machine

CYCLE = 10_000_000


@functools.cache
def compiled():
    return compile_sources([Source.read(Path(__file__).with_name("control_rig.st"))], library_st())


@pytest.fixture
def run():
    """Give a block some inputs, let time pass, and read it."""
    machine, scans = Machine(compiled()), 0
    rig = machine.globals.find("rig")

    def run(block, seconds=0.01, closed=False, **inputs):
        nonlocal scans
        rig.write(machine.arena, {block: inputs, "closed": closed})
        machine.run("rig", scans * CYCLE, count := round(seconds * 100), CYCLE)
        scans += count
        return rig.find(block).read(machine.arena)

    return run


@pytest.mark.parametrize("derivative_time", [0, 1])
def test_a_step_response_agrees_with_scipy(run, derivative_time):
    run("pid", gain=3, integral_time=2, derivative_time=derivative_time, minimum=-99, maximum=99)
    response = [run("pid", 1, True, setpoint=1)["measurement"] for _ in range(20)]
    s, lag = np.poly1d([1, 0]), np.poly1d([derivative_time / 10, 1])
    forward = 3 * (2 * s + 1) * lag
    loop = (10 * s + 1) * 2 * s * lag + forward + 3 * derivative_time * 2 * s * s
    assert response == pytest.approx(signal.step((forward.c, loop.c), T=np.arange(21))[1][1:], abs=0.005)


def test_the_output_leaves_its_limit_as_soon_as_the_error_turns(run):
    assert run("pid", 1000, gain=0.5, integral_time=1, setpoint=1)["limited"]
    assert run("pid", measurement=1.1)["output"] == pytest.approx(0.45, abs=0.01)


def test_the_return_from_manual_has_no_bump(run):
    run("pid", 5, gain=2, integral_time=10, setpoint=0.3, automatic=False, manual_output=0.25)
    assert run("pid", automatic=True)["output"] == pytest.approx(0.25, abs=0.001)


def test_a_measurement_that_is_not_a_number_holds_the_output_and_leaves_no_trace(run):
    before = run("pid", 1, integral_time=10, derivative_time=1, setpoint=0.3)["output"]
    assert run("pid", 1, measurement=math.nan)["output"] == before
    assert run("pid", measurement=0)["output"] == pytest.approx(before, abs=0.001)


def test_the_average_is_of_the_latest_valid_samples(run):
    assert [run("average", sample=x, length=3)["mean"] for x in (3, 6, 9, 12)] == [3, 4.5, 6, 9]
    assert run("average", sample=99, valid=False)["mean"] == 9
    assert run("average", sample=1, valid=True, length=1000)["mean"] == 1


def test_a_ramp_starts_at_the_measurement_and_waits_for_it(run):
    assert run("ramp", 2.01, measurement=5, target=20, rate=1, lead=3)["setpoint"] == pytest.approx(7)
    assert run("ramp", 10)["setpoint"] == 8
    assert run("ramp", 20, measurement=19)["setpoint"] == 20


def test_only_what_stops_closing_in_is_stalled(run):
    for distance in (9, 8, 7, 6):
        assert not run("progress", 1.5, distance=distance, band=1, step=0.5, patience=2)["stalled"]
    assert run("progress", 1, distance=12)["stalled"]
    assert not run("progress", distance=11)["stalled"]


@pytest.mark.parametrize(
    ("volts", "mbar"), [(0.2, 0), (1, 5e-9), (1.82, 5e-9), (5, 1e-3), (8.6, 1e3), (9.7, 0)]
)
def test_the_pkr_251s_published_curve(run, volts, mbar):
    gauge = run("gauge", voltage=volts)
    assert (gauge["pressure"], gauge["present"]) == (pytest.approx(mbar, rel=0.02), volts > 0.5)
