"""Which lines and branches have run, in a program that was compiled with `coverage=True`."""

from __future__ import annotations

import struct
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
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


def lcov(files: Mapping[str, FileCoverage]) -> str:
    return "".join(f"{line}\n" for name, file in files.items() for line in _record(name, file))


def _record(name: str, file: FileCoverage) -> Iterator[str]:
    """A branch's count is `-` if its statement never ran."""
    yield f"TN:\nSF:{name}"
    reached: Counter[tuple[int, int]] = Counter()
    for (line, column, _), count in file.branches.items():
        reached[line, column] += count
    for (line, column, way), count in sorted(file.branches.items()):
        block = sum(other == line and start < column for other, start in reached)
        yield f"BRDA:{line},{block},{way},{count if reached[line, column] else '-'}"
    yield f"BRF:{len(file.branches)}\nBRH:{sum(map(bool, file.branches.values()))}"
    yield from (f"DA:{line},{count}" for line, count in sorted(file.lines.items()))
    yield f"LF:{len(file.lines)}\nLH:{sum(map(bool, file.lines.values()))}\nend_of_record"
