"""What many tests need."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
ARCSECOND = 1 / 3600


def missing(what):
    """Skip for want of something outside the project. In CI that is a failure."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is missing")


def program(name):
    return shutil.which(name) or missing(f"the program {name}")


def shared(relative):
    path = ROOT.parent / "shared" / relative
    return path if path.exists() else missing(f"../shared/{relative}")


def command(name, *arguments, cwd=None, timeout=300):
    """Run `plc` or `twin` as a user would."""
    line = [sys.executable, "-m", name, *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True, cwd=cwd, timeout=timeout, check=False)
