"""plc new. tests/test_tutorial.py runs what it makes from the template."""

import re
from pathlib import Path

import pytest

from plc import project
from plc.files import variants
from plc.files.diagnostics import InputError
from plc.project import new
from plc.project.folders import shipped_variants
from plc.services.hmi import screens
from tests.support import command
from twin import Bench

SHIPPED = [*project.shipped(), *shipped_variants()]


def copy_of(name, folder):
    new.write(folder, new.from_project(name)[1])
    return folder


@pytest.mark.parametrize("name", SHIPPED)
def test_a_copy_reads_no_file_outside_its_folder(name, tmp_path):
    folder = copy_of(name, tmp_path / "a copy")
    own, original = project.members(folder)[-1], project.members(name)[-1]
    used = [*own.model_files(), *own.source_files()]
    assert [p.read_text() for p in used] == [
        p.read_text() for p in (*original.model_files(), *original.source_files())
    ]
    used += [file for path in folder.rglob("*.yaml") for file in bases(path)]
    assert all(path.resolve().is_relative_to(folder) for path in used)
    assert own.name == original.name


def bases(path):
    """A device profile extends by name, and not by file."""
    return variants.read(path)[1] if re.search(r"^extends: .*yaml", path.read_text(), re.MULTILINE) else []


@pytest.mark.parametrize(
    "name",
    [n if n == "azimuth/rack" else pytest.param(n, marks=pytest.mark.thorough) for n in SHIPPED],
)
def test_a_copy_runs(name, tmp_path):
    with Bench(copy_of(name, tmp_path)) as bench:
        bench.call(f"{bench.project.name}.initialize")
        bench.run(3)
        assert bench.read(f"{bench.project.name}.state") in ("INITIALIZING", "READY")
        assert not bench.alarms


@pytest.mark.parametrize(
    ("folder", "name"), [("Filter Wheel-2", "filter_wheel_2"), ("3rd", "my_3rd"), ("type", "my_type")]
)
def test_the_folder_names_the_mechanism(folder, name):
    assert new.from_template(Path(folder))[0] == name


def test_nothing_is_overwritten(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    for place in (tmp_path, tmp_path / "notes.txt"):
        with pytest.raises(InputError, match="exists already"):
            copy_of("m3", place)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_copy_has_its_screen(tmp_path):
    assert command("plc", "new", tmp_path, "--from", "rotator_dg").returncode == 0
    assert screens.locate("rotator_dg", tmp_path) == tmp_path / "hmi_config/rotator_dg.yaml"
    assert (tmp_path / "hmi_config/rotator_bg.yaml").exists()


def test_an_unknown_original_is_bad_input(tmp_path):
    result = command("plc", "new", tmp_path / "new", "--from", "azimut")
    assert (result.returncode, (tmp_path / "new").exists()) == (1, False)
    assert "did you mean 'azimuth'" in result.stderr
