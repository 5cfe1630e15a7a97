"""The rotators' methods: starting, streams, limits, manual mode and the configuration."""

import math

import numpy as np
import pytest

from tests.rotator_support import ROTATORS, SWITCH, Rotator
from tests.support import ARCSECOND
from twin import Failed, Rejected

WINDUP = math.degrees(2.2 * 1171.3 / (2 * 15_000 * 25**2))  # friction both ways, over the loops' stiffness


@pytest.fixture
def rotator():
    return Rotator("rotator_dg").ready()


def assert_within_limits(rows):
    """Rows of the true angle, one a scan. On reversing, the load sticks for up to WINDUP."""
    angles = np.array(rows)[:, 0]
    assert np.abs(np.diff(angles)).max() / 0.01 <= 1.5 * 1.025
    assert np.abs(angles[100:] - 2 * angles[50:-50] + angles[:-100]).max() <= 0.3 * 0.5**2 + 2 * WINDUP


@pytest.mark.parametrize("name", ROTATORS)
@pytest.mark.parametrize("beyond_switch", [-0.5, 0.1, 1.4])
@pytest.mark.parametrize("side", [-1, 1])
def test_it_starts_from_any_offset(name, beyond_switch, side):
    offset = side * (SWITCH[name] + beyond_switch)
    rotator = Rotator(name, offset=offset)
    assert rotator.alarms == ({"chain.at_offset_limit"} if beyond_switch > 0 else set())
    rows = rotator.record("chain_offset", "angle")
    rotator.ready()
    offsets, angles = np.abs(rows).T
    assert offsets.max() <= abs(offset) + 0.02
    assert offsets[-1] < 0.06
    assert angles.max() < 0.03
    assert not rotator.alarms and not rotator.bench.damage


def test_torque_is_up_before_a_brake_opens_and_until_it_has_closed():
    rotator = Rotator("rotator_bg")
    rows = rotator.record("brake_a.closed", "motor_a.on", "torque_a")
    rotator.ready().do("set_manual", enabled=True)
    rotator.wait("parked", True, timeout=1)
    closed, on, torque = np.array(rows).T
    opened, shut = np.nonzero(np.diff(closed))[0]
    assert on[opened - 10 : shut + 5].all() and not on[-1]
    assert torque[opened - 10] == pytest.approx(20, abs=1)
    assert rotator.truth("runaway") == 0


def test_a_shutdown_parks_it(rotator):
    rotator.bench.write("plc.shutting_down", True)
    assert not rotator.read("parked")
    rotator.wait("parked", True, timeout=1)
    assert rotator.truth("brake_b.closed") and rotator.truth("chain_brake.closed")
    assert not rotator.alarms


@pytest.mark.parametrize("distance", [0, 1 * ARCSECOND, -5 * ARCSECOND, 0.01, -2])
def test_a_move_ends_within_two_arcseconds(rotator, distance):
    target = rotator.read("position") + distance
    rotator.do("move", position=target, timeout=15)
    rotator.run(1)
    assert rotator.truth("angle") == pytest.approx(target, abs=2 * ARCSECOND)
    assert (rotator.read("state"), rotator.read("in_position")) == ("READY", True)


def test_it_holds_its_position_when_the_imbalance_changes():
    rotator = Rotator("rotator_bg").ready()
    rotator.do("move", position=0.01)
    rotator.bench.set("telescope.elevation", 90)
    rotator.wait("in_position", False, timeout=0.5)
    rotator.run(3)
    assert rotator.read("in_position")
    assert rotator.truth("angle") == pytest.approx(0.01, abs=2 * ARCSECOND)


def test_commands_take_over_from_each_other_smoothly(rotator):
    rows = rotator.record("angle")
    rotator.call("move", position=30)
    rotator.run(3)
    assert rotator.stream(rotator.straight(0.02), 12).in_position[-1]
    assert rotator.read("move.outcome") == "ABORTED"
    rotator.call("move", position=-30)
    rotator.run(2)
    rotator.call("stop")
    with pytest.raises(Rejected, match="it is stopping"):
        rotator.call("track", position=0, velocity=0, time=rotator.now)
    rotator.do("move", position=1)
    assert rotator.truth("angle") == pytest.approx(1, abs=2 * ARCSECOND)
    assert not rotator.alarms
    assert_within_limits(rows)


