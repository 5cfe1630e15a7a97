import codecs
import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plc import project
from plc.files import yamlfile
from plc.files.diagnostics import CheckError, Source
from plc.files.yamlfile import Document, Entry, Name, Untouched
from tests.support import ROOT
from twin.scenario import Run, load


class Valve(Entry):
    description: str = ""
    gain: float = 1
    range: tuple[float, float] | None = None
    states: list[Name] = []
    anything: Untouched = None


class Panel(Document):
    valves: dict[Name, Valve]


CLEAN = """\
format: 1
valves:
  inlet:
    description: Opens to 45° at 3 µm
    gain: 0.001
    range: [-5, 1000]
    states: ["ON", "OFF", "NO", "YES", "Y", "N"]
"""

SAVED = {
    "a byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16, big end first": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-le"),
    "Windows line ends": lambda text: text.replace("\n", "\r\n").encode(),
    "Notepad's Unicode": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "old Mac line ends": lambda text: text.replace("\n", "\r").encode(),
    "Windows-1252": lambda text: text.encode("cp1252"),
}
TYPED = [
    ("0.001", "1e-3"),
    ("0.001", "1E-3"),
    ("0.001", ".001"),
    ("1000", "1e3"),
    ("1000", "1_000"),
    ("1000", "01000"),
    ("-5", "−5"),
    ('"', ""),
    ("format: 1", '---\nformat: "1"'),
    (": ", ":\u00a0"),
    ("    ", "\u00a0" * 4),
    ("gain: ", "gain:\t"),
    ("\n", "  \n\n"),
]


def read(tmp_path, data):
    path = tmp_path / "panel.yaml"
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    return yamlfile.load(Source.read(path), Panel)


def inlet(panel):
    valve = panel.valves["inlet"]
    return valve.description, valve.gain, valve.range, valve.states


EXPECTED = "Opens to 45° at 3 µm", 0.001, (-5, 1000), ["ON", "OFF", "NO", "YES", "Y", "N"]


@pytest.mark.parametrize("form", SAVED)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, form):
    assert inlet(read(tmp_path, SAVED[form](CLEAN))) == EXPECTED


@pytest.mark.parametrize(("clean", "typed"), TYPED)
def test_a_file_reads_the_same_however_it_was_typed(tmp_path, clean, typed):
    assert inlet(read(tmp_path, CLEAN.replace(clean, typed))) == EXPECTED


def test_a_whole_project_from_notepad_runs_as_the_clean_one_does(tmp_path):
    folder = shutil.copytree(ROOT / "programs" / "rotator_bg", tmp_path / "rotator_bg")
    forms = list(SAVED.values())[:-1]
    for number, path in enumerate(sorted(folder.rglob("*.yaml"))):
        text = path.read_text(encoding="utf-8").replace("0.0002", "2e-4")
        path.write_bytes(forms[number % len(forms)](text))
    results = [
        Run(loaded, load(loaded.folder / "scenarios" / "limits.yaml")).execute()
        for loaded in (project.load("rotator_bg"), project.load(folder))
    ]
    assert results[0].failure is None
    assert (results[0].trace, results[0].digest) == (results[1].trace, results[1].digest)


