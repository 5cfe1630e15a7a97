"""The rotators' mechanics, against the published modes and against MuJoCo."""

import math

import mujoco
import numpy as np
import pytest

from plc import project
from tests.rotator_support import ring_down
from twin.plant import Plant
from twin.units import ARCSECOND, DEGREE

# Inertia, friction, imbalance, ratio, stiffness, and the backlash at a pinion in radians
PUBLISHED = {
    "rotator_bg": (1750, 386.4, 2000, 470 / 20, 1.473e5, 0.1 / 40),
    "rotator_dg": (3940, 1171.3, 3000, 550 / 22, 2.365e5, 0.1 / 66),
}


def plant_of(name, step=0.0002, **changes):
    def adjust(_, table):
        table["step"] = step
        for part, values in {"angle": {}, **changes}.items():
            table["parts"][part].update(values)
        table["parts"]["angle"]["start"] = changes.get("angle", {}).get("start", [0, 0])

    plant = Plant(seed=1, adjust=adjust)
    plant.add(name, project.locate(name))
    return plant, {path.partition(".")[2]: part for path, part in plant.parts.items()}


def run(plant, seconds):
    plant.clock.run(plant.clock.now + seconds)


@pytest.mark.parametrize("step", [0.0002, 0.0001])
@pytest.mark.parametrize(("name", "hertz"), [("rotator_bg", 48.53), ("rotator_dg", 43.59)])
def test_the_load_rings_at_the_published_mode(name, hertz, step):
    assert ring_down(name, step) == pytest.approx(hertz, rel=0.002)


def demand(t):
    """Both motors' speeds in rad/s: two reversals, with a rest in which friction holds the load."""
    speed = 0.02 * math.sin(math.tau * t) * (not 0.5 < t < 0.7)
    return speed + 0.004 * (t < 0.4), speed - 0.004 * (t < 0.4)


def mujoco_run(name, stretches, times, backlash_factor=1):
    """Three hinges, two tendons with a dead band, and the drives' loops. Gives angles and mesh torques."""
    inertia, friction, imbalance, ratio, stiffness, backlash = PUBLISHED[name]
    step, half = 5e-5, backlash_factor * backlash / 2
    bodies = "".join(
        f"""<body><joint name="{joint}" frictionloss="{loss}" solreffriction="{2 * step} 1"
        solimpfriction="0.9999 0.9999 0.001"/>
        <inertial pos="0 0 0" mass="1" diaginertia="{j} {j} {j}"/></body>"""
        for joint, j, loss in (("a", 0.06, 0.5), ("b", 0.06, 0.5), ("load", inertia, friction))
    )
    tendons = "".join(
        f"""<fixed stiffness="{stiffness}" springlength="{-half} {half}">
        <joint joint="{motor}" coef="1"/><joint joint="load" coef="{-ratio}"/></fixed>"""
        for motor in "ab"
    )
    model = mujoco.MjModel.from_xml_string(
        f"""<mujoco><option timestep="{step}" gravity="0 0 0"/>
        <worldbody>{bodies}</worldbody><tendon>{tendons}</tendon></mujoco>"""
    )
    data, integral, rows = mujoco.MjData(model), np.zeros(2), []
    data.qpos[:2] = stretches
    for t in times:
        speeds = np.array(demand(t))
        for _ in range(round((times[1] - times[0]) / step)):
            error = speeds - data.qvel[:2]
            integral += 150 / 0.01 * error * step
            data.qfrc_applied[:] = *(150 * error + integral), imbalance / 2 * math.cos(data.qpos[2])
            mujoco.mj_step(model, data)
        rows.append((data.qpos[2], *(data.qpos[:2] - ratio * data.qpos[2])))
    return np.array(rows)


