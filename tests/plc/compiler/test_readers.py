"""PLCopen XML in each of its languages, and TwinCAT's files."""

import pytest

from plc.compiler import check_sources, compile_sources, read_sources
from plc.files.diagnostics import CheckError, Source
from plc.testing import Code
from tests.plc.compiler import samples
from tests.plc.compiler.drawing import (
    added,
    block,
    coil,
    contact,
    node,
    pou,
    project,
    read,
    step,
    tag,
    text,
    twincat,
    twincat_file,
    write,
)
from tests.plc.compiler.harness import errors, run, trace


@pytest.fixture
def instance(tmp_path):
    def make(source):
        (tmp_path / source.name).write_text(source.text)
        return Code(tmp_path / source.name).instance("B")

    return make


def test_a_ladder_seals_in_and_a_coil_passes_its_power_on(instance):
    rung = instance(samples.SEAL_IN)
    assert trace(rung, "motor", 6, start="_#_", stop="____#_") == "_###__"
    assert rung["idle"]


def test_a_coil_that_resets_its_contact_leaves_the_other_coils_their_power(instance):
    rung = instance(samples.SELF_RESET).set(request=True).step()
    assert (rung["first"], rung["request"], rung["last"]) == (True, False, True)


@pytest.mark.parametrize(("coil", "levels"), [("rose", "_#_____"), ("fell", "_____#_"), ("late", "___##__")])
def test_edges_and_timers_in_a_ladder(instance, coil, levels):
    assert trace(instance(samples.EDGES), coil, 7, button="_####_") == levels


def test_a_loop_of_wires_reads_its_variable_and_works_the_function_out_once(instance):
    counter = instance(samples.FEEDBACK).step(3)
    assert (counter["count"], counter["copy"]) == (3, 3)


def test_a_function_that_is_not_enabled_leaves_its_result_alone(instance):
    adder = instance(samples.ENABLED)
    assert trace(adder, "ran", 4, go="_##_") == "_##_"
    assert adder["n"] == 10


def test_boxes_along_a_rung_see_each_others_results_and_their_numbers_fit_their_targets(instance):
    first = block(5, "MOVE", {"EN": 3, "IN": 4}, ["ENO", "OUT"])
    second = block(7, "MUL", {"EN": (5, "ENO"), "IN1": 6, "IN2": 6}, ["ENO", "OUT"])
    parts = (
        write(2, "square", (7, "OUT")),
        contact(3, "go", 1),
        read(4, "1.5"),
        first,
        read(6, "side"),
        second,
    )
    rung = samples.ladder("go:BOOL side square:REAL", *parts, write(8, "side", (5, "OUT")))
    assert check_sources([rung]).warnings == []
    boxes = instance(rung)
    assert [boxes.step()["square"], boxes.set(go=True).step()["square"]] == [0, 2.25]


def test_jumps_and_returns(instance):
    jumps = instance(samples.JUMPS).step().set(skip=True).step(2).set(skip=False, quit=True).step(4)
    assert (jumps["a"], jumps["b"]) == (5, 3)


def test_numbered_elements_run_in_their_order_and_not_from_the_top(instance):
    first, second = write(2, "a", 1, executionOrderId=2), write(4, "b", 3, executionOrderId=1)
    ordered = instance(samples.diagram("a b:INT", read(1, "b"), first, read(3, "7"), second))
    assert ordered.step()["a"] == 7


def test_an_instance_that_is_numbered_after_its_reader_gives_its_last_value(instance):
    edge = block(2, "R_TRIG", {"CLK": 1}, ["Q"], instanceName="edge", executionOrderId=2)
    drawn = samples.diagram(
        "q:BOOL edge:R_TRIG", read(1, "TRUE"), edge, write(3, "q", (2, "Q"), executionOrderId=1)
    )
    assert trace(instance(drawn), "q", 3) == "_#_"


def test_an_instruction_list(instance):
    summed = instance(samples.INSTRUCTIONS).set(n=4).step()
    assert (summed["total"], summed["big"], summed["done"]) == (10, True, True)


def test_a_drawn_chart_keeps_its_conditions_and_prefers_its_leftmost_transition(instance):
    chart = instance(samples.CHART)
    assert trace(chart, "lamp", 6, go="_#_", left="__#", right="____#") == "_###__"
    assert chart["rounds"] == 1


def test_the_vendors_additions_for_objects():
    assert run(samples.VENDOR_XML)["area"] == 34
    assert [(task.interval, task.programs) for task in compile_sources([samples.VENDOR_XML]).tasks] == [
        (20_000_000, ["P"])
    ]


def test_twincat_objects_of_each_kind():
    found = run(*samples.TWINCAT, scans=2)
    assert (found["level"], found["mode"]) == (116, "OPEN")


