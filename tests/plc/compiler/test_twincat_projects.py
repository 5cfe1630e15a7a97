"""Library projects, the libraries that a project references, and the types of a .tmc."""

import pytest

from plc.compiler import check_sources, compile_sources, read_sources
from plc.files.diagnostics import Source
from tests.plc.compiler.drawing import reference, tag, twincat, twincat_program, twincat_project, twincat_task
from tests.plc.compiler.harness import errors, program, run

OPTICS = {
    "Twice.TcPOU": twincat(
        "POU", "Twice", "FUNCTION Twice : INT VAR_INPUT n : INT; END_VAR", "Twice := k * n;"
    ),
    "Params.TcGVL": twincat("GVL", "Params", "VAR_GLOBAL CONSTANT k : INT := 2; END_VAR"),
    "Band.TcDUT": twincat("DUT", "Band", "TYPE Band : (RED, BLUE); END_TYPE"),
    "Demo.TcPOU": twincat("POU", "Demo", "PROGRAM Demo", ""),
    "Demo.TcTTO": twincat_task("Demo", 1000, 1, "Demo"),
}


def main(variables, body):
    declared = f"PROGRAM MAIN VAR {variables} END_VAR"
    return {
        "MAIN.TcPOU": twincat("POU", "MAIN", declared, body),
        "T.TcTTO": twincat_task("T", 5000, 3, "MAIN"),
    }


def test_a_librarys_name_may_stand_before_its_units(tmp_path):
    objects = {name: OPTICS[name] for name in ("Twice.TcPOU", "Params.TcGVL")}
    library = twincat_project(tmp_path, "Lib", objects, tag("DefaultNamespace", "Optics"))
    user = twincat_program("plain, prefixed : INT;", "plain := Twice(3); prefixed := Optics.Twice(4);")
    assert run(*read_sources([library]), user) == {"plain": 6, "prefixed": 8}


def test_a_project_names_its_library_sets_its_parameters_and_hides_its_names(tmp_path):
    library = twincat_project(tmp_path, "Lib", OPTICS, tag("Title", "Optics Library"))
    parameter = tag("Parameter", tag("Key", "K"), tag("Value", "16#A"), ListName="PARAMS")
    body = """a := Twice(1); b := Op.Twice(1); c := k; d := Op.Params.k + Params.k;
        e := Op.BLUE; f := Op.Band.BLUE;"""
    objects = main("a, b, c, d : INT; e, f : Op.Band;", body) | {
        "Twice.TcPOU": twincat(
            "POU", "Twice", "FUNCTION Twice : INT VAR_INPUT n : INT; END_VAR", "Twice := -1;"
        ),
        "Own.TcGVL": twincat("GVL", "Own", "VAR_GLOBAL k : INT := 7; END_VAR"),
    }
    used = reference("Optics Library", tag("Namespace", "Op"), tag("Parameters", parameter))
    sources = read_sources([twincat_project(tmp_path, "App", objects, "", used), library])
    assert run(*sources) == {"a": -1, "b": 10, "c": 7, "d": 20, "e": "BLUE", "f": "BLUE"}
    assert [task.name for task in compile_sources(sources).tasks] == ["T"]


def test_a_bad_parameter_is_an_error_in_the_project_file(tmp_path):
    parameter = tag("Parameter", tag("Key", "K"), tag("Value", "'two'"), ListName="PARAMS")
    app = twincat_project(tmp_path, "App", {}, "", reference("Lib", tag("Parameters", parameter)))
    (error,) = errors(*read_sources([app, twincat_project(tmp_path, "Lib", OPTICS)]))
    assert (error.at.original().source.name, error.code) == (str(app), "type-mismatch")


def test_a_project_gets_only_the_libraries_that_it_references(tmp_path):
    objects = main(
        "x : LREAL;", "x := Tc2_Math.FLOOR(PI) + Tc2_Standard.LEN('ab') + Tc2_System.MEMCMP(0, 0, 0);"
    )
    both = twincat_project(tmp_path, "A", objects, "", reference("Tc2_Math"), reference("Tc2_System"))
    assert run(*read_sources([both])) == {"x": 5.0}
    (error,) = errors(*read_sources([twincat_project(tmp_path, "B", main("x : LREAL;", "x := FLOOR(x);"))]))
    assert "it is in Tc2_Math, which the project must reference" in error.message
    assert "T_MaxString" in errors(program("s : T_MaxString;", ""))[0].message


def test_a_function_with_no_type_gives_its_first_output():
    swap = twincat("POU", "F", "FUNCTION F VAR_OUTPUT ok : BOOL; n : INT; END_VAR", "ok := TRUE;")
    assert run(twincat_program("b : BOOL;", "b := F();", swap)) == {"b": True}


def field(name, type, size, offset, *more):
    return tag(
        "SubItem", tag("Name", name), tag("Type", type), *more, tag("BitSize", size), tag("BitOffs", offset)
    )


def data_type(name, *parts, **attributes):
    return tag("DataType", tag("Name", name, GUID="{1}", **attributes), *parts)


TMC = tag(
    "TcModuleClass",
    tag(
        "DataTypes",
        data_type("Mode", tag("BaseType", "INT"), tag("EnumInfo", tag("Text", "SLEW"), tag("Enum", "4"))),
        data_type("Row", tag("BaseType", "REAL"), tag("ArrayInfo", tag("LBound", "1"), tag("Elements", "3"))),
        data_type(
            "Target",
            field("valid", "BOOL", "8", "0"),
            field("ra", "LREAL", "64", "8", tag("Default", tag("Value", "1.5"))),
            field("mode", "Mode", "16", "72"),
            field("row", "Row", "96", "88"),
        ),
        data_type("Unused", field("server", "ITcUnknown", "64", "0")),
        data_type("TIMESTRUCT", field("other", "INT", "16", "0"), Namespace="Tc2_Utilities"),
    ),
)


def test_a_project_gets_the_shared_types_of_its_tmc(tmp_path):
    body = "t.mode := SLEW; t.row[3] := 2; size := SIZEOF(t);"
    listed = tag("None", Include="App.tmc"), tag("None", Include="Absent.tmc")
    app = twincat_project(tmp_path, "App", main("t : Target; size : INT;", body), "", *listed)
    app.with_suffix(".tmc").write_text(TMC)
    target = {"valid": False, "ra": 1.5, "mode": "SLEW", "row": [0, 0, 2]}
    assert run(*read_sources([app])) == {"t": target, "size": 23}


@pytest.mark.parametrize(
    ("text", "said"),
    [(TMC[:-9], "not well-formed"), (TMC.replace(">SLEW<", ">a; b<"), "<Text> cannot be 'a; b'")],
)
def test_what_is_wrong_in_a_tmc_is_left_out_with_a_warning(text, said):
    (warning,) = check_sources([Source("a.tmc", text)]).warnings
    assert said in warning.message


def test_a_projects_enumeration_hides_a_librarys_constant():
    law = twincat("DUT", "Law", "TYPE Law : (P, PI, PID); END_TYPE")
    found = run(twincat_program("law : Law; x : LREAL;", "law := PI; x := FLOOR(Tc2_System.PI);", law))
    assert found == {"law": "PI", "x": 3.0}