@pytest.mark.parametrize("step", [0.0002, 0.0001])
@pytest.mark.parametrize("name", PUBLISHED)
def test_the_drive_train_agrees_with_mujoco(name, step):
    """MuJoCo has one level of friction and damps a tendon in its dead band too, so both are left out."""
    undamped = {"damping": 0}
    plant, parts = plant_of(name, step, angle={"breakaway": None}, mesh_a=undamped, mesh_b=undamped)
    load, motors, ratio = parts["angle"], [parts["motor_a"], parts["motor_b"]], PUBLISHED[name][3]

    def stretches():
        meshes = parts["mesh_a"], parts["mesh_b"]
        pairs = zip(motors, meshes, strict=True)
        return [motor.position() - ratio * load.position() - mesh.record["offset"] for motor, mesh in pairs]

    for motor in motors:
        motor.record["brake"] = 0
    plant.set("telescope.elevation", 60)
    start, times, rows = stretches(), np.arange(0, 1.3, 0.002).tolist(), []
    for t in times:
        for motor, speed in zip(motors, demand(t), strict=True):
            motor.run(speed, current_limit=50)
        run(plant, 0.002)
        rows.append((load.position(), *stretches()))

    rows, expected = np.array(rows), mujoco_run(name, start, times)
    apart = np.abs(rows - expected).max(axis=0)
    print(f"{name}: {np.ptp(rows[:, 0]) / ARCSECOND:.0f}″ of travel, {apart[0] / ARCSECOND:.3f}″ apart")
    assert np.ptp(rows[:, 1:], axis=0).max() > PUBLISHED[name][5]  # a pinion has crossed its backlash
    assert apart[0] < 0.3 * ARCSECOND
    assert apart[1:].max() < 5e-5
    if step == 0.0002:
        wrong = mujoco_run(name, start, times, backlash_factor=1.2)
        assert np.abs(rows - wrong)[:, 0].max() > 1 * ARCSECOND


@pytest.mark.parametrize(("torque", "moves"), [(1.19 * 386.4, False), (1.21 * 386.4, True)])
def test_friction_really_sticks(torque, moves):
    plant, parts = plant_of("rotator_bg", imbalance={"size": torque})
    plant.set("telescope.elevation", 0)
    run(plant, 30)
    assert (parts["angle"].position() != 0) == moves


@pytest.mark.parametrize("speed", [0.01, 0.1, 1])
def test_breakaway_friction_fades_with_speed(speed):
    plant, parts = plant_of("rotator_bg")
    for side in "ab":
        parts[f"brake_{side}"].energise(True)
        parts[f"motor_{side}"].run(speed * DEGREE * 23.5, current_limit=50)
    run(plant, 2)
    torque = 23.5 * (parts["mesh_a"].torque() + parts["mesh_b"].torque())
    assert torque == pytest.approx(386.4 * (1 + 0.2 * math.exp(-speed / 0.1)), rel=0.002)


@pytest.mark.parametrize(("angle", "elevation"), [(0, 0), (180, 0), (60, 30)])
def test_the_imbalance_goes_with_both_cosines(angle, elevation):
    plant, parts = plant_of(
        "rotator_dg", angle={"start": [angle, angle], "friction": 0, "breakaway": 0, "viscous": 1e5}
    )
    plant.set("telescope.elevation", elevation)
    run(plant, 3)
    held = -25 * (parts["mesh_a"].torque() + parts["mesh_b"].torque())
    assert held == pytest.approx(3000 * math.cos(angle * DEGREE) * math.cos(elevation * DEGREE), rel=0.001)


@pytest.mark.parametrize(("angle", "torque"), [(-269, 540.7), (269, 1779.7)])
def test_the_chains_drag_grows_to_the_published_torque(angle, torque):
    plant, parts = plant_of("rotator_bg", angle={"start": [angle, angle]}, chain={"start": [-0.5, -0.5]})
    parts["chain_brake"].energise(True)
    run(plant, 0.1)
    parts["chain_motor"].run(DEGREE * 222.5, current_limit=30)
    run(plant, 0.5)
    assert parts["chain_mesh"].torque() * 356 / 16 == pytest.approx(torque, rel=0.01)


def test_a_brake_follows_its_coil_late_and_ignores_a_short_pulse():
    plant, parts = plant_of("rotator_bg")
    brake, closed = parts["brake_a"], []
    for energised, seconds in (
        (True, 0.05),
        (False, 0.2),
        (True, 0.099),
        (True, 0.002),
        (False, 0.099),
        (False, 0.002),
    ):
        brake.energise(energised)
        run(plant, seconds)
        closed.append(brake.closed)
    assert closed == [True, True, True, False, False, True]


def test_the_sensors_read_what_their_figures_say():
    _, parts = plant_of("rotator_bg", angle={"start": [-90, -90]}, chain={"start": [2.4, 2.4]})
    assert parts["encoder"].word() == pytest.approx(0.75 * 1855 * 4096, abs=2)
    assert parts["offset_sensor"].word() == pytest.approx(32768 + 2.4 * DEGREE * 785 / 80 * 65536, abs=45)
    assert parts["chain_ahead_switch"].actuated() and not parts["chain_behind_switch"].actuated()
    _, parts = plant_of("rotator_bg", chain={"start": [-3.5, -3.5]})
    assert parts["offset_sensor"].word() == 0
