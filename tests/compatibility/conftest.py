"""Each folder here is named after a release, and holds what that release wrote. Nothing in one may change.

`state` is a controller's state folder after a session with `table`, a project with every kind of file.
`programs.tar.xz` holds the release's mechanisms, and `names.txt` its public Python names.
"""

import shutil
import tarfile
from pathlib import Path

import pytest

RELEASE = Path(__file__).with_name("670c40e")

collect_ignore = [RELEASE.name]


@pytest.fixture
def release(tmp_path):
    """A copy, which a test may write to."""
    return shutil.copytree(RELEASE, tmp_path / "release")


@pytest.fixture(scope="session")
def released_programs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(RELEASE / "programs.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder / "programs"
