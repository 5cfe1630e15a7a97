"""The rules of docs/reference/plugins.md. tests/test_how_to.py takes plugins through every command."""

import asyncio
import importlib
import pickle
import shutil
import subprocess
import sys
from types import SimpleNamespace
from unittest import mock

import pytest

from plc import PROTOCOLS, CheckError, Context, Rejected, load_project
from plc.plugins import plugin
from plc.project import new
from plc.runtime.requests import Access, Answer
from plc.services import extensions
from tests.support import command
from twin import Bench, Plant
from twin.campaign.fingerprint import fingerprint
from twin.part import KINDS

GAUGE = """\
from twin import Part
class Gauge(Part, kind="gauge"):
    def signals(self):
        return {{"": lambda: {}}}
"""
DRIVER = """\
from plc import Driver
class Quiet(Driver, protocol="{}", inputs=["encoder_word"]):
    def set_up(self): yield from ()
    def exchange(self): yield from ()
"""


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def edit(file, old, text):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, text))


def plant_with(folder, files, plugins="[parts.py]"):
    return write(
        folder, {"plant.yaml": f"format: 1\nplugins: {plugins}\nparts:\n  g: {{kind: gauge}}\n", **files}
    )


def reading(folder):
    plant = Plant()
    plant.add("m", folder)
    return plant.truth("m.g")


def project_with(folder, files, plugins="[]", parts="[]"):
    """The template, whose mechanism is named `stage`."""
    new.write(folder, new.from_template(folder.with_name("stage"))[1])
    edit(folder / "project.yaml", "format: 1\n", f"format: 1\nplugins: {plugins}\n")
    edit(folder / "plant.yaml", "format: 1\n", f"format: 1\nplugins: {parts}\n")
    return write(folder, files)


def use_protocol(folder, name):
    old = "modbus_tcp, port: 5020, devices: {io: {profile: io.yaml}}"
    edit(folder / "project.yaml", old, f"{name}, port: 5020, devices: {{io: {{}}}}")


def refusal(work, *arguments):
    with pytest.raises(CheckError) as raised:
        work(*arguments)
    return str(raised.value)


def test_two_projects_may_use_one_name_and_a_third_sees_neither(tmp_path):
    folders = [
        plant_with(
            tmp_path / name, {"parts.py": "import helper\n" + GAUGE.format("helper.N"), "helper.py": text}
        )
        for name, text in (("a", "N = 1"), ("b", "N = 2"))
    ]
    assert [reading(folder) for folder in folders * 2] == [1, 2, 1, 2]
    assert "unknown kind 'gauge'; a kind of your own" in refusal(
        reading, plant_with(tmp_path / "c", {}, "[]")
    )
    assert "gauge" not in KINDS and "helper" not in sys.modules


def test_an_edit_to_a_plugin_or_to_a_module_beside_it_is_loaded(tmp_path):
    plant_with(
        tmp_path, {"parts.py": "from helper import N\n" + GAUGE.format("N + 10"), "helper.py": "N = 1"}
    )
    assert reading(tmp_path) == 11
    edit(tmp_path / "helper.py", "1", "2")
    assert reading(tmp_path) == 12
    edit(tmp_path / "parts.py", "10", "2 +")
    assert "SyntaxError" in refusal(reading, tmp_path)
    edit(tmp_path / "parts.py", "2 +", "20")
    assert reading(tmp_path) == 22


@pytest.mark.parametrize(
    "statement",
    ["import kit.gauge", "from kit import gauge", "from .kit.gauge import Gauge", "from . import kit"],
)
def test_a_module_beside_a_plugin_may_declare_the_kind(tmp_path, statement):
    files = {"kit/__init__.py": "from . import gauge", "kit/gauge.py": GAUGE.format(3)}
    plant_with(tmp_path, files | {"parts.py": statement, "more.py": statement}, "[parts.py, more.py]")
    assert reading(tmp_path) == 3


def test_a_module_beside_it_is_found_after_the_import_too(tmp_path):
    later = GAUGE.format("late()") + "def late():\n    import helper\n    return helper.N\n"
    assert reading(plant_with(tmp_path, {"parts.py": later, "helper.py": "N = 4"})) == 4


@pytest.mark.parametrize("name", ["twin.py", "simpy.py", "my-parts.py"])
def test_a_plugins_own_name_hides_no_module(tmp_path, name):
    code = "import simpy, math\n" + GAUGE.format("simpy.Environment(math.e).now")
    assert reading(plant_with(tmp_path, {name: code, "math.py": ""}, f"[{name}]")) == pytest.approx(2.71828)