def test_a_twincat_project_brings_its_files_and_says_what_it_leaves_out(tmp_path):
    (tmp_path / "POUs").mkdir()
    for source in samples.TWINCAT:
        (tmp_path / "POUs" / source.name).write_text(source.text, encoding="utf-8-sig", newline="\r\n")
    items = [tag("Compile", Include=f"pous\\{source.name}") for source in samples.TWINCAT]
    items += [
        tag("Compile", Include="Panel.TcVIS"),
        tag("Compile", tag("ExcludeFromBuild", "true"), Include="Old.TcPOU"),
    ]
    (tmp_path / "a.plcproj").write_text(tag("Project", tag("ItemGroup", *items)))
    compiled = compile_sources(read_sources([tmp_path / "a.plcproj", tmp_path / "POUs/MAIN.TcPOU"]))
    assert [(task.name, task.interval) for task in compiled.tasks] == [("Fast", 2_000_000)]
    assert any("1 .TcVIS" in warning.message for warning in compiled.warnings)

    (tmp_path / "POUs/Mode.TcDUT").unlink()
    with pytest.raises(CheckError, match=r"there is no file pous\\Mode.TcDUT"):
        read_sources([tmp_path / "a.plcproj"])


@pytest.mark.parametrize("encoding", ["utf-16", "windows-1252", "utf-8"])
def test_xml_in_the_encodings_that_it_declares(tmp_path, encoding):
    content = project(pou("s:STRING", text("s := '5°';"), name="P", kind="program")).text
    (tmp_path / "P.XML").write_text(
        f'<?xml version="1.0" encoding="{encoding}"?>\r\n{content}', encoding=encoding
    )
    assert run(*read_sources([tmp_path / "P.XML"])) == {"s": "5°"}


def test_an_error_points_into_the_file_as_it_was_written():
    source = twincat_file(
        "A.TcPOU", twincat("POU", "A", "PROGRAM A\nVAR n : INT; END_VAR", "n := 1;\n  n := nn;")
    )
    (error,) = errors(source)
    at = error.at.original()
    assert at.source is source
    assert source.lines[at.line - 1][at.column - 1 :].startswith("nn;")


def test_a_missing_vendors_block_is_one_error_however_often_it_is_used():
    declared = "FUNCTION_BLOCK A EXTENDS FB_Vendor\nVAR p : MC_Power; END_VAR"
    found = errors(twincat_file("A.TcPOU", twincat("POU", "A", declared, "p(Enable := busy); SUPER^.Go();")))
    assert len(found) == 2
    assert "of the vendors' libraries" in found[0].message
    assert "'MC_Power': it is a part of Tc2_MC2 that Nasmyth does not have" in found[1].message


LAUGHS = '<!DOCTYPE p [<!ENTITY a "ha"><!ENTITY b "&a;&a;">]><project>&b;</project>'


@pytest.mark.parametrize(
    ("source", "code", "words"),
    [
        (Source("p.xml", LAUGHS), "bad-xml", "entities are never expanded"),
        (Source("p.xml", "<project>&b;</project>"), "bad-xml", "undefined entity"),
        (Source("p.xml", "<project><types>"), "bad-xml", "not well-formed"),
        (Source("p.xml", ""), "bad-xml", "not well-formed"),
        (Source("p.xml", "<a>" * 100_000), "limit", "nested"),
        (Source("p.xml", "<html/>"), "unsupported", "<html>"),
        (project(version="0100"), "unsupported", "tc6_0100"),
        (project(pou("", tag("CFC"))), "unsupported", "<CFC>"),
        (project(pou("", text(""), name="a b")), "bad-xml", "not an identifier"),
        (
            project(pou("", text(""), tag("addData", added("cfc", tag("CFC"))))),
            "unsupported",
            "plcopenxml/cfc",
        ),
        (project(pou("", text(""), interface=tag("accessVars"))), "unsupported", "<accessVars>"),
        (
            project(pou("", tag("SFC", step(1, "A", initialStep=1), node("macroStep", 2)))),
            "unsupported",
            "macroStep",
        ),
        (
            project(pou("", tag("SFC", step(1, "A"), node("transition", 2, [1]), step(3, "B", 2)))),
            "bad-chart",
            "no condition",
        ),
        (project(pou("a:INT", text("ST a", "IL"))), "syntax", "accumulator"),
        (samples.ladder("a:BOOL", coil(2, "a", 9)), "bad-diagram", "element 9"),
        (samples.ladder("a:BOOL", contact(2, "a"), coil(3, "a", 2)), "bad-diagram", "nothing is wired"),
        (samples.diagram("", block(1, "NOT", {"IN": (1, "OUT")})), "bad-diagram", "loop of wires"),
        (samples.diagram("", node("jump", 1, label="nowhere")), "unknown-name", "nowhere"),
        (
            twincat_file(
                "A.TcPOU", twincat("POU", "A", "PROGRAM A", None, tag("Implementation", tag("NWL")))
            ),
            "unsupported",
            "<NWL>",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named(source, code, words):
    assert [(error.code, words in error.message) for error in errors(source)] == [(code, True)]


def test_an_addition_that_may_be_discarded_is_a_warning():
    source = project(pou("", text(""), tag("addData", added("colours", tag("Colours"), "discard"))))
    (warning,) = check_sources([source]).warnings
    assert "<Colours>" in warning.message
