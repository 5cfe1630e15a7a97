"""Real processes for tests: a controller with stand-in services, and a served twin."""

import contextlib
import functools
import os
import signal
import subprocess
import sys
import time
from multiprocessing.connection import Client
from pathlib import Path

import yaml

from plc.runtime.recording import file
from plc.runtime.recording.replay import recorded_program, replay
from tests.support import ROOT
from twin.serve import ControlClient

PATIENCE = 180  # seconds; only a failing test waits so long


def until(condition, patience=PATIENCE):
    deadline = time.monotonic() + patience
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


def replayed(path, *watch):
    recording = file.read(Path(path))
    return replay(recording, recorded_program(recording), watch)


def has_gone(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].startswith("Z")
    except OSError:
        return True


class Live:
    """Its other attributes are the operations of the stand-in services."""

    def __init__(self, folder, project, *site, **environment):
        self.folder, self._connection = folder, None
        line = [sys.executable, "-m", f"{__package__}.stand_in", project, *site]
        environment = os.environ | {"PYTHONPATH": str(ROOT)} | environment
        with (folder / "log").open("w") as log:
            self.process = subprocess.Popen(line, cwd=folder, stderr=log, env=environment, process_group=0)

    def __enter__(self):
        try:
            self.connect()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def __getattr__(self, name):
        return functools.partial(self._ask, name)

    def connect(self):
        def connected():
            assert self.process.poll() is None, self.log
            with contextlib.suppress(OSError), contextlib.chdir(self.folder):  # a socket's path must be short
                return Client("socket")

        self._connection = until(connected)

    @property
    def log(self):
        return (self.folder / "log").read_text()

    @property
    def recordings(self):
        return sorted(self.folder.glob("state/recordings/*.rec"))

    def pid(self, name):
        return until(lambda: self.report().processes.get(name))

    def wait(self, path, value):
        def reached():
            root = path.partition(".")[0]
            assert value == "FAULT" or root == "plc" or self.read(f"{root}.state") != "FAULT", self.alarms()
            return self.read(path) == value

        until(reached)

    def tell(self, name, *arguments, **named):
        """Without waiting for the answer."""
        self._connection.send((name, arguments, named))

    def _ask(self, name, *arguments, **named):
        self.tell(name, *arguments, **named)
        assert self._connection.poll(PATIENCE), self.log
        if isinstance(answer := self._connection.recv(), Exception):
            raise answer
        return answer


@contextlib.contextmanager
def served(project, folder):
    """Gives the site file, and how to ask the twin."""
    site = folder / "site.yaml"
    line = [sys.executable, "-m", "twin", "serve", str(project), "--site", str(site)]
    with subprocess.Popen(line, stdout=subprocess.DEVNULL) as process:
        try:
            until(lambda: site.exists() or process.poll() is not None)
            with contextlib.closing(
                ControlClient(yaml.safe_load(site.read_text())["twin"]["port"])
            ) as control:
                yield site, control.ask
        finally:
            process.kill()
