"""M3's accuracy, by the twin's truth: all 20 changes of focus at three elevations, and homing."""

import sys

from tests.m3_support import change_focus, every_change, initialized
from twin import Bench


def main(seeds=(1, 2, 3)):
    changes = []
    for seed in seeds:
        for elevation in (15, 45, 90):
            bench = initialized(seed, elevation)
            first, *walk = every_change(seed)
            change_focus(bench, first)
            changes += [change_focus(bench, station) for station in walk]
    seconds, rotation, tilt = (max(map(abs, column)) for column in zip(*changes, strict=True))
    print(f"{len(changes)} changes; the worst: {seconds:.1f} s, rotation {rotation:.2f}″, tilt {tilt:.2f}″")

    errors, longest = [], 0
    for seed in (*range(10), 28):
        bench = Bench("m3", seed=seed)
        bench.do("m3.initialize")
        longest = max(longest, bench.now)
        errors.append(1000 * (bench.truth("m3.carriage") - bench.read("m3.tilt.carriage.position")))
    print(f"homing, {len(errors)} starts: spread {max(errors) - min(errors):.2f} µm, at most {longest:.1f} s")


if __name__ == "__main__":
    main(*([list(map(int, sys.argv[1:]))] if sys.argv[1:] else []))
