"""Reading a project's tour, in both of its forms."""

import pytest

from plc.files import yamlfile
from plc.files.diagnostics import CheckError, Source
from plc.project.schema import ProjectFile
from plc.project.tour import as_calls, as_steps


def tour(text):
    return yamlfile.load(
        Source("project.yaml", f"format: 1\nname: a\ntype: A\ntour: {text}"), ProjectFile
    ).tour


@pytest.mark.parametrize(
    ("text", "verbs"),
    [
        ("[call: a.go, {call: a.go, show: [a.x], expect: {}}]", ["do", "do"]),
        ("[{call: a.go, seconds: 1, expect: {a.x: {value: 1, unit: mm}}}]", ["do"]),
        ("[call: go, run: 2 min]", ["call", "run"]),
        ("[{call: go, with: {x: 1}}]", ["call"]),
        ("[{call: go, expect: {state: READY}}]", ["call"]),
    ],
)
def test_a_call_waits_for_its_end_only_in_the_older_form(text, verbs):
    assert [step.verb for step in as_steps(tour(text))] == verbs


def test_steps_can_be_read_as_calls():
    steps = """
  - set: {wind: 3}
  - {do: go, with: {x: 1}, show: [x, b.y], expect: {state: READY, truth.x: {is: 1 mm, within: 1 um}}}
  - run: 7
  - call: b.go
  - run: 1 min
  - {run: 2, show: [plc.time]}"""
    calls = """
  - {call: a.go, arguments: {x: 1}, show: [a.x, b.y], expect: {a.x: {value: 1, unit: mm}}}
  - {call: b.go, seconds: 62, show: [plc.time]}"""
    made, written = (as_calls(tour(text), ["b", "a"]) for text in (steps, calls))
    assert [each.model_dump(warnings=False) for each in made] == [
        each.model_dump(warnings=False) for each in written
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n- do: go\n- {call: go, arguments: {x: 1}}", r"6:14: .*does not mix with `do`; write `with`"),
        ("\n- {do: go, seconds: 3}", r"5:21: .*follow the `call` with a step `run"),
        ("\n- {do: go, expect: {x: {value: 1, unit: mm}}}", r"5:12: .*truth.SIGNAL"),
        ("\n- {do: go, wiht: {x: 1}}", r"5:12: .*did you mean 'with'"),
        ("\n- {call: go, argumnets: {x: 1}}", r"5:14: .*did you mean 'arguments'"),
        ("\n- {do: go, run: 1}", r"5:3: .*a step does one thing"),
        ("\n- run: 3 mm", r"5:8: .*needs a time"),
        ("\n- go", r"5:3: .*should hold keys and values"),
        ("go", r"4:7: .*valid list"),
    ],
)
def test_a_mistake_is_shown_at_its_place(text, message):
    with pytest.raises(CheckError, match=f"project.yaml:{message}"):
        tour(text)
