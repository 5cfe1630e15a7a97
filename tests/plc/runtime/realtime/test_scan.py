"""The real-time scan, on a clock that the test moves."""

import time

import pytest

from plc.runtime.machine import ProgramFault
from plc.runtime.realtime.channels import SECOND, Channels, Gateway
from plc.runtime.realtime.scan import Program, Scan
from tests.plc.runtime.support import TICK, Hurried, counter


class Loop:
    def __init__(self):
        self.clock = Hurried()
        self.channels = Channels(counter(), self.clock)
        self.scan = Scan(Program(counter(), 1, None, {}), self.channels)
        self.gateway = Gateway(self.channels, "services", counter(), 1)
        self.scan.observe()
        self.scan.next()

    def write(self, path, value, delay=0):
        answers = []
        self.gateway.submit(self.gateway.access.write(path, value), answers.append)
        self.clock.time += delay
        self.scan.next()
        self.gateway.collect()
        return answers[0].rejection

    def read(self, path):
        return self.gateway.access.place(path).read(self.gateway.snapshot().data)


@pytest.fixture
def loop():
    return Loop()


def test_a_late_scan_runs_at_once_and_nothing_is_made_up_for(loop):
    loop.clock.time += 35 * TICK // 10
    stamps = [loop.scan.next() or loop.gateway.snapshot().stamp for _ in range(2)]
    assert (stamps, loop.read("counter.scans")) == ([4 * TICK, 5 * TICK], 3)
    figures = loop.gateway.timing.figures()["main"]
    assert (figures["missed"], figures["lateness"]["max"]) == (2, 0.025)


def test_a_request_that_has_waited_too_long_is_not_obeyed(loop):
    assert "too late" in loop.write("counter.gain", 5, delay=2 * SECOND)
    assert loop.read("counter.gain") == 1


def test_clients_are_refused_during_a_shutdown(loop):
    loop.channels.flags.closing = True
    assert "shutting down" in loop.write("counter.gain", 5)


def test_a_request_for_another_layout_is_refused(loop):
    loop.gateway.layout = 0
    assert "reloaded" in loop.write("counter.gain", 5)


def test_a_fault_halts_the_outputs(loop):
    with pytest.raises(ProgramFault):
        loop.write("counter.divisor", 0)
    assert loop.channels.flags.halted


def test_a_stall_is_a_fault_of_the_mechanism(loop):
    loop.channels.flags.holding = True
    loop.scan.next()
    loop.channels.flags.holding = False
    loop.scan.next()
    assert (loop.read("counter.state"), loop.read("counter.stalled.active")) == ("FAULT", True)


def test_the_program_sees_no_step_of_the_wall_clock_while_it_moves(loop, monkeypatch):
    def passed(scans):
        before = loop.read("plc.time")
        for _ in range(scans):
            loop.scan.next()
        return loop.read("plc.time") - before

    loop.write("counter.running", True)
    monkeypatch.setattr(time, "time_ns", lambda true=time.time_ns: true() + 60 * SECOND)
    assert passed(10) == pytest.approx(0.1, abs=1e-6)
    loop.write("counter.running", False)
    assert passed(10) == pytest.approx(60.1, abs=1e-3)
