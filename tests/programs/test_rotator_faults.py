"""What the rotators do when something fails."""

import math

import pytest

from tests.rotator_support import FAULTS, ROTATORS, SWITCH, Rotator, fail
from twin import Failed, Rejected

OTHER_FAULTS = [
    ("drive_a", "power_cycle", "drive_a.silent"),
    ("drive_b", "garbled", "drive_b.silent"),
    ("chain_drive", "late", "chain_drive.silent"),
    ("io", "power_cycle", "io.silent"),
    ("motor_b", "jam", "axis.jammed"),
    ("coarse_encoder", "frozen", "encoder.disagrees"),
    ("offset_sensor", "frozen", "chain.sensor_frozen"),
    ("offset_sensor", "jump", "chain.strayed"),
    ("positive_switch", "stuck_on", "end_switch_stuck"),
    ("chain_ahead_switch", "stuck_on", "chain.switch_stuck"),
]


def assert_safe(rotator):
    assert not rotator.bench.damage
    assert rotator.truth("angle.velocity") == pytest.approx(0, abs=0.01)
    assert rotator.truth("torque_a") == rotator.truth("torque_b") == 0
    assert all(rotator.truth(f"{brake}.closed") for brake in ("brake_a", "brake_b", "chain_brake"))


@pytest.mark.parametrize(
    ("name", "direction", "part", "fault", "alarm"),
    [
        *(("rotator_bg", -1, *fault) for fault in FAULTS),
        *(("rotator_dg", 1, *fault) for fault in FAULTS + OTHER_FAULTS),
    ],
)
def test_a_fault_at_full_speed_stops_both_sides(name, direction, part, fault, alarm):
    _, offset, rotator = fail(name, part, fault, direction)
    assert alarm in rotator.alarms
    assert offset < SWITCH[name] / 3
    assert_safe(rotator)

    stopped_at = rotator.truth("angle")
    rotator.clear(part)
    rotator.do("reset", timeout=5)
    rotator.ready().run(0.5)
    assert not rotator.alarms
    assert rotator.truth("angle") == pytest.approx(stopped_at, abs=0.02)


@pytest.mark.thorough
@pytest.mark.parametrize("name", ROTATORS)
@pytest.mark.parametrize(("part", "fault", "alarm"), FAULTS)
def test_halving_the_step_leaves_a_stop_as_it_is(name, part, fault, alarm):
    halved, usual = fail(name, part, fault, step=0.0001), fail(name, part, fault)
    assert halved.rotator.alarms == usual.rotator.alarms >= {alarm}
    assert halved[:2] == pytest.approx(usual[:2], abs=0.02)
    assert_safe(halved.rotator)


@pytest.mark.parametrize(("part", "fault", "alarm"), [FAULTS[0], FAULTS[1], FAULTS[-2]])
def test_a_fault_is_found_while_tracking_slowly(part, fault, alarm):
    rotator = Rotator("rotator_dg").ready()
    path = rotator.straight(0.004)
    rotator.stream(path, 1)
    rotator.inject(part, fault)
    with pytest.raises(Rejected, match="it is in FAULT"):
        rotator.stream(lambda t: path(t + 1), 30)
    rotator.run(1)
    assert alarm in rotator.alarms
    assert_safe(rotator)


def test_the_cause_is_the_device_that_failed():
    rotator = fail("rotator_bg", "drive_b", "trip").rotator
    assert rotator.read("cause").startswith("drive_b: the drive has tripped")
    with pytest.raises(Failed, match="the cause has not gone: drive_b"):
        rotator.do("reset")


def test_a_jumped_tape_cannot_be_reset_away():
    rotator = fail("rotator_bg", "encoder", "jump").rotator
    with pytest.raises(Failed, match="disagree"):
        rotator.do("reset")


def test_the_chain_does_not_align_to_a_sensor_that_has_just_jumped():
    rotator = Rotator("rotator_bg")
    rotator.call("initialize")
    rotator.inject("offset_sensor", "jump")
    rotator.run(2)
    assert rotator.alarms == {"chain.sensor_jumped"}
    assert rotator.truth("chain_offset") == pytest.approx(0.1, abs=0.02)


def test_a_dead_drive_delays_no_other_device():
    rotator = Rotator("rotator_bg").ready()
    rotator.inject("drive_a", "silent")
    rotator.inject("drive_b", "late")
    before = {device: rotator.read(f"{device}.link.sequence") for device in ("io", "chain_drive")}
    rotator.run(1)
    assert {rotator.read(f"{device}.link.sequence") - count for device, count in before.items()} == {100}


def test_both_drives_tripping_drop_the_load_less_than_a_degree():
    rotator = Rotator("rotator_bg").at_full_speed()
    rotator.inject("drive_a", "trip")
    rotator.inject("drive_b", "trip")
    rotator.run(1.5)
    assert 0.3 < rotator.truth("runaway") < 1
    assert_safe(rotator)


@pytest.mark.parametrize("name", ROTATORS)
def test_it_survives_losing_the_controller_at_full_speed(name):
    rotator = Rotator(name, angle=200).at_full_speed()
    rotator.bench.restart()
    rotator.run(0.5)
    assert_safe(rotator)
    assert rotator.truth("runaway") == 0
    assert (rotator.read("state"), rotator.alarms) == ("OFF", set())
    assert rotator.ready().read("position") == pytest.approx(rotator.truth("angle"), abs=1 / 3600)


def test_a_turn_made_without_the_controller_is_noticed():
    rotator = Rotator("rotator_bg", angle=-100)
    for body in ("angle", "chain"):
        rotator.bench.plant.parts[f"rotator_bg.{body}"].record["position"] += math.tau
    for mesh in ("mesh_a", "mesh_b", "chain_mesh"):
        record = rotator.bench.plant.parts[f"rotator_bg.{mesh}"].record
        record["offset"] -= math.tau * record["driven_ratio"]
    rotator.bench.restart()
    assert rotator.alarms == {"encoder.turn_changed"}
    rotator.ready().run(0.1)
    assert rotator.read("position") == pytest.approx(260, abs=0.02)
    assert not rotator.alarms


def test_the_twin_can_tell_that_a_chain_left_behind_is_damaged():
    rotator = Rotator("rotator_dg")
    rotator.bench.plant.parts["rotator_dg.brake_a"].energise(True)
    rotator.inject("io", "silent")
    for drive in ("drive_a", "drive_b"):
        rotator.inject(drive, "silent")
    rotator.bench.plant.parts["rotator_dg.brake_b"].energise(True)
    rotator.run(1.5)
    assert [harm.partition(":")[0] for harm in rotator.bench.damage] == [
        "rotator_dg.runaway",
        "rotator_dg.buffer_stop",
    ]
