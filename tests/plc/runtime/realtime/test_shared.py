"""Shared memory between processes, the timing figures, and the clocks."""

import math
import multiprocessing
import random
import time

import pytest

from plc.host.clock import Clock, PausingClock
from plc.project import Task
from plc.runtime.realtime.channels import MILLISECOND, SECOND, Channels
from plc.runtime.realtime.shared import Mailbox, Ring
from plc.runtime.realtime.timing import Histogram, Timing
from plc.runtime.realtime.wall_clock import WallClock
from tests.plc.runtime.support import TICK, counter


def forked(work):
    process = multiprocessing.get_context("fork").Process(target=work)
    process.start()
    return process


def test_a_mailbox_gives_the_latest_and_only_when_it_is_new():
    mailbox = Mailbox(4)
    assert mailbox.latest() is None
    mailbox.post(1, b"abcd")
    mailbox.post(2, b"ef", layout=7)
    snapshot = mailbox.latest()
    assert (snapshot.stamp, snapshot.data, snapshot.layout) == (2, b"ef", 7)
    assert mailbox.latest(snapshot) is snapshot
    with pytest.raises(ValueError, match="do not fit"):
        mailbox.post(3, b"abcde")


def test_no_image_is_torn_though_its_writer_races_and_is_killed():
    mailbox, snapshot, seen = Mailbox(200_000), None, 0

    def write():
        for stamp in range(10**7):
            mailbox.post(stamp, bytes([stamp % 251]) * 200_000)

    writer = forked(write)
    try:
        while seen < 30 and writer.is_alive():
            if (newer := mailbox.latest(snapshot)) is not snapshot:
                assert newer.data == bytes([newer.stamp % 251]) * 200_000
                snapshot, seen = newer, seen + 1
    finally:
        writer.kill()
        writer.join()
    last = mailbox.latest()
    assert last.stamp >= snapshot.stamp and set(last.data) == {last.stamp % 251}


def test_a_ring_delivers_everything_in_order_round_its_end():
    ring, messages = Ring(4001), [(n, "x" * (n % 97)) for n in range(2000)]

    def write():
        for message in messages:
            while not ring.put(message):
                time.sleep(0.0005)

    writer, taken = forked(write), []
    while writer.is_alive() or not ring.empty:
        taken += ring.take()
        time.sleep(0.0005)
    assert taken == messages


def test_a_full_ring_refuses_and_keeps_what_it_has():
    ring = Ring(100)
    assert (ring.put("a" * 40), ring.put("b" * 40)) == (True, False)
    assert list(ring.take()) == ["a" * 40]


def test_a_histograms_p99_is_close_above_the_true_one():
    draw, histogram = random.Random(1), Histogram()
    durations = sorted(round(draw.lognormvariate(11, 2)) for _ in range(5000))
    for duration in durations:
        histogram.add(duration)
    figures, true = histogram.figures(), durations[math.ceil(0.99 * 5000) - 1] / 1e9
    assert true <= figures["p99"] <= true * 17 / 16
    assert (figures["max"], figures["mean"]) == (durations[-1] / 1e9, pytest.approx(sum(durations) / 5e12))
    assert all(count == sum(d / 1e9 < top for d in durations) for top, count in histogram.cumulative()[0])


def test_overruns_and_missed_cycles_are_counted_against_the_deadline_that_was_due():
    class Scripted:
        now = iter(t * MILLISECOND for t in (10, 11, 21, 45, 46, 47, 50, 51)).__next__

    task = Task("main", TICK, 1, [])
    timing = Timing([task], Scripted)
    for last, now in ((-1, 1), (1, 2), (2, 4), (4, 5)):
        timing.began()
        timing.ended(task, now * TICK, last * TICK)
    figures = timing.figures()["main"]
    assert (figures["scans"], figures["overruns"], figures["missed"]) == (4, 2, 1)
    assert (figures["execution"]["max"], figures["lateness"]["max"]) == (0.024, 0.016)


def test_a_clock_never_wakes_early():
    clock = Clock()
    assert all(clock.sleep_until(n * MILLISECOND) >= n * MILLISECOND for n in range(20))


def test_a_pausing_clock_loses_a_stall():
    clock = PausingClock(longest_gap=MILLISECOND)
    before = clock.now()
    time.sleep(0.02)
    assert clock.now() - before == MILLISECOND


@pytest.mark.parametrize("step", [3600, -1])
def test_a_step_of_the_wall_clock_is_followed_only_at_rest(monkeypatch, step):
    resting, true_time, clock = [False], time.time_ns, Clock()
    wall = WallClock(Channels(counter(), clock), TICK, lambda: resting[0])
    assert wall.at(clock.now()) == pytest.approx(time.time(), abs=0.5)
    before = wall.at(0)
    monkeypatch.setattr(time, "time_ns", lambda: true_time() + step * SECOND)
    for at_rest, expected in ((False, before), (True, before + step)):
        resting[0] = at_rest
        for _ in range(20):
            wall.follow()
        assert wall.at(0) == pytest.approx(expected, abs=1e-3, rel=0)
