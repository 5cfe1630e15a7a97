"""The names at the roots of `plc` and `twin`."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import plc
import twin
from tests.support import ROOT

packages = pytest.mark.parametrize("package", [plc, twin], ids=lambda package: package.__name__)


@packages
def test_the_reference_page_has_a_row_for_each_name_and_for_no_other(package):
    cells = re.findall(r"^\| ([^|]*)\|", (ROOT / "docs/reference/python-api.md").read_text(), re.MULTILINE)
    assert sorted(re.findall(rf"`{package.__name__}\.(\w+)`", " ".join(cells))) == sorted(package.__all__)


@packages
def test_each_name_is_what_a_type_checker_is_told(package):
    body = ast.parse(Path(package.__file__).read_text()).body
    block = next(node for node in body if isinstance(node, ast.If))
    imported = {}
    exec(compile(ast.Module(block.body, []), package.__file__, "exec"), {}, imported)
    assert imported == {name: getattr(package, name) for name in package.__all__}
    assert set(package.__all__) < set(dir(package))
    assert not hasattr(package, "Nothing")
    assert Path(package.__file__).with_name("py.typed").exists()


def modules_after(statement):
    script = f"import sys; {statement}; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", script], text=True).split())


def test_importing_the_roots_imports_nothing_large():
    assert not modules_after("import plc, twin") & {"pydantic", "yaml", "simpy", "plc.compiler"}


def test_the_names_of_plc_need_no_twin():
    found = modules_after("from plc import *")
    assert "plc.fieldbus.driver" in found and "twin" not in found