@pytest.mark.parametrize("velocity", [1, -1])
def test_the_first_sample_slews_onto_the_path_within_the_limits(rotator, velocity):
    rows = rotator.record("angle")
    tracked = rotator.stream(rotator.straight(velocity, ahead=3), 20)
    assert rotator.read("state") == "TRACKING"
    assert not tracked.in_position[:200].any() and tracked.stayed_locked
    assert np.abs(tracked.locked).max() < 2
    assert_within_limits(rows)


@pytest.mark.parametrize("lead", [0, 0.5])
def test_an_offset_in_the_stream_is_slewed_to(rotator, lead):
    rows, path = rotator.record("angle"), rotator.straight(0.02)
    tracked = rotator.stream(lambda t: (path(t)[0] + 0.1 * (t > 3), 0.02), 7, lead)
    assert tracked.in_position[290] and not tracked.in_position[320] and tracked.in_position[-1]
    assert abs(tracked.errors[-1]) < 1
    assert_within_limits(rows)


def test_a_stream_that_stops_ramps_to_rest_with_an_alarm(rotator):
    rows = rotator.record("angle")
    rotator.stream(rotator.straight(0.5, ahead=-0.5), 4)
    rotator.run(0.9)
    assert rotator.truth("angle.velocity") == pytest.approx(0.5, abs=0.01) and not rotator.alarms
    rotator.run(0.15)
    assert rotator.alarms == {"stream_lost"} and not rotator.read("in_position")
    rotator.wait("state", "READY", timeout=3)
    rotator.run(1)
    assert rotator.alarms == {"stream_lost"}
    assert rotator.truth("angle.velocity") == pytest.approx(0, abs=1e-3)
    assert rotator.stream(rotator.straight(0.02), 2).in_position[-1] and not rotator.alarms
    assert_within_limits(rows)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"position": math.nan}, "finite"),
        ({"velocity": math.inf}, "finite"),
        ({"time": math.nan}, "finite"),
        ({"time": -2}, "stale"),
        ({"time": -1e300}, "stale"),
        ({"time": 1.1}, "at most 1"),
        ({"time": 0.04}, "out of order"),
        ({"position": 271}, "within -270"),
        ({"velocity": 1.6}, "at most 1.5"),
        ({"position": 2}, "unreachable from the one before"),
        ({"velocity": 1}, "unreachable from the one before"),
    ],
)
def test_a_bad_sample_is_rejected_and_the_stream_goes_on(rotator, change, reason):
    path, began = rotator.straight(0.02), rotator.now
    rotator.stream(path, 1.5)
    sample = {"position": 0, "velocity": 0, "time": 0.1} | change
    position, velocity = path(rotator.now + 0.1 - began)
    with pytest.raises(Rejected, match=reason):
        rotator.call(
            "track",
            position=position + sample["position"],
            velocity=sample["velocity"] or velocity,
            time=rotator.now + sample["time"],
        )
    elapsed = rotator.now - began
    tracked = rotator.stream(lambda t: path(t + elapsed), 0.5)
    assert tracked.in_position.all() and np.abs(tracked.errors).max() < 1


@pytest.mark.parametrize("side", [-1, 1])
def test_a_stream_that_runs_into_a_limit_ramps_to_rest_inside_it(side):
    rotator = Rotator("rotator_bg", angle=262 * side).ready()
    rows, path = rotator.record("angle"), rotator.straight(side, ahead=-2 * side)
    rotator.stream(path, 5)
    assert rotator.read("time_to_limit") == pytest.approx(5, abs=0.1)
    with pytest.raises(Rejected, match="too near a limit"):
        rotator.stream(lambda t: path(t + 5), 5)
    rotator.wait("state", "READY", timeout=5)
    assert 269.9 < side * rotator.truth("angle") <= 270
    assert rotator.alarms == {"path_at_limit"}
    assert_within_limits(rows)


def test_it_reaches_its_limit_and_no_further():
    rotator = Rotator("rotator_bg", angle=268).ready()
    with pytest.raises(Rejected, match="within -270"):
        rotator.call("move", position=270.01)
    assert rotator.stream(lambda _: (269.99, 0), 7).in_position[-1]
    rotator.do("move", position=270)
    assert not rotator.alarms


