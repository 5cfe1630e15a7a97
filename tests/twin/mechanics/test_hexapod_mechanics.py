"""The hexapod's plant with no controller, against the design report's figures."""

import math

import numpy as np
import pytest

from plc.files.diagnostics import CheckError
from plc.project.folders import locate
from tests.hexapod_support import (
    FINE,
    FIXED,
    LEGS,
    MOBILE,
    REFERENCE_POSES,
    joint_angles,
    legs,
    starting_at,
    truth,
)
from twin.plant import Plant

HALF_A_TURN_A_SECOND = math.pi


def plant_at(pose=(0,) * 6, elevation=90, **parts):
    plant = Plant(adjust=starting_at(pose, **parts))
    plant.add("hexapod", locate("hexapod"))
    plant.set("telescope.elevation", elevation)
    run(plant, 0.3)
    return plant


def run(plant, seconds):
    plant.clock.advance(plant.clock.now + seconds)


def drive(plant, leg, speed):
    plant.parts[f"hexapod.motor_{leg}"].run(speed, current_limit=10)
    plant.parts[f"hexapod.brake_{leg}"].energise(True)


@pytest.mark.parametrize(
    ("elevation", "loads"), [(90, [1300] * 6), (0, [-93, -93, -4028, 4121, 4121, -4028])]
)
def test_the_published_leg_loads(elevation, loads):
    assert legs(plant_at(elevation=elevation), "load_{}") == pytest.approx(loads, rel=0.001)


@pytest.mark.parametrize(("pose", "changes"), REFERENCE_POSES)
def test_the_reference_poses(pose, changes):
    plant = plant_at(pose)
    assert legs(plant) == pytest.approx(changes, abs=0.001)
    assert abs((truth(plant) - pose) / FINE).max() < 1
    assert plant.truth("hexapod.joint_angle") == pytest.approx(joint_angles(pose).max(), abs=0.001)


def test_the_loads_follow_the_pose():
    """Moved bodily, the legs' pulls must still balance the weight and its moment."""
    shift = np.array([15, -10, 5])
    plant = plant_at((*shift, 0, 0, 0), elevation=30)
    along = MOBILE + shift - FIXED
    pulls = legs(plant, "load_{}")[:, None] * along / np.linalg.norm(along, axis=1)[:, None]
    weight = 6827 * np.array([0, math.sqrt(3) / 2, 0.5])
    assert pulls.sum(0) == pytest.approx(weight, abs=0.5)
    assert np.cross(MOBILE, pulls).sum(0) == pytest.approx(np.cross((0, 0, 263.6), weight), abs=200)


def test_a_leg_stretches_by_its_load_over_the_nuts_stiffness():
    assert plant_at(elevation=0).truth("hexapod.leg_4") == pytest.approx((4121 - 1300) / 605e3, rel=0.001)


@pytest.mark.parametrize(("direction", "torque"), [(-1, -1.31), (1, -0.14)])
def test_the_published_torques_for_4500_newtons(direction, torque):
    plant = plant_at(platform={"weight": 6827 * 4500 / 1300})
    for leg in LEGS:
        drive(plant, leg, direction * HALF_A_TURN_A_SECOND)
    run(plant, 0.5)
    assert plant.truth("hexapod.motor_1.torque") == pytest.approx(torque, abs=0.005)
    assert plant.truth("hexapod.leg_1.velocity") == pytest.approx(direction * 0.5, rel=0.01)


@pytest.mark.parametrize(("load", "runs"), [(3050, False), (3130, True)])
def test_a_leg_is_driven_back_above_3090_newtons(load, runs):
    plant = plant_at(platform={"weight": 6827 * load / 1300})
    plant.parts["hexapod.brake_1"].energise(True)
    run(plant, 0.3)
    assert (abs(plant.truth("hexapod.leg_1")) > 0.001) == runs


@pytest.mark.parametrize(("elevation", "leg", "way"), [(0, 4, 1), (0, 3, -1), (0, 1, 0), (90, 4, 0)])
def test_a_brake_that_is_opened_with_no_torque(elevation, leg, way):
    plant = plant_at(elevation=elevation)
    for control_word in (6, 7):  # switched on, and not enabled
        plant.parts[f"hexapod.drive_{leg}"].write(0x0100, control_word.to_bytes(2) + (1).to_bytes(14))
    run(plant, 0.3)
    assert np.sign(round(plant.truth(f"hexapod.leg_{leg}"), 1)) == way
    assert [f"leg_{leg} ran" in harm for harm in plant.damage] == [True] * abs(way)


def test_the_switch_comes_before_the_stop_and_the_stop_is_damage():
    plant = plant_at((0, 0, 25.9, 0, 0, 0))
    drive(plant, 2, HALF_A_TURN_A_SECOND)
    run(plant, 1)
    assert (plant.truth("hexapod.positive_switch_2"), plant.damage) == (True, [])
    run(plant, 2)
    assert plant.truth("hexapod.leg_2") == pytest.approx(24)
    assert "leg_2: it hit its high stop" in plant.damage[0]


def test_an_overbent_joint_is_damage():
    plant = plant_at((0, 0, 0, 0, 0, 5.8))
    assert plant.damage == []
    for leg, position in zip(LEGS, legs(plant), strict=True):
        drive(plant, leg, math.copysign(HALF_A_TURN_A_SECOND, position))
    run(plant, 2)
    assert "joint of leg_" in plant.damage[0]


def test_warm_legs_push_the_mirror_out():
    plant = plant_at()
    plant.set("ambient.temperature", 293)
    assert plant.truth("hexapod.z") == pytest.approx(413 * 11.5e-5 * 413 / 361.48, rel=0.001)


def test_legs_that_cannot_hold_a_platform_are_refused():
    parallel = {f"leg_{n}": {"fixed": (MOBILE[n - 1] - (0, 0, 400)).tolist()} for n in LEGS}
    with pytest.raises(CheckError, match=r"plant.yaml:\d+.*cannot hold a platform"):
        plant_at(**parallel)
