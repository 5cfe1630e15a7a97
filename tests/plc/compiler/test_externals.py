"""Functions and blocks that are implemented in Python."""

import pytest

from plc.files.diagnostics import CheckError
from plc.runtime.machine import ProgramFault
from plc.testing import Code

DECLARED = """
FUNCTION Mean : LREAL {external} VAR_IN_OUT values : ARRAY[*] OF LREAL; END_VAR END_FUNCTION
FUNCTION_BLOCK Stamp {external}
VAR_INPUT by_ : INT; END_VAR VAR_IN_OUT text : STRING; END_VAR VAR_OUTPUT count : INT; END_VAR
END_FUNCTION_BLOCK
FUNCTION_BLOCK User
VAR row : ARRAY[1..3] OF LREAL := [1, 2, 6]; average : LREAL; stamp : Stamp; short : STRING(3); END_VAR
average := Mean(row);
stamp(text := short);
END_FUNCTION_BLOCK"""
IMPLEMENTED = """
def mean(call):
    return sum(call.values) / len(call.values)

def stamp(block):
    block.count += 6 // block.by_
    block.text += "x"
"""


@pytest.fixture(scope="module")
def code(tmp_path_factory):
    folder = tmp_path_factory.mktemp("external")
    (folder / "maths.st").write_text(DECLARED)
    (folder / "maths.py").write_text(IMPLEMENTED)
    return Code(folder / "maths.st")


def test_python_reads_and_writes_typed_variables(code):
    user = code.instance("User").set(stamp={"by_": 2}).step(3)
    assert (user["average"], user["stamp.count"], user["short"]) == (3, 9, "xxx")


def test_an_exception_is_a_program_fault(code):
    with pytest.raises(
        ProgramFault, match=r"maths.st:3:16: fault: Python raised ZeroDivisionError.*\.stamp\)"
    ):
        code.instance("User").step()


def test_a_value_that_does_not_fit_is_a_program_fault(code):
    with pytest.raises(ProgramFault, match="longer than 3 characters"):
        code.instance("User").set(stamp={"by_": 2}).step(4)


@pytest.mark.parametrize(
    ("python", "words"), [(None, "there is no"), ("", "has no function"), ("(", "cannot be imported")]
)
def test_a_missing_implementation_is_an_error_at_the_declaration(tmp_path, python, words):
    (tmp_path / "f.st").write_text("FUNCTION F : INT {external} END_FUNCTION")
    if python is not None:
        (tmp_path / "f.py").write_text(python)
    with pytest.raises(CheckError, match=rf"f.st:1:10: .*{words}"):
        Code(tmp_path / "f.st").call("F")
