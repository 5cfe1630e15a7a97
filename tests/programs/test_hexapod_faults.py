"""A fault of one leg stops all six, is named, and can be recovered from."""

import pytest

from tests.hexapod_support import configure, initialized, screws, short_stroke
from twin import Failed

SAMPLED = [
    ("leg_4", "jam", "leg_4.jammed"),
    ("leg_1", "jam", "leg_1.jammed"),  # the slowest
    ("drive_4", "trip", "drive_4.tripped"),
    ("drive_3", "silent", "drive_3.silent"),
    ("drive_5", "late", "drive_5.silent"),
    ("drive_4", "power_cycle", "drive_4."),
    ("encoder_6", "frozen", "leg_6.frozen"),
]
OTHERS = [
    *((f"leg_{n}", "jam", f"leg_{n}.jammed") for n in (2, 3, 5, 6)),
    *((f"drive_{n}", "trip", f"drive_{n}.tripped") for n in (1, 2, 3, 5, 6)),
    *((f"drive_{n}", "silent", f"drive_{n}.silent") for n in (1, 2, 4, 5, 6)),
    ("drive_2", "garbled", "drive_2.silent"),
    ("encoder_2", "jump", "leg_2.jumped"),
    ("positive_switch_2", "stuck_on", "leg_2.on_switch"),
    ("io", "silent", "io.silent"),
    ("io", "power_cycle", "io."),
]


def time_to_stop(bench):
    """Until no screw moves by another micron."""
    began, trace = bench.now, []
    bench.after_scan.append(lambda: trace.append((bench.now, screws(bench))))
    bench.run(1.5)
    bench.after_scan.pop()
    return max(time for time, place in trace if abs(place - trace[-1][1]).max() > 0.001) - began


def assert_safe(bench, alarm):
    assert bench.read("hexapod.state") == "FAULT"
    assert any(each.startswith(f"hexapod.{alarm}") for each in bench.alarms), bench.alarms
    assert (bench.truth("hexapod.motors_on"), bench.truth("hexapod.brakes_closed")) == (0, 6)
    assert bench.damage == []


def assert_recovers(bench, part):
    bench.clear(f"hexapod.{part}")
    before = screws(bench)
    bench.do("hexapod.reset", timeout=5)
    bench.run(0.5)
    assert bench.read("hexapod.state") == "OFF" and screws(bench) == pytest.approx(before)
    initialized(bench, 0)
    assert abs(screws(bench)).max() < 0.0001
    assert (bench.alarms, bench.damage) == ([], [])


def moving(elevation=0, after=2):
    bench = initialized(short_stroke(), elevation)
    bench.call("hexapod.move", x=2.2, z=1.4)
    bench.run(after)
    return bench


@pytest.mark.parametrize(
    ("part", "fault", "alarm"), SAMPLED + [pytest.param(*case, marks=pytest.mark.thorough) for case in OTHERS]
)
def test_a_fault_in_mid_move(part, fault, alarm):
    bench = moving()
    bench.inject(f"hexapod.{part}", fault)
    assert time_to_stop(bench) < 0.5
    assert_safe(bench, alarm)
    assert bench.read("hexapod.move.outcome") == "FAILED"
    assert_recovers(bench, part)


def test_one_corrupt_reply_does_not_disturb_a_move():
    bench = moving()
    bench.inject("hexapod.drive_2", "garbled")
    bench.run(0.055)
    bench.clear("hexapod.drive_2")
    bench.wait("hexapod.move.outcome", "DONE", timeout=10)
    assert bench.read("hexapod.drive_2.link.errors") == 1 and bench.alarms == []


@pytest.mark.parametrize("unit", [1, 6])
def test_a_lost_request_as_a_leg_sets_off_is_no_frozen_encoder(unit):
    bench = short_stroke()
    bench.call("hexapod.initialize")
    bench.wait("hexapod.sequence", "SEEKING", timeout=3)
    bench.inject(f"hexapod.drive_{unit}", "silent")
    bench.wait(f"hexapod.drive_{unit}.link.errors", 1, timeout=1)
    bench.clear(f"hexapod.drive_{unit}")
    bench.run(1)
    assert bench.alarms == []


def test_the_drives_brake_by_themselves_when_the_controller_dies():
    bench = moving()
    bench.do("hexapod.save_config")
    before = screws(bench)
    bench.restart(downtime=1)
    assert abs(screws(bench) - before).max() < 0.15
    assert (bench.truth("hexapod.motors_on"), bench.truth("hexapod.brakes_closed")) == (0, 6)
    assert abs(screws(initialized(bench, 0))).max() < 0.0001 and bench.damage == []


def test_an_encoder_that_jumps_as_the_brake_closes():
    bench = moving(after=0)
    bench.wait("hexapod.sequence", "IDLE")
    bench.inject("hexapod.encoder_3", "jump")
    bench.run(1)
    assert_safe(bench, "leg_3.jumped")


def test_an_encoder_that_creeps_under_the_brake():
    bench = initialized(short_stroke(encoder_3={"jump": 15}))
    bench.inject("hexapod.encoder_3", "jump")
    bench.run(0.2)
    assert_safe(bench, "leg_3.slipped")


@pytest.mark.parametrize(("fault", "alarm"), [("stuck_on", "switch_stuck"), ("stuck_off", "switch_missing")])
def test_a_failed_switch_ends_homing(fault, alarm):
    bench = initialized(short_stroke(leg_2={"stops": {"low": -4, "high": 4}}))
    bench.inject("hexapod.positive_switch_2", fault)
    with pytest.raises(Failed, match="leg_2: the positive switch"):
        bench.do("hexapod.initialize")
    bench.run(1)
    assert_safe(bench, f"leg_2.{alarm}")
    assert_recovers(bench, "positive_switch_2")


def test_a_switch_that_is_stuck_from_the_start():
    bench = short_stroke()
    bench.inject("hexapod.positive_switch_2", "stuck_on")
    with pytest.raises(Failed, match="leg_2: the positive switch is actuated"):
        bench.do("hexapod.initialize", timeout=5)


def test_the_index_makes_up_for_a_switch_that_has_drifted():
    bench = initialized(short_stroke(positive_switch_5={"above": 3.12}))
    assert abs(screws(bench)).max() < 0.0001


def test_an_index_that_disagrees_with_the_switch_is_not_believed():
    bench = short_stroke()
    configure(bench, index_positions=[0.137, -0.412, 0.305, 0.1, -0.221, -0.074])
    with pytest.raises(Failed, match="leg_4: its index"):
        bench.do("hexapod.initialize")
    assert not bench.read("hexapod.homed")
