import functools
import textwrap

import pytest

PROJECT = "format: 1\nname: lamp\ntype: Lamp\n"
MODEL = "format: 1\ncomponents:\n  Lamp:\n    description: A lamp\n    extends: Mechanism\n"


@pytest.fixture(scope="session")
def write_project():
    """`project` and `model` are added to the least that those files must say. `a_st` is the file a.st."""

    def write(path, project="", model="", **files):
        (path / "project.yaml").write_text(PROJECT + textwrap.dedent(project))
        (path / "model.yaml").write_text(MODEL + textwrap.indent(textwrap.dedent(model), "    "))
        (path / "plant.yaml").write_text("format: 1\nparts: {}\n")
        for name, text in files.items():
            (path / ".".join(name.rsplit("_", 1))).write_text(textwrap.dedent(text))
        return path

    return write


@pytest.fixture
def folder(tmp_path, write_project):
    return functools.partial(write_project, tmp_path)
