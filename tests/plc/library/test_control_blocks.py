"""Filters, streams, path following and the brake sequence, by themselves."""

import functools
import math
import random

import numpy as np
import pytest
import ruckig
from scipy import interpolate, signal

from plc.compiler import compile_sources
from plc.files.diagnostics import Source
from plc.runtime.machine import Machine

PROGRAMS = """
PROGRAM filters VAR low : LowPassFilter; notch : NotchFilter; END_VAR
    low(); notch();
END_PROGRAM
PROGRAM stream
    VAR samples : PathStream; sample : PathSample; add : BOOL; now : LREAL; path : MotionState; END_VAR
    IF add THEN samples.append(sample); ELSE path := samples.state_at(now, 1.0, 1.0); END_IF
END_PROGRAM
PROGRAM ramp VAR state : MotionState; rest : LREAL; END_VAR
    rest := RestingPlace(state, 0.3, 1.0);
END_PROGRAM
PROGRAM chase VAR axis : AXIS_REF := (virtual := TRUE, powered := TRUE); follow : FollowPath; END_VAR
    follow(Axis := axis, Execute := axis.state <> DISABLED, LockWindow := 0.01);
    axis();
END_PROGRAM
PROGRAM hoist VAR brake : BrakeSequence; END_VAR
    brake(coil_on := brake.release);
END_PROGRAM
"""


@functools.cache
def compiled():
    return compile_sources([Source("blocks.st", PROGRAMS)])


class Program:
    def __init__(self, name, cycle=0.01):
        self.name, self.machine, self.cycle, self.scans = name, Machine(compiled()), round(cycle * 1e9), 0
        self.place = functools.cache(self.machine.globals.find(name).find)

    def __getitem__(self, path):
        return self.place(path).read(self.machine.arena)

    def scan(self, scans=1, **values):
        for path, value in values.items():
            self.place(path).write(self.machine.arena, value)
        self.machine.run(self.name, self.scans * self.cycle, scans, self.cycle)
        self.scans += scans
        return self


def filtered(block, samples, cycle=0.01, **settings):
    program = Program("filters", cycle).scan(**{block: settings})
    return [program.scan(**{block: {"raw": value}})[f"{block}.filtered"] for value in samples]


@pytest.mark.parametrize("cycle", [0.001, 0.01])
def test_the_low_pass_is_scipys_butterworth(cycle):
    noise = np.random.default_rng(1).normal(size=300)
    expected = signal.lfilter(*signal.butter(2, 7, fs=1 / cycle), noise)
    assert filtered("low", noise.tolist(), cycle, frequency=7) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("remainder", [0, 0.2])
def test_the_notch_is_the_analogue_one_through_scipys_bilinear_transform(remainder):
    noise, rate = np.random.default_rng(1).normal(size=300), 200 * math.tan(math.pi * 12 / 100)
    analogue = [1, 2 * 0.3 * remainder * rate, rate**2], [1, 2 * 0.3 * rate, rate**2]
    expected = signal.lfilter(*signal.bilinear(*analogue, fs=100), noise)
    result = filtered("notch", noise.tolist(), frequency=12, damping=0.3, remainder=remainder)
    assert result == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("block", ["low", "notch"])
def test_a_filter_can_be_off_and_gets_over_a_value_that_is_not_finite(block):
    assert filtered(block, [1, 5, -2], frequency=0) == [1, 5, -2]
    assert filtered(block, [1, math.nan, 3, 3], frequency=5)[2:] == pytest.approx([3, 3])
    assert np.abs(filtered(block, [1, -1] * 100, frequency=1e6)).max() < 3


