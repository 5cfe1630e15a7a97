"""Whether the observatory keeps real time, as `twin demo` runs it, with every mechanism on the move."""

import asyncio
import os
import sys
import tempfile
import time
from pathlib import Path

from plc import project
from plc.services.opcua.client import connect
from twin.cli.stack import free_port, running

MOVES = {
    "azimuth.move": {"position": 260},
    "rotator_bg.move": {"position": 200},
    "rotator_dg.move": {"position": 200},
    "decam.move": {"rotation": 160, "tilt": 85},
}


def cpu_seconds(pid):
    """Of a process and all below it."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    children = [
        c for task in Path(f"/proc/{pid}/task").iterdir() for c in (task / "children").read_text().split()
    ]
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK") + sum(map(cpu_seconds, children))


async def measure(stack, loaded, seconds):
    async def counts():
        names = [f"plc.tasks.{task.name}.{count}" for task in loaded.tasks for count in ("scans", "missed")]
        values = [await remote.read(name) for name in names]
        cpu = map(cpu_seconds, (stack.controller.pid, stack.plant.pid))
        return time.monotonic(), sum(values[::2]), sum(values[1::2]), *cpu

    async with connect(stack.url) as remote:
        await remote.call("observatory.initialize", {})
        for method, arguments in MOVES.items():
            while await remote.read(f"{method.partition('.')[0]}.state") in ("OFF", "INITIALIZING"):
                await asyncio.sleep(0.5)
            await remote.call(method, arguments)
        before = await counts()
        await asyncio.sleep(seconds)
        wall, scans, missed, controller, twin = (b - a for a, b in zip(before, await counts(), strict=True))
        causes = [
            f"{root}: {cause}" for root in loaded.roots if (cause := await remote.read(f"{root}.cause"))
        ]
    print(f"{wall:.0f} s: {missed} of {scans + missed} cycles missed; faults: {causes or 'none'}")
    print(f"cores in use: controller {controller / wall:.2f}, twin {twin / wall:.2f}")
    print(f"damage: {stack.twin.ask('damage') or 'none'}")


def main(seconds=60):
    loaded = project.load("observatory")
    with tempfile.TemporaryDirectory() as folder:
        options = ["--demo", "--state", f"{folder}/state"]
        with running("observatory", Path(folder), free_port(), options) as stack:
            asyncio.run(measure(stack, loaded, seconds))


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
