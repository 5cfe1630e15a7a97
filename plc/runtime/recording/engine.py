"""An engine is all the code that decides what a program's text does: the compiler, the machine, the order of
tasks, and the library's Python. A recording carries the engine that ran it, and is replayed on that.

`python -m plc.runtime.recording.engine` adds the installed engine to those that later releases trust.
"""

from __future__ import annotations

import dataclasses
import functools
import hashlib
import re
from collections.abc import Mapping
from pathlib import Path

TRUSTED = Path(__file__).with_name("trusted_engines.txt")

_PACKAGE = Path(__file__).parents[2]
_PARTS = (
    "compiler/**/*",
    "library/**/*",
    "files/diagnostics.py",
    "host/cache.py",
    *(f"runtime/{name}.py" for name in ("executor", "external", "machine", "memory")),
    *(f"runtime/recording/{name}.py" for name in ("entry", "layout")),
)
_NEVER_RUN = ("compiler/embedded", "compiler/export")  # by a replay
_FILE_NAME = re.compile(r"(\w{1,64}/){0,8}\w{1,64}\.(py|lark|ll)", re.ASCII)


@dataclasses.dataclass(frozen=True, eq=False)
class Engine:
    files: Mapping[str, bytes]  # by their paths within the package

    def __post_init__(self) -> None:
        if not self.files or not all(map(_FILE_NAME.fullmatch, self.files)):
            raise ValueError("these are not the files of an engine")

    @functools.cached_property
    def digest(self) -> str:
        listing = "".join(
            f"{hashlib.sha256(data).hexdigest()} {n}\n" for n, data in sorted(self.files.items())
        )
        return hashlib.sha256(listing.encode()).hexdigest()

    @property
    def is_listed(self) -> bool:
        return self.digest in TRUSTED.read_text(encoding="utf-8").split()

    @property
    def is_trusted(self) -> bool:
        """Whether it is, byte for byte, code that Nasmyth has or once had."""
        return self.is_listed or self.digest == installed().digest


@functools.cache
def installed() -> Engine:
    names = (path.relative_to(_PACKAGE).as_posix() for part in _PARTS for path in _PACKAGE.glob(part))
    wanted = (name for name in names if _FILE_NAME.fullmatch(name) and not name.startswith(_NEVER_RUN))
    return Engine({name: (_PACKAGE / name).read_bytes() for name in sorted(wanted)})


if __name__ == "__main__" and not installed().is_listed:
    with TRUSTED.open("a", encoding="utf-8") as file:
        print(installed().digest, file=file)
