"""From a project's files to a compiled program, its tasks, its links and its interface."""

from __future__ import annotations

import dataclasses
import math
import os
from collections.abc import Sequence
from pathlib import Path

from plc import yamlfile
from plc.compiler import compile_sources
from plc.compiler.executable import Executable
from plc.diagnostics import CheckError, Source, suggest
from plc.fieldbus import LinkPlan, plan_link
from plc.model import Catalogue, Interface, Model, generate
from plc.model.behaviour import written_behaviours
from plc.project.folders import PROJECT_FILE, locate
from plc.project.schema import ProjectFile, SiteFile, TourStep
from plc.yamlfile import Text

DEFAULT_CYCLE = 10_000_000


@dataclasses.dataclass(frozen=True)
class Task:
    name: str
    cycle: int  # nanoseconds
    priority: int
    programs: list[str]


@dataclasses.dataclass(frozen=True)
class Project:
    name: str
    folder: Path
    roots: list[str]  # the mechanisms
    catalogue: Catalogue
    interface: Interface
    written: list[Source]
    generated: list[Source]
    program: Executable
    tasks: list[Task]  # in the order in which they run
    links: list[LinkPlan]
    tour: list[TourStep]

    @property
    def tick(self) -> int:
        """Nanoseconds from one scan to the next."""
        return math.gcd(*(task.cycle for task in self.tasks))

    def at_site(self, path: Path) -> Project:
        """The same project, with its links led where a site file says. Raises `InputError`."""
        links = {link.name: link for link in self.links}
        for name, address in yamlfile.load(Source.read(path), SiteFile).links.items():
            if name not in links:
                raise CheckError.single(
                    name.at, "unknown-name", f"unknown link '{name}'{suggest(name, links)}"
                )
            links[name] = links[name].at_address(address)
        return dataclasses.replace(self, links=list(links.values()))


def describe(project: str | Path) -> tuple[Path, ProjectFile]:
    """A project's folder and its project.yaml, with nothing compiled. Raises `InputError`."""
    folder = locate(project)
    return folder, yamlfile.load(Source.read(folder / PROJECT_FILE), ProjectFile)


def written_sources(project: str | Path) -> list[Source]:
    folder, file = describe(project)
    return _read(folder, file.sources, "*.st")


def load(project: str | Path) -> Project:
    """Read, check and compile a project, given its folder or its shipped name. Raises `InputError`."""
    folder, file = describe(project)
    models = [yamlfile.load(source, Model) for source in _read(folder, file.model, "model.yaml")]
    catalogue = Catalogue(models)
    _check_root(file.type, catalogue)
    written = _read(folder, file.sources, "*.st")
    generated = [
        generate.structure_st("<generated>/model.st", catalogue, models),
        generate.plain_behaviour_st("<generated>/plain.st", models, written_behaviours(models, written)),
        generate.instance_st(catalogue, file.name, file.type, file.config),
    ]
    program = compile_sources([*generated, *written], generate.library_st())
    interface = Interface()
    interface.add(catalogue, file.name, file.type, file.description)
    links = [plan_link(file.name, name, spec, folder) for name, spec in file.links.items()]
    _check_devices(file, links, catalogue, interface)
    name, tasks = str(file.name), _tasks(file, program)
    return Project(
        name, folder, [name], catalogue, interface, written, generated, program, tasks, links, file.tour
    )


def _read(folder: Path, patterns: Sequence[Text] | None, default: str) -> list[Source]:
    paths = [] if patterns is not None else sorted(folder.glob(default))
    for pattern in patterns or []:
        place = Path(os.path.normpath(folder / pattern))
        matches = sorted(place.parent.glob(place.name)) if place.name else []
        if not matches:
            raise CheckError.single(pattern.at, "bad-value", f"no file matches '{pattern}'")
        paths += matches
    return [Source.read(path) for path in dict.fromkeys(paths) if not path.name.startswith(".")]


def _check_root(type: Text, catalogue: Catalogue) -> None:
    if type not in catalogue.components:
        message = f"unknown component '{type}'{suggest(type, catalogue.components)}"
        raise CheckError.single(type.at, "unknown-name", message)
    if not catalogue.extends(type, "Mechanism"):
        raise CheckError.single(
            type.at, "bad-declaration", f"{type} is the root, so it must extend Mechanism"
        )


def _check_devices(
    file: ProjectFile, links: list[LinkPlan], catalogue: Catalogue, interface: Interface
) -> None:
    """Every device of the model is on one link, whose driver has its inputs and outputs."""
    waiting = {path: type for path, type in interface.components.items() if catalogue.extends(type, "Device")}
    for device in (device for link in links for device in link.devices):
        if device.path not in waiting:
            message = f"'{device.path}' is not a Device of the model, or is on two links"
            raise CheckError.single(device.at, "unknown-name", message + suggest(device.path, waiting))
        lineage = [component for _, component in catalogue.lineage(waiting.pop(device.path))]
        device.check_against([n for c in lineage for n in c.inputs], [n for c in lineage for n in c.outputs])
    if waiting:
        raise CheckError.single(file.at("links"), "missing-key", f"no link leads to {', '.join(waiting)}")


def _tasks(file: ProjectFile, program: Executable) -> list[Task]:
    main = generate.main_program(file.name)
    if not file.tasks:
        return [Task("main", DEFAULT_CYCLE, 1, sorted(program.programs, key=lambda name: name != main))]
    idle = {name.upper(): name for name in program.programs}
    tasks = []
    for task, spec in file.tasks.items():
        programs = []
        for name in spec.programs:
            if name.upper() not in idle:
                message = f"'{name}' is not a PROGRAM, or is in two tasks{suggest(name, idle.values())}"
                raise CheckError.single(name.at, "unknown-name", message)
            programs.append(idle.pop(name.upper()))
        cycle = round(spec.cycle * 1e9)
        if cycle % 500_000:
            raise CheckError.single(spec.at("cycle"), "bad-value", "a cycle is a multiple of 0.0005 s")
        tasks.append(Task(str(task), cycle, spec.priority, programs))
    if idle:
        raise CheckError.single(file.at("tasks"), "missing-key", f"no task runs {', '.join(idle.values())}")
    return sorted(tasks, key=lambda task: task.priority)
