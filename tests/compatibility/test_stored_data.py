"""What users stored with a release opens whole."""

import asyncio
import contextlib
import json
import sqlite3

import pytest

from plc import project as projects
from plc.runtime.controller import Controller
from plc.runtime.retain import Retained
from plc.runtime.state_folder import StateFolder
from plc.services.store import Span, Store
from plc.services.users import Door, Users
from tests.support import command


def test_retained_data_and_the_stored_configuration_are_restored(release):
    controller = Controller(projects.load(release / "table"))
    retained = Retained(controller.access, controller.machine.globals)
    stored = json.loads((release / "state/retained.json").read_text())["variables"]
    with contextlib.closing(StateFolder(release / "state")) as folder:
        changes, whole = folder.read(retained)
    for offset, data in changes:
        controller.arena[offset : offset + len(data)] = data
    controller.scan(0, 0, bytes(controller.image.input_size))

    def read(path):
        return controller.access.place(path).read(controller.arena)

    assert whole and {path: read(path) for path in stored} == {p: v["value"] for p, v in stored.items()}
    assert (read("table.locked"), read("table.moves"), read("table.config.current.axis.velocity")) == (
        True,
        1,
        25,
    )


def test_the_history_keeps_every_sample_and_event(release):
    path = release / "state/history.sqlite"
    with contextlib.closing(sqlite3.connect(path)) as database:
        paths = [name for (name,) in database.execute("SELECT path FROM variables")]
    with contextlib.closing(Store(path)) as store:
        states = [sample.value for sample in store.samples("table.state", Span())]
        assert states == ["OFF", "INITIALIZING", "READY", "MOVING", "READY", None]
        assert sum(len(store.samples(each, Span())) for each in paths) == 203
        events = store.events(Span())
    assert len(events) == 11 and events[0].message == "table.config.remote.axis.velocity := 25"


@pytest.mark.parametrize(
    ("name", "password", "role"),
    [("engineer", "first-light-1", "engineer"), ("night", "second-light-2", "operator")],
)
def test_users_log_in(release, name, password, role):
    door = Door(Users(release / "state"), "viewer")
    assert asyncio.run(door.log_in(name, password, "127.0.0.1")).role == role


@pytest.mark.parametrize(
    ("name", "scans", "state"),
    [("m3", 421, "FAULT"), ("rotator_bg", 322, "MOVING"), ("table", 2169, "READY")],
)
def test_recordings_replay_identically(release, name, scans, state):
    done = command("twin", "replay", release / f"recordings/{name}.rec", "--run-python", "--json")
    assert done.returncode == 0, done.stderr
    outcome = json.loads(done.stdout)
    assert (outcome["identical"], outcome["scans"], outcome["final"]) == (
        True,
        scans,
        {f"{name}.state": state},
    )