def test_a_file_that_is_named_several_times_is_loaded_once(tmp_path, capsys):
    code = "print('loading')\n" + GAUGE.format(5) + DRIVER.format("quiet")
    folder = project_with(tmp_path, {"both.py": code}, "[both.py]", "[both.py, scenarios/../both.py]")
    edit(folder / "plant.yaml", "parts:\n", "parts:\n  g: {kind: gauge}\n")
    assert [Bench(folder).truth("stage.g") for _ in range(2)] == [5, 5]
    assert capsys.readouterr().out == "loading\n"


def test_paths_count_from_the_file_that_is_extended(tmp_path):
    plant_with(tmp_path / "base", {"parts.py": GAUGE.format(6)})
    write(tmp_path, {"variant/plant.yaml": "format: 1\nextends: ../base/plant.yaml\n"})
    assert reading(tmp_path / "variant") == 6


def test_included_mechanisms_may_each_have_a_copy_but_not_another_meaning(tmp_path):
    for name in ("first", "second"):
        new.write(tmp_path / name, new.from_template(tmp_path / name)[1])
        write(tmp_path / name, {"own.py": DRIVER.format("quiet") + GAUGE.format(7)})
        edit(tmp_path / name / "project.yaml", "format: 1\n", "format: 1\nplugins: [own.py]\n")
        edit(tmp_path / name / "plant.yaml", "parts:\n", "parts:\n  g: {kind: gauge}\n")
        use_protocol(tmp_path / name, "quiet")
    edit(tmp_path / "second/project.yaml", "format: 1\n", "format: 1\ninclude: [../first]\n")
    bench = Bench(tmp_path / "second")
    assert bench.truth("first.g") == bench.truth("second.g") == 7
    edit(tmp_path / "second/own.py", "7", "8")
    assert f"already declared by {tmp_path}/first/own.py:2" in refusal(load_project, tmp_path / "second")


@pytest.mark.parametrize(
    ("code", "place", "message"),
    [
        ("x = 1\ndef f(:\n", "parts.py:2:7", "SyntaxError"),
        ("x = 1\nimport not_there\n", "parts.py:2:1", "No module named 'not_there'"),
        ("import json\ndef f():\n    json.loads('{')\nf()\n", "parts.py:3:5", "JSONDecodeError"),
        ("import sys\nsys.exit(0)\n", "parts.py:2:1", "it calls sys.exit(0)"),
        ("import helper\n", "helper.py:2:1", "ZeroDivisionError"),
        ("x = '\0'\n", "plant.yaml:2:11", "null bytes"),
        ("from twin import Prat\n", "parts.py:1:1", "cannot import name 'Prat'"),
        (GAUGE.format(1).replace('"gauge"', '"motor"'), "parts.py:2:1", "already declared by Nasmyth"),
        (GAUGE.format(1).replace('"gauge"', '"group"'), "parts.py:2:1", "already declared by Nasmyth"),
        (GAUGE.format(1) + GAUGE.format(2), "parts.py:6:1", "parts.py:2; choose another name"),
        (GAUGE.format(1).replace("Part", "Device"), "parts.py:2:1", "must define answer and lose_power"),
        (GAUGE.format(1).replace("kind=", "spec=dict, kind="), "parts.py:2:1", "a subclass of twin.Spec"),
        (
            "from twin import Part, Spec\nclass S(Spec): x: 'Lost'\nclass G(Part, kind='g', spec=S): ...",
            "parts.py:3:1",
            "'Lost' is not defined",
        ),
        (DRIVER.format("q").replace("def set_up", "def setup"), "parts.py:2:1", "Quiet must define set_up"),
        (DRIVER.format("q").replace('["encoder_word"]', '("word")'), "parts.py:2:1", "lists of names"),
    ],
)
def test_a_plugin_that_fails_is_an_error_at_its_line_each_time(tmp_path, code, place, message):
    plant_with(tmp_path, {"parts.py": code, "helper.py": "\n1 / 0\n"})
    error = refusal(reading, tmp_path)
    assert error.startswith(f"{tmp_path}/{place}: error:") and message in error
    assert refusal(reading, tmp_path) == error


@pytest.mark.parametrize(
    ("plugins", "message"),
    [
        ("[part.py]", "there is no plugin file .*part.py; did you mean 'parts.py'"),
        ("[parts]", "name a Python file"),
        ("parts.py", "plugins: it should be a valid list"),
    ],
)
def test_a_wrong_name_is_an_error_in_the_file_that_gives_it(tmp_path, plugins, message):
    with pytest.raises(CheckError, match=f"plant.yaml:2:.*{message}"):
        reading(plant_with(tmp_path, {"parts.py": ""}, plugins))


