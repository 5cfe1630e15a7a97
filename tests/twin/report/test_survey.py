"""What a plant gives with no report file."""

import math

import pytest

from twin.report import build, text


def computed(project, simulate=False):
    return {name.partition(".")[2]: f.computed for name, f in build(project, simulate).figures().items()}


def test_an_axis_is_sized_from_its_plant_alone(sketch):
    mode = math.sqrt(500 * 4**2 / 2)
    assert computed(sketch()) == pytest.approx(
        {
            "wheel.reduction": 100,
            "wheel.travel_per_turn": 3.6,
            "wheel.rated_speed": 180,
            "wheel.travel": 90,
            "wheel.travel_time": 0.5,
            "wheel.resolution": 0.36 * 3600 / 100,
            "wheel.backlash": 0.2 * 3600 / 4,
            "wheel.load": 7,
            "wheel.motor_torque": 10 / 100 / 0.8,
            "wheel.motor_current": 2.5,
            "wheel.slip_margin": 5 * 4 / 10,
            "wheel.inertia_ratio": 2,
            "wheel.stiffness": 8000,
            "wheel.first_mode": mode / math.tau,
            "wheel.angular_frequency": mode,
        }
    )


def test_the_twin_rings_at_the_first_mode(sketch):
    figure = build(sketch()).figures()["sketch.wheel.first_mode"]
    assert figure.simulated == pytest.approx(math.sqrt(4000) / math.tau, rel=2e-3)


def test_units_in_the_plant_give_the_same_report(sketch):
    bare = computed(sketch())
    assert computed(sketch(replace=("rated_speed: 3000", "rated_speed: 50 rev/s"))) == pytest.approx(bare)
    assert computed(sketch(replace=("high: 90", "high: 0.25 rev"))) == pytest.approx(bare)


def test_a_load_is_taken_at_the_worst_of_its_condition(sketch):
    conditions = "}\nconditions:\n  tube: {description: Its elevation, value: 90, range: [60, 90]}\n"
    folder = sketch(replace=("peak_at: 0", "peak_at: 0, elevation: tube"))
    plant = (folder / "plant.yaml").read_text().removesuffix("}\n") + conditions
    assert computed(sketch(plant=plant))["wheel.load"] == pytest.approx(3.5)


def test_a_margin_below_one_is_flagged(sketch):
    report = build(sketch(replace=("slip_torque: 5", "slip_torque: 2")))
    assert not report.is_sound
    assert "below 1" in text.table(report)


def test_a_motor_that_is_its_own_axis_has_no_mode(sketch):
    plant = "format: 1\nparts:\n  disc: {kind: motor, inertia: 1, torque_constant: 2, friction: 3}\n"
    found = computed(sketch(plant=plant), simulate=True)
    assert found["disc.motor_current"] == 1.5
    assert "disc.first_mode" not in found


def test_nodes_that_are_alike_share_a_section():
    (chapter,) = build("maia").chapters
    ccd = next(section for section in chapter.sections if section.name == "u.ccd")
    assert ccd.title.endswith("u.ccd, g.ccd, r.ccd")


def test_a_thermal_node_has_its_time_constant(sketch):
    plant = """\
format: 1
parts:
  box: {kind: thermal_node, capacity: 600, start: 300, dissipation: 10}
  wall: {kind: thermal_node, capacity: 1e6, start: 300}
  skin: {kind: thermal_link, between: [box, wall], conductance: 2}
"""
    found = computed(sketch(plant=plant))
    assert [found[f"box.{name}"] for name in ("time_constant", "rise", "warming")] == pytest.approx([5, 5, 1])


def test_a_plant_with_nothing_to_size_says_so(sketch):
    assert "nothing to size" in text.table(build(sketch(plant="format: 1\nparts: {}\n")))
