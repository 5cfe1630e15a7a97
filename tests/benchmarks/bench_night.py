"""Whether the bench's memory stays flat through a night in which a rotator follows a stream."""

import os
import sys
import time
from pathlib import Path

from twin import Bench

RATE = 0.004  # °/s
SPACING = 0.25  # seconds between samples


def megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def main(hours=8):
    bench = Bench("rotator_bg", seed=1, recordable=False)
    bench.do("rotator_bg.initialize")
    start, began, cpu = bench.truth("rotator_bg.angle"), bench.now, time.process_time()
    rate = -RATE if start > 0 else RATE
    for hour in range(1, hours + 1):
        while (since := bench.now - began) < 3600 * hour:
            bench.call("rotator_bg.track", position=start + rate * since, velocity=rate, time=bench.now)
            bench.run(SPACING)
        error = 3600 * (bench.truth("rotator_bg.angle") - start - rate * since)
        speed = since / (time.process_time() - cpu)
        print(
            f"hour {hour}: {megabytes():.1f} MB, true error {error:+.2f}″, {speed:.0f} × real time",
            flush=True,
        )
        assert (bench.read("rotator_bg.state"), bench.alarms, bench.damage) == ("TRACKING", [], [])


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
