"""Prints how many times faster than real time a project's bench runs its tour's calls, at best.

It uses only what release 670c40e has, so that either can run it.
"""

import contextlib
import sys
import time

from twin import Bench

LONGEST_STEP = 300  # virtual seconds


def tour_speed(project):
    bench = Bench(project)
    began = time.process_time()
    for step in bench.project.tour:
        with contextlib.suppress(TimeoutError):
            bench.do(step.call, timeout=step.seconds or LONGEST_STEP, **step.arguments)
    speed = bench.now / (time.process_time() - began)
    assert not bench.damage and all(bench.read(f"{root}.state") != "FAULT" for root in bench.project.roots)
    return speed


if __name__ == "__main__":
    speeds, began = [], time.process_time()
    while time.process_time() - began < 2:
        speeds.append(tour_speed(sys.argv[1]))
    print(max(speeds))
