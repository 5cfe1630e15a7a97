"""DECam's simulator over its ranges."""

import pytest

from twin import Bench

LIMITS = {"rotation.velocity": 0.085 * 6, "tilt.velocity": 0.05 * 6, "tilt_train.peak_torque": 2700}


def visit(bench, places):
    """Give the most that each limited signal reached."""
    most = dict.fromkeys(LIMITS, 0)
    bench.do("decam.initialize", timeout=60)
    for rotation, tilt in places:
        began = bench.now
        bench.call("decam.move", rotation=rotation, tilt=tilt)
        while bench.read("decam.move.busy"):
            bench.run(0.1)
            most = {signal: max(value, abs(bench.truth(f"decam.{signal}"))) for signal, value in most.items()}
        errors = bench.truth("decam.rotation") - rotation, bench.truth("decam.tilt") - tilt
        print(f"to {rotation}, {tilt} in {bench.now - began:.0f} s; errors {errors[0]:.4f}, {errors[1]:.4f}")
        assert errors == pytest.approx((0, 0), abs=0.01)
    assert not bench.alarms and not bench.damage
    print(most)
    return most


@pytest.mark.thorough
@pytest.mark.parametrize("seed", [1, 2])
def test_both_ranges_within_the_speeds_and_the_torque(seed):
    most = visit(Bench("decam", seed), [(-165, 0), (165, 90), (-165, 0)])
    assert all(most[signal] <= limit for signal, limit in LIMITS.items())


@pytest.mark.parametrize(("start", "end"), [((-160, 3), (-165, 0)), ((160, 87), (165, 90))])
def test_the_ends_of_both_ranges(start, end):
    def start_near(_, table):
        for body, angle in zip(("rotation", "tilt"), start, strict=True):
            table["parts"][body]["start"] = [angle, angle]

    most = visit(Bench("decam", 3, start_near), [end])
    assert all(most[signal] <= limit for signal, limit in LIMITS.items())


def test_the_tilt_corrects_an_error_just_outside_its_window():
    """The loop is at its slowest there, and has to wind the shaft through its friction."""
    with Bench("decam") as bench:
        bench.do("decam.initialize")
        for step in (0.0045, -0.0045):
            tilt = bench.read("decam.tilt.position") + step
            bench.do("decam.move", timeout=45, rotation=bench.read("decam.rotation.position"), tilt=tilt)
            assert bench.truth("decam.tilt") == pytest.approx(tilt, abs=0.006)
