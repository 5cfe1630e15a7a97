"""Exported PLCopen XML is valid, and means what its sources meant."""

import shutil
from pathlib import Path

import pytest
from lxml import etree

from plc import project as projects
from plc.compiler import check_sources, export, read_sources
from plc.files.diagnostics import CheckError, Source
from tests.plc.compiler import samples
from tests.plc.compiler.harness import program, run, sources
from tests.support import ROOT, command, shared
from twin.scenario import Run, find, load

HERE = Path(__file__).parent
PROGRAMS = {path.stem: [Source.read(path)] for path in (*HERE.glob("programs/*.st"), HERE / "cases/chart.st")}
PROGRAMS |= {"twincat": samples.TWINCAT, "vendor": [samples.VENDOR_XML]}
for name in ("EDGES", "ENABLED", "JUMPS", "CHART"):
    PROGRAMS[name] = [getattr(samples, name), *sources(program("b : B;", "b();"))]


def exported(given):
    return Source("p.xml", export.plcopen("p", given)["p.xml"])


def validate(text):
    schema = etree.XMLSchema(etree.parse(shared("data/tc6_xml_v201.xsd")))
    schema.assertValid(etree.fromstring(text.encode()))


def without_pointers(variables):
    return {name: value for name, value in variables.items() if name not in ("cursor", "alias", "clicks")}


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_program_that_is_read_back_computes_the_same(name):
    again = run(exported(PROGRAMS[name]), scans=60)
    assert without_pointers(again) == without_pointers(run(*PROGRAMS[name], scans=60))


@pytest.mark.parametrize("name", PROGRAMS)
def test_it_is_valid(name):
    validate(exported(PROGRAMS[name]).text)


def test_comments_and_units_go_along():
    text = exported(
        sources("PROGRAM P\nVAR x : REAL; // [mm] <travel>\nEND_VAR\n// why\nx := 1; // how\nEND_PROGRAM")
    ).text
    assert all(words in text for words in ("[mm] &lt;travel&gt;", "// why\nx := 1; // how"))


def test_what_the_format_cannot_hold_is_refused():
    with pytest.raises(CheckError, match="no NAMESPACE"):
        exported(sources("NAMESPACE A FUNCTION F END_FUNCTION END_NAMESPACE"))


@pytest.fixture(scope="module")
def m3(tmp_path_factory):
    """A copy of the project that has the export in place of its Structured Text."""
    folder = tmp_path_factory.mktemp("export") / "m3"
    shutil.copytree(ROOT / "programs/m3", folder, ignore=shutil.ignore_patterns("*.st"))
    with (folder / "project.yaml").open("a") as file:
        file.write("\ngenerated: false\n")
    done = command("plc", "build", "m3", "--emit", "plcopen", "-o", folder)
    assert done.returncode == 0, done.stderr
    return folder / "m3.xml"


def test_m3_is_valid_and_needs_nothing_but_the_standard(m3):
    validate(m3.read_text(encoding="utf-8"))
    borrowed = check_sources(read_sources([m3])).borrowed
    assert {Path(item.at.source.name).name for item in borrowed} == {"standard.st"}


@pytest.mark.parametrize(
    "names", [["commands"], pytest.param([], marks=pytest.mark.thorough)], ids=["one", "all"]
)
def test_m3_passes_its_scenarios_when_it_is_read_back(m3, names):
    again = projects.load(m3.parent)
    assert [Path(source.name).name for source in (*again.generated, *again.written)] == ["m3.xml"]
    paths = find(again.folder, names)
    assert paths
    for path in paths:
        result = Run(again, load(path)).execute()
        assert result.failure is None, result.explanation()
