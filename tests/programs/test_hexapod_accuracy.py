"""Homing and moves at full stroke, judged by the twin's truth."""

import re

import numpy as np
import pytest

from tests.hexapod_support import (
    FINE,
    SINGLE_AXIS,
    corners,
    initialized,
    inverse,
    joint_angles,
    named,
    reachable,
    screws,
    starting_at,
    travel,
    truth,
)
from tests.support import command
from twin import Bench
from twin.cli.stack import free_port

thorough = pytest.mark.thorough
NEAR_SWITCHES = (1, -1, 24, 0.1, 0, 0)
OVERBENT_BY_HOMING = (0, 0, -12, 0, 0, 5.45)


def assert_homed(bench):
    assert bench.read("hexapod.state") == "READY"
    assert abs(screws(bench)).max() < 0.0001
    assert (bench.alarms, bench.damage) == ([], [])


def assert_reaches(poses, elevation):
    bench = initialized(Bench("hexapod", adjust=starting_at(NEAR_SWITCHES)), elevation)
    for pose in poses:
        arrival = travel(bench, pose)
        assert max(arrival.encoder, arrival.screw) <= 0.1
        assert arrival.off_line <= 5  # 20 is specified
        assert arrival.top_speed == pytest.approx(0.5, rel=0.02)
        assert elevation < 90 or (arrival.shift <= 1.5 and arrival.tilt <= 1)


@pytest.mark.parametrize("elevation", [90, 0])
def test_some_extreme_poses(elevation):
    assert_reaches([corners(8)[3], SINGLE_AXIS[0 if elevation else 7]], elevation)


@thorough
@pytest.mark.parametrize("elevation", [90, 0])
def test_every_extreme_and_random_poses(elevation):
    random = np.random.default_rng(elevation)
    assert_reaches([*SINGLE_AXIS, *corners(8), *(reachable(random) for _ in range(10))], elevation)


@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=thorough) for n in range(1, 10))])
def test_homing_from_a_seeded_start(seed):
    assert_homed(initialized(Bench("hexapod", seed=seed), elevation=seed * 10))


@pytest.mark.parametrize(
    "start",
    [
        (0, 0, 27, 0, 0, 0),
        *(pytest.param(p, marks=thorough) for p in [(0, 0, -27, 0, 0, 0), *corners(8)[1::6]]),
    ],
)
def test_homing_from_beyond_the_switches_and_from_the_corners(start):
    assert_homed(initialized(Bench("hexapod", adjust=starting_at(start)), elevation=0))


def home_again_from(poses):
    bench = initialized(Bench("hexapod", adjust=starting_at(NEAR_SWITCHES)))
    for pose in poses:
        bench.do("hexapod.move", **named(pose))
        bench.restart()
        bench.run(0.3)
        assert [bench.read(f"hexapod.leg_{n + 1}.position") for n in range(6)] == pytest.approx(
            inverse(pose), abs=0.21
        )
        assert_homed(initialized(bench))


def test_homing_after_a_restart_first_eases_a_joint_that_it_would_overbend():
    home_again_from([OVERBENT_BY_HOMING])


@thorough
def test_that_pose_does_overbend_a_joint_when_nothing_is_remembered():
    bench = initialized(Bench("hexapod", adjust=starting_at(OVERBENT_BY_HOMING)))
    assert "joint" in bench.damage[0]


@thorough
def test_homing_after_a_restart_from_poses_at_the_joints_limit():
    random = np.random.default_rng(1)
    poses = [reachable(random, joint=5.89) for _ in range(400)]
    home_again_from(sorted(poses, key=lambda pose: -joint_angles(pose).max())[:8])


def test_compensation_removes_the_sag():
    bench = initialized(Bench("hexapod", adjust=starting_at(NEAR_SWITCHES)), elevation=0)
    assert truth(bench)[1:3] == pytest.approx([0.0162, -0.0025], abs=0.0003)
    bench.write("hexapod.elevation", 0)
    bench.do("hexapod.set_compensation", enabled=True)
    assert abs(truth(bench) / FINE).max() < 0.3
    for elevation in (20, 45, 70, 90):
        bench.set("telescope.elevation", elevation)
        bench.write("hexapod.elevation", elevation)
        bench.run(4)
        assert abs(truth(bench) / FINE).max() < 0.3
    assert bench.alarms == []


@thorough
def test_the_demo(tmp_path):
    run = command("twin", "demo", "hexapod", "--opcua-port", free_port(), cwd=tmp_path, timeout=600)
    assert run.returncode == 0, run.stdout + run.stderr
    errors = [float(error) for error in re.findall(r"true error ([-+.\d]+)", run.stdout)]
    assert len(errors) == 6 and max(map(abs, errors)) < 1
