"""Turns what a plugin's code raises into an error at the plugin's own file and line."""

from __future__ import annotations

import contextlib
import traceback
from collections.abc import Iterator
from pathlib import Path

from plc.files.diagnostics import CheckError, InputError, Location, Source

_OWN_CODE = Path(__file__).parents[1]


def place(file: str, line: int | None, column: int | None = None) -> Location:
    """A line of Python; by default, where its statement starts."""
    try:
        source = Source.read(Path(file))
    except InputError:
        source = Source(file, "")
    line = line or 1
    text = "".join(source.lines[line - 1 : line])
    return source.at(line, column or len(text) - len(text.lstrip()) + 1)


@contextlib.contextmanager
def blaming_plugin(named_at: Location, complaint: str) -> Iterator[None]:
    """Raises `CheckError` in place of any exception, `sys.exit` included.

    `named_at` is blamed if none of the plugin's lines has run.
    """
    try:
        yield
    except CheckError:
        raise
    except (Exception, SystemExit) as error:
        raise CheckError.single(
            _culprit(error) or named_at, "plugin", f"{complaint}: {_cause(error)}"
        ) from None


def _culprit(error: BaseException) -> Location | None:
    """The innermost line in the plugin's folder, since the fault is seldom in a library that it calls."""
    if isinstance(error, SyntaxError) and error.filename and Path(error.filename).is_file():
        return place(error.filename, error.lineno, error.offset)
    steps = traceback.extract_tb(error.__traceback__)
    foreign = [step for step in steps if not Path(step.filename).is_relative_to(_OWN_CODE)]
    entered = next((step for step in foreign if step.name in ("<module>", "extend")), None)
    if entered is None:
        return None
    folder = Path(entered.filename).parent
    own = [step for step in foreign if _is_in(Path(step.filename), folder)]
    return place(own[-1].filename, own[-1].lineno)


def _is_in(file: Path, folder: Path) -> bool:
    """A virtual environment in the folder does not count."""
    return file.is_relative_to(folder) and "site-packages" not in file.relative_to(folder).parts


def _cause(error: BaseException) -> str:
    if isinstance(error, SystemExit):
        return f"it calls sys.exit({'' if error.code is None else repr(error.code)})"
    text = error.msg if isinstance(error, SyntaxError) else str(error).partition("\n\n")[0]
    return ": ".join(filter(None, [type(error).__name__, text]))
