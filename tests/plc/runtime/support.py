"""A small project, and a controller that a test scans by hand."""

import dataclasses
import functools
from pathlib import Path

from plc import project as projects
from plc.compiler import compile_sources
from plc.files.diagnostics import Source
from plc.host.clock import Clock
from plc.model import generate
from plc.runtime.controller import Controller

COUNTER = Path(__file__).with_name("counter")
TICK = 10_000_000


@functools.cache
def counter():
    return projects.load(COUNTER)


def edited(project, old, new):
    """The project with a piece of its Structured Text replaced."""
    assert any(old in source.text for source in project.written)
    written = [Source(source.name, source.text.replace(old, new)) for source in project.written]
    program = compile_sources([*project.generated, *written], generate.library_st())
    return dataclasses.replace(project, written=written, program=program)


class Hand(Controller):
    def __init__(self, project=None):
        super().__init__(project or counter())
        self.answers = []

    def step(self, scans=1):
        for _ in range(scans):
            now = self.last + TICK if self.last >= 0 else 0
            self.scan(now, 1000 + now / 1e9, bytes(self.image.input_size))

    def read(self, path):
        return self.access.place(path).read(self.arena)

    def ask(self, request):
        self.submit(request, self.answers.append)

    def call(self, path, **arguments):
        self.ask(self.access.call(path, arguments))

    def write(self, path, value):
        self.ask(self.access.write(path, value))


class Hurried(Clock):
    """It is at each deadline at once."""

    time = 0

    def peek(self):
        return self.time

    now = peek

    def sleep_until(self, deadline):
        self.time = max(self.time, deadline)
        return self.time

    spin_until = sleep_until
