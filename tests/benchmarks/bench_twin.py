"""How many times faster than real time each shipped project's bench runs, over the calls of its tour."""

import contextlib
import sys
import time
from statistics import median

from plc import project
from twin import Bench

LONGEST_STEP = 300  # virtual seconds
REPEATS = 5  # the median is given, since a shared machine's speed varies


def tour_speed(name):
    bench = Bench(name)
    slowest, began = float("inf"), time.process_time()
    for step in bench.project.tour:
        virtual, cpu = bench.now, time.process_time()
        with contextlib.suppress(TimeoutError):
            bench.do(step.call, timeout=step.seconds or LONGEST_STEP, **step.arguments)
        if bench.now - virtual > 5:
            slowest = min(slowest, (bench.now - virtual) / (time.process_time() - cpu))
    assert not bench.damage and all(bench.read(f"{root}.state") != "FAULT" for root in bench.project.roots)
    return bench.now, bench.now / (time.process_time() - began), slowest


if __name__ == "__main__":
    print(f"{'project':12} {'virtual s':>10} {'× real time':>12} {'range':>18} {'slowest step':>13}")
    for name in sys.argv[1:] or project.shipped():
        virtual, speeds, slowest = zip(*(tour_speed(name) for _ in range(REPEATS)), strict=True)
        spread = f"{min(speeds):.1f} to {max(speeds):.1f}"
        print(f"{name:12} {virtual[0]:10.0f} {median(speeds):12.1f} {spread:>18} {median(slowest):13.1f}")
