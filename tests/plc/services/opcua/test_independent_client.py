import json
import subprocess
import threading
from pathlib import Path

import pytest

from tests.services_support import PASSWORD
from tests.support import ROOT, missing, program

OFF, INITIALIZING, READY, MOVING, TRACKING, FAULT = range(6)


def run_client(name, served, folder, cues, *arguments):
    """Gives what the script found. When it prints one of the cues, that is run and the script is told."""
    if not (ROOT / "node_modules" / "node-opcua-client").exists():
        missing("node_modules/node-opcua-client")
    line = [program("node"), Path(__file__).with_name(name), served.url, PASSWORD, folder / "pki", *arguments]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as client:
        watchdog = threading.Timer(120, client.kill)
        watchdog.start()
        for last in client.stdout:
            if cue := cues.get(last.strip()):
                cue()
                print(file=client.stdin, flush=True)
        watchdog.cancel()
    assert client.returncode == 0
    return json.loads(last)


@pytest.mark.parametrize("outage", ["0", pytest.param("20", marks=pytest.mark.thorough)])
def test_node_opcua_loses_nothing_in_an_outage_and_uses_the_standard_services(secured, tmp_path, outage):
    values = [n / 10 for n in range(1, 151)] if outage == "20" else [*range(1, 16)]

    def change_things():
        for value in values:
            secured.do(secured.bench.write, "m3.config.remote.cassegrain_tilt", value)
            sampled = threading.Event()
            secured.do(secured.backend.on_tick.append, sampled.set)
            sampled.wait()
            secured.do(secured.backend.on_tick.pop)
            if value == 5:
                secured.blip("m3.storage_failing")

    found = run_client("reconnecting_client.js", secured, tmp_path, {"cut": change_things}, outage)
    assert (found["values"], found["active"], found["sameSubscription"]) == (
        [0, *values],
        [True, False],
        True,
    )
    pages = found["browse"]["pages"]
    assert [each for page in pages for each in page] == found["browse"]["whole"]
    assert ({len(page) for page in pages[:-1]}, found["spent"]) == ({7}, "BadContinuationPointInvalid")
    assert found["alarm"] == [
        "BadConditionBranchAlreadyConfirmed",
        *["Good"] * 3,
        "BadShelvingTimeOutOfRange",
        "BadConditionNotShelved",
        "Good",
    ]
    assert found["events"] == [
        [False, False, "seen"],
        [True, False, "mended"],
        [True, False, "a new disk"],
        [True, True, ""],
        [True, False, ""],
    ]
    assert (found["linked"], found["items"]) == ("Good", 3)
    assert (found["transfers"], found["firstSession"]) == (["BadUserAccessDenied", "Good"], "Good")


def test_node_opcua_operates_m3_over_an_encrypted_channel(secured, tmp_path):
    secured.do(secured.bench.call, "m3.initialize")
    secured.do(secured.backend.refresh)
    secured.hurry("m3.state", "READY")
    cues = {"moving": lambda: secured.do(secured.bench.inject, "m3.tilt_drive", "silent")}
    found = run_client("independent_client.js", secured, tmp_path, cues)

    assert {"state", "goto", "rotation", "config"} <= set(found["children"])
    assert found["refused"] == ["BadInvalidState", "UNKNOWN is not a place; name a station"]
    assert (found["goto"], found["states"]) == ("Good", [READY, MOVING, FAULT])
    assert (found["alarm"][1:], found["acknowledged"]) == ([900, False], "Good")
    assert secured.backend.alarms.conditions[found["alarm"][0]].last.user == "otto"
    assert found["history"] == [OFF, INITIALIZING, READY, MOVING, FAULT]
    assert found["others"] == {"vera": ["BadUserAccessDenied"] * 3, "anonymous": ["BadUserAccessDenied"] * 3}
    assert "BadUserAccessDenied" in found["admin"]
    assert (secured.read("m3.locked"), secured.read("m3.config.remote.cassegrain_tilt")) == (False, 0)
