"""The hexapod's commands, on a short stroke."""

import math

import numpy as np
import pytest

from plc.runtime.memory import BadValue
from tests.hexapod_support import (
    FINE,
    LEGS,
    configure,
    initialized,
    inverse,
    legs,
    named,
    screws,
    short_stroke,
    truth,
)
from twin import Failed, Rejected

POSE = (1, -0.5, 0.5, 0.05, -0.02, 0.1)


@pytest.fixture
def bench():
    bench = initialized(short_stroke())
    yield bench
    assert bench.damage == []


def read(bench, name):
    return np.array([*bench.read(f"hexapod.{name}").values()])


def assert_at(bench, pose):
    assert abs((truth(bench) - pose) / FINE).max() < 0.4


def record(bench, signal):
    """The legs' values of a truth signal in every scan from now on."""
    rows = []
    bench.after_scan.append(lambda: rows.append(legs(bench, signal)))
    return rows


def test_the_legs_start_and_end_together(bench):
    positions = record(bench, "leg_{}")
    bench.do("hexapod.move", **named(POSE))
    progress = np.array(positions) / inverse(POSE)
    far = abs(inverse(POSE)) > 0.2
    assert far.sum() >= 4
    assert np.ptp(progress[:, far], axis=1).max() < 0.005
    assert read(bench, "pose") == pytest.approx(POSE, abs=0.0002)


def test_a_brake_is_open_only_while_its_motor_holds(bench):
    bench.set("telescope.elevation", 0)
    closed, on = record(bench, "brake_{}.closed"), record(bench, "motor_{}.on")
    bench.do("hexapod.move", z=0.2)
    bench.do("hexapod.offset", z=0.2)  # before the drives have been idle for a round
    bench.call("hexapod.move", z=2)
    bench.run(1.5)
    bench.do("hexapod.stop")
    assert not np.all(closed) and np.logical_or(closed, on).all()
    assert closed[-1].all() and not on[-1].any()


def test_a_new_move_takes_over_smoothly(bench):
    bench.call("hexapod.move", z=2)
    speeds = record(bench, "motor_{}.speed")
    bench.run(2)
    bench.do("hexapod.move", **named(POSE))
    assert_at(bench, POSE)
    speeds = np.array(speeds) / 60
    assert abs(speeds[10:] - speeds[:-10]).max() < 0.15  # mm/s in 0.1 s
    assert abs(speeds).max() < 0.52


def test_stop_keeps_to_the_line_and_offsets_count_from_there(bench):
    bench.call("hexapod.move", **named(POSE))
    bench.run(1.5)
    began = bench.now
    bench.do("hexapod.stop")
    assert (bench.read("hexapod.move.outcome"), bench.read("hexapod.state")) == ("ABORTED", "READY")
    assert bench.now - began < 1.5
    stopped = read(bench, "target")
    assert 0.1 < stopped[0] < 0.9 and stopped == pytest.approx(np.multiply(POSE, stopped[0]))
    assert truth(bench) == pytest.approx(stopped, abs=0.002)
    bench.call("hexapod.offset", z=0.1)
    bench.do("hexapod.offset", z=0.1)
    assert_at(bench, stopped + np.array([0, 0, 0.2, 0, 0, 0]))


def test_a_rejection_names_the_leg_or_joint_and_nothing_moves(bench):
    excess = inverse((0, 0, 4, 0.1, 0, 0)).max() - 2.9
    with pytest.raises(Rejected, match=f"leg [12] would pass its limit of 2.9 mm by {excess:.3f} mm"):
        bench.call("hexapod.move", z=4, rx=0.1)
    configure(bench, joint_limit=0.2)
    with pytest.raises(Rejected, match=r"joint of leg \d would pass its limit of 0.2 deg by 0\.\d+ deg"):
        bench.call("hexapod.offset", rz=0.5)
    with pytest.raises(Rejected, match="x must be within"):
        bench.call("hexapod.move", x=math.nan)
    bench.run(1)
    assert (bench.read("hexapod.state"), bench.truth("hexapod.motors_on")) == ("READY", 0)
    bench.call("hexapod.move", z=1)
    with pytest.raises(Rejected):
        bench.call("hexapod.move", z=30)
    bench.wait("hexapod.move.outcome", "DONE", timeout=10)
    assert_at(bench, (0, 0, 1, 0, 0, 0))


