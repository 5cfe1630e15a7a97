"""How long each task takes and how late it starts, in shared memory. The scan writes; anyone reads."""

from __future__ import annotations

import bisect
import itertools
from collections.abc import Sequence
from typing import Any

from plc.host.clock import Clock
from plc.project import Task
from plc.runtime.realtime.shared import words

_BUCKETS = 640  # 16 to each doubling, which reaches beyond an hour
_LAST, _MOST, _TOTAL = range(3)
_SCANS, _OVERRUNS, _MISSED = range(3)


def _bucket(nanoseconds: int) -> int:
    shift = max(0, nanoseconds.bit_length() - 5)
    return min(16 * shift + (nanoseconds >> shift), _BUCKETS - 1)


def _ceiling(bucket: int) -> int:
    shift = max(0, bucket // 16 - 1)
    return (bucket - 16 * shift + 1) << shift


def _clear(numbers: memoryview) -> None:
    numbers.cast("B")[:] = bytes(numbers.nbytes)


class Histogram:
    """Of durations. A quantile is never too low, and at most 1/16 too high."""

    def __init__(self) -> None:
        self._counts, self._sums = words(_BUCKETS), words(3)

    def add(self, nanoseconds: int) -> None:
        self._counts[_bucket(nanoseconds)] += 1
        sums = self._sums
        sums[_LAST] = nanoseconds
        sums[_TOTAL] += nanoseconds
        if nanoseconds > sums[_MOST]:
            sums[_MOST] = nanoseconds

    def clear(self) -> None:
        _clear(self._counts)
        _clear(self._sums)

    def figures(self) -> dict[str, float]:
        """In seconds."""
        below = list(itertools.accumulate(self._counts))
        last, most, total = self._sums
        p99 = min(_ceiling(bisect.bisect_left(below, 0.99 * below[-1])), most)
        return {
            "last": last / 1e9,
            "mean": total / max(1, below[-1]) / 1e9,
            "p99": p99 / 1e9,
            "max": most / 1e9,
        }

    def cumulative(self) -> tuple[list[tuple[float, int]], int, float]:
        """How many lie below each power of two from 8 µs to 1 s; how many there are; and their sum."""
        below = list(itertools.accumulate(self._counts))
        steps = [((1 << power) / 1e9, below[_bucket(1 << power) - 1]) for power in range(13, 31)]
        return steps, below[-1], self._sums[_TOTAL] / 1e9


class TaskTiming:
    def __init__(self, cycle: int) -> None:
        self.cycle, self.counts = cycle, words(3)
        self.execution, self.lateness = Histogram(), Histogram()

    @property
    def scans(self) -> int:
        return self.counts[_SCANS]

    @property
    def overruns(self) -> int:
        """Runs that ended after the next was due."""
        return self.counts[_OVERRUNS]

    @property
    def missed(self) -> int:
        """Cycles in which it did not run."""
        return self.counts[_MISSED]


class Timing:
    """The scan's `Meter`."""

    def __init__(self, tasks: Sequence[Task], clock: Clock) -> None:
        self.tasks = {task.name: TaskTiming(task.cycle) for task in tasks}
        self._now, self._began = clock.now, 0
        self._resetting = words(1)

    def reset(self) -> None:
        """Have the scan start all figures afresh."""
        self._resetting[0] = True

    def began(self) -> None:
        self._began = self._now()

    def ended(self, task: Task, now: int, last: int) -> None:
        end, timing, cycle = self._now(), self.tasks[task.name], task.cycle
        due = (
            (last // cycle + 1) * cycle if last >= 0 else now
        )  # of the first cycle that it had not yet run in
        timing.execution.add(end - self._began)
        timing.lateness.add(max(0, self._began - due))
        timing.counts[_SCANS] += 1
        timing.counts[_MISSED] += (now - due) // cycle
        timing.counts[_OVERRUNS] += end > due + cycle
        if self._resetting[0]:
            self._resetting[0] = False
            for timing in self.tasks.values():
                _clear(timing.counts)
                timing.execution.clear()
                timing.lateness.clear()

    def figures(self) -> dict[str, dict[str, Any]]:
        """By task, since the start or the last reset, in seconds."""
        return {
            name: {
                "cycle": task.cycle / 1e9,
                "scans": task.scans,
                "overruns": task.overruns,
                "missed": task.missed,
                "execution": task.execution.figures(),
                "lateness": task.lateness.figures(),
            }
            for name, task in self.tasks.items()
        }
