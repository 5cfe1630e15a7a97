"""The speed of compiled code beside plain C and matiec, and the speed of the compiler itself.

All times are CPU time, the best of several runs. MATIEC may name the folder that holds matiec's iec2c.
"""

import json
import math
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from plc.compiler import check_sources, compile_sources
from plc.files.diagnostics import Source
from plc.runtime.machine import Machine
from tests.plc.compiler import matiec

PROGRAMS = Path(__file__).with_name("programs")
CYCLE = 10_000_000
SCANS = 300_000
ROUNDS = 5

MATIEC_MAIN = """
__attribute__((noipa)) void scan(P *p) { P_body__(p); }
int main(int argc, char **argv) {
    static P p;
    P_init__(&p, 0);
    for (long n = 0, scans = atol(argv[1]); n < scans; n++) {
        __CURRENT_TIME.tv_sec = n / 100, __CURRENT_TIME.tv_nsec = n % 100 * 10000000;
        scan(&p);
    }
    printf("%.15g\\n", (double) p.RESULT.value);
}
"""
BLOCK = """FUNCTION_BLOCK Stage{n}
VAR_INPUT demand : LREAL; enable : BOOL; END_VAR
VAR_OUTPUT effort : LREAL; END_VAR
VAR history : ARRAY[1..8] OF LREAL; i, phase : DINT; settle : TON; END_VAR
settle(IN := enable AND ABS(demand - effort) < 0.{n}1, PT := T#50ms);
FOR i := 8 TO 2 BY -1 DO history[i] := history[i - 1]; END_FOR
history[1] := LIMIT(-10.0, demand * {n}.5 + history[8], 10.0);
CASE phase OF 0: IF enable THEN phase := 1; END_IF 1: IF settle.Q THEN phase := 0; END_IF END_CASE
effort := SEL(phase = 1, 0.0, (history[1] + history[2]) / 2.0);
END_FUNCTION_BLOCK
"""


def external(*command, **options):
    """The CPU time of a command, and what it printed."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    output = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, check=True, **options
    ).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, output


def nasmyth(path):
    machine = Machine(compile_sources([Source.read(path)]))
    started = time.process_time()
    machine.run("P", 0, SCANS, CYCLE)
    return time.process_time() - started, machine.globals.find("P.result").read(machine.arena)


def scan_times(name, work):
    """Microseconds a scan. The contenders take turns, and must all reach the same result."""
    path = PROGRAMS / name
    contenders = {
        "nasmyth": lambda: nasmyth(path),
        "C": lambda: external(work / "baseline", path.stem, SCANS),
    }
    if matiec.folder():
        built = matiec.build(path.read_text(), MATIEC_MAIN, work)
        contenders["matiec"] = lambda: external(built, SCANS)
    rounds = [{who: run() for who, run in contenders.items()} for _ in range(ROUNDS)]
    results = [float(result) for _, result in rounds[0].values()]
    assert all(math.isclose(result, results[0], rel_tol=1e-9) for result in results), (name, results)
    return {who: min(each[who][0] for each in rounds) / SCANS * 1e6 for who in contenders}


def compiled_code(work):
    external("gcc", "-O2", "-ffp-contract=off", PROGRAMS / "baseline.c", "-o", work / "baseline")
    names = json.loads((PROGRAMS / "expected.json").read_text())
    times = {name: scan_times(name, work) for name in names}
    for name, each in times.items():
        print(f"{name:18}", "  ".join(f"{who} {micro:6.3f} µs" for who, micro in each.items()))
    for who in list(next(iter(times.values())))[1:]:
        ratios = [each["nasmyth"] / each[who] for each in times.values()]
        mean = statistics.geometric_mean(ratios)
        print(f"time / {who}'s: {mean:.2f} (geometric mean), {max(ratios):.2f} at worst")


def checking_time(lines):
    source = Source("large.st", "".join(BLOCK.format(n=n) for n in range(lines // BLOCK.count("\n"))))
    started = time.process_time()
    check_sources([source])
    return time.process_time() - started


def compiler(work):
    checking_time(10)
    small, large = (min(checking_time(lines) for _ in range(2)) for lines in (3_000, 30_000))
    print(
        f"checking 3,000 lines {small:.2f} s, 30,000 lines {large:.2f} s: {large / small:.1f} times as much"
    )
    environment = os.environ | {"NASMYTH_CACHE": str(work / "cache")}
    first, *later = (
        external(sys.executable, "-m", "plc", "build", "m3", env=environment)[0] for _ in range(3)
    )
    print(f"plc build m3: {first:.2f} s at first, {min(later):.2f} s from the cache")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        compiled_code(Path(folder))
        compiler(Path(folder))
