"""Heat, rim drives and wind, against SciPy and against closed forms."""

import math
import textwrap

import numpy as np
import pytest
from scipy.constants import Stefan_Boltzmann, inch, lbf
from scipy.integrate import solve_ivp

from plc import project
from plc.files.diagnostics import InputError
from twin.plant import Plant

HEAT = """
    conditions:
      air: {description: x, value: 300, range: [1, 400]}
    parts:
      box:
        kind: group
        parts:
          inner: {kind: thermal_node, capacity: 100, start: 100, dissipation: 2, fastest: 3, highest: 250}
          strap: {kind: thermal_link, between: [inner, wall], conductance: 0.05, radiating_area: 0.01}
      wall: {kind: thermal_node, capacity: 500, start: 280}
      skin: {kind: thermal_link, between: [air, wall], conductance: 1}
"""


def plant_of(folder, text=None, name="it"):
    if text:
        (folder / "plant.yaml").write_text("format: 1" + textwrap.dedent(text))
    plant = Plant(1)
    plant.add(name, folder)
    return plant


def sampled(plant, signal, seconds, step):
    values = []
    for _ in range(round(seconds / step)):
        plant.clock.advance(plant.clock.now + step)
        values.append(plant.truth(signal))
    return np.array(values)


def test_a_network_agrees_with_scipy(tmp_path):
    def rates(_, state):
        inner, wall = state
        flow = 0.05 * (wall - inner) + Stefan_Boltzmann * 0.01 * (wall**4 - inner**4)
        return (flow + 2) / 100, (300 - wall - flow) / 500

    plant = plant_of(tmp_path, HEAT)
    expected = solve_ivp(rates, (0, 3000), (100, 280), t_eval=np.arange(1, 11) * 300, rtol=1e-9).y[0]
    assert sampled(plant, "it.box.inner", 3000, 300) == pytest.approx(expected, abs=0.05)
    fast, hot = plant.damage
    assert "K/min" in fast and hot == f"it.box.inner: it reached {expected[-1]:.1f} K"


def test_looking_at_the_truth_does_not_change_it(tmp_path):
    often, once = (sampled(plant_of(tmp_path, HEAT), "it.wall", 100, step)[-1] for step in (0.125, 100))
    assert often == once


def test_a_small_node_shortens_the_step_and_an_absurd_one_is_an_error(tmp_path):
    plant = plant_of(tmp_path, HEAT.replace("capacity: 500", "capacity: 0.1"))
    assert 280 < sampled(plant, "it.wall", 5, 5)[-1] < 300
    with pytest.raises(InputError, match=r"plant.yaml:9:.*so tightly"):
        plant_of(tmp_path, HEAT.replace("capacity: 500", "capacity: 1e-6"))


def test_a_wheel_carries_its_preload_times_its_friction_coefficient():
    plant = plant_of(project.locate("azimuth"), name="azimuth")
    plant.parts["azimuth.brake"].energise(True)
    plant.parts["azimuth.motor"].run(50, 1000)
    force = sampled(plant, "azimuth.train.force", 0.5, 0.1)[-1]
    assert force == pytest.approx(0.15 * 3 * 7940 * lbf, rel=1e-3)
    assert plant.truth("azimuth.train.slid") > 50


def test_a_chain_and_its_gearhead_stretch_in_series():
    def frictionless(_, table):
        table["parts"]["angle"].update(friction=0, breakaway=0, viscous=1e7)
        table["parts"]["wind"]["turbulence"] = 0

    plant, angles = Plant(1, adjust=frictionless), []
    plant.add("azimuth", project.locate("azimuth/chain"))
    for torque in (10_000, 30_000):
        plant.set("wind.torque", torque)
        angles.append(math.radians(sampled(plant, "azimuth.angle", 3, 3)[-1]))
    compliance = 1 / (6e5 * (187 / 6) ** 2) + 1 / (1e7 * (187 * inch) ** 2)
    assert angles[1] - angles[0] == pytest.approx(20_000 * compliance, rel=0.01)


def test_gusts_have_their_mean_their_spread_and_their_time(tmp_path):
    plant = plant_of(
        tmp_path,
        """
        step: 0.1
        conditions: {mean: {description: x, value: 10, range: [0, 10]}}
        parts:
          mast: {kind: rotor, inertia: 1, friction: 100}
          wind: {kind: wind, on: mast, mean: mean, turbulence: 20 %, gust_time: 2}
        """,
    )
    torque = sampled(plant, "it.wind", 4000, 2)
    assert (torque.mean(), torque.std()) == pytest.approx((10, 2), abs=0.2)
    assert np.corrcoef(torque[1:], torque[:-1])[0, 1] == pytest.approx(math.exp(-1), abs=0.07)
