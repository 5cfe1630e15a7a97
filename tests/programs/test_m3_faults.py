"""A fault in mid-move stops the mirror, is named, and can be recovered from."""

import pytest

from tests.m3_support import NEAR_HOME, initialized
from tests.support import ARCSECOND
from twin import Bench, Failed, Rejected

SAMPLED = [
    ("positioning_drive", "silent", "positioning_drive.silent"),
    ("rotation_encoder", "frozen", "rotation_encoder.frozen"),
    ("carriage", "jam", "tilt.carriage.jammed"),
]
OTHERS = [
    ("antibacklash_drive", "silent", "antibacklash_drive.silent"),
    ("tilt_drive", "silent", "tilt_drive.silent"),
    ("tilt_encoder", "frozen", "tilt_encoder.frozen"),
    ("rotation", "jam", "rotation.jammed"),
    ("rotation_encoder", "jump", "rotation_encoder.jumped"),
    ("tilt_encoder", "jump", "tilt_encoder.jumped"),
    ("tilt_drive", "trip", "tilt_drive.tripped"),
    ("positioning_drive", "garbled", "positioning_drive."),
    ("tilt_drive", "late", "tilt_drive.silent"),
    ("antibacklash_drive", "power_cycle", "antibacklash_drive."),
    ("io", "silent", "io.silent"),
    ("io", "garbled", "io.silent"),
    ("io", "late", "io.silent"),
    ("io", "power_cycle", "io."),
]


def where(bench):
    return bench.truth("m3.rotation"), bench.truth("m3.carriage")


def assert_still(bench):
    before = where(bench)
    bench.run(1)
    assert where(bench) == pytest.approx(before, abs=1e-4)
    assert bench.truth("m3.motors_on") == 0
    assert bench.damage == []


@pytest.mark.parametrize(
    ("part", "fault", "alarm"), SAMPLED + [pytest.param(*case, marks=pytest.mark.thorough) for case in OTHERS]
)
def test_a_fault_in_mid_move(part, fault, alarm):
    bench = initialized(elevation=15)
    bench.call("m3.goto", station="NASMYTH_D")
    bench.run(7)
    assert abs(bench.truth("m3.rotation.velocity")) > 2.7
    bench.inject(f"m3.{part}", fault)
    bench.run(1)
    assert (bench.read("m3.state"), bench.read("m3.health")) == ("FAULT", "BAD")
    assert bench.read("m3.goto.outcome") == "FAILED"
    assert any(found.startswith(f"m3.{alarm}") for found in bench.alarms), bench.alarms
    assert part in bench.read("m3.cause")
    assert_still(bench)

    bench.clear(f"m3.{part}")
    bench.do("m3.reset", timeout=5)
    assert (bench.read("m3.state"), bench.alarms) == ("OFF", [])
    assert_still(bench)
    bench.do("m3.initialize", timeout=180)
    assert bench.read("m3.station") == "CASSEGRAIN"
    assert abs(bench.truth("m3.tilt")) < 2.8 * ARCSECOND
    assert bench.damage == []


def test_reset_fails_while_the_cause_remains():
    bench = Bench("m3")
    bench.inject("m3.tilt_drive", "silent")
    with pytest.raises(Failed, match="tilt_drive: it does not answer"):
        bench.do("m3.initialize")
    with pytest.raises(Failed, match="the cause has not gone: tilt_drive"):
        bench.do("m3.reset", timeout=5)
    with pytest.raises(Rejected, match="call reset"):
        bench.call("m3.initialize")


def test_an_obstacle_short_of_the_stop_is_not_taken_for_home():
    bench = Bench("m3", seed=NEAR_HOME)
    bench.call("m3.initialize")
    bench.wait("m3.tilt.sequence", "LEANING")
    bench.run(0.3)
    bench.inject("m3.carriage", "jam")
    bench.wait("m3.state", "FAULT", timeout=3)
    assert bench.read("m3.tilt.false_stop.active")
    assert not bench.read("m3.tilt.carriage.homed")


def test_the_couplers_watchdog_stops_the_mirror_when_the_controller_loses_power():
    bench = Bench("m3")
    bench.call("m3.initialize")
    bench.run(4)
    assert abs(bench.truth("m3.carriage.velocity")) > 1.5
    bench.restart()
    assert bench.read("m3.state") == "OFF"
    assert_still(bench)


def test_a_reset_in_the_scan_of_the_fault_still_opens_the_relay():
    bench = Bench("m3")
    bench.call("m3.initialize")
    bench.run(3)
    bench.inject("m3.tilt_drive", "silent")
    bench.wait("m3.health", "BAD", timeout=1)
    bench.call("m3.reset")
    bench.run(0.5)
    assert_still(bench)


@pytest.mark.parametrize("carriage", [-34.1, -34.75, -35.3])
def test_stop_near_the_homing_switch_is_no_fault(carriage):
    bench = Bench("m3", seed=NEAR_HOME)
    bench.call("m3.initialize")
    assert bench.run_until(lambda: bench.truth("m3.carriage") < carriage, 10)
    bench.do("m3.stop", timeout=5)
    assert (bench.read("m3.state"), bench.alarms, bench.damage) == ("OFF", [], [])


def test_an_encoder_that_freezes_next_to_the_stop_does_no_harm_and_is_blamed_alone():
    bench = Bench("m3", seed=NEAR_HOME)
    bench.call("m3.initialize")
    assert bench.run_until(lambda: bench.truth("m3.carriage") < -35.3, 10)
    bench.inject("m3.tilt_encoder", "frozen")
    bench.wait("m3.state", "FAULT", timeout=2)
    bench.run(0.5)
    assert all(alarm.startswith("m3.tilt") for alarm in bench.alarms)
    assert_still(bench)
