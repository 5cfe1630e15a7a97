"""The hexapod's kinematics in ST, against published poses and SciPy."""

import functools
import math
import re
from pathlib import Path

import numpy as np
import pytest

from plc.compiler import compile_sources
from plc.files.diagnostics import Source
from plc.runtime.machine import Machine
from tests import hexapod_support as reference
from tests.hexapod_support import FINE, FIXED, MOBILE, PIVOT, REFERENCE_POSES, inverse, reachable


@functools.cache
def compiled():
    return compile_sources([Source.read(Path(__file__).with_name("kinematics_rig.st"))])


class Rig:
    def __init__(self, mobile=MOBILE, fixed=FIXED, pivot=PIVOT):
        self.machine = Machine(compiled())
        self.place = functools.cache(self.machine.globals.find("rig").find)
        self(**{"geometry.mobile": mobile, "geometry.fixed": fixed, "geometry.pivot": pivot})

    def __call__(self, **inputs):
        for name, value in inputs.items():
            self.place(name).write(self.machine.arena, np.asarray(value).tolist())
        self.machine.run("rig", 0)
        return self

    def __getitem__(self, path):
        return self.place(path).read(self.machine.arena)


@pytest.fixture
def rig():
    return Rig()


@pytest.fixture
def random():
    return np.random.default_rng(4)


@pytest.mark.parametrize(("pose", "legs"), REFERENCE_POSES)
def test_the_reference_poses(rig, pose, legs):
    assert rig(pose=pose)["legs"] == pytest.approx(legs, abs=0.0001)


def test_forward_of_inverse_returns_any_reachable_pose(rig, random):
    for _ in range(300):
        pose = reachable(random, stroke=24, joint=6)
        assert rig(pose=pose)["converged"]
        assert rig["legs"] == pytest.approx(inverse(pose), abs=1e-10)
        assert abs((rig["found"] - pose) / FINE).max() < 1e-5


def test_other_geometries_and_wide_angles(random):
    def ring(radius, half_gap, turn, height):
        angles = np.radians([turn + 120 * pair + side * half_gap for pair in range(3) for side in (-1, 1)])
        return np.array([[radius * math.cos(a), radius * math.sin(a), height] for a in angles])

    for _ in range(60):
        size = random.uniform(50, 2000)
        mobile = np.roll(ring(0.7 * size, 12, 60, 0), 1, axis=0) + random.normal(0, 0.02 * size, (6, 3))
        geometry = mobile, ring(size, 10, 0, -size), random.uniform(-size, size, 3) / 2
        pose = np.r_[random.uniform(-0.15, 0.15, 3) * size, random.uniform(-18, 18, 3)]
        rig = Rig(*geometry)(pose=pose)
        assert rig["legs"] == pytest.approx(inverse(pose, *geometry), abs=1e-9)
        assert rig["found"] == pytest.approx(pose, abs=1e-8)


def test_the_jacobian_is_the_slope_of_the_inverse(rig):
    pose = np.array([5, -7, 3, 8, -11, 14])
    slopes = [(inverse(pose + step) - inverse(pose - step)) / 2e-4 for step in 1e-4 * np.eye(6)]
    assert np.array(rig(pose=pose)["stance.jacobian"]) == pytest.approx(np.transpose(slopes), abs=1e-7)


@pytest.mark.parametrize("legs", [[900, 0, 0, 0, 0, 0], [-400] * 6, [math.nan] * 6, [1e300] * 6])
def test_impossible_legs_leave_the_pose_alone(rig, legs):
    rig(pose=[1, 2, 3, 0, 0, 0])(from_legs=True, legs=legs)
    assert not rig["converged"]
    assert rig["found"] == pytest.approx([1, 2, 3, 0, 0, 0])
    assert rig(legs=[0] * 6)["found"] == pytest.approx([0] * 6)


@pytest.mark.parametrize("fixed", [MOBILE - (0, 0, 400), MOBILE])
def test_a_singular_geometry_is_noticed(fixed):
    rig = Rig(MOBILE, fixed)
    assert not rig["converged"]
    assert "singularity" in rig["survey.objection"]


def test_joint_angles(rig, random):
    for _ in range(20):
        pose = reachable(random)
        angles = reference.joint_angles(pose)
        assert np.array([rig(pose=pose)["joints.fixed"], rig["joints.mobile"]]) == pytest.approx(angles)
        assert rig["joints.greatest"] == pytest.approx(angles.max())


def test_another_pivot_tells_of_the_same_place(rig, random):
    pose, pivot = reachable(random), np.array([100, -50, -2000])
    assert inverse(rig(pose=pose, other_pivot=pivot)["retold"], pivot=pivot) == pytest.approx(inverse(pose))


def test_a_path_is_refused_just_when_it_passes_a_limit(rig, random):
    kinds = set()
    for _ in range(40):
        start, finish = reachable(random), reachable(random, stroke=26, joint=7)
        line = np.linspace(start, finish, 30)
        legs, joints = (
            np.array([inverse(p) for p in line]),
            np.array([reference.joint_angles(p) for p in line]),
        )
        objection = rig(start=start, pose=finish)["survey.objection"]
        if abs(legs).max() > 23:
            culprit, excess = f"leg {abs(legs).max(0).argmax() + 1}", abs(legs).max() - 23
        elif joints.max() > 6:
            end, leg = divmod(joints.max(0).argmax(), 6)
            culprit, excess = f"the {('fixed', 'mobile')[end]} joint of leg {leg + 1}", joints.max() - 6
        else:
            assert objection == ""
            assert rig["survey.length"] == pytest.approx(29 * abs(np.diff(legs, axis=0)).max(), rel=0.01)
            continue
        kinds.add(culprit[:3])
        assert objection.startswith(culprit)
        assert float(re.search(r"by (\S+)", objection)[1]) == pytest.approx(excess, abs=0.002)
    assert kinds == {"leg", "the"}


def test_a_limit_that_is_passed_only_between_the_ends(rig):
    """Leg 1 is shortest halfway through a move square to it."""
    middle = np.array([20, 0, -10, 0, 0, 0])
    start, finish = np.outer((-1, 1), (0, 8, 0, 0, 0, 0)) + middle
    limit = round(inverse(middle)[0] + 0.05, 2)
    assert min(*inverse(start), *inverse(finish)) > limit
    objection = rig(start=start, pose=finish, **{"limits.minimum": limit})["survey.objection"]
    assert objection.startswith(f"leg 1 would pass its limit of {limit} mm by 0.0")


def test_from_beyond_a_limit_it_may_only_come_back(rig):
    assert rig(start=[0, 0, 26.5, 0, 0, 0], pose=[0] * 6)["survey.objection"] == ""
    assert "leg" in rig(pose=[0, 0, 26.6, 0, 0, 0])["survey.objection"]


def test_homing_with_no_joint_beyond_four_and_a_half_degrees_spares_them(rig, random):
    for _ in range(300):
        legs = (
            random.choice([-1, 1], 6) * random.uniform(0, 20)
            + random.normal(0, 5, 6)
            + random.uniform(-20, 20)
        )
        for _ in range(30):
            pose = rig(from_legs=True, legs=legs.clip(-23, 23))["found"]
            if rig(pose=pose)["joints.greatest"] < 4.5:
                assert rig["homing_bend"] < 6
                break
            legs *= 0.9


def test_homing_from_every_specified_pose_spares_the_joints(rig):
    bends = [rig(pose=pose)["homing_bend"] for pose in reference.SINGLE_AXIS + reference.corners(36)]
    assert max(bends) < 5.7
