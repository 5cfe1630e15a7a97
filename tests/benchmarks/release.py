"""Runs commands with this checkout and with release 670c40e, each with a cache of its own."""

import contextlib
import dataclasses
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support import ROOT

RELEASE = "670c40e"


@dataclasses.dataclass
class Tree:
    name: str
    code: Path
    scratch: Path  # the working folder; the release's `programs` are beside it

    def environment(self, cache="cache"):
        folder = self.scratch / f"{self.name}-{cache}"
        own = {"PYTHONPATH": self.code, "NASMYTH_CACHE": folder, "NUMBA_CACHE_DIR": folder / "numba"}
        return os.environ | {name: str(value) for name, value in own.items()}

    def python(self, *arguments, cache="cache"):
        """Gives what it printed, and the processor seconds that it and its children took."""
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        line = [sys.executable, *map(str, arguments)]
        done = subprocess.run(
            line, cwd=self.scratch, env=self.environment(cache), capture_output=True, text=True
        )
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        assert done.returncode == 0, f"{self.name}: {line}\n{done.stdout}{done.stderr}"
        return done.stdout, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


@contextlib.contextmanager
def trees():
    """The release, this checkout, and the folder of the release's mechanisms, which both are given."""
    with tempfile.TemporaryDirectory(prefix="nasmyth-") as folder:
        release, scratch = Path(folder, "release"), Path(folder, "scratch")
        release.mkdir()
        scratch.mkdir()
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
        subprocess.run(["tar", "-x", "-C", release], input=archive.stdout, check=True)
        yield Tree(RELEASE, release, scratch), Tree("now", ROOT, scratch), release / "programs"