@pytest.mark.parametrize(("part", "back"), [("chain", -0.5), ("axis", 0.5)])
def test_an_engineer_backs_it_off_an_offset_switch(part, back):
    rotator = Rotator("rotator_dg", offset=1.5)
    rotator.do("set_manual", enabled=True)
    rotator.do(f"{part}.enable")
    with pytest.raises(Failed):
        rotator.do(f"{part}.jog", velocity=-back, duration=10)
    rotator.run(1)
    assert rotator.alarms == {f"{part}.on_switch", "chain.at_offset_limit"}
    assert SWITCH["rotator_dg"] < rotator.truth("chain_offset") < SWITCH["rotator_dg"] + 0.1

    rotator.do("reset")
    rotator.do("set_manual", enabled=True)
    rotator.do(f"{part}.enable")
    rotator.do(f"{part}.jog", velocity=back, duration=2)
    assert not rotator.alarms
    assert rotator.truth("chain_offset") < 1
    rotator.do("set_manual", enabled=False)
    assert abs(rotator.ready().truth("chain_offset")) < 0.06
    assert not rotator.bench.damage


def test_the_sensor_stands_in_for_a_dead_offset_switch():
    rotator = Rotator("rotator_dg", offset=-1.5)
    rotator.inject("chain_behind_switch", "stuck_off")
    rotator.do("set_manual", enabled=True)
    rotator.do("chain.enable")
    rotator.call("chain.jog", velocity=-1.5, duration=10)
    rotator.wait("state", "FAULT", timeout=5)
    rotator.run(1)
    assert not rotator.bench.damage


def test_the_chain_goes_along_in_manual_mode_and_aligns_before_the_next_move(rotator):
    rotator.do("set_manual", enabled=True)
    rotator.do("chain.enable")
    rotator.do("chain.move", position=rotator.read("chain.position") + 0.3)
    rotator.do("chain.disable")
    rotator.do("axis.enable")
    rotator.wait("chain.following", True, timeout=1)
    rotator.do("axis.move", position=5)
    assert rotator.truth("chain_offset") == pytest.approx(0.3, abs=0.05)
    rotator.do("set_manual", enabled=False)
    rotator.do("move", position=6)
    assert abs(rotator.truth("chain_offset")) < 0.02
    assert not rotator.alarms


def test_a_chain_that_is_stopped_while_it_aligns_stays_until_the_next_command(rotator):
    rotator.do("set_manual", enabled=True)
    rotator.do("chain.enable")
    rotator.do("chain.move", position=rotator.read("chain.position") + 1.2)
    rotator.do("set_manual", enabled=False)
    rotator.call("move", position=1)
    rotator.run(1.5)
    rotator.do("stop")
    offset = rotator.truth("chain_offset")
    rotator.run(46)  # for longer than an alignment may take
    assert rotator.truth("chain_offset") == pytest.approx(offset, abs=0.02) and offset > 0.5
    assert (rotator.read("state"), rotator.alarms) == ("READY", set())
    rotator.do("move", position=1)
    assert abs(rotator.truth("chain_offset")) < 0.02


def test_the_chain_aligns_however_slow_the_rotator_is_set():
    rotator = Rotator("rotator_bg", offset=2)
    rotator.configure(axis={"velocity": 0.1, "drive_limit": 0.15})
    rotator.do("initialize", timeout=10)
    assert abs(rotator.truth("chain_offset")) < 0.06


def test_stop_during_initialize_ends_in_off():
    rotator = Rotator("rotator_bg", offset=2)
    rotator.call("initialize")
    rotator.run(2)
    rotator.do("stop", timeout=3)
    rotator.wait("parked", True, timeout=1)
    assert (rotator.read("state"), rotator.alarms) == ("OFF", set())
    assert 0.5 < rotator.truth("chain_offset") < 1.9


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ({"axis": {"emergency_deceleration": 0.3}}, "before the offset switch"),
        ({"axis": {"maximum": 272}}, "within -270 to 270"),
        ({"axis": {"velocity": 1.8, "drive_limit": 2}}, "drive_limit can be at most 1.7"),
        ({"axis": {"velocity": 2}}, "drive_limit"),
        ({"motors": {"jam_torque": 380}}, "below its torque_limit"),
        ({"sky": {"parallactic_factor": 0.5}}, "1 or -1"),
    ],
)
def test_a_configuration_that_cannot_work_is_refused(values, reason):
    with pytest.raises(Rejected, match=reason):
        Rotator("rotator_dg").configure(**values)
