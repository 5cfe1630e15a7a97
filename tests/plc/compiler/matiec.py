"""Builds a program with matiec and gcc. MATIEC names the folder that holds iec2c and lib/."""

import os
import subprocess
from pathlib import Path

_PRELUDE = """#include <stdio.h>
#include <stdlib.h>
#include "iec_std_lib.h"
#include "POUS.h"
TIME __CURRENT_TIME;
BOOL __DEBUG;
#include "POUS.c"
"""


def folder():
    return Path(os.environ["MATIEC"]).resolve() if os.environ.get("MATIEC") else None


def build(text, main, work, optimise="-O2"):
    """The path of an executable made of the Structured Text and a C `main` that calls it."""
    (work / "program.st").write_text(text)
    (work / "main.c").write_text(_PRELUDE + main)
    for command in (
        [folder() / "iec2c", "-I", folder() / "lib", "program.st"],
        [
            "gcc",
            optimise,
            "-fwrapv",
            "-ffp-contract=off",
            "-w",
            "-I",
            folder() / "lib/C",
            "main.c",
            "-lm",
            "-o",
            "main",
        ],
    ):
        done = subprocess.run(command, cwd=work, capture_output=True, text=True, check=False)
        if done.returncode:
            raise RuntimeError(done.stdout[-2000:] + done.stderr[:4000])
    return work / "main"
