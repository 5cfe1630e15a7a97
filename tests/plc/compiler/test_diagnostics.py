"""Errors and warnings: their codes, their places, and the limits."""

import re

import pytest

from plc.compiler import check_sources
from plc.files.diagnostics import MAX_FILE_BYTES, InputError, Source
from tests.plc.compiler import fuzz
from tests.plc.compiler.harness import errors, program, sources
from tests.support import ROOT

VARIABLES = "speed : INT; x : REAL; timer : TON; a : ARRAY[1..3] OF INT; r : REFERENCE TO INT;"
SHAPE = "INTERFACE I METHOD m : INT END_METHOD END_INTERFACE "


def block(heading, inside=""):
    return f"FUNCTION_BLOCK {heading} {inside} END_FUNCTION_BLOCK "


def marked(text):
    """The text without its ► mark, and the line and column that the mark stood at."""
    before = text[: text.index("►")]
    return text.replace("►", ""), (before.count("\n") + 1, len(before.rpartition("\n")[2]) + 1)


STATEMENTS = [
    ("speed := ►sped;", "unknown-name", "did you mean 'speed'?"),
    ("timer(►INN := TRUE);", "bad-call", "did you mean 'IN'?"),
    ("x := ►SQRTT(x);", "unknown-name", "did you mean 'SQRT'?"),
    ("speed := ►x;", "type-mismatch", "REAL_TO_INT"),
    ("IF ►speed THEN END_IF", "type-mismatch", "expected BOOL"),
    ("speed := ►70000;", "out-of-range", "does not fit"),
    ("speed := a[►4];", "out-of-range", "outside 1..3"),
    ("timer.►Q := TRUE;", "not-writable", "not an input"),
    ("►TON(IN := TRUE);", "bad-call", "is a type"),
    ("►EXIT;", "bad-statement", "outside any loop"),
    ("►speed;", "bad-statement", "does nothing"),
    ("CASE speed OF 1..3: ; ►2: ; END_CASE", "bad-statement", "earlier branch"),
    ("CASE speed OF ►speed: ; END_CASE", "not-constant", "must be known"),
    ("r REF= ►x;", "type-mismatch", "needs a variable of that type"),
    ("speed := 1►\nspeed := 2;", "syntax", "expected ';'"),
    ("speed := (1 + ►);", "syntax", "expected an expression"),
    ("►(* never closed", "syntax", "comment"),
    ("speed := ►2#102;", "bad-literal", "base 2"),
    ("►{IF defined(A)} speed := 1; {END_IF}", "unsupported", "conditional compilation"),
    ("►__TRY speed := 1;", "unsupported", "__TRY"),
]
UNITS = [
    (block("A", "VAR t : ►TONN; END_VAR t(); t.x := 1;"), "unknown-name", "did you mean 'TON'?"),
    (block("A") + block("►a"), "duplicate-name", "already declared at p.st:1:16"),
    (block("A", "VAR inner : ►A; END_VAR"), "recursion", "itself"),
    (
        "FUNCTION F : INT F := G(); END_FUNCTION FUNCTION G : INT G := ►F(); END_FUNCTION",
        "recursion",
        "F → G → F",
    ),
    (block("A", "VAR a : ARRAY[►3..1] OF INT; END_VAR"), "bad-type", "empty"),
    (block("A", "VAR s : STRING(►0); END_VAR"), "bad-type", "holds 1 to"),
    (
        block("A", "VAR CONSTANT N : INT := -1; END_VAR VAR w : WORD; END_VAR w.►N := TRUE;"),
        "out-of-range",
        "bits 0 to 15",
    ),
    (block("A", "VAR ►a : ARRAY[*] OF INT; END_VAR"), "bad-type", "VAR_IN_OUT"),
    (block("A", "VAR a : ARRAY[►1..100000, 1..100000] OF LREAL; END_VAR"), "limit", "256 MiB"),
    (block("A", "VAR_INPUT a : ►ANY_MAGNITUDE; END_VAR"), "unsupported", "ANY_MAGNITUDE"),
    (block("A", "VAR t : TON(►5); END_VAR"), "bad-call", "no FB_init"),
    (SHAPE + block("►A IMPLEMENTS I"), "bad-declaration", "must implement I.m"),
    (SHAPE + block("A IMPLEMENTS I", "METHOD ►m : DINT END_METHOD"), "bad-declaration", "same parameters"),
    (SHAPE + block("A", "VAR i : I; t : TON; END_VAR i := ►t;"), "type-mismatch", "does not implement"),
    (block("FINAL A") + block("B EXTENDS ►A"), "bad-type", "FINAL"),
    (block("ABSTRACT A") + block("B", "VAR a : ►A; END_VAR"), "bad-type", "ABSTRACT"),
    (
        block("A", "METHOD PRIVATE m END_METHOD") + block("B", "VAR a : A; END_VAR a.►m();"),
        "bad-call",
        "use of A only",
    ),
    (block("A", "PROPERTY p : INT GET END_GET END_PROPERTY ►p := 1;"), "not-writable", "has no SET"),
    (
        "TYPE A : (ON_); B : (ON_); END_TYPE FUNCTION F : INT F := ►ON_; END_FUNCTION",
        "ambiguous-name",
        "A.ON_ or B.ON_",
    ),
    (block("►A", "STEP S1: END_STEP"), "bad-chart", "no initial step"),
    (block("A", "VAR b : BOOL; END_VAR INITIAL_STEP S1: ►b(L); END_STEP"), "bad-chart", "needs a duration"),
    ("CONFIGURATION C PROGRAM i : ►Missing; END_CONFIGURATION", "unknown-name", "no PROGRAM"),
]
CASES = [(program(VARIABLES, text), *rest) for text, *rest in STATEMENTS] + UNITS


