"""The bench, scenarios, a campaign sample and starting up, beside release 670c40e on the same motions.

python -m tests.benchmarks.bench_twin [bench] [scenarios] [campaigns] [start]

All times are processor time. The two take turns, and the best round of each is given, since a virtual
machine's neighbours can slow any one round by half.
"""

import sys
from pathlib import Path

from tests.benchmarks.release import trees

ROUNDS = 3
PROJECTS = ("m3", "rotator_bg", "rotator_dg", "hexapod", "azimuth", "decam", "maia", "observatory")
SAMPLE = 20  # runs of each campaign


def compare(title, measure, old, new, rounds=ROUNDS, speed=False):
    pairs = [(measure(old), measure(new)) for _ in range(rounds)]
    before, now = map(max if speed else min, zip(*pairs, strict=True))
    return show(title, before, now, now / before if speed else before / now)


def show(title, before, now, gain):
    print(f"  {title:24} {before:9.2f} {now:9.2f} {gain:8.1f}", flush=True)
    return before, now


def heading(title, old):
    print(f"{title:26} {old.name:>9} {'now':>9} {'gain':>8}")


def bench(old, new, programs):
    heading("Bench [× real time]", old)
    script = Path(__file__).with_name("tour_speed.py")
    for name in PROJECTS:
        compare(name, lambda tree, p=programs / name: float(tree.python(script, p)[0]), old, new, speed=True)


def in_all(title, old, new, programs, *arguments, rounds):
    """Whole commands, with their start."""
    heading(title, old)
    sums = []
    for name in PROJECTS:
        line = ("-m", "twin", arguments[0], programs / name, *arguments[1:])
        sums.append(compare(name, lambda tree, line=line: tree.python(*line)[1], old, new, rounds))
    before, now = map(sum, zip(*sums, strict=True))
    show("in all", before, now, before / now)


def scenarios(old, new, programs):
    in_all("twin run [s]", old, new, programs, "run", rounds=1)


def campaigns(old, new, programs):
    options = ("--sample", SAMPLE, "--jobs", 1, "--fresh")
    in_all(f"twin campaign of {SAMPLE} [s]", old, new, programs, "campaign", *options, rounds=1)


def start(old, new, programs):
    heading("twin run m3 short_move [s]", old)
    line, caches = ("-m", "twin", "run", programs / "m3", "short_move"), map(str, range(1000))
    compare("warm", lambda tree: tree.python(*line)[1], old, new, rounds=7)
    compare("cold", lambda tree: tree.python(*line, cache=next(caches))[1], old, new)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (bench, scenarios, campaigns, start)}
    with trees() as (old, new, programs):
        for tree in (old, new):
            for name in PROJECTS:
                tree.python("-c", f"import twin; twin.Bench({str(programs / name)!r})")
        for name in sys.argv[1:] or parts:
            parts[name](old, new, programs)
