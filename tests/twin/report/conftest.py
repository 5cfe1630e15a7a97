import shutil
import textwrap

import pytest

from plc.project import locate

PLANT = """\
format: 1
parts:
  wheel: {kind: rotor, inertia: 2, friction: 3, stops: {low: 0, high: 90}}
  weight: {kind: load, on: wheel, size: 7, peak_at: 0}
  motor: {kind: motor, inertia: 1e-4, torque_constant: 0.05}
  train:
    kind: drive_train
    motor: motor
    load: wheel
    gearhead: {ratio: 25, efficiency: 0.8, backlash: 0.2, rated_speed: 3000}
    pinion: {teeth: 20, ring_teeth: 80, module: 1}
    stiffness: 500
    slip_torque: 5
  encoder: {kind: incremental_encoder, on: motor, resolution: 0.36}
"""


@pytest.fixture
def sketch(tmp_path):
    """Writes a project that is only a plant, and a report file if one is given."""

    def write(report=None, plant=PLANT, replace=("", "")):
        (tmp_path / "project.yaml").write_text("format: 1\nname: sketch\ntype: Sketch\n")
        (tmp_path / "plant.yaml").write_text(plant.replace(*replace), encoding="utf-8")
        if report is not None:
            (tmp_path / "report.yaml").write_text(f"format: 1\n{textwrap.dedent(report)}", encoding="utf-8")
        return tmp_path

    return write


@pytest.fixture
def edited_m3(tmp_path):
    def edit(file, old, new):
        folder = shutil.copytree(locate("m3"), tmp_path / "m3")
        text = (folder / file).read_text(encoding="utf-8")
        assert old in text
        (folder / file).write_text(text.replace(old, new), encoding="utf-8")
        return folder

    return edit
