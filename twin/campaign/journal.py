"""The outcomes so far, one line each, from which an interrupted campaign resumes."""

from __future__ import annotations

import contextlib
import dataclasses
import json
from pathlib import Path

from plc.files.diagnostics import InputError
from twin.campaign.cases import Outcome

FORMAT = 1


class Journal:
    """A line that was cut short, or is of another format, only costs its run again. Raises `InputError`."""

    def __init__(self, path: Path, resume: bool = True) -> None:
        self._path = path
        self.outcomes: dict[str, Outcome] = {}
        self._append("")
        content = path.read_bytes()
        for line in content.splitlines() if resume else ():
            with contextlib.suppress(ValueError, TypeError, KeyError, AttributeError):
                fields = json.loads(line)
                if fields.pop("format") == FORMAT:
                    self.outcomes[fields["key"]] = Outcome(**fields)
        if content and not content.endswith(b"\n"):
            self._append("\n")

    def add(self, outcome: Outcome) -> None:
        self.outcomes[outcome.key] = outcome
        self._append(json.dumps({"format": FORMAT} | dataclasses.asdict(outcome)) + "\n")

    def _append(self, text: str) -> None:
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("a", encoding="utf-8") as file:
                file.write(text)
        except OSError as error:
            raise InputError(f"{self._path}: cannot be written: {error.strerror}") from None
