"""A scenario's `fault`: each verdict that a campaign can give."""

import pytest

from plc.files.diagnostics import CheckError
from tests.scenario_support import play

STEPS = "do: initialize", "{do: move, with: {position: 10.5}, timeout: 5}"


def struck(fault, *steps):
    return play(*(steps or STEPS), top=f"fault: {{notice: 0.3, {fault}}}")


def test_a_fault_that_changes_nothing_is_tolerated():
    result = struck("part: positive_switch, kind: stuck_off, time: 1")
    assert (result.failure, result.recovered) == (None, False)


def test_a_fault_that_is_named_and_recovered_from():
    result = struck("part: drive_a, kind: trip, time: 3")
    assert (result.failure, result.recovered) == (None, True)
    assert ("rotator_bg.drive_a trip", 3) in result.steps
    assert result.trace.columns["rotator_bg.state"][-1] == "READY"


def test_a_fault_in_the_last_scan_still_has_time_to_show():
    assert struck("part: io, kind: silent, time: 0.5", "run: 0.5").recovered


@pytest.mark.parametrize(
    ("fault", "kind"),
    [
        ("part: angle, kind: jam, time: 2", "misnamed"),
        ("part: angle, kind: jam, time: 2, alarms: [axis.jam*]", None),
        ("part: io, kind: silent, time: 1, response: [expect: {state: OFF}]", "unsafe"),
        ("part: io, kind: silent, time: 1, response: [], recovery: [do: initialize]", "no recovery"),
        ("part: io, kind: silent, time: 1, response: [{wait: {state: OFF}, timeout: 0.1}]", "hang"),
        ("part: io, kind: silent, time: 100", "expectation"),
    ],
)
def test_verdicts(fault, kind):
    failure = struck(fault).failure
    assert (failure and failure.kind) == kind


def test_a_step_that_goes_wrong_with_no_alarm_is_unnoticed():
    failure = struck(
        "part: positive_switch, kind: stuck_off, time: 0.1", "{run: 0.2, expect: {locked: true}}"
    ).failure
    assert (failure.kind, failure.step) == ("unnoticed", "step 1, run 0.2")


def test_an_alarm_that_does_not_exist_is_an_error():
    with pytest.raises(CheckError, match=r"no alarm matches 'axis\.jamed'"):
        struck("part: angle, kind: jam, time: 1, alarms: [axis.jamed]")
