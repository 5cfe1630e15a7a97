"""The scan's order, its tasks, and its requests."""

import math

import pytest

from plc.files.diagnostics import InputError, UnknownName
from plc.runtime.controller import MAX_WAITING
from plc.runtime.machine import ProgramFault
from plc.runtime.memory import BadValue
from plc.runtime.requests import Answer, Rejected
from tests.plc.runtime.support import TICK, Hand
from twin import Bench


@pytest.fixture
def hand():
    return Hand()


def test_due_tasks_run_by_priority_and_their_programs_in_order(hand):
    hand.step(7)
    assert hand.read("order") == "abms" + "m" + "abm" + "ms" + "abm" + "m" + "abms"


def test_a_task_whose_scan_was_missed_runs_once_at_the_next(hand):
    for number in (0, 7, 8):
        hand.scan(number * TICK, 0, b"")
    assert hand.read("order") == "abms" + "abms" + "abm"


def test_the_program_is_handed_both_clocks(hand):
    hand.scan(5 * TICK, 1.7e9, b"")
    assert (hand.read("counter.last"), hand.read("plc.time")) == (0.05, 1.7e9)


def test_a_write_takes_effect_at_the_start_of_the_next_scan(hand):
    hand.write("counter.gain", 3)
    assert (hand.read("counter.gain"), hand.answers, hand.idle) == (1, [], False)
    hand.step()
    assert (hand.read("counter.product"), hand.answers, hand.idle) == (6, [Answer()], True)


def test_calls_are_taken_one_a_scan_with_their_own_arguments(hand):
    for amount in (1, 20, 300):
        hand.call("counter.add", amount=amount)
    kept = [hand.step() or hand.read("counter.kept") for _ in range(3)]
    assert kept == [1, 21, 321]
    assert [answer.ticket for answer in hand.answers] == [1, 2, 3]


def test_a_write_does_not_overtake_a_call(hand):
    hand.call("counter.add", amount=1)
    hand.call("counter.add", amount=1)
    hand.write("counter.kept", 50)
    hand.step(3)
    assert hand.read("counter.kept") == 50


def test_a_mechanisms_waiting_calls_hold_up_nothing_else(hand):
    for _ in range(3):
        hand.call("counter.add", amount=1)
    hand.write("plc.storage_failing", True)
    hand.step()
    assert hand.read("plc.storage_failing")


def test_a_rejected_call_says_why(hand):
    hand.call("counter.lock")
    hand.call("counter.add", amount=1)
    hand.step(2)
    assert hand.answers[1].rejection == "it is locked; call unlock()"


def test_stop_gets_through_a_flood_of_calls_and_none_runs_after_it(hand):
    for _ in range(MAX_WAITING + 1):
        hand.call("counter.add", amount=1)
    assert "are waiting" in hand.answers[0].rejection
    hand.call("counter.stop")
    hand.step(2)
    assert (hand.read("counter.stop.accepted"), hand.idle, hand.read("counter.kept")) == (1, True, 1)
    assert len(hand.answers) == MAX_WAITING + 2


@pytest.mark.parametrize("value", [11, -1, math.nan, math.inf, "3", True, [1]])
def test_a_bad_value_never_reaches_the_scan(hand, value):
    with pytest.raises(BadValue, match=r"counter\.gain"):
        hand.access.write("counter.gain", value)


@pytest.mark.parametrize(
    ("arguments", "why"),
    [
        ({}, "needs the argument 'amount'"),
        ({"amout": 1}, "did you mean 'amount'"),
        ({"amount": 0.5}, "whole"),
    ],
)
def test_bad_arguments_never_reach_the_scan(hand, arguments, why):
    with pytest.raises(Rejected, match=why):
        hand.access.call("counter.add", arguments)


def test_a_fault_names_its_line(hand):
    hand.write("counter.divisor", 0)
    with pytest.raises(ProgramFault, match=r"counter\.st:13:.*zero"):
        hand.step()


def test_a_force_holds_against_writes_and_the_program_until_released(hand):
    hand.ask(hand.access.force({"counter.gain": 4, "counter.total": -5}))
    hand.write("counter.gain", 2)
    hand.step(3)
    assert (hand.read("counter.product"), hand.read("counter.total")) == (8, -5)
    assert [alarm.partition(":")[0] for alarm in hand.access.active_alarms(hand.arena)] == ["counter.forced"]
    hand.ask(hand.access.force({}))
    hand.step(2)
    assert (hand.read("counter.total"), hand.access.active_alarms(hand.arena)) == (-3, [])


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("counter.config", {}),
        ("counter.INCREMENT", 2),
        ("plc.forced", False),
        ("counter.kept", 5),
        ("counter.add.trigger", True),
        ("counter.gain", 99),
    ],
)
def test_what_cannot_be_forced(hand, path, value):
    with pytest.raises(InputError, match=path):
        hand.access.force({path: value})


def test_forcing_an_unknown_path_lists_near_matches(hand):
    with pytest.raises(UnknownName, match=r"counter\.gain"):
        hand.access.force({"counter.gian": 1})


def test_forces_come_after_the_inputs_and_before_the_outputs():
    with Bench("m3") as bench:
        controller = bench.controller
        forces = {"m3.io.inputs.tilt_positive_switch": True, "m3.io.outputs.drive_power": True}
        controller.submit(controller.access.force(forces), lambda _: None)
        bench.run(2)
        assert bench.read("m3.tilt.carriage.ref.positive_switch")
        assert bench.read("m3.tilt_drive.link.valid")  # the relay has closed, though M3 is OFF
        controller.submit(controller.access.force({}), lambda _: None)
        bench.run(1)
        assert not bench.read("m3.io.inputs.tilt_positive_switch")
