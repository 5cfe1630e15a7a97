"""M3's mechanics against its published figures, with the motors driven directly."""

import math

import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator

from plc import project
from twin.plant import Plant
from twin.units import RPM


def m3(seed=17):
    plant = Plant(seed)
    plant.add("m3", project.locate("m3"))
    return plant


def run(plant, seconds, **rpm):
    for motor, speed in rpm.items():
        plant.parts[f"m3.{motor}_motor"].run(speed * RPM, 1.5)
    plant.clock.run(plant.clock.now + seconds)


@pytest.mark.parametrize(
    ("motors", "signal", "seconds", "travel"),
    [
        ({"positioning": 4500, "antibacklash": 4500}, "rotation", 64, 180),
        ({"tilt": 4000}, "carriage", 49.4, 76.54),
    ],
)
def test_travel_at_the_gearheads_rated_speed(motors, signal, seconds, travel):
    plant = m3()
    run(plant, 0.2, **{motor: speed / 10 for motor, speed in motors.items()})
    run(plant, 1, **motors)
    before = plant.truth(f"m3.{signal}")
    run(plant, seconds / 10)
    assert 10 * (plant.truth(f"m3.{signal}") - before) == pytest.approx(travel, rel=0.002)


def test_the_clutch_peaks_once_in_sixty_degrees_of_its_shaft():
    plant, torques = m3(), []
    for _ in range(600):
        run(plant, 0.05, positioning=0, antibacklash=1600 * 60 / 360 * 6)  # 6°/s at the clutch
        torques.append(plant.truth("m3.clutch_torque"))
    torques = np.array(torques)
    assert (torques.max(), torques.min()) == pytest.approx((2.7, -2.7), abs=0.005)
    assert torques[400:] == pytest.approx(torques[200:400], abs=0.01)


def test_gravity_cannot_drive_the_gearing_back():
    plant = m3(seed=146)
    plant.set("telescope.elevation", 0)
    run(plant, 1)
    held = plant.truth("m3.rotation")
    run(plant, 5)
    assert plant.truth("m3.rotation") == pytest.approx(held, abs=1e-6)
    carried = -6 * (plant.truth("m3.positioning_train.torque") + plant.truth("m3.clutch_torque"))
    assert carried == pytest.approx(
        3.575 * math.cos(math.radians(held)), abs=1.01
    )  # within the bearing's friction


def test_the_linkage_is_scipys_monotone_cubic():
    linkage = m3().parts["m3.tilt"]
    reference = PchipInterpolator(
        [-35.39, -34, -32.56, 0, 40.86, 42.54, 44.21, 44.92], [-1, 0, 1, 20.41, 44, 45, 46, 46.42]
    )
    for travel in np.linspace(-35.39, 44.92, 200):
        assert linkage.angle_at(travel) == pytest.approx(float(reference(travel)), abs=1e-9)


@pytest.mark.parametrize(
    ("seed", "rpm", "seconds", "harm"),
    [
        (17, {"tilt": -4000}, 3.2, "m3.carriage: it hit its low stop at 1.5"),
        (17, {"tilt": 4000}, 50, "m3.carriage: the tilt pinion touched"),
        (17, {"tilt": 4500}, 0.2, "m3.tilt_train: its gearhead ran at"),
    ],
)
def test_damage(seed, rpm, seconds, harm):
    plant = m3(seed)
    run(plant, seconds, **rpm)
    assert any(found.startswith(harm) for found in plant.damage), plant.damage


def test_a_coupling_may_slip_against_a_jam_for_a_second():
    plant = m3()
    plant.inject("m3.rotation", "jam")
    run(plant, 0.9, positioning=2000)
    assert abs(plant.truth("m3.positioning_train.torque")) == pytest.approx(6.05) and plant.damage == []
    run(plant, 0.5)
    assert "m3.positioning_train: its coupling slipped for 1." in plant.damage[0]
