"""The interface that every mechanism has, and M3's own commands."""

import pytest

from plc.runtime.memory import BadValue
from tests.m3_support import initialized
from tests.support import ARCSECOND
from twin import Bench, Rejected


@pytest.fixture
def off():
    return Bench("m3", seed=4)


def test_it_starts_off_and_says_what_to_do(off):
    assert [off.read(f"m3.{name}") for name in ("state", "health", "station")] == ["OFF", "GOOD", "UNKNOWN"]
    assert off.read("m3.rotation.position") == pytest.approx(off.truth("m3.rotation"), abs=5 * ARCSECOND)
    assert not off.read("m3.goto.available")
    with pytest.raises(Rejected, match=r"call initialize\(\)"):
        off.call("m3.goto", station="NASMYTH_A")


def test_a_lock_outlives_a_restart(off):
    off.do("m3.lock")
    off.restart()
    with pytest.raises(Rejected, match=r"call unlock\(\)"):
        off.call("m3.initialize")
    off.do("m3.unlock")
    off.call("m3.initialize")
    assert off.read("m3.state") == "INITIALIZING"


def test_stop_during_initialization_ends_off(off):
    off.call("m3.initialize")
    off.run(3)
    off.do("m3.stop", timeout=5)
    assert (off.read("m3.state"), off.read("m3.initialize.outcome")) == ("OFF", "ABORTED")
    assert off.alarms == []


def test_the_staged_configuration_is_applied_all_or_nothing(off):
    off.write("m3.config.remote.nasmyth_a.rotation", 1.5)
    off.write("m3.config.remote.tilt.angles[3]", -5)
    with pytest.raises(Rejected, match="must both rise"):
        off.do("m3.load_remote_config")
    assert off.read("m3.config.current.nasmyth_a.rotation") == 0
    off.write("m3.config.remote.tilt.angles[3]", 1)
    off.do("m3.load_remote_config")
    assert off.read("m3.config.current.nasmyth_a.rotation") == 1.5
    with pytest.raises(BadValue, match="its range is"):
        off.write("m3.config.remote.nasmyth_a.rotation", 400)


def test_only_a_saved_configuration_outlives_a_restart(off):
    for value, save in ((2.0, True), (3.0, False)):
        off.write("m3.config.remote.nasmyth_a.rotation", value)
        off.do("m3.load_remote_config")
        if save:
            off.do("m3.save_config", timeout=1)
    off.restart()
    assert {
        off.read(f"m3.config.{which}.nasmyth_a.rotation") for which in ("current", "remote", "stored")
    } == {2}


def test_manual_mode_opens_each_axis(off):
    with pytest.raises(Rejected, match="manual mode"):
        off.call("m3.tilt.carriage.enable")
    off.do("m3.set_manual", enabled=True)
    with pytest.raises(Rejected, match="manual mode"):
        off.call("m3.initialize")
    carriage, rotation = off.truth("m3.carriage"), off.truth("m3.rotation")
    off.do("m3.tilt.carriage.enable", timeout=3)
    with pytest.raises(Rejected, match="not homed"):
        off.call("m3.tilt.carriage.move", position=0)
    off.do("m3.tilt.carriage.jog", velocity=-0.5, duration=2)
    assert off.truth("m3.carriage") == pytest.approx(carriage - 1, abs=0.05)
    off.do("m3.rotation.enable", timeout=3)
    off.do("m3.rotation.move", position=rotation + 1, timeout=20)
    assert off.truth("m3.rotation") == pytest.approx(rotation + 1, abs=6 * ARCSECOND)
    off.do("m3.set_manual", enabled=False)
    off.run(0.5)
    assert (off.truth("m3.motors_on"), off.alarms, off.damage) == (0, [], [])


def test_moving_stopping_and_teaching():
    bench = initialized()
    for method, arguments, reason in (
        ("goto", {"station": "UNKNOWN"}, "name a station"),
        ("goto", {"station": "NASMYTH_E"}, "choose from"),
        ("goto", {}, "needs the argument 'station'"),
        ("move", {"rotation": 300, "tilt": 45}, "rotation must be within -1 to 270.25 deg"),
        ("move", {"rotation": 10, "tilt": float("nan")}, "tilt must be within"),
    ):
        with pytest.raises(Rejected, match=reason):
            bench.call(f"m3.{method}", **arguments)

    bench.call("m3.goto", station="NASMYTH_D")
    bench.run(6)
    with pytest.raises(Rejected, match="it is moving"):
        bench.call("m3.goto", station="NASMYTH_A")
    bench.do("m3.stop", timeout=4)
    bench.run(0.1)
    assert [bench.read(f"m3.{name}") for name in ("state", "station", "goto.outcome")] == [
        "READY",
        "UNKNOWN",
        "ABORTED",
    ]
    assert (bench.truth("m3.motors_on"), bench.alarms) == (0, [])

    rotation = round(bench.truth("m3.rotation")) + 0.5
    bench.do("m3.move", rotation=rotation, tilt=3.5)
    assert bench.truth("m3.rotation") == pytest.approx(rotation, abs=5.6 * ARCSECOND)
    assert bench.truth("m3.tilt") == pytest.approx(3.5, abs=2.8 * ARCSECOND)
    bench.do("m3.teach", station="NASMYTH_C")
    assert bench.read("m3.station") == "NASMYTH_C"
    assert bench.read("m3.config.remote.nasmyth_c.tilt") == pytest.approx(3.5, abs=ARCSECOND)


def test_a_new_encoder_zero_keeps_the_clutchs_calibration():
    bench = initialized()
    bench.write("m3.config.remote.rotation.encoder_zero", 2**28 + round(2.5 * 3600 / 1.648))
    bench.do("m3.load_remote_config")
    bench.do("m3.move", rotation=bench.read("m3.rotation.position") + 1, tilt=0)
    assert bench.truth("m3.clutch_torque") == pytest.approx(2.7, rel=0.01)
