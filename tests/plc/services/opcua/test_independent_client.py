import json
import subprocess
import threading
from pathlib import Path

from tests.services_support import PASSWORD
from tests.support import ROOT, missing, program

OFF, INITIALIZING, READY, MOVING, TRACKING, FAULT = range(6)


def test_node_opcua_operates_m3_over_an_encrypted_channel(secured, tmp_path):
    if not (ROOT / "node_modules" / "node-opcua-client").exists():
        missing("node_modules/node-opcua-client")
    secured.do(secured.bench.call, "m3.initialize")
    secured.do(secured.backend.refresh)
    secured.hurry("m3.state", "READY")
    script = Path(__file__).with_name("independent_client.js")
    line = [program("node"), script, secured.url, PASSWORD, tmp_path / "pki"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as client:
        watchdog = threading.Timer(120, client.kill)
        watchdog.start()
        for last in client.stdout:
            if last == "moving\n":
                secured.do(secured.bench.inject, "m3.tilt_drive", "silent")
        watchdog.cancel()
    assert client.returncode == 0
    found = json.loads(last)

    assert {"state", "goto", "rotation", "config"} <= set(found["children"])
    assert found["refused"] == ["BadInvalidState", "UNKNOWN is not a place; name a station"]
    assert (found["goto"], found["states"]) == ("Good", [READY, MOVING, FAULT])
    assert (found["alarm"][1:], found["acknowledged"]) == ([900, False], "Good")
    assert secured.backend.alarms.conditions[found["alarm"][0]].last.user == "otto"
    assert found["history"] == [OFF, INITIALIZING, READY, MOVING, FAULT]
    assert found["others"] == {"vera": ["BadUserAccessDenied"] * 3, "anonymous": ["BadUserAccessDenied"] * 3}
    assert "BadUserAccessDenied" in found["admin"]
    assert (secured.read("m3.locked"), secured.read("m3.config.remote.cassegrain_tilt")) == (False, 0)
