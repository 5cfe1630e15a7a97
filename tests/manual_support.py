"""Follows a page of the manual as a reader would."""

import os
import re
import shlex
from unittest import mock

from tests.support import ROOT, command

BLOCK = re.compile(r"^```(sh|diff|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)

# pytest then behaves the same whether or not this package is installed
_PYTEST = {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTEST_PLUGINS": "twin.pytest_plugin"}


def follow(page, folder):
    """Write its files, apply its changes and run its commands. Gives what each command printed."""
    printed = {}
    for kind, body in BLOCK.findall((ROOT / page).read_text()):
        if kind == "diff":
            apply(body, folder)
        elif named := re.match(r"# (\S+\.py)\n", body):
            (folder / named[1]).write_text(body)
        for line in body.splitlines() if kind == "sh" else ():
            with mock.patch.dict(os.environ, _PYTEST):
                result = command(*shlex.split(line, comments=True), cwd=folder)
            assert result.returncode == line.endswith("# fails"), f"{line}\n{result.stdout}{result.stderr}"
            printed[line] = result.stdout
    return printed


def apply(diff, folder):
    for name, hunks in re.findall(r"^--- (\S+)\n((?:[-+ @](?!--).*\n|\+\n)+)", diff, re.MULTILINE):
        path = folder / name
        assert path.suffix != ".py" or path.exists()  # a page gives a new Python file whole
        text = "\n" + (path.read_text() if path.exists() else "")
        for hunk in hunks.split("@@\n"):
            lines = hunk.splitlines(keepends=True)
            old, new = ("\n" + "".join(line[1:] for line in lines if line[0] != mark) for mark in "+-")
            assert text.count(old) == 1, f"{name} should hold this once:{old}"
            text = text.replace(old, new)
        path.write_text(text[1:])
