"""Benches of the hexapod, and kinematics from SciPy to judge them by."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from twin import Bench

AXES = ("x", "y", "z", "rx", "ry", "rz")
LEGS = range(1, 7)
PIVOT = np.array([0, 0, 436.5])
MOBILE = np.array(
    [[140.53, 260.26, 0], [-140.53, 260.26, 0], [-295.66, -8.43, 0],
     [-155.13, -251.83, 0], [155.13, -251.83, 0], [295.66, -8.43, 0]]
)  # fmt: skip
FIXED = np.array(
    [[340.29, 260.26, -361.48], [-340.29, 260.26, -361.48], [-395.54, 164.57, -361.48],
     [-55.25, -424.83, -361.48], [55.25, -424.83, -361.48], [395.54, 164.57, -361.48]]
)  # fmt: skip
REFERENCE_POSES = [
    ((0, 0, 12, 0, 0, 0), [10.5427] * 6),
    ((17, 0, 0, 0, 0, 0), [-7.9491, 8.4852, 4.4373, -3.7786, 4.4373, -3.7786]),
    ((0, 0, 0, 1.2, 0, 0), [4.9616, 4.9616, -3.8171, -0.5454, -0.5454, -3.8171]),
    ((9, 9, 12, 0.8, -0.9, 0.2), [9.3609, 19.3313, 4.9468, 8.0021, 20.5377, 4.8807]),
]
SINGLE_AXIS = [
    tuple(sign * size * (n == axis) for n in range(6))
    for axis, size in enumerate((17, 17, 12, 1.2, 1.2))
    for sign in (1, -1)
]
MICRON, ARCSECOND = 1e-3, 1 / 3600
FINE = np.array([MICRON] * 3 + [ARCSECOND] * 3)


def corners(directions):
    """(±9, ±9, ±12) with 1.2° of tilt towards each of so many directions."""
    return [
        (*corner, 1.2 * math.cos(turn), 1.2 * math.sin(turn), 0)
        for corner in itertools.product((9, -9), (9, -9), (12, -12))
        for turn in np.arange(directions) * math.tau / directions
    ]


def _legs(pose, mobile, fixed, pivot):
    rotation = Rotation.from_euler("xyz", pose[3:], degrees=True)
    return rotation.apply(mobile - pivot) + pivot + pose[:3] - fixed, rotation


def inverse(pose, mobile=MOBILE, fixed=FIXED, pivot=PIVOT):
    legs, _ = _legs(pose, mobile, fixed, pivot)
    return np.linalg.norm(legs, axis=1) - np.linalg.norm(mobile - fixed, axis=1)


def joint_angles(pose):
    """A row for the fixed joints, and one for the mobile ones."""
    legs, rotation = _legs(pose, MOBILE, FIXED, PIVOT)
    at_zero = np.array([MOBILE - FIXED, rotation.apply(MOBILE - FIXED)])
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(legs, at_zero), axis=2), (legs * at_zero).sum(2)))


def reachable(random, stroke=22.8, joint=5.85):
    while True:
        pose = random.uniform(-1, 1, 6) * (30, 30, 26, 2.5, 2.5, 5)
        if abs(inverse(pose)).max() < stroke and joint_angles(pose).max() < joint:
            return pose


def starting_at(pose, **parts):
    """An `adjust` for a bench, which can also change fields of parts."""

    def adjust(_, plant):
        plant["parts"]["platform"]["start"] = {a: [float(v)] * 2 for a, v in zip(AXES, pose, strict=True)}
        for name, fields in parts.items():
            plant["parts"][name].update(fields)

    return adjust


def configure(bench, **values):
    bench.write("hexapod.config.remote", values)
    bench.do("hexapod.load_remote_config")


def short_stroke(start=(0, 0, 2, 0, 0, 0), **parts):
    """A hexapod whose positive switches are at 3 mm, so that homing is short."""
    near = {f"positive_switch_{n}": {"above": 3} for n in LEGS}
    bench = Bench("hexapod", adjust=starting_at(start, **near | parts))
    configure(bench, leg={"switch_position": 3, "axis": {"minimum": -2.9, "maximum": 2.9}})
    return bench


def initialized(bench, elevation=90):
    bench.set("telescope.elevation", elevation)
    bench.do("hexapod.initialize", timeout=300)
    return bench


def named(pose):
    return dict(zip(AXES, map(float, pose), strict=True))


def truth(bench, names=AXES):
    return np.array([bench.truth(f"hexapod.{name}") for name in names])


def legs(bench, signal="leg_{}"):
    return truth(bench, [signal.format(n) for n in LEGS])


def screws(bench):
    """Where perfect encoders would say the legs are."""
    index = [bench.plant.parts[f"hexapod.leg_{n}"].spec.index * 1000 for n in LEGS]
    return legs(bench, "motor_{}") / 360 + index


class Arrival(NamedTuple):
    encoder: float  # µm, as read
    screw: float  # µm, in truth
    shift: float  # µm
    tilt: float  # arcseconds
    off_line: float  # µm
    top_speed: float  # mm/s


def travel(bench, pose):
    """Move, and give the worst of each error. In `off_line` a turn counts as it moves the joints."""
    weights = np.array([1, 1, 1, *[math.radians(300)] * 3])
    start, line = (
        truth(bench) * weights,
        np.subtract(pose, [*bench.read("hexapod.target").values()]) * weights,
    )
    off_line = top_speed = 0
    bench.call("hexapod.move", **named(pose))
    while bench.read("hexapod.move.busy"):
        before = screws(bench)
        bench.run(0.23)
        gone = truth(bench) * weights - start
        off_line = max(off_line, np.linalg.norm(gone - line * (gone @ line) / (line @ line)))
        top_speed = max(top_speed, abs(screws(bench) - before).max() / 0.23)
    assert bench.read("hexapod.move.outcome") == "DONE", bench.read("hexapod.move.reason")
    assert (bench.alarms, bench.damage) == ([], [])
    assert truth(bench, ["motors_on", "brakes_closed"]).tolist() == [0, 6]
    read = [bench.read(f"hexapod.leg_{n}.position") for n in LEGS]
    encoder, screw = (abs(each - inverse(pose)).max() / MICRON for each in (read, screws(bench)))
    shift, tilt = np.linalg.norm(((truth(bench) - pose) / FINE).reshape(2, 3), axis=1)
    return Arrival(encoder, screw, shift, tilt, off_line / MICRON, top_speed)