def test_a_stream_is_scipys_hermite_spline():
    draw, program = random.Random(1), Program("stream")
    times = np.cumsum([draw.uniform(0.01, 0.5) for _ in range(600)])
    spline = interpolate.CubicHermiteSpline(times, 0.5 * np.sin(times), 0.5 * np.cos(times))
    for n, due in enumerate(times.tolist()):
        program.scan(
            add=True, sample={"position": 0.5 * math.sin(due), "velocity": 0.5 * math.cos(due), "due": due}
        )
        if n >= 3:
            now = draw.uniform(times[n - 3], times[n - 2])
            path = program.scan(add=False, now=float(now))["path"]
            assert list(path.values()) == pytest.approx(
                [float(spline(now, order)) for order in range(3)], abs=1e-7
            )
    assert program["samples.count"] == 4


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize(
    "samples",
    [[(0, 0.4), (0.65, 0.9)], [(0, 1), (1.1, 1)]],
    ids=["it ends while it gathers speed", "it steps at full speed"],
)
def test_a_stream_is_never_faster_than_its_axis(samples, side):
    program = Program("stream")
    for due, (position, velocity) in enumerate(samples):
        program.scan(add=True, sample={"position": side * position, "velocity": side * velocity, "due": due})
    speeds = [side * program.scan(add=False, now=n / 20)["path.velocity"] for n in range(50)]
    assert max(speeds) == pytest.approx(1) and speeds[-1] == pytest.approx(1)


def test_the_resting_place_is_ruckigs():
    draw, program = random.Random(1), Program("ramp")
    for _ in range(300):
        velocity, acceleration = draw.choice([-1, 1]) * draw.uniform(0.05, 1.5), draw.uniform(-0.3, 0.3)
        request, trajectory = ruckig.InputParameter(1), ruckig.Trajectory(1)
        request.control_interface = ruckig.ControlInterface.Velocity
        request.current_velocity, request.current_acceleration = [velocity], [acceleration]
        request.max_acceleration, request.max_jerk = [0.3], [1]
        ruckig.Ruckig(1).calculate(request, trajectory)
        rest = program.scan(state={"velocity": velocity, "acceleration": acceleration})["rest"]
        assert rest == pytest.approx(trajectory.at_time(trajectory.duration)[0][0], abs=1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_any_path_is_caught_within_the_axis_limits(seed):
    """The axis has limits of 1, 1 and 10. The path curves, and steps twice."""
    draw, program = random.Random(seed), Program("chase")
    setpoints = []
    for _ in range(3):
        start, speed, swing = (
            program["axis.position"] + draw.uniform(-2, 2),
            draw.uniform(-0.4, 0.4),
            draw.uniform(0, 0.3),
        )
        for scan in range(1200):
            t = scan / 100
            path = start + speed * t + swing * math.sin(t), speed + swing * math.cos(t), -swing * math.sin(t)
            program.scan(
                follow={"Path": dict(zip(("position", "velocity", "acceleration"), path, strict=True))}
            )
            setpoints.append(program["axis.position"])
        assert program["follow.LockedOn"]
        assert program["axis.position"] == pytest.approx(path[0], abs=1e-9)
    assert np.abs(np.diff(setpoints)).max() / 0.01 <= 1.02
    assert np.abs(np.diff(setpoints, 2)).max() / 0.01**2 <= 1.35


def test_a_path_that_is_not_finite_is_an_error_and_moves_nothing():
    program = Program("chase").scan(5).scan(follow={"Path": {"position": math.nan}})
    assert program["follow.Error"]
    assert program.scan(50)["axis.position"] == 0


def test_the_brake_opens_after_the_torque_and_closes_before_it_goes():
    program = Program("hoist")

    def after(scans, **inputs):
        program.scan(scans, brake=inputs) if inputs else program.scan(scans)
        return tuple(program[f"brake.{output}"] for output in ("power", "release", "free"))

    assert after(50, wanted=True) == after(50, motor_on=True) == (True, False, False)
    assert after(15, torque_up=True) == (True, True, False)
    assert after(3) == (True, True, True)
    assert after(50, wanted=False) == (True, True, False)
    assert after(15, still=True) == (True, False, False)
    assert after(3) == (False, False, False)
    assert after(5, wanted=True) == (False, False, False)  # until the motor has been off


def test_a_motor_that_goes_off_is_not_switched_on_again():
    program = (
        Program("hoist").scan(brake={"wanted": True}).scan(30, brake={"motor_on": True, "torque_up": True})
    )
    assert program.scan(brake={"motor_on": False})["brake.failed"] and not program["brake.release"]
    assert program.scan(100)["brake.phase"] == "BRAKED"


def test_a_motor_that_gives_no_torque_leaves_the_brake_closed():
    program = Program("hoist").scan(brake={"wanted": True}).scan(510, brake={"motor_on": True})
    assert (program["brake.failed"], program["brake.phase"]) == (True, "BRAKED")
