"""`plc run` and the commissioning commands, as a user types them."""

import asyncio
import json
import subprocess
import sys
import urllib.request

import pytest
from prometheus_client.parser import text_string_to_metric_families
from typer.testing import CliRunner

from plc.cli.common import application
from plc.runtime.requests import Rejected
from plc.services.opcua.client import connect
from tests.plc.runtime.realtime.live import replayed, until
from tests.plc.runtime.support import COUNTER
from twin.cli.stack import free_port


class Running:
    def __init__(self, folder, *options):
        port, http_port, self.log = free_port(), free_port(), folder / "log"
        self.url, self.metrics = f"opc.tcp://127.0.0.1:{port}", f"http://127.0.0.1:{http_port}/metrics"
        self.line = [
            sys.executable,
            "-m",
            "plc",
            "run",
            str(COUNTER),
            "--state",
            str(folder / "state"),
            *options,
        ]
        with self.log.open("w") as log:
            ports = ["--opcua-port", str(port), "--http-port", str(http_port)]
            self.process = subprocess.Popen([*self.line, *ports], stderr=log)

    def __enter__(self):
        until(lambda: "OPC UA at" in self.log.read_text() or self.process.poll() is not None)
        return self

    def __exit__(self, *_):
        self.process.terminate()
        assert self.process.wait(60) == 0, self.log.read_text()

    def plc(self, *arguments, status=0):
        result = CliRunner().invoke(application("plc"), [*arguments, "--url", self.url])
        assert result.exit_code == status, (result.output, result.exception)
        return json.loads(result.stdout) if "--json" in arguments else result.output


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with Running(tmp_path_factory.mktemp("run"), "--demo", "--cpu", "4000") as running:
        yield running


def test_forces_are_listed_alarmed_and_released(running):
    assert running.plc("force", "counter.total", "-5") == "counter.total = -5\n"
    assert running.plc("force", "counter.gain=2.5", "--json") == {"counter.total": -5, "counter.gain": 2.5}
    status = running.plc("status")
    assert "counter.forced" in status and "forced: counter.gain = 2.5" in status
    assert running.plc("force", "--release", "counter.gain", "--json") == {"counter.total": -5}
    assert "is not forced" in running.plc("force", "--release", "counter.gain", status=1)
    assert "did you mean" in running.plc("force", "counter.gian", "1", status=1)
    running.plc("force", "counter.gain", status=2)
    assert running.plc("force", "--release") == "nothing is forced\n"


def test_the_timing_is_in_the_status_the_address_space_and_the_metrics(running):
    status = running.plc("status", "--json")
    assert status["tasks"]["slow"]["cycle"] == 0.03 and status["tasks"]["slow"]["execution"]["max"] > 0
    assert any("number 4000 is not to be had" in warning for warning in status["warnings"])
    assert running.plc("read", "plc.tasks.main.lateness.p99", "--json") > 0
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(running.metrics) as page:
        families = text_string_to_metric_families(page.read().decode())
    main = {s.name: s.value for f in families for s in f.samples if s.labels.get("task", "main") == "main"}
    assert main["plc_task_scans_total"] >= status["tasks"]["main"]["scans"] > 0
    assert main["plc_task_lateness_seconds_bucket"] == main["plc_task_lateness_seconds_count"] > 0
    running.plc("call", "plc.reset_timing")
    until(lambda: running.plc("read", "plc.tasks.main.scans", "--json") < main["plc_task_scans_total"], 10)


def test_a_client_keeps_its_session_through_a_reload(running):
    async def across():
        async with connect(running.url) as remote:
            before = await remote.read("counter.scans")
            printed = await asyncio.to_thread(running.plc, "reload")
            await remote.do("counter.add", {"amount": 1})
            return printed, await remote.read("counter.scans") - before

    printed, scans = asyncio.run(across())
    assert printed.startswith("reloaded") and scans > 0
    assert replayed(running.plc("record").strip()).mismatch is None


def test_a_second_controller_is_turned_away(running):
    done = subprocess.run(running.line, capture_output=True, text=True, check=False, timeout=120)
    assert done.returncode == 1 and "another controller is using this state folder" in done.stderr


@pytest.mark.thorough
def test_only_engineers_force_and_reload(tmp_path):
    async def attempt(method, **arguments):
        async with connect(running.url) as remote:
            with pytest.raises(Rejected, match=r"anonymous|engineer"):
                await remote.invoke(method, arguments)

    with Running(tmp_path) as running:
        asyncio.run(attempt("plc.force", path="counter.gain", value=2))
        asyncio.run(attempt("plc.reload"))
        assert running.plc("force") == "nothing is forced\n"