def test_a_command_shows_the_error_and_no_traceback(tmp_path):
    project_with(tmp_path, {"driver.py": DRIVER.format("modbus_tcp")}, "[driver.py]")
    done = command("plc", "check", tmp_path)
    assert done.returncode == 1
    assert done.stderr.startswith(f"{tmp_path}/driver.py:2:1: error: the protocol 'modbus_tcp' is already")


def test_a_row_that_a_plugin_sets_stays_with_its_project(tmp_path):
    row = "from plc import PROTOCOLS\nPROTOCOLS.update(gateway=PROTOCOLS['modbus_tcp'])\n"
    for name, plugins in (("a", "[row.py]"), ("b", "[]")):
        edit(
            project_with(tmp_path / name, {"row.py": row}, plugins) / "project.yaml", "modbus_tcp", "gateway"
        )
    assert Bench(tmp_path / "a").read("stage.io.online")
    assert "unknown protocol 'gateway'" in refusal(load_project, tmp_path / "b")


def test_a_module_that_is_imported_the_usual_way_declares_for_the_process(tmp_path, monkeypatch):
    row = "from plc.fieldbus.plan import PROTOCOLS\nPROTOCOLS['gateway'] = PROTOCOLS['modbus_tcp']\n"
    folder = project_with(tmp_path, {"site_parts.py": row + GAUGE.format(9)})
    edit(folder / "project.yaml", "modbus_tcp", "gateway")
    edit(folder / "plant.yaml", "parts:\n", "parts:\n  g: {kind: gauge}\n")
    monkeypatch.syspath_prepend(folder)
    importlib.import_module("site_parts")
    try:
        bench = Bench(folder)
    finally:
        del KINDS["gauge"], PROTOCOLS["gateway"], sys.modules["site_parts"]
    assert bench.truth("stage.g") == 9 and bench.read("stage.io.online")


def test_a_project_in_another_process_gets_the_plugin_that_it_was_read_with(tmp_path):
    use_protocol(project_with(tmp_path, {"driver.py": DRIVER.format("quiet")}, "[driver.py]"), "quiet")
    link = pickle.loads(pickle.dumps(load_project(tmp_path))).links[0]
    with mock.patch.dict(plugin._loaded, clear=True):
        assert type(link.build().drivers[0]).__name__ == "Quiet"
    edit(tmp_path / "driver.py", "Quiet", "Other")
    with mock.patch.dict(plugin._loaded, clear=True):
        assert "has changed since the project was read" in refusal(link.build)


def test_the_fingerprint_covers_plugins_in_other_folders_and_no_path(tmp_path):
    write(
        tmp_path / "one",
        {"lib/parts.py": "import kit.size", "lib/kit/size.py": "N = 1", "io/driver.py": "A = 1"},
    )
    project_with(tmp_path / "one/stage", {}, "[../io/driver.py]", "[../lib/parts.py]")
    shutil.copytree(tmp_path / "one", tmp_path / "two")
    marks = [fingerprint(load_project(tmp_path / name / "stage")) for name in ("one", "two")]
    for file in ("lib/kit/size.py", "io/driver.py"):
        edit(tmp_path / "two" / file, "1", "2")
        marks.append(fingerprint(load_project(tmp_path / "two/stage")))
    assert marks[0] == marks[1] and len(set(marks)) == 3


def test_a_copy_needs_no_other_folder(tmp_path):
    old = tmp_path / "old"
    write(old, {"lib/parts.py": "from size import N\n" + GAUGE.format("N"), "lib/size.py": "N = 12"})
    project_with(old / "stage", {"own.py": DRIVER.format("quiet")}, "[own.py]", "['../lib/parts.py',own.py]")
    edit(old / "stage/plant.yaml", "parts:\n", "parts:\n  g: {kind: gauge}\n")
    use_protocol(old / "stage", "quiet")
    variant = {
        "project.yaml": "format: 1\nextends: ../project.yaml\nplugins: [../own.py,../../lib/size.py]\n",
        "plant.yaml": "format: 1\nextends: ../plant.yaml\n",
    }
    new.write(tmp_path / "copy", new.from_project(str(write(old / "stage/variant", variant)))[1])
    shutil.rmtree(old)
    assert Bench(tmp_path / "copy").truth("stage.g") == 12