@pytest.mark.parametrize(
    ("line", "column", "cause"),
    [
        ("    gian: 2", 5, "unknown key 'gian'; did you mean 'gain'?"),
        ("    description: b", 5, "'description' is given twice; first on line 4"),
        ("    gain: 0,5", 11, "write 0,5 with a decimal point"),
        ("    gain: '0,5'", 11, "write 0,5 with a decimal point"),
        ("    gain: 1.000,5", 11, "write 1.000,5 with a decimal point"),
        ("    anything: 1,5e-3", 15, "write 1,5e-3 with a decimal point"),
        ("    anything: {x: 0,5, y: 1}", 19, "write 0,5 with a decimal point"),
        ("    anything: {x: 2,5 mm}", 19, "write 2,5 mm with a decimal point"),
        ("    range: [0,5, 2]", 13, "write 0,5 with a decimal point"),
        ("    range: [0,05]", 13, "write 0,05 with a decimal point"),
        ("\tgain: 2", 1, "not with a tab"),
        ("  \tgain: 2", 3, "not with a tab"),
        ("    gain:", 10, "gain: it has no value"),
        ("    gain: fast", 11, "gain: it should be a valid number"),
        ("    gain: 1e999", 11, "too large a number"),
        ("    states: [a b]", 14, "'a b' is not a name"),
        ("    anything: note: this", 19, "put the text in quotes"),
        ("    anything: !locked", 15, "starts with ! needs quotes"),
        ("    anything: *.st", 16, "starts with * needs quotes"),
        ("    anything: {a[1]: 2}", 17, "a path with [ ] needs quotes"),
        ("    anything: \x07", 1, "control character"),
        ("    <<: 3", 9, "merges a mapping"),
        ("  outlet: {description: Shuts, and stays shut}", 32, "a text with a comma in it needs quotes"),
        ("```", 1, "Markdown"),
        ("---", 1, "single document"),
    ],
)
def test_a_slip_is_named_with_its_file_line_and_cause(tmp_path, line, column, cause):
    with pytest.raises(CheckError) as caught:
        read(tmp_path, f"format: 1\nvalves:\n  inlet:\n    description: a\n{line}\n".encode("utf-16"))
    assert str(caught.value).startswith(f"{tmp_path / 'panel.yaml'}:5:{column}: error: ")
    assert cause in str(caught.value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "must hold keys and values"),
        ("- 1", "must hold keys and values"),
        ("valves: {}", "'format' is missing"),
        ("format: 2\nvalves: {}", "2 needs a newer one"),
        ("a: " + "[" * 300 + "]" * 300, "nested too deeply"),
        ("a: &a [*a]", "expand to too much"),
    ],
    ids=lambda value: value[:20],
)
def test_a_file_that_is_wrong_as_a_whole(tmp_path, text, cause):
    with pytest.raises(CheckError, match=cause):
        read(tmp_path, text)


def test_every_wrong_value_is_shown_at_once(tmp_path):
    with pytest.raises(CheckError) as caught:
        read(tmp_path, "format: 1\nvalves:\n  a: {gain: x}\n  b: {gain: y}\n")
    assert [each.at.line for each in caught.value.diagnostics] == [3, 4]


@pytest.mark.parametrize(
    ("text", "items"), [("[1,5]", [1, 5]), ("[1,2,3]", [1, 2, 3]), ("[0,0.5, 1]", [0, 0.5, 1])]
)
def test_a_list_without_spaces_is_still_a_list(text, items):
    assert yamlfile.read(Source("", f"a: {text}"))["a"] == items


def test_merged_keys_keep_their_order_and_give_way_to_a_mappings_own():
    table = yamlfile.read(Source("", "a: &a {z: 1, m: 1, b: 1}\nb: &b {z: 2, y: 2}\nc: {<<: [*a, *b], m: 3}"))
    assert list(table["c"].items()) == [("m", 3), ("z", 1), ("b", 1), ("y", 2)]


WORDS = st.sampled_from(
    ["ON", "no", "1e3", "1,5", "−5", "null", "", "= a + 1", "*.st", "0x1F", "a: b", "45°"]
)
SCALARS = (
    WORDS | st.booleans() | st.integers(-(10**9), 10**9) | st.floats(allow_nan=False, allow_infinity=False)
)


@settings(derandomize=True, max_examples=60, database=None, deadline=None)
@given(
    st.dictionaries(
        WORDS,
        st.recursive(SCALARS, lambda inner: st.lists(inner) | st.dictionaries(WORDS, inner), max_leaves=8),
    )
)
def test_what_is_dumped_is_read_back(data):
    assert yamlfile.read(Source("", yamlfile.dump(data))) == data


def test_editing_a_table_does_not_change_the_next_reading_of_its_file():
    source = Source("plant.yaml", "format: 1\nparts:\n  wheel: {start: [5, {far: 355}]}\n")
    edited = yamlfile.read(source)
    edited["parts"]["wheel"]["start"][1]["far"] = 0
    edited["parts"].places.clear()
    again = yamlfile.read(source)
    assert again["parts"] == {"wheel": {"start": [5, {"far": 355}]}}
    assert str(again["parts"].places["wheel"]) == "plant.yaml:3:3"
    assert str(yamlfile.read(Source("other.yaml", source.text)).at) == "other.yaml:1:1"