def test_a_line_is_checked_again_when_it_begins(bench):
    bench.call("hexapod.move", z=2)
    bench.write("hexapod.config.current.leg.axis.maximum", 1)
    bench.wait("hexapod.state", "READY", timeout=3)
    assert "would pass its limit of 1" in bench.read("hexapod.move.reason")
    assert_at(bench, [0] * 6)


@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.thorough) for n in range(1, 12))])
def test_commands_at_any_moment(bench, seed):
    """Each comes within a few scans of a change of step, which is where races would be."""
    random = np.random.default_rng(seed)
    bench.set("telescope.elevation", random.uniform(0, 90))
    for _ in range(25):
        step = bench.read("hexapod.sequence")
        bench.run_until(
            lambda step=step: bench.read("hexapod.sequence") != step, random.choice([0.2, 0.7, 4])
        )
        bench.run(0.01 * random.integers(3))
        bench.write("hexapod.elevation", random.uniform(0, 90))
        small = named(random.normal(0, 0.01, 6))
        method, arguments = [
            ("move", small),
            ("offset", small),
            ("stop", {}),
            ("set_compensation", {"enabled": bool(random.integers(2))}),
        ][random.integers(4)]
        bench.call(f"hexapod.{method}", **arguments)
    bench.wait("hexapod.state", "READY", timeout=15)
    bench.do("hexapod.set_compensation", enabled=False, timeout=15)
    assert screws(bench) == pytest.approx(inverse(read(bench, "target")), abs=0.001)
    assert bench.alarms == []


def test_a_move_in_the_scan_after_the_last_one_settled(bench):
    bench.call("hexapod.move", z=0.01)
    bench.wait("hexapod.sequence", "IDLE")
    bench.do("hexapod.move", z=0.02, timeout=10)
    assert_at(bench, (0, 0, 0.02, 0, 0, 0))


def test_a_new_pivot_moves_nothing_and_is_turned_about(bench):
    bench.do("hexapod.move", rx=0.1)
    before = screws(bench)
    bench.do("hexapod.set_pivot", x=0, y=0, z=0)
    assert read(bench, "pose")[1] == pytest.approx(436.5 * math.sin(math.radians(0.1)), abs=0.0003)
    bench.do("hexapod.offset")
    assert screws(bench) == pytest.approx(before, abs=0.00011)
    bench.do("hexapod.move", ry=0.2)
    assert screws(bench) == pytest.approx(inverse((0, 0, 0, 0, 0.2, 0), pivot=np.zeros(3)), abs=0.0001)


def test_compensation_for_temperature_and_its_dead_band(bench):
    per_kelvin = 413 * 11.5e-6 * 413 / 361.48
    configure(bench, compensation={"c": {"z": -per_kelvin}, "d": {"z": 0.002455 + 283 * per_kelvin}})
    bench.write("hexapod.elevation", 90)
    bench.set("ambient.temperature", 270)
    bench.write("hexapod.temperature", 270)
    bench.do("hexapod.set_pivot", x=50, y=0, z=0)
    bench.do("hexapod.set_compensation", enabled=True)
    assert_at(bench, [0] * 6)
    on = record(bench, "motor_{}.on")
    bench.write("hexapod.temperature", 270.08)
    bench.run(2)
    assert not np.any(on)
    bench.do("hexapod.set_compensation", enabled=False)
    assert_at(bench, (0, 0, -13 * per_kelvin, 0, 0, 0))
    assert bench.alarms == []


