"""The lateness of a 1 ms task beside a bare C loop's, the controller's memory, and the scan's growth.

python -m tests.benchmarks.bench_realtime [SECONDS [SCANS]]
"""

import asyncio
import contextlib
import gc
import itertools
import json
import logging
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import yaml

from plc.host import priority
from plc.runtime.realtime.channels import MILLISECOND, Channels, Gateway
from plc.runtime.realtime.handover import SCAN_PRIORITY
from plc.runtime.realtime.scan import Program, Scan
from plc.runtime.recording.recorder import Recorder
from plc.services.opcua.client import connect
from tests.plc.runtime.realtime.live import served, until
from tests.plc.runtime.support import Hurried
from tests.support import command
from twin import Bench
from twin.cli.stack import free_port

HERE = Path(__file__).with_name("realtime")
CLIENTS = 10


def megabytes(pid, figure):
    lines = Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(f"{figure}:")) * 1024 / 1e6


def busy_clients(url, paths, requests):
    """Each reads 50 variables and writes one, as fast as it is answered."""

    async def client():
        async with connect(url) as remote:
            for count in itertools.count():
                await remote.readings(paths)
                await remote.write("fast.amplitude", count % 2 + 1.0)
                requests.value += 2

    async def all_of_them():
        await asyncio.gather(*(client() for _ in range(CLIENTS)))

    asyncio.run(all_of_them())


@contextlib.contextmanager
def controller(folder):
    with served("m3", folder) as (site, _):
        links = yaml.safe_load(site.read_text())
        del links["twin"]  # so that it keeps to the plain clock, as with real devices
        site.write_text(yaml.safe_dump(links))
        port = free_port()
        options = [
            "--site",
            site,
            "--state",
            folder / "state",
            "--opcua-port",
            port,
            "--http-port",
            free_port(),
        ]
        line = [sys.executable, "-m", "plc", "run", HERE, "--demo", *options]
        with (folder / "log").open("w") as log, subprocess.Popen(list(map(str, line)), stderr=log) as process:
            try:
                until(lambda: "OPC UA at" in (folder / "log").read_text() or process.poll() is not None)
                assert process.poll() is None, (folder / "log").read_text()
                yield f"opc.tcp://127.0.0.1:{port}"
            finally:
                process.terminate()


def status(url):
    return json.loads(command("plc", "status", "--json", "--url", url).stdout)


async def measure(url, loop, seconds):
    """The C loop has the scan's priority and processor, and wakes in the quiet part of each tick."""

    def like_the_scan():
        priority.pin(priority.quietest_processor())
        priority.run_first(SCAN_PRIORITY)

    async with connect(url) as remote:
        await remote.call("m3.initialize", {})
        a_scan = round((await remote.read("plc.time") - time.time() + time.monotonic()) * 1e9)
        await remote.invoke("plc.reset_timing", {})
        first = a_scan + ((time.monotonic_ns() - a_scan) // MILLISECOND + 100) * MILLISECOND + 700_000
        bare = await asyncio.create_subprocess_exec(
            loop, str(first), str(seconds * 1000), stdout=subprocess.PIPE, preexec_fn=like_the_scan
        )
        printed, _ = await bare.communicate()
        return sorted(int(line) / 1e3 for line in printed.split()), await remote.read("plc.tasks.fast")


def lateness_and_memory(folder, seconds):
    subprocess.run(["cc", "-O2", "-o", folder / "loop", HERE / "bare_loop.c"], check=True)
    paths = [path for path in Bench("m3").project.interface.tags if path.startswith("m3.tilt.")][:49]
    with controller(folder) as url:
        requests, forking = multiprocessing.RawValue("q"), multiprocessing.get_context("fork")
        clients = forking.Process(target=busy_clients, args=(url, [*paths, "fast.levels"], requests))
        clients.start()
        try:
            until(lambda: requests.value > 10 * CLIENTS)
            before = requests.value
            bare, task = asyncio.run(measure(url, folder / "loop", seconds))
            rate, told = (requests.value - before) / seconds, status(url)
            assert clients.is_alive()
        finally:
            clients.kill()
        memory = {
            name: (megabytes(pid, "Pss"), megabytes(pid, "Rss")) for name, pid in told["processes"].items()
        }
    print(f"{seconds} s, {CLIENTS} clients, {rate:.0f} requests a second, load {os.getloadavg()[0]:.1f}")
    print(*(f"  warning: {warning}\n" for warning in told["warnings"]), sep="", end="")
    ours = [task["lateness"][name] * 1e6 for name in ("mean", "p99", "max")]
    theirs = [sum(bare) / len(bare), bare[len(bare) * 99 // 100], bare[-1]]
    print("lateness [µs]     mean      p99      max   missed")
    print("  1 ms task  ", *(f"{figure:8.0f}" for figure in (*ours, task["missed"])))
    print("  C loop     ", *(f"{figure:8.0f}" for figure in (*theirs, seconds * 1000 - len(bare))))
    print(f"  p99 ratio {ours[1] / theirs[1]:.2f} (target: at most 3)")
    print("memory [MB]        PSS      RSS")
    for name, (own, resident) in (
        *memory.items(),
        ("together", map(sum, zip(*memory.values(), strict=True))),
    ):
        print(f"  {name:11} {own:8.0f} {resident:8.0f}")
    print("  PSS counts a shared page once (target: under 500 together)")


def growth(scans):
    """The real-time scan, with no waiting. M3 is given the inputs of its homing again and again."""
    with Bench("m3") as bench:
        own, inputs = bench.controller.scan, []
        bench.controller.scan = lambda now, wall, image: inputs.append(image) or own(now, wall, image)
        start, last, project = bytes(bench.controller.arena), bench.controller.last, bench.project
        bench.do("m3.initialize")
    channels = Channels(project, Hurried())
    scan = Scan(Program(project, 1, Recorder(project, 16 << 20), {}), channels)
    gateway, sizes, done = Gateway(channels, "services", project, 1), [], 0
    write = gateway.access.write("m3.config.remote.rotation_tolerance", 5)
    scan.observe()
    gc.disable()
    gc.freeze()
    began = time.process_time()
    while done < scans:
        scan.controller.arena[:], scan.controller.last, channels.clock.time = start, last, last
        gateway.submit(gateway.access.call("m3.initialize", {}), lambda _: None)
        for number, image in enumerate(inputs):
            channels.inputs.post(0, image)
            if number % 5 == 4:
                gateway.submit(write, lambda _: None)
            scan.next()
            gateway.collect()
        assert scan.controller.access.place("m3.state").read(scan.state) == "READY"
        done += len(inputs)
        sizes.append(megabytes("self", "Anonymous"))
    each, grown = (time.process_time() - began) / done * 1e6, (sizes[-1] - sizes[0]) * 1e3
    print(f"{done} scans of {each:.0f} µs: after the first homing, the process grew by {grown:.0f} kB")


if __name__ == "__main__":
    logging.getLogger("asyncua").setLevel(logging.ERROR)
    seconds, scans = (*map(int, sys.argv[1:]), *(60, 1_000_000)[len(sys.argv) - 1 :])
    with tempfile.TemporaryDirectory(prefix="nasmyth-") as scratch:
        lateness_and_memory(Path(scratch), seconds)
    growth(scans)