@pytest.mark.parametrize(("text", "code", "words"), CASES, ids=[words for _, _, words in CASES])
def test_one_mistake_is_one_error_at_its_place(text, code, words):
    text, place = marked(text)
    (error,) = errors(text)
    assert (error.code, error.at[1:]) == (code, place)
    assert words in error.message


def test_an_error_shows_its_line():
    (error,) = errors("PROGRAM P\n\tn := 1;\nEND_PROGRAM")
    assert str(error) == "p.st:2:2: error: 'n' is not declared [unknown-name]\n     n := 1;\n     ^"


@pytest.mark.parametrize("mistake", ["speed := ;", "speed := nothing;"])
def test_a_run_shows_several_errors(mistake):
    found = errors(program(VARIABLES, f"{mistake}\nspeed := 1;\nIF TRUE THEN {mistake} END_IF\n{mistake}"))
    assert [error.at.line for error in found] == [4, 6, 7]


def test_narrowing_and_unused_variables_warn_and_widening_does_not():
    body = "small := large;\nlarge := small + 1; small := small + 1;\ntext := 'Ω';"
    warnings = check_sources(
        sources(program("small : INT; large, idle : DINT; text : STRING;", body))
    ).warnings
    assert [(w.at.line, w.code) for w in warnings] == [(3, "unused"), (4, "narrowing"), (6, "narrowing")]


def test_a_var_in_out_may_be_given_an_enumeration_for_its_base_or_with_a_warning_an_output():
    others = "TYPE E : (A, B); END_TYPE FUNCTION F VAR_IN_OUT n : INT; END_VAR END_FUNCTION"
    (warning,) = check_sources(sources(program("e : E; c : CTU;", "F(e); F(c.CV);", others))).warnings
    assert warning.code == "not-writable"


@pytest.mark.parametrize(
    "body",
    [
        "n := " + "(" * 5000 + "1" + ")" * 5000 + ";",
        "IF TRUE THEN " * 3000 + "END_IF " * 3000,
        "n := n" + " + n" * 20_000 + ";",
        "n" * 300 + " := 1;",
    ],
    ids=["brackets", "statements", "terms", "name"],
)
def test_what_passes_a_limit_is_refused(body):
    assert [error.code for error in errors(program("n : INT;", body))] == ["limit"]


def test_checking_stops_after_a_thousand_errors():
    found = errors(program("n : INT;", "n := 1.5;" * 1500))
    assert (len(found), found[-1].code) == (1001, "limit")


def test_a_file_past_the_limit_is_refused(tmp_path):
    with (tmp_path / "p.st").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit"):
        Source.read(tmp_path / "p.st")


def test_damaged_files_yield_only_diagnostics():
    assert {fuzz.attempt(seed) for seed in range(400)} >= {"refused", "checked", "ran"}


def test_every_code_is_in_the_manual():
    raising = re.compile(r'(?:Invalid|single|\.error|\.warn|Diagnostic)\(\s*[^"]{1,80},\s*"([a-z-]+)",')
    used = {
        code
        for path in (ROOT / "plc").rglob("*.py")
        for code in raising.findall(path.read_text(encoding="utf-8"))
    }
    listed = set(
        re.findall(
            r"^\| `([a-z-]+)`",
            (ROOT / "docs/reference/diagnostics.md").read_text(encoding="utf-8"),
            re.MULTILINE,
        )
    )
    assert len(used) > 20
    assert used <= listed
