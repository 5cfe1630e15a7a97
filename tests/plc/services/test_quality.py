from plc.services.quality import Quality, QualityMonitor
from tests.services_support import load
from twin import Bench


def watched(project):
    """A bench, and a function that gives a variable's quality on it."""
    bench = Bench(load(project), seed=1)
    monitor = QualityMonitor(bench.project, bench.controller.access)
    bench.run(1)
    return bench, lambda path: monitor.doubts(bytes(bench.controller.arena)).get(path, Quality.GOOD)


def test_a_position_is_an_estimate_until_it_is_homed_and_again_after_a_fault():
    bench, quality = watched("m3")
    assert quality("m3.tilt.position") is quality("m3.tilt.carriage.position") is Quality.NOT_HOMED
    assert quality("m3.rotation.position") is Quality.GOOD  # its encoder is absolute
    bench.do("m3.initialize")
    bench.run(1)
    assert quality("m3.tilt.position") is Quality.GOOD

    bench.call("m3.goto", station="NASMYTH_A")
    bench.run(5)
    bench.plant.inject("m3.tilt_drive", "silent")
    bench.run(10)
    assert not bench.read("m3.io.outputs.drive_power")
    assert quality("m3.tilt_drive.inputs.current") is Quality.LINK_DOWN  # and not "switched off"
    assert quality("m3.positioning_drive.inputs.current") is Quality.SWITCHED_OFF
    assert quality("m3.tilt.current") is quality("m3.rotation.clutch_current") is Quality.NOT_APPLICABLE
    assert quality("m3.tilt.position") is Quality.NOT_HOMED


def test_the_sky_angles_apply_only_while_a_star_is_followed():
    bench, quality = watched("rotator_bg")
    paths = [f"rotator_bg.{name}" for name in ("hour_angle", "target_dec", "tracking_error")]
    bench.do("rotator_bg.initialize")
    assert {quality(path) for path in paths} == {Quality.NOT_APPLICABLE}
    bench.call("rotator_bg.track_sky", ra=10, dec=-20)
    bench.run(5)
    assert {quality(path) for path in paths} == {Quality.GOOD}
    assert (bench.read("rotator_bg.target_dec"), bench.read("rotator_bg.time_to_limit")) == (-20, 86400)
    assert quality("rotator_bg.time_to_limit") is Quality.NOT_APPLICABLE
    bench.do("rotator_bg.stop")
    assert {quality(path) for path in paths} == {Quality.NOT_APPLICABLE}
