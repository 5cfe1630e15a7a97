"""Small scenarios and altered projects. They use a rotator, which is ready in two seconds."""

import functools
import shutil

from plc import project
from plc.files import yamlfile
from plc.files.diagnostics import Source
from tests.support import ROOT
from twin.scenario import Run, ScenarioFile
from twin.scenario.schema import Scenario

HEAD = "format: 1\nplant: {angle.start: [10, 10], chain.start: [0, 0]}\n"


@functools.cache
def rotator():
    return project.load("rotator_bg")


def scenario(*steps, top=""):
    """The text of a file whose first step is on line 4."""
    return HEAD + "steps:\n" + "".join(f"  - {step}\n" for step in steps) + top


def prepared(text, on=None, **options):
    return Run(
        on or rotator(), ScenarioFile("trial", yamlfile.load(Source("trial.yaml", text), Scenario)), **options
    )


def play(*steps, top="", on=None):
    return prepared(scenario(*steps, top=top), on).execute()


def lamp(folder, behaviour, **scenarios):
    """The least that makes a project, so that it compiles quickly. Each scenario is given by its steps."""
    files = {
        "project.yaml": "format: 1\nname: lamp\ntype: Lamp",
        "model.yaml": "format: 1\ncomponents: {Lamp: {description: A lamp, extends: Mechanism}}",
        "plant.yaml": "format: 1\nparts: {shade: {kind: rotor, inertia: 1, start: [10, 10]}}",
        "lamp.st": f"FUNCTION_BLOCK Lamp EXTENDS Lamp_Model\n{behaviour}\nEND_FUNCTION_BLOCK",
    } | {f"scenarios/{name}.yaml": f"format: 1\nsteps: {steps}" for name, steps in scenarios.items()}
    (folder / "lamp" / "scenarios").mkdir(parents=True)
    for name, text in files.items():
        (folder / "lamp" / name).write_text(text, encoding="utf-8")
    return folder / "lamp"


def copy(name, folder, *edits):
    """A copy of a shipped project. Each edit is a file, a text that is in it once, and what replaces that."""
    copied = shutil.copytree(ROOT / "programs" / name, folder / name)
    for file, old, new in edits:
        text = (copied / file).read_text(encoding="utf-8")
        assert text.count(old) == 1, f"{file} has changed; it should hold {old!r} once"
        (copied / file).write_text(text.replace(old, new), encoding="utf-8")
    return copied
