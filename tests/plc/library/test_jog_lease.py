"""A jog that is held, as the HMI holds it: 0.4 s at a time. The times are the bench's."""

import pytest

from plc.runtime.requests import Rejected
from tests.services_support import load
from twin import Bench

AXIS, LEASE = "rotator_bg.axis", 0.4


@pytest.fixture
def bench():
    bench = Bench(load("rotator_bg"), seed=1)
    bench.run(1)
    bench.do("rotator_bg.initialize")
    bench.do("rotator_bg.set_manual", enabled=True)
    bench.do(f"{AXIS}.enable")
    bench.call(f"{AXIS}.jog", velocity=0.5, duration=LEASE)
    for _ in range(50):
        bench.run(0.1)
        renew(bench, LEASE)
    assert speed(bench) == pytest.approx(0.5, rel=0.01)
    return bench


def renew(bench, duration, call=1):
    bench.call(f"{AXIS}.renew_jog", call=call, duration=duration)


def speed(bench):
    """By the twin's truth."""
    before = bench.truth("rotator_bg.angle")
    bench.run(0.04)
    return (bench.truth("rotator_bg.angle") - before) / 0.04


@pytest.mark.parametrize(("ending", "within"), [("release", 0.3), ("silence", 0.6), ("stop", 0.3)])
def test_it_slows_down_and_a_late_renewal_does_not_start_it_again(bench, ending, within):
    if ending == "release":
        renew(bench, 0)
    elif ending == "stop":
        bench.call("rotator_bg.stop")
    bench.run(within - 0.1)
    assert speed(bench) < 0.4985
    with pytest.raises(Rejected, match="that jog has ended"):
        renew(bench, LEASE)
    bench.wait(f"{AXIS}.at_rest", True, 5)


def test_a_renewal_is_for_one_jog(bench):
    bench.call(f"{AXIS}.jog", velocity=0.5, duration=LEASE)
    with pytest.raises(Rejected, match="that jog has ended"):
        renew(bench, LEASE, call=1)
    renew(bench, LEASE, call=2)
