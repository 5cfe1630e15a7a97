"""The observatory in real time: its load beside release 670c40e's, and its start on a busy machine.

python -m tests.benchmarks.bench_observatory [load] [busy]
"""

import contextlib
import json
import subprocess
import sys
from pathlib import Path

from tests.benchmarks.release import trees

SCRIPT = Path(__file__).with_name("observatory_load.py")
SECONDS, ROUNDS, STARTS = 20, 2, 5


def load(old, new, observatory):
    print("         cores: I/O   scan   twin   lateness [µs]: mean    p99   missed   faults")
    for tree in (old, new) * ROUNDS:
        found = json.loads(tree.python(SCRIPT, observatory, "moving", SECONDS)[0])
        cores = (f"{found['cores'][name]:6.3f}" for name in ("io", "scan", "twin"))
        late = (f"{found['lateness'][name] * 1e6:6.0f}" for name in ("mean", "p99"))
        print(
            f"{tree.name:12}", *cores, " " * 14, *late, f"{found['missed']:8}  ", found["faults"], flush=True
        )


def busy(old, new, observatory):
    print("initializing beside two busy processes")
    with contextlib.ExitStack() as stack:
        for _ in range(2):
            hog = stack.enter_context(subprocess.Popen([sys.executable, "-c", "while True: pass"]))
            stack.callback(hog.kill)
        for _ in range(STARTS):
            print(" ", new.python(SCRIPT, observatory, "initialize")[0], end="", flush=True)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (load, busy)}
    with trees() as (old, new, programs):
        for name in sys.argv[1:] or parts:
            parts[name](old, new, programs / "observatory")
