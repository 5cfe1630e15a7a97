import math
import subprocess
import sys

import pydantic
import pytest

from plc.files import yamlfile
from plc.files.diagnostics import CheckError, Source
from twin import units

INCH, POUND = 0.0254, 4.4482216152605  # NIST SP 811


def read(kind, text, **limits):
    schema = pydantic.create_model("Part", __base__=yamlfile.Entry, size=(kind, pydantic.Field(**limits)))
    return yamlfile.load(Source("plant.yaml", f"# a part\nsize: {text}\n"), schema).size


@pytest.mark.parametrize(
    ("kind", "text", "si"),
    [
        (units.Millimetres, "25", 0.025),
        (units.Millimetres, "'25'", 0.025),
        (units.Millimetres, "187 in", 187 * INCH),
        (units.Millimetres, "3µm", 3e-6),
        (units.Millimetres, "2 mil", 0.002 * INCH),
        (units.Degrees, "180", math.pi),
        (units.Degrees, "-90°", -math.pi / 2),
        (units.Degrees, "0.5 rev", math.pi),
        (units.Arcseconds, "3′", math.radians(3 / 60)),
        (units.Arcseconds, "5 mas", math.radians(0.005 / 3600)),
        (units.Rpm, "60", math.tau),
        (units.Rpm, "360 deg/s", math.tau),
        (units.Force, "56 kip", 56e3 * POUND),
        (units.Force, "1_000 lbf", 1000 * POUND),
        (units.Torque, "12 Nm", 12),
        (units.Torque, "−12 N.m", -12),
        (units.Rpm, "60 RPM", math.tau),
        (units.Hertz, "1.2e2 1/min", 2),
        (units.Torque, "20.12 mNm", 0.02012),
        (units.Torque, "2 kN·m", 2000),
        (units.Torque, "10 ft-lbf", 120 * INCH * POUND),
        (units.Inertia, "34 g cm²", 34e-7),
        (units.Inertia, "1 lbf*in*s**2", POUND * INCH),
        (units.Stiffness, "84.5 N/um", 84.5e6),
        (units.TorsionalStiffness, "1 Nm/arcmin", 10800 / math.pi),
        (units.Pressure, "1 ksi", 1000 * POUND / INCH**2),
        (units.Density, "2.7 g*cm^-3", 2700),
        (units.Temperature, "20 °C", 293.15),
        (units.Temperature, "32 degF", 273.15),
        (units.TemperatureDifference, "9 degF", 5),
        (units.HeatCapacity, "2 kJ/degC", 2000),
        (units.Seconds, "1.5 min", 90),
        (units.Efficiency, "80 %", 0.8),
    ],
)
def test_a_quantity_is_held_in_si(kind, text, si):
    assert read(kind, text) == pytest.approx(si, rel=1e-9)


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        (units.Millimetres, "56 kip", "56 kip is a force, and this needs a length (mm)"),
        (units.Force, "300 lb", "is a mass, and this needs a force (N); as a force, write lbf"),
        (units.Torque, "3 ft-lb", "as a force, write lbf"),
        (units.TorsionalStiffness, "4000 N*m", "is a torque, and this needs a torsional stiffness"),
        (units.Rpm, "50 Hz", "is a frequency"),
        (units.Efficiency, "0.5 rad", "needs a plain number"),
        (units.Efficiency, "120 %", "less than or equal to 1"),
        (units.Fraction, "3 dB", "logarithmic"),
        (units.Degrees, "5 %", "needs an angle"),
        (units.Temperature, "-300 degC", "greater than or equal to 0"),
        (units.Millimetres, "3 smoots", "unknown unit 'smoots'"),
        (units.Millimetres, "3 (mm", "unknown unit"),
        (units.Millimetres, "1,5 mm", "decimal point"),
        (units.Millimetres, "1 000 mm", "should be a number"),
        (units.Millimetres, "5 ft 3 in", "is not a unit"),
        (units.Millimetres, "1 m^9^9^9", "is not a unit"),
        (units.Millimetres, "1e999 mm", "finite"),
        (units.Millimetres, "mm", "should be a number"),
        (units.Millimetres, "true", "should be a number"),
        (units.BodyPosition, "3 kg", "needs an angle (deg) or a length (mm)"),
    ],
)
def test_a_bad_quantity_is_an_error_with_its_place_and_cause(kind, text, cause):
    with pytest.raises(CheckError) as caught:
        read(kind, text)
    assert "plant.yaml:2:7" in str(caught.value)
    assert cause in str(caught.value)


def test_limits_apply_to_quantities_with_units():
    with pytest.raises(CheckError, match="greater than 0"):
        read(units.Force, "-1 kip", gt=0)


def test_a_value_in_the_bodys_unit_must_suit_the_body():
    travel = read(tuple[units.BodyPosition, units.BodyPosition], "[3, 2 in]")
    assert travel == pytest.approx((3, 50.8))
    units.check_suits(units.MILLIMETRE, travel)
    with pytest.raises(CheckError, match=r"(?s)plant.yaml:2:11.*2 in does not suit a body that turns"):
        units.check_suits(units.DEGREE, travel)
    with pytest.raises(CheckError, match="does not suit a body that slides: this needs a mass"):
        units.check_suits(units.MILLIMETRE, read(units.BodyInertia, "3 kg*m^2", gt=0))


def test_bare_numbers_do_not_load_pint():
    script = (
        "import sys, pydantic; from twin import units;"
        "assert pydantic.TypeAdapter(units.Millimetres).validate_python(2) == 0.002;"
        "assert 'pint' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_unit_that_was_converted_before_needs_no_pint_and_has_the_same_value(tmp_path, monkeypatch):
    monkeypatch.setenv("NASMYTH_CACHE", str(tmp_path))
    code = (
        "import sys; from twin.units import convert; print(convert('3 lbf*in', 'N*m'), 'pint' in sys.modules)"
    )
    first, second = (subprocess.check_output([sys.executable, "-c", code], text=True) for _ in range(2))
    assert first.startswith("(0.33895") and first.endswith("True\n")
    assert second == first.replace("True", "False")
