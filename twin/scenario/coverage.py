"""Which lines and branches of a project's own code have run, over any number of benches."""

from __future__ import annotations

import collections
from collections.abc import Iterable
from pathlib import Path

from plc.runtime.coverage import FileCoverage, coverage, lcov
from plc.runtime.machine import Machine
from twin.bench import Bench
from twin.terms import Term

Counts = dict[str, tuple[dict[int, int], dict[tuple[int, int, int], int]]]


class Coverage:
    """The projects must have been loaded with `coverage=True`. The library and the model are left out."""

    def __init__(self) -> None:
        self._files: dict[str, FileCoverage] = collections.defaultdict(FileCoverage)
        self._machines: list[Machine] = []
        self._own: set[str] = set()

    def watch(self, bench: Bench) -> None:
        """Count all that this bench has run and will run, across its restarts too."""
        self._own |= {source.name for source in bench.project.written}
        latest = None

        def look() -> None:
            nonlocal latest
            if bench.controller.machine is not latest:
                latest = bench.controller.machine
                self._machines.append(latest)

        look()
        bench.watch(Term.steady(lambda: bench.controller.machine is not latest), look, first=True)

    def files(self) -> dict[str, FileCoverage]:
        """By path. Ask once the benches have ended: they are counted now, and let go."""
        while self._machines:
            for name, counts in coverage(self._machines.pop()).items():
                if name in self._own:
                    self._files[str(Path(name).resolve())].add(counts)
        return dict(sorted(self._files.items()))

    def counts(self) -> Counts:
        """As plain data, for `merge` in another process."""
        return {name: (dict(file.lines), dict(file.branches)) for name, file in self.files().items()}

    def merge(self, counts: Counts) -> None:
        for name, (lines, branches) in counts.items():
            self._files[name].add(FileCoverage(collections.Counter(lines), collections.Counter(branches)))

    def lcov(self) -> str:
        return lcov(self.files())

    def table(self) -> str:
        files = self.files()
        rows = [(_short(name), [file]) for name, file in files.items()] + [("all", list(files.values()))]
        width = max(len(name) for name, _ in rows)
        lines = [f"{'':{width}}  {'lines':>18}  {'branches':>18}  not run"]
        for name, counted in rows:
            run = _share(count for file in counted for count in file.lines.values())
            taken = _share(count for file in counted for count in file.branches.values())
            missed = [] if name == "all" else sorted(n for n, count in counted[0].lines.items() if not count)
            lines.append(f"{name:{width}}  {run:>18}  {taken:>18}  {' '.join(map(str, missed))}".rstrip())
        return "\n".join(lines)


def _short(name: str) -> str:
    return str(Path(*Path(name).parts[-2:]))


def _share(counts: Iterable[int]) -> str:
    hits = [count > 0 for count in counts]
    return f"{sum(hits)}/{len(hits)} {100 * sum(hits) / len(hits):5.1f} %" if hits else "-"
