"""The rotators' figures, by the twin's truth, with the imbalance at its greatest, at two steps."""

import time

import numpy as np

from tests.rotator_support import FAULTS, ROTATORS, Rotator, fail, lower_telescope, ring_down, slew, track

RATES = (0.004, 0.02, 0.1)


def figures(name, step):
    for rate in (*RATES, 1.5):
        runs = [
            track(name, sign * rate, 20, angle=angle, step=step) for sign in (1, -1) for angle in (0, 180)
        ]
        yield f"tracking at ±{rate} °/s, worst 5 s RMS (″)", max(run.worst_window for run in runs)
    yield "tracking at 0.0003 °/s (″)", track(name, 0.0003, 20, step=step).worst_window
    yield "a pinion changes flank (″)", lower_telescope(name, 0.004, 40, step=step).worst_window
    for rate in RATES:
        rotator = Rotator(name, step=step).ready()
        run = rotator.stream(rotator.reversing(rate), 18)
        yield f"reversal from {rate} °/s, worst 5 s RMS (″)", run.worst_window
        yield "  its peak (″)", np.abs(run.locked).max()
    for field, value in slew(name, -180, step=step)._asdict().items():
        yield f"180° slew, {field.replace('_', ' ')}", value
    stops = [fail(name, part, fault, step=step) for part, fault, _ in FAULTS]
    assert not any(stop.rotator.bench.damage for stop in stops)
    yield "faults at full speed, slowest to FAULT (s)", max(stop.seconds for stop in stops)
    yield "  greatest chain offset (°)", max(stop.offset for stop in stops)
    yield "locked-motor mode (Hz)", ring_down(name, step)


def speeds(name):
    """Times real time, in CPU time: slewing, and with a stream at 20 Hz."""
    rotator = Rotator(name).ready()
    began, cpu = rotator.now, time.process_time()
    rotator.do("move", position=90)
    yield (rotator.now - began) / (time.process_time() - cpu)
    began, cpu = rotator.now, time.process_time()
    while rotator.now - began < 60:
        rotator.call("track", position=90 + 0.02 * (rotator.now - began), velocity=0.02, time=rotator.now)
        rotator.run(0.04)
    yield 60 / (time.process_time() - cpu)


def main():
    columns = [list(figures(name, step)) for name in ROTATORS for step in (0.0002, 0.0001)]
    print(f"{'':48}" + "".join(f"{name:>12}{'half step':>12}" for name in ROTATORS))
    for row in zip(*columns, strict=True):
        print(f"{row[0][0]:48}" + "".join(f"{value:12.3f}" for _, value in row))
    for name in ROTATORS:
        print("{}: {:.0f} × real time slewing, {:.0f} × with a stream".format(name, *speeds(name)))


if __name__ == "__main__":
    main()
