"""What is wrong in a project is reported where it was written."""

import re
import shutil

import pytest

from plc import project
from plc.files.diagnostics import InputError


def error_of(folder):
    with pytest.raises(InputError) as caught:
        project.load(folder)
    return str(caught.value).replace(f"{folder}/", "")


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (
            "variables: {level: {type: LREEL, description: x}}",
            "6:31: .*unknown type 'LREEL'; did you mean 'LREAL'",
        ),
        (
            "variables: {level: {descripton: x}}",
            "6:25: .*unknown key 'descripton'; did you mean 'description'",
        ),
        (
            "variables: {level: {description: x, range: [0, 1], default: 2}}",
            "6:17: .*the default 2 is outside",
        ),
        ("variables: {locked: {description: x}}", "6:17: .*'locked' is already declared"),
        ("variables: {on: {type: BOOL, description: x, default: y}}", "6:59: .*'y' is not a value of BOOL"),
        ("parts: {bulb: {type: Lamp, description: x}}", "6:26: .*contains or extends itself"),
        ("parts: {bulb: {type: Axes, description: x}}", "6:26: .*did you mean 'Axis'"),
        ("methods: {light: {description: x, requires: [idel]}}", "6:50: .*did you mean 'idle'"),
        ("methods: {light: {description: x, enters: {state: MOVE}}}", "6:55: .*unknown state 'MOVE'"),
        ("alarms: {hot: {when: manual AND lokced, message: x}}", "6:37: .*did you mean 'locked'"),
        ("alarms: {hot: {when: manual AND, message: x}}", r"6:\d+: .*\[syntax\]"),
        ("variables: {level: {homed: lokced, description: x}}", "6:32: .*did you mean 'locked'"),
        ("methods: {light: {description: x, starts_from: {on: locked}}}", "6:53: .*unknown argument 'on'"),
        (
            "methods: {m: {description: x, arguments: {on: {description: x}}, starts_from: {on: lokced}}}",
            "6:88: .*unknown variable 'lokced'; did you mean 'locked'",
        ),
        ("inputs: {word: {description: x}}", "6:5: .*only a Device has inputs"),
        (
            "machines: {m: {description: x, states: {A: {description: a, next: B}}}}",
            "6:71: .*unknown state 'B'",
        ),
    ],
)
def test_in_the_model(folder, model, expected):
    assert re.match(f"model.yaml:{expected}", error_of(folder(model=model)))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sources: [lamp.st]", "4:11: .*no file matches 'lamp.st'"),
        ("config: {levle: 1}", "4:17: .*did you mean 'level'"),
        ("config: {level: 11}", "4:17: .*11 is outside 0 to 10"),
        ("tasks: {t: {cycle: 0.01, programs: [lamp_mian]}}", "4:37: .*did you mean 'lamp_main'"),
        ("tasks: {t: {cycle: 0.0101, programs: [lamp_main]}}", "4:20: .*multiple of"),
        ("links: {l: {protocol: faulhaber, port: 5, devices: {d: {}}}}", "4:40: .*path of a serial port"),
        ("links: {l: {protocol: faulhaber, port: /dev/null, devices: {d: {}}}}", "4:61: .*is not a Device"),
        ("links: {l: {protocol: modbus_tcp, port: 502, devices: {d: {profile: bk900}}}}", "4:69: .*'bk9000'"),
    ],
)
def test_in_the_project_file(folder, text, expected):
    written = folder(text, "config: {level: {description: x, range: [0, 10]}}")
    assert re.match(f"project.yaml:{expected}", error_of(written))


@pytest.mark.parametrize(
    ("behaviour", "expected"),
    [
        ("FUNCTION_BLOCK Lamp END_FUNCTION_BLOCK", "must be declared EXTENDS Lamp_Model"),
        ("FUNCTION_BLOCK Lamp EXTENDS Lamp_Model at_rest := TRUE; END_FUNCTION_BLOCK", "must call SUPER^();"),
    ],
)
def test_in_behaviour_that_is_not_joined_to_its_model(folder, behaviour, expected):
    error = error_of(folder(lamp_st=behaviour))
    assert error.startswith("lamp.st:1:") and expected in error


def test_a_device_needs_a_link(folder):
    written = folder(model="parts: {drive: {type: FaulhaberDrive, description: x}}")
    assert "no link leads to lamp.drive" in error_of(written)


def test_a_profile_must_match_the_model(tmp_path):
    copy = shutil.copytree(project.locate("m3"), tmp_path / "m3")
    (copy / "io.yaml").write_text((copy / "io.yaml").read_text().replace("tilt_word", "tilt_words"))
    assert "m3.io: the driver has no input 'tilt_word'; did you mean 'tilt_words'" in error_of(copy)


def test_an_unknown_project_lists_near_names(tmp_path):
    assert "did you mean 'm3'" in error_of("m33")
    assert "has no project.yaml" in error_of(tmp_path)


def test_a_site_file_moves_links_and_refuses_unknown_ones(tmp_path):
    site, m3 = tmp_path / "site.yaml", project.load("m3")
    site.write_text("format: 1\nlinks:\n  m3.coupler: {port: 1502}\n")
    assert str(m3.at_site(site).links[0].address) == "127.0.0.1:1502"
    site.write_text("format: 1\nlinks:\n  m3.copler: {port: 1502}\n")
    with pytest.raises(InputError, match=r"site.yaml:3:3: .*did you mean 'm3.coupler'"):
        m3.at_site(site)


def test_a_tcp_port_may_be_quoted_and_a_wrong_one_is_shown(tmp_path):
    site, m3 = tmp_path / "site.yaml", project.load("m3")
    site.write_text('format: 1\nlinks:\n  m3.coupler: {port: "502"}\n')
    assert m3.at_site(site).links[0].address.port == 502
    for port, cause in [('"70000"', "from 1 to 65535"), ("plc:502", "a TCP port's number, not 'plc:502'")]:
        site.write_text(f"format: 1\nlinks:\n  m3.coupler:\n    port: {port}\n")
        with pytest.raises(InputError, match=f"site.yaml:[34]:.*{cause}"):
            m3.at_site(site)
