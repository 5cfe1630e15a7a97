"""track_sky, against ERFA."""

import math
import random

import erfa
import numpy as np
import pytest

from plc.compiler import compile_sources
from plc.files.diagnostics import Source
from plc.runtime.machine import Machine
from tests.rotator_support import BUDGET, Rotator
from twin import Rejected

UNIX_EPOCH = 2440587.5  # as a Julian date
LBT, LA_SILLA = (32.7013, -109.8891), (-29.2567, -70.7346)
SIDEREAL_RATE = 360 / 86164.09


def sidereal_angle(unix, longitude):
    days = unix / 86400
    return math.degrees(erfa.gmst06(UNIX_EPOCH, days, UNIX_EPOCH, days + 69.184 / 86400)) + longitude


def parallactic_angle(unix, ra, dec, site):
    return math.degrees(erfa.hd2pa(*np.radians([sidereal_angle(unix, site[1]) - ra, dec, site[0]])))


def arcseconds_apart(a, b):
    return 3600 * ((a - b + 180) % 360 - 180)


def target_at(hour_angle, dec, site=LBT, angle=0, unix=0):
    return {"ra": (sidereal_angle(unix, site[1]) - hour_angle) % 360, "dec": dec, "angle": angle}


def test_the_geometry_agrees_anywhere_and_at_any_date():
    text = """PROGRAM sky VAR unix, ra, dec, latitude, longitude : LREAL; place : SkyPlace; END_VAR
        place := PlaceOnSky(SiderealAngle(unix, longitude) - ra, dec, latitude); END_PROGRAM"""
    machine, draw = Machine(compile_sources([Source("sky.st", text)])), random.Random(1)
    sky = machine.globals.find("sky")
    for _ in range(2000):
        unix, ra, dec = draw.uniform(0, 4e9), draw.uniform(0, 360), draw.uniform(-90, 90)
        site = draw.uniform(-90, 90), draw.uniform(-180, 180)
        given = {"unix": unix, "ra": ra, "dec": dec, "latitude": site[0], "longitude": site[1]}
        sky.write(machine.arena, given)
        machine.run("sky", 0)
        place = sky.find("place").read(machine.arena)
        _, elevation = erfa.hd2ae(*np.radians([sidereal_angle(unix, site[1]) - ra, dec, site[0]]))
        assert (
            abs(arcseconds_apart(place["parallactic_angle"], parallactic_angle(unix, ra, dec, site))) < 0.02
        )
        assert abs(arcseconds_apart(place["elevation"], math.degrees(elevation))) < 0.001


@pytest.mark.parametrize(
    ("site", "dec", "start"), [(LBT, 25, 10), (LBT, 45, 190), (LA_SILLA, -20, -170), (LA_SILLA, -40, 10)]
)
def test_the_steel_follows_the_sky_across_the_meridian(site, dec, start):
    rotator = Rotator("rotator_dg", angle=start, elevation=80)
    rotator.configure(sky={"latitude": site[0], "longitude": site[1]})
    target = target_at(-12 * SIDEREAL_RATE, dec, site, angle=10)
    rotator.ready().do("track_sky", timeout=10, **target)
    assert rotator.read("hour_angle") < 0
    errors = []
    for _ in range(150):
        rotator.run(0.1)
        wanted = 10 + parallactic_angle(rotator.now, target["ra"], dec, site)
        errors.append(arcseconds_apart(rotator.truth("angle"), wanted))
    assert rotator.read("hour_angle") > 0
    assert np.abs(errors).max() < min(1, BUDGET["rotator_dg"])
    assert (rotator.read("state"), rotator.read("in_position")) == ("TRACKING", True)


def test_a_nasmyth_focus_turns_with_the_elevation_too():
    target = target_at(30, 10)
    _, elevation = np.degrees(erfa.hd2ae(*np.radians([30, 10, LBT[0]])))
    wanted = 5 - parallactic_angle(0, target["ra"], 10, LBT) + elevation
    rotator = Rotator("rotator_bg", angle=wanted)
    rotator.configure(sky={"parallactic_factor": -1, "elevation_factor": 1, "zero": 5})
    rotator.ready().do("track_sky", **target)
    assert rotator.truth("angle") == pytest.approx(wanted, abs=0.03)
    assert rotator.read("target_elevation") == pytest.approx(elevation, abs=0.02)


def test_a_pass_too_near_the_zenith_is_rejected_or_ends_in_time():
    rotator = Rotator("rotator_bg", angle=-78, elevation=90).ready()
    target = target_at(-60 * SIDEREAL_RATE, LBT[0] - 0.05, unix=rotator.now)
    with pytest.raises(Rejected, match=r"too fast near the zenith, in \d\d s"):
        rotator.call("track_sky", **target)
    assert rotator.read("state") == "READY"

    rotator.configure(sky={"least_time": 10})
    rotator.do("track_sky", **target)
    ends = rotator.now + rotator.read("time_to_limit")
    before, after = (
        parallactic_angle(ends + nudge, target["ra"], target["dec"], LBT) for nudge in (-0.05, 0.05)
    )
    assert (after - before) / 0.1 == pytest.approx(1.5, abs=0.01)
    rotator.wait("state", "READY", timeout=60)
    assert rotator.alarms == {"path_at_limit"}


def test_the_time_to_a_limit_of_travel_is_published_and_kept():
    rotator = Rotator("rotator_bg", angle=269).ready()
    target = target_at(0, 25, angle=269, unix=rotator.now)
    rotator.configure(sky={"least_time": 10, "wanted_time": 0})
    rotator.do("track_sky", **target)
    ends = rotator.now + rotator.read("time_to_limit")
    assert parallactic_angle(ends, target["ra"], 25, LBT) == pytest.approx(1, abs=0.001)
    rotator.wait("state", "READY", timeout=60)
    assert rotator.now == pytest.approx(ends, abs=1)
    assert 269.99 < rotator.truth("angle") <= 270
    assert rotator.alarms == {"path_at_limit"}


def test_it_takes_the_other_turn_if_the_near_one_ends_too_soon():
    rotator = Rotator("rotator_bg", angle=269).ready()
    rotator.call("track_sky", **target_at(0, 25, angle=269, unix=rotator.now))
    assert rotator.read("demand") == pytest.approx(-91, abs=0.01)
    assert rotator.read("time_to_limit") == 86400


def test_a_track_with_no_room_on_any_turn_is_rejected():
    rotator = Rotator("rotator_bg", angle=9).ready()
    rotator.configure(axis={"minimum": -10, "maximum": 10})
    for angle in (9, 90):
        with pytest.raises(Rejected, match="would meet a limit of travel"):
            rotator.call("track_sky", **target_at(0, 25, angle=angle, unix=rotator.now))
