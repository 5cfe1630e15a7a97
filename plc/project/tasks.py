"""Which programs run how often."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence

from plc.diagnostics import CheckError, suggest
from plc.model.generate import main_program
from plc.project.members import Member
from plc.project.schema import TaskSpec

DEFAULT_CYCLE = 10_000_000


@dataclasses.dataclass(frozen=True)
class Task:
    name: str
    cycle: int  # nanoseconds
    priority: int
    programs: list[str]


def tick_of(member: Member) -> int:
    """Nanoseconds from one scan to the next, if it had the controller to itself."""
    return math.gcd(*map(_cycle, member.file.tasks.values())) or DEFAULT_CYCLE


def plan_tasks(members: Sequence[Member], programs: Sequence[str]) -> list[Task]:
    """In the order in which they run. An included task has its mechanism's name before its own.

    The last project that lists no tasks runs every program that nothing else does. Raises `CheckError`.
    """
    idle = {name.upper(): name for name in programs}
    tasks: list[Task] = []
    default: Task | None = None
    for member in members:
        prefix = "" if member is members[-1] else f"{member.name}_"
        if not member.file.tasks:
            main = main_program(member.name)
            default = Task(f"{prefix}main", DEFAULT_CYCLE, 1, [idle.pop(main.upper(), main)])
            tasks.append(default)
        for task, spec in member.file.tasks.items():
            tasks.append(Task(prefix + task, _cycle(spec), spec.priority, _take(spec, idle)))
    if default:
        default.programs.extend(idle.values())
    elif idle:
        at = members[-1].file.at("tasks")
        raise CheckError.single(at, "missing-key", f"no task runs {', '.join(idle.values())}")
    return sorted(tasks, key=lambda task: task.priority)


def _cycle(spec: TaskSpec) -> int:
    cycle = round(spec.cycle * 1e9)
    if cycle % 500_000:
        raise CheckError.single(spec.at("cycle"), "bad-value", "a cycle is a multiple of 0.0005 s")
    return cycle


def _take(spec: TaskSpec, idle: dict[str, str]) -> list[str]:
    taken = []
    for name in spec.programs:
        if name.upper() not in idle:
            message = f"'{name}' is not a PROGRAM, or is in two tasks{suggest(name, idle.values())}"
            raise CheckError.single(name.at, "unknown-name", message)
        taken.append(idle.pop(name.upper()))
    return taken