def install(folder, monkeypatch, modules, points):
    about = {
        "acme-1.0.dist-info/METADATA": "Metadata-Version: 2.1\nName: acme\nVersion: 1.0\n",
        "acme-1.0.dist-info/entry_points.txt": f"[nasmyth.plugins]\n{points}\n",
    }
    monkeypatch.setenv("PYTHONPATH", str(write(folder, modules | about)), prepend=":")


def test_installed_plugins_serve_every_project_and_the_controller_imports_no_twin(tmp_path, monkeypatch):
    modules = {
        "acme/__init__.py": "",
        "acme/io.py": DRIVER.format("quiet"),
        "acme/parts.py": GAUGE.format(13),
    }
    install(tmp_path / "site", monkeypatch, modules, "io = acme.io\ntwin.acme = acme.parts")
    folder = project_with(tmp_path / "stage", {"own.py": "import twin"}, parts="[own.py]")
    edit(folder / "plant.yaml", "parts:\n", "parts:\n  g: {kind: gauge}\n")
    use_protocol(folder, "quiet")
    script = (
        "import sys, plc; project = plc.load_project('.'); print('twin' in sys.modules);"
        "import twin; print(twin.Bench(project).truth('stage.g'))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=folder, text=True) == "False\n13\n"


@pytest.mark.parametrize(
    ("modules", "place", "message"),
    [
        ({}, "entry_points.txt:2:1", "No module named 'acme'"),
        ({"acme.py": "\nraise OSError('no licence')"}, "acme.py:2:1", "OSError: no licence"),
        ({"acme.py": DRIVER.format("cryotel")}, "acme.py:2:1", "already declared by Nasmyth"),
    ],
)
def test_an_installed_plugin_that_fails_is_an_error_at_its_line(
    tmp_path, monkeypatch, modules, place, message
):
    install(tmp_path, monkeypatch, modules, "io = acme")
    done = command("plc", "check", "decam")
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert f"/{place}: error:" in done.stderr and message in done.stderr


def extension_of(folder, *bodies):
    files = {f"e{n}.py": f"from plc import *\ndef extend(context):\n    {b}\n" for n, b in enumerate(bodies)}
    project = load_project(project_with(folder, files, f"[{', '.join(files)}]"))
    with mock.patch.object(
        extensions.pkgutil, "iter_modules", lambda _: [SimpleNamespace(name="commissioning")]
    ):
        return extensions.merged(extensions.discover(Context(SimpleNamespace(project=project), folder, None)))


def variable(path, value=0):
    return f"return Extension(variables={{'{path}': Variable('', int, lambda: {value})}})"


def test_the_extensions_of_plugins_join_the_shipped_ones(tmp_path):
    found = extension_of(tmp_path, variable("plc.site.a", 1), variable("plc.site.b", 2))
    assert [found.variables[f"plc.site.{name}"].read() for name in "ab"] == [1, 2]
    assert "plc.site" in found.folders and "plc.reload" in found.methods


@pytest.mark.parametrize(
    ("bodies", "expected"),
    [
        (["1 / 0"], r"e0.py:3:5: error: the extension cannot start: ZeroDivisionError"),
        (["pass"], r"e0.py:2:1: error: extend\(\) must return a plc.Extension"),
        ([variable("stage.mine")], r"e0.py:2:1: .* must be a path below plc"),
        (["return Extension(pages={'flux': None})"], r"e0.py:2:1: .* must start with /"),
        ([variable("plc.reload")], r"e0.py:2:1: .*'plc.reload' is already declared by Nasmyth"),
        ([variable("plc.a.b"), variable("plc.a")], r"e1.py:2:1: .*already declared by .*e0.py:2"),
    ],
)
def test_a_bad_extension_is_an_error_at_its_line(tmp_path, bodies, expected):
    with pytest.raises(CheckError, match=expected):
        extension_of(tmp_path, *bodies)


def test_an_extension_reads_and_writes_the_programs_variables(tmp_path):
    with Bench(project_with(tmp_path, {})) as bench:
        arena, answers = bench.controller.arena, []

        async def ask(request):
            bench.controller.submit(request, answers.append)
            bench.run(0.05)
            return answers[0] if len(answers) == 1 else Answer("the scan has stopped")

        gateway = SimpleNamespace(access=Access(bench.project), snapshot=lambda: SimpleNamespace(data=arena))
        context = Context(gateway, tmp_path, ask)
        asyncio.run(context.write("stage.config.remote.axis.gain", 7))
        assert context.read("stage.config.remote.axis.gain") == 7
        with pytest.raises(Rejected, match="stopped"):
            asyncio.run(context.write("stage.config.remote.axis.gain", 8))
