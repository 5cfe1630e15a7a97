"""The hexapod's accuracy and sag, by the truth. Arguments: tilt directions, random poses, elevations."""

import sys

import numpy as np

from tests.hexapod_support import FINE, SINGLE_AXIS, Arrival, corners, initialized, reachable, travel, truth
from twin import Bench


def main(directions=1, drawn=4, *elevations):
    random = np.random.default_rng(0)
    sets = {
        "single axes": SINGLE_AXIS,
        "corners": corners(directions),
        "random": [reachable(random) for _ in range(drawn)],
    }
    print("The worst of each, in µm, arcseconds and mm/s")
    print(f"{'elevation':>9} {'poses':>16}", *(f"{name:>9}" for name in Arrival._fields))
    for elevation in elevations or (90, 0):
        bench = initialized(Bench("hexapod", seed=elevation), elevation)
        for name, poses in sets.items():
            worst = np.max([travel(bench, pose) for pose in poses], axis=0)
            print(
                f"{elevation:9} {len(poses):4} {name:11}", *(f"{value:9.3f}" for value in worst), flush=True
            )
    bench.do("hexapod.move")
    print("sag:              ", (truth(bench) / FINE).round(2))
    bench.write("hexapod.elevation", elevation)
    bench.do("hexapod.set_compensation", enabled=True)
    print("with compensation:", (truth(bench) / FINE).round(2))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
