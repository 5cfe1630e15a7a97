"""Runs the observatory in real time, as `twin demo` does, and prints what it measured as JSON.

observatory_load.py PROJECT moving SECONDS    the processes' load and the scan's lateness
observatory_load.py PROJECT initialize        whether every mechanism initializes

It uses only what release 670c40e has, so that either can run it.
"""

import asyncio
import json
import logging
import sys
import tempfile
import time
from pathlib import Path

from plc import project
from plc.runtime.requests import Failed
from plc.services.opcua.client import connect
from twin.cli.stack import free_port, running

MOVES = {
    "azimuth.move": {"position": 260},
    "rotator_bg.move": {"position": 200},
    "rotator_dg.move": {"position": 200},
    "decam.move": {"rotation": 160, "tilt": 85},
}


def cpu_seconds(pid):
    return int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) / 1e9


async def moving(remote, stack, loaded, seconds):
    await remote.call("observatory.initialize", {})
    for method, arguments in MOVES.items():
        while await remote.read(f"{method.partition('.')[0]}.state") in ("OFF", "INITIALIZING"):
            await asyncio.sleep(0.5)
        await remote.call(method, arguments)
    pids = json.loads(await remote.invoke("plc.status", {}))["processes"] | {"twin": stack.plant.pid}
    await remote.invoke("plc.reset_timing", {})
    began, before = time.monotonic(), {name: cpu_seconds(pid) for name, pid in pids.items()}
    await asyncio.sleep(float(seconds))
    cores = {
        name: (cpu_seconds(pid) - before[name]) / (time.monotonic() - began) for name, pid in pids.items()
    }
    task = await remote.read(f"plc.tasks.{loaded.tasks[0].name}")
    return {"cores": cores, "lateness": task["lateness"], "missed": task["missed"]}


async def initialize(remote, stack, loaded):
    try:
        await remote.do("observatory.initialize", {})
    except Failed:
        return {"initialized": False}
    return {"initialized": True}


async def measure(stack, loaded, what, *arguments):
    async with connect(stack.url) as remote:
        found = await {"moving": moving, "initialize": initialize}[what](remote, stack, loaded, *arguments)
        causes = [
            f"{root}: {cause}" for root in loaded.roots if (cause := await remote.read(f"{root}.cause"))
        ]
    return found | {"faults": causes, "damage": stack.twin.ask("damage")}


if __name__ == "__main__":
    logging.getLogger("asyncua").setLevel(logging.ERROR)
    name, *arguments = sys.argv[1:]
    with tempfile.TemporaryDirectory() as folder:
        loaded, options = project.load(name), ["--demo", "--state", f"{folder}/state"]
        with running(name, Path(folder), free_port(), options) as stack:
            print(json.dumps(asyncio.run(measure(stack, loaded, *arguments))))
