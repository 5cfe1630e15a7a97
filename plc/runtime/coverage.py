"""Which lines and branches have run, in a program that was compiled with `coverage=True`."""

from __future__ import annotations

import struct
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from plc.runtime.machine import Machine


@dataclass
class FileCoverage:
    """Counts of passes. What never ran is listed too, with 0."""

    lines: Counter[int] = field(default_factory=Counter)
    branches: Counter[tuple[int, int, int]] = field(default_factory=Counter)  # line, column, which way

    def add(self, other: FileCoverage) -> None:
        self.lines.update(other.lines)
        self.branches.update(other.branches)


def coverage(machine: Machine) -> dict[str, FileCoverage]:
    """By the name of the file that a person wrote: generated lines count towards their origin.

    An IF or a CASE has a branch for each of its alternatives and one for ELSE, written or not.
    """
    files: dict[str, FileCoverage] = defaultdict(FileCoverage)
    for probe in machine.program.probes:
        at, (count,) = probe.at.original(), struct.unpack_from("=q", machine.arena, probe.offset)
        file = files[at.source.name]
        if probe.branch is None:
            file.lines[at.line] = max(file.lines[at.line], count)
        else:
            file.branches[at.line, at.column, probe.branch] += count
    return dict(files)
