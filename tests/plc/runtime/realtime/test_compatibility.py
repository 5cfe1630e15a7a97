"""Which changes a reload can follow."""

import dataclasses
import pickle

import pytest

from plc import project as projects
from plc.files.diagnostics import InputError
from plc.runtime.realtime import compatibility


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[] if n == "m3" else [pytest.mark.thorough]) for n in projects.shipped()]
)
def test_an_unchanged_project_can_be_reloaded_unnoticed(name):
    old = projects.load(name)
    new = pickle.loads(pickle.dumps(old))  # as it comes from the compiler's process
    compatibility.check(old, new, old.program.state_size)
    assert compatibility.same_interface(old, new)


def test_a_link_that_leads_elsewhere_takes_a_restart(tmp_path):
    old, site = projects.load("m3"), tmp_path / "site.yaml"
    site.write_text("format: 1\nlinks: {m3.coupler: {port: 5021}}\n")
    for new in (old.at_site(site), dataclasses.replace(old, links=old.links[1:])):
        with pytest.raises(InputError, match="links or their devices have changed"):
            compatibility.check(old, new, old.program.state_size)