def test_a_stale_or_absurd_input_is_held_and_warned_of(bench):
    configure(bench, compensation={"stale_after": 2})
    bench.write("hexapod.elevation", 10)
    bench.do("hexapod.set_compensation", enabled=True)
    held = read(bench, "compensation.applied")
    for _ in range(3):
        bench.write("hexapod.elevation", 10)
        bench.run(1.5)
        assert bench.alarms == []
    bench.run(1)
    assert "no_elevation" in bench.alarms[0]
    for value in (400, math.nan, math.inf):
        bench.write("hexapod.elevation", 10)
        assert bench.alarms == []
        bench.write("hexapod.elevation", value)
        bench.run(0.5)
        assert "no_elevation" in bench.alarms[0]
    assert (bench.read("hexapod.state"), bench.read("hexapod.health")) == ("READY", "WARNING")
    with pytest.raises(BadValue, match="finite"):  # as OPC UA and the HMI write
        bench.controller.access.write("hexapod.elevation", math.nan)
    assert held.any() and (read(bench, "compensation.applied") == held).all()


def test_a_correction_waits_while_locked_and_never_passes_a_limit(bench):
    configure(bench, compensation={"d": {"z": 0.1}})
    bench.do("hexapod.lock")
    bench.do("hexapod.set_compensation", enabled=True)
    bench.run(2)
    assert_at(bench, [0] * 6)
    bench.do("hexapod.unlock")
    bench.wait("hexapod.state", "MOVING", timeout=0.1)
    bench.wait("hexapod.state", "READY", timeout=10)
    assert_at(bench, (0, 0, 0.1 - 0.002455, 0, 0, 0))
    configure(bench, compensation={"d": {"z": 5}})
    with pytest.raises(Failed, match="would pass a limit"):
        bench.do("hexapod.set_compensation", enabled=True)
    assert any("out_of_reach" in alarm for alarm in bench.alarms)
    assert_at(bench, (0, 0, 0.1 - 0.002455, 0, 0, 0))


def test_a_jog_stops_short_of_a_joints_limit_and_moves_go_on_from_there(bench):
    configure(bench, joint_limit=0.3)
    bench.do("hexapod.set_manual", enabled=True)
    bench.do("hexapod.leg_2.enable")
    with pytest.raises(Failed):
        bench.do("hexapod.leg_2.jog", velocity=0.5, duration=5)
    bench.run(1)
    assert 0.25 < bench.truth("hexapod.joint_angle") < 0.3
    assert "at_joint_limit" in bench.alarms[0]
    bench.do("hexapod.leg_2.move", position=0.2)
    bench.wait("hexapod.state", "READY", timeout=2)
    bench.do("hexapod.set_manual", enabled=False)
    bench.wait("hexapod.at_rest", True, timeout=2)
    bench.do("hexapod.offset")
    assert screws(bench) == pytest.approx([0.2 * (n == 2) for n in LEGS], abs=0.0002)
    assert bench.alarms == []


@pytest.mark.parametrize("scans", [0, 8, 20])
def test_homing_straight_after_manual_mode(scans):
    bench = short_stroke()
    bench.set("telescope.elevation", 0)
    bench.do("hexapod.set_manual", enabled=True)
    bench.do("hexapod.leg_4.enable")
    bench.do("hexapod.set_manual", enabled=False)
    bench.run(0.01 * scans)
    assert abs(screws(initialized(bench, 0))).max() < 0.0001
    assert (bench.alarms, bench.damage) == ([], [])


def test_no_correction_is_applied_at_the_start():
    bench = short_stroke()
    assert not read(bench, "compensation.applied").any()
    assert (read(bench, "target") == read(bench, "pose")).all()


@pytest.mark.parametrize("step", ["SEEKING", "CENTRING", "SETTLING"])
def test_homing_can_be_stopped_and_begun_again(step):
    bench = short_stroke()
    bench.call("hexapod.initialize")
    bench.wait("hexapod.sequence", step, timeout=30)
    bench.run(0 if step == "SETTLING" else 1)
    bench.do("hexapod.stop", timeout=2)
    assert bench.read("hexapod.state") == "OFF"
    with pytest.raises(Rejected, match="not initialized"):
        bench.call("hexapod.move")
    assert_at(initialized(bench), [0] * 6)


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ({"fixed": {"z": [0] * 6}}, "singular"),
        ({"leg": {"axis": {"maximum": 3}}}, "inside the switches"),
        ({"leg": {"jam_torque": 3}}, "below leg.torque_limit"),
    ],
)
def test_a_bad_configuration_is_refused(values, reason):
    with pytest.raises(Rejected, match=reason):
        configure(short_stroke(), **values)
