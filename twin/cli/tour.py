"""Drives a project's tour over OPC UA, and judges each step by the twin's truth."""

from __future__ import annotations

import asyncio
import time

from rich.console import Console
from rich.text import Text

from plc.project import Project
from plc.project.schema import TourStep
from plc.runtime.requests import Failed
from plc.services.opcua.client import Remote, connect
from twin.cli.stack import Stack

REFRESH = 0.25  # seconds
LOG_PERIOD = 10.0  # seconds between lines of progress, where there is no terminal


async def drive_tour(project: Project, stack: Stack) -> None:
    """Raises `Rejected` or `Failed`."""
    console = Console(highlight=False, markup=False, soft_wrap=True)
    async with connect(stack.url) as remote:
        for step in project.tour:
            await _take_step(step, remote, console)
            for signal, expected in step.expect.items():
                console.print(
                    f"  {signal}: {_error(stack.twin.ask('truth', signal), expected.value, expected.unit)}"
                )
    if damage := stack.twin.ask("damage"):
        raise Failed("\n  ".join(["The plant has suffered damage:", *damage]))
    console.print("The tour is complete, with no damage.")


async def _take_step(step: TourStep, remote: Remote, console: Console) -> None:
    title = f"{step.call}({', '.join(f'{name}={value}' for name, value in step.arguments.items())})"
    console.print(title, style="bold")
    began = logged = time.monotonic()
    call = await remote.call(step.call, {str(name): _plain(value) for name, value in step.arguments.items()})
    with console.status("") as status:
        while not await remote.has_ended(step.call, call):
            now = time.monotonic()
            if step.seconds and now - began >= step.seconds:
                break
            shown = [f"{path.partition('.')[2]} {_short(await remote.read(path))}" for path in step.show]
            line = "  ".join([f"{now - began:4.0f} s", *shown])
            status.update(Text(line))
            if not console.is_terminal and now - logged >= LOG_PERIOD:
                console.print(line)
                logged = now
            await asyncio.sleep(REFRESH)
        else:
            console.print(f"  done in {time.monotonic() - began:.1f} s")


def _plain(value: object) -> object:
    return str(value) if isinstance(value, str) else value


def _short(value: object) -> str:
    return f"{value:.4f}" if isinstance(value, float) else str(value)


def _error(truth: float, ideal: float, unit: str) -> str:
    scale, small = {"deg": (3600, "″"), "mm": (1000, " µm")}.get(unit, (1, f" {unit}"))
    return f"{truth:.5f} {unit}, true error {(truth - ideal) * scale:+.2f}{small}"
