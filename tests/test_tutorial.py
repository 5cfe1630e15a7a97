"""Follows docs/tutorial.md: applies each of its changes and runs each of its commands."""

import re
import shlex

from tests.support import ROOT, command

BLOCK = re.compile(r"^```(sh|diff)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def apply(diff, folder):
    for name, hunks in re.findall(r"^--- (\S+)\n((?:[-+ @](?!--).*\n|\+\n)+)", diff, re.MULTILINE):
        path = folder / name
        assert path.suffix != ".py"
        text = "\n" + (path.read_text() if path.exists() else "")
        for hunk in hunks.split("@@\n"):
            lines = hunk.splitlines(keepends=True)
            old, new = ("\n" + "".join(line[1:] for line in lines if line[0] != mark) for mark in "+-")
            assert text.count(old) == 1, f"{name} should hold this once:{old}"
            text = text.replace(old, new)
        path.write_text(text[1:])


def test_the_tutorial_ends_with_a_tested_filter_wheel(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")  # the same whether or not this is installed
    monkeypatch.setenv("PYTEST_PLUGINS", "twin.pytest_plugin")
    printed = {}
    for kind, body in BLOCK.findall((ROOT / "docs/tutorial.md").read_text()):
        if kind == "diff":
            apply(body, tmp_path)
            continue
        for line in body.splitlines():
            result = command(*shlex.split(line, comments=True), cwd=tmp_path)
            assert result.returncode == line.endswith("# fails"), f"{line}\n{result.stdout}{result.stderr}"
            printed[line] = result.stdout
    assert "expected: FAULT in 1.5 s" in printed["twin run wheel lid    # fails"]
    assert "4 passed" in printed["pytest wheel"]
    assert "20 runs, 0 failed" in printed["twin campaign wheel --sample 20"]
