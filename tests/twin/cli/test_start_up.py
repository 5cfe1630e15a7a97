"""A command imports only what it needs, since imports are most of a short run."""

import subprocess
import sys

import pytest

from tests.support import command


def imported(*arguments):
    line = [sys.executable, "-X", "importtime", "-m", *arguments]
    report = subprocess.run(line, capture_output=True, text=True, check=True).stderr
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in report.splitlines()}


def test_a_warm_run_imports_no_library_of_the_services_or_the_reports():
    assert command("twin", "run", "decam", "short_move").returncode == 0
    found = imported("twin", "run", "decam", "short_move")
    assert "simpy" in found
    assert not found & {"asyncua", "cryptography", "jinja2", "matplotlib", "pint", "rich", "starlette"}


@pytest.mark.parametrize("name", ["plc", "twin"])
def test_listing_the_commands_imports_neither_the_compiler_nor_the_services(name):
    found = imported(name, "--help")
    assert "typer" in found
    assert not found & {"asyncua", "lark", "llvmlite", "numpy", "pymodbus"}
