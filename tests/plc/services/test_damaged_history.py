import contextlib
import logging

import pytest

from plc.services import history
from plc.services.events import Event
from plc.services.store import Sample, Span, Store
from tests.services_support import Served, asynchronous, eventually

PAGE = 4096
ALL = Span(limit=10_000)
VALUES = [1.5, -7, 2**40, "READY", None, 0, 1]
SAMPLES = {
    "m3.x": [Sample(n, VALUES[n % 7], "LINK_DOWN" if n % 50 == 0 else None) for n in range(1, 600)],
    "m3.y": [Sample(n, "é" * 3000 if n == 9 else n / 3, None) for n in range(1, 600)],
}
EVENTS = [Event(n, n, "raised", "m3.io.silent", "x" * (9000 if n == 7 else 9)) for n in range(1, 100)]
TOTAL = len(EVENTS) + sum(map(len, SAMPLES.values()))
MOST_IN_A_PAGE = 300


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    path = tmp_path_factory.mktemp("whole") / "history.sqlite"
    with contextlib.closing(Store(path)) as store:
        store.write([(name, each) for name, samples in SAMPLES.items() for each in samples], EVENTS)
    return path.read_bytes()


def zeroed(data):
    return [data[:at] + bytes(PAGE) + data[at + PAGE :] for at in range(0, len(data), PAGE)]


def cut(data):
    return [data[: len(data) * n // 51] for n in range(1, 51)]


def read_back(folder, data):
    """How many rows a damaged file still gives. None of them is wrong, and it takes new ones."""
    folder.mkdir()
    (folder / "history.sqlite").write_bytes(data)
    with contextlib.closing(Store(folder / "history.sqlite")) as store:
        store.write([("m3.z", Sample(1, 1, None))], [Event(1000, 1000, "call", "m3.stop", "")])
        for _ in range(3):  # a reading may be what finds the damage
            while store.salvage():
                pass
            store.last_alarm_events()
            events = store.events(ALL)
            samples = {name: store.samples(name, ALL) for name in SAMPLES}
        assert store.samples("m3.z", ALL) == [Sample(1, 1, None)] and events.pop().id == 1000
        assert set(events) <= set(EVENTS)
        assert all(set(samples[name]) <= set(SAMPLES[name]) for name in SAMPLES)
        return len(events) + sum(map(len, samples.values())), len(store.set_aside())


def test_a_zeroed_page_loses_no_more_than_was_in_it(tmp_path, whole):
    outcomes = [read_back(tmp_path / str(n), data) for n, data in enumerate(zeroed(whole))]
    assert min(count for count, _ in outcomes) >= TOTAL - MOST_IN_A_PAGE
    assert outcomes[0] == (TOTAL, 1)  # the header and the schema
    assert outcomes[4] == (TOTAL, 1)  # the root of the events


def test_a_cut_file_keeps_what_lies_before_the_cut(tmp_path, whole):
    counts, aside = zip(*(read_back(tmp_path / str(n), d) for n, d in enumerate(cut(whole))), strict=True)
    assert list(counts) == sorted(counts) and counts[-1] >= TOTAL - MOST_IN_A_PAGE
    assert set(aside) == {1}


def test_a_salvage_goes_on_after_a_restart(tmp_path, whole):
    (path := tmp_path / "history.sqlite").write_bytes(zeroed(whole)[0])
    Store(path).close()
    with contextlib.closing(Store(path)) as store:
        while store.salvage():
            pass
        assert store.samples("m3.y", ALL) == SAMPLES["m3.y"]
        assert [".unreadable-" in each.name for each in store.set_aside()] == [True]


def change_focus(served):
    for method, arguments in (("initialize", {}), ("goto", {"station": "NASMYTH_B"})):
        served.do(served.bench.call, f"m3.{method}", **arguments)
        served.hurry("m3.state", "READY")
    assert served.read("m3.station") == "NASMYTH_B"


@asynchronous
async def test_the_controller_starts_with_an_alarm_until_the_file_is_taken_away(
    tmp_path, whole, caplog, monkeypatch
):
    monkeypatch.setattr(history, "WRITE_PERIOD", 0.1)
    (tmp_path / "history.sqlite").write_bytes(zeroed(whole)[4])
    with caplog.at_level(logging.INFO, "plc"), Served(tmp_path) as served:
        alarm = served.backend.alarms.conditions["plc.history_damaged"]
        await eventually(lambda: alarm.last.active and list(tmp_path.glob("*.unreadable-*")))
        for each in tmp_path.glob("*.unreadable-*"):
            each.unlink()
        served.blip("m3.storage_failing")
        await eventually(lambda: not alarm.last.active)
    assert "warning m3.storage_failing: retained data cannot be saved" in caplog.messages


@pytest.mark.thorough
@pytest.mark.parametrize("damage", [zeroed, cut])
def test_m3_changes_focus_whatever_the_damage(tmp_path, whole, damage):
    for n, data in enumerate(damage(whole)):
        (state := tmp_path / str(n)).mkdir()
        (state / "history.sqlite").write_bytes(data)
        with Served(state) as served:
            change_focus(served)
