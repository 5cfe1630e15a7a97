"""Projects that include or extend others, and interlocks between them."""

import pytest

from plc import project
from plc.files import variants
from plc.files.diagnostics import InputError
from twin import Bench, Failed, Rejected

SLIDE = """\
    variables: {speed: {description: It moves while this is not 0}}
    config: {top_speed: {default: 1, description: x}}
    methods:
      go: {description: x, requires: [no_fault, unlocked], enters: {state: MOVING}}
"""
SLIDE_ST = """
    FUNCTION_BLOCK Lamp EXTENDS Lamp_Model
    SUPER^();
    speed := SEL(state = MOVING AND NOT halting, 0.0, config.current.top_speed);
    at_rest := speed = 0.0;
    END_FUNCTION_BLOCK
"""
DOME = """\
format: 1
components:
  Dome:
    description: x
    extends: Mechanism
    variables:
      windy: {type: BOOL, set_by: client, description: x}
      fire: {type: BOOL, set_by: client, description: x}
interlocks:
  fire: {when: dome.fire, trips: [lamp], message: it burns}
  wind: {when: dome.windy, holds: [lamp], rejects: [twin_lamp.lock], message: it blows}
"""


@pytest.fixture
def dome(tmp_path, write_project):
    """It includes `lamp`, and a slower variant of that."""
    for name in ("lamp", "twin_lamp"):
        (tmp_path / name).mkdir()
    write_project(tmp_path / "lamp", model=SLIDE, lamp_st=SLIDE_ST)
    files = {
        "twin_lamp/project.yaml": "format: 1\nextends: ../lamp/project.yaml\nname: twin_lamp\n"
        "config: {top_speed: 2}\ntasks: {slow: {cycle: 0.1, programs: [twin_lamp_main]}}\n",
        "twin_lamp/plant.yaml": "format: 1\nextends: ../lamp/plant.yaml\n",
        "project.yaml": "format: 1\nname: dome\ntype: Dome\ninclude: [lamp, twin_lamp]\n",
        "plant.yaml": "format: 1\nparts: {}\n",
        "model.yaml": DOME,
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def test_included_projects_keep_their_names_tasks_and_configurations_and_obey_the_interlocks(dome):
    with Bench(dome) as bench:
        assert bench.project.roots == ["lamp", "twin_lamp", "dome"]
        assert [(task.name, task.cycle / 1e9) for task in bench.project.tasks] == [
            ("lamp_main", 0.01),
            ("twin_lamp_slow", 0.1),
            ("main", 0.01),
        ]
        bench.call("lamp.go")
        bench.call("twin_lamp.go")
        assert (bench.read("lamp.speed"), bench.read("twin_lamp.speed")) == (1, 2)

        bench.write("dome.windy", True)
        bench.wait("lamp.state", "READY", timeout=0.1)
        assert bench.read("lamp.go.reason") == bench.read("lamp.interlock") == "it blows"
        assert bench.read("twin_lamp.state") == "MOVING"
        for method in ("lamp.go", "lamp.initialize", "twin_lamp.lock"):
            with pytest.raises(Rejected, match="it blows"):
                bench.call(method)
        bench.do("lamp.stop")

        bench.write("dome.fire", True)
        bench.wait("lamp.state", "FAULT", timeout=0.1)
        assert bench.read("lamp.interlock") == "it burns"
        with pytest.raises(Failed, match="interlock"):
            bench.do("lamp.reset")
        bench.write("dome.fire", False)
        bench.write("dome.windy", False)
        bench.do("lamp.reset")
        assert (bench.read("lamp.speed"), bench.read("lamp.interlock"), bench.alarms) == (0, "", [])
        bench.call("lamp.go")


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("project.yaml", "[lamp,", "[hexapd,", "project.yaml:4:11: .*did you mean 'hexapod'"),
        ("project.yaml", "[lamp,", "[.,", "project.yaml:4:11: .*includes itself"),
        ("twin_lamp/project.yaml", "name: twin_lamp\n", "", "lamp/project.yaml:2:7: .*also named 'lamp'"),
        ("twin_lamp/project.yaml", "../lamp/", "../lump/", "twin_lamp/project.yaml:2:10: .*no file"),
        ("twin_lamp/project.yaml", "../lamp/", "", "twin_lamp/project.yaml:2:10: .*extends itself"),
        ("model.yaml", "trips: [lamp]", "trips: [lump]", "model.yaml:10:35: .*did you mean 'lamp'"),
        ("model.yaml", "lamp.lock", "lamp.lok", "model.yaml:11:53: .*unknown method"),
        ("model.yaml", "trips: [lamp], ", "", "model.yaml:10:3: .*what it rejects, holds or trips"),
        ("model.yaml", "dome.fire", "dome.fir", "model.yaml:10:21: .*did you mean 'fire'"),
    ],
)
def test_a_mistake_is_reported_where_it_was_written(dome, name, old, new, expected):
    (dome / name).write_text((dome / name).read_text().replace(old, new))
    with pytest.raises(InputError, match=expected):
        project.load(dome)


def test_a_variant_merges_mappings_and_replaces_all_else(tmp_path):
    (tmp_path / "a.yaml").write_text("kept: {x: 1, y: [1, 2]}\ngone: 1\npart: {kind: a, size: 1}\n")
    (tmp_path / "b.yaml").write_text("extends: a.yaml\nkept: {y: [3]}\ngone: null\npart: {kind: b}\n")
    table, files = variants.read(tmp_path / "b.yaml")
    assert table == {"extends": "a.yaml", "kept": {"x": 1, "y": [3]}, "part": {"kind": "b"}}
    assert [file.name for file in files] == ["a.yaml", "b.yaml"]


def test_a_configuration_in_the_sources_gives_tasks_and_a_test_report_is_no_source(folder):
    written = folder(
        junit_xml="<testsuites/>",
        tasks_st="""
            PROGRAM Blink END_PROGRAM
            CONFIGURATION site RESOURCE cpu ON PLC
                TASK quick(INTERVAL := T#2ms, PRIORITY := 0);
                PROGRAM blinker WITH quick : Blink;
            END_RESOURCE END_CONFIGURATION
        """,
    )
    quick, main = project.load(written).tasks
    assert (quick.name, quick.cycle, len(quick.programs)) == ("quick", 2_000_000, 1)
    assert (main.cycle, main.programs) == (10_000_000, ["lamp_main"])
