"""Profiles and screens that build on others. The expected results are those that release 670c40e gives."""

from plc import project as projects
from plc.fieldbus.profile import load_profile
from plc.services.hmi import screens


def write(folder, **files):
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / f"{name}.yaml").write_text(f"format: 1\n{text}\n")


def test_registers_are_replaced_whole_and_setup_by_address(tmp_path):
    base = """description: Base
word_order: low_first
read_function: 4
setup: [{address: 1, value: 1}, {address: 0x10, value: 2}, {address: 1, value: 3}, {address: 5, value: 4}]
inputs: {speed: {address: 1, type: int32, scale: 0.1}, kind: {address: 3, bit: 2}}
outputs: {go: {address: 9, bit: 0, inverted: true}, level: {address: 10}}"""
    middle = "description: Middle\nextends: base.yaml\nsetup: []\noutputs: {}\nread_function: 3"
    own = """description: Own
extends: maker/middle.yaml
setup: [{address: "16", value: 7}, {address: 8, value: 8}, {address: 1, value: 9}]
inputs: {more: {constant: 1}, speed: {address: 7}}
outputs: {go: {unused: true}, kind: {address: 11}}"""
    write(tmp_path / "maker", base=base, middle=middle)
    write(tmp_path, own=own)
    profile = load_profile("own.yaml", tmp_path)
    assert (profile.description, profile.word_order, profile.read_function) == ("Own", "low_first", 3)
    assert [(each.address, each.value) for each in profile.setup] == [(5, 4), (16, 7), (8, 8), (1, 9)]
    registers = [*profile.inputs.items(), *profile.outputs.items()]
    assert [(name, each.model_dump(exclude_unset=True)) for name, each in registers] == [
        ("speed", {"address": 7}),
        ("kind", {"address": 3, "bit": 2}),
        ("more", {"constant": 1}),
        ("go", {"unused": True}),
        ("level", {"address": 10}),
        ("kind", {"address": 11}),
    ]


def test_a_screen_that_is_like_another_replaces_its_keys_whole(tmp_path):
    base = """title: Base
drawing: {size: [9, 9], elements: []}
values: {A: [state], B: [health]}
trends: {T: [tilt.position]}"""
    write(tmp_path, base=base, m3="like: base\ndrawing: null\nvalues: {B: [station]}")
    screen = screens.load_one(projects.load("m3"), "m3", tmp_path / "m3.yaml")
    assert (screen["title"], screen["drawing"], len(screen["trends"])) == ("Base", None, 1)
    assert [(title, rows[0]["path"]) for title, rows in screen["values"]] == [("B", "m3.station")]
