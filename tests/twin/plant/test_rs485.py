"""The twin's RS-485 bus and its Modbus devices, as another master meets them."""

import re
import subprocess
import sys

import pytest
from pymodbus.framer import FramerRTU
from pymodbus.pdu import DecodePDU
from pymodbus.pdu import register_message as messages

from plc.files.diagnostics import CheckError
from tests.rtu_support import framed, plant_with
from tests.support import program

READ = framed(1, 3, 0, 0, 0, 1)
ANSWER = framed(1, 3, 2, 0, 0)


def converse(plant, *sends):
    """Send each pair's bytes at its time, and give what comes back with the times at which it does."""
    heard = []
    connection = plant.lines["t.bus"].connect(lambda data: heard.append((plant.clock.now, data)), None)
    for time, data in sends:
        plant.clock.call_at(plant.clock.now + time, connection.send, data)
    plant.clock.advance(plant.clock.now + 1)
    connection.close()
    return heard


def replies(plant, *sends):
    return [data for _, data in converse(plant, *sends)]


@pytest.mark.parametrize(
    ("line", "seconds"),
    [("baud: 115200", 15 * 10 / 115200 + 0.00175), ("baud: 9600, character_bits: 11", 18.5 * 11 / 9600)],
)
def test_a_reply_takes_its_characters_and_a_silent_interval(tmp_path, line, seconds):
    plant = plant_with(tmp_path, line=f"latency: 0, {line}", device="reply_time: 0")
    assert converse(plant, (0, READ)) == [(pytest.approx(seconds), ANSWER)]


def test_pymodbus_understands_every_function(tmp_path):
    plant, framer = plant_with(tmp_path), FramerRTU(DecodePDU(is_server=False))

    def ask(request):
        request.dev_id = 2
        (reply,) = replies(plant, (0, framer.buildFrame(request)))
        return framer.handleFrame(reply, 2, 0)[1]

    assert ask(messages.WriteSingleRegisterRequest(address=1, registers=[7])).registers == [7]
    assert ask(messages.WriteMultipleRegistersRequest(address=2, registers=[8, 0xFFFF])).count == 2
    assert ask(messages.ReadHoldingRegistersRequest(address=1, count=3)).registers == [7, 8, 0xFFFF]
    assert ask(messages.ReadInputRegistersRequest(address=2, count=1)).registers == [8]
    assert ask(messages.ReadWriteMultipleRegistersRequest(0, 2, 0, [5])).registers == [5, 7]
    assert ask(messages.ReadHoldingRegistersRequest(address=9, count=2)).exception_code == 2


@pytest.mark.parametrize(
    ("pdu", "code"),
    [
        ((43,), 1),
        ((3,), 3),
        ((3, 0, 0, 0, 0), 3),
        ((3, 0, 0, 0, 126), 3),
        ((3, 255, 255, 0, 2), 2),
        ((16, 0, 0, 0, 2, 4, 0, 0), 3),
        ((23, 0, 0, 0, 1, 0, 0, 0, 1, 4, 0, 0), 3),
    ],
)
def test_a_bad_request_is_refused(tmp_path, pdu, code):
    assert replies(plant_with(tmp_path), (0, framed(1, *pdu))) == [framed(1, pdu[0] | 0x80, code)]


@pytest.mark.parametrize(
    "sends",
    [
        [(0, framed(9, 3, 0, 0, 0, 1))],
        [(0, READ[:-1] + b"\0")],
        [(0, READ[:4]), (0.0015, READ[4:])],
        [(0, READ[:4]), (0.01, READ[4:])],
        [(0, READ + READ)],
    ],
    ids=["unknown unit", "bad CRC", "a pause within", "two fragments", "no silence between"],
)
def test_what_is_met_with_silence(tmp_path, sends):
    assert replies(plant_with(tmp_path), *sends, (0.1, READ)) == [ANSWER]


def test_a_frame_may_come_in_pieces(tmp_path):
    assert replies(plant_with(tmp_path), (0, READ[:4]), (0.0008, READ[4:])) == [ANSWER]


def test_a_broadcast_is_obeyed_by_all_and_answered_by_none(tmp_path):
    plant = plant_with(tmp_path)
    assert replies(plant, (0, framed(0, 6, 0, 0, 0, 42))) == []
    assert [part.words[0] for part in plant.parts.values()] == [42] * 3


def test_a_request_on_the_heels_of_a_reply_is_heard_only_by_the_device_that_gave_it(tmp_path):
    ((end, _),) = converse(plant_with(tmp_path), (0, READ))
    assert replies(plant_with(tmp_path), (0, READ), (end, READ)) == [ANSWER, ANSWER]
    assert replies(plant_with(tmp_path), (0, READ), (end, framed(2, 3, 0, 0, 0, 1))) == [ANSWER]


def test_frames_that_overlap_destroy_each_other(tmp_path):
    plant = plant_with(tmp_path)
    (wreck,) = replies(plant, (0, READ), (0.003, framed(2, 3, 0, 0, 0, 1)))
    assert wreck != ANSWER
    assert plant.lines["t.bus"].bus.collisions == 1


def test_an_adapter_that_echoes_in_packets(tmp_path):
    plant = plant_with(tmp_path, line="echo: true, packet: 5")
    assert replies(plant, (0, READ)) == [READ[:5], READ[5:], ANSWER[:5], ANSWER[5:]]


@pytest.mark.parametrize("units", [(1, 1), (0,)])
def test_each_device_needs_its_own_unit(tmp_path, units):
    with pytest.raises(CheckError, match="needs a unit of its own"):
        plant_with(tmp_path, units)


def test_mbpoll_reads_a_drive_of_the_served_hexapod(tmp_path):
    mbpoll = [program("mbpoll"), "-m", "rtu", "-b", "115200", "-P", "none", "-0", "-B", "-1", "-t", "4:hex"]
    serve = [sys.executable, "-m", "twin", "serve", "hexapod", "--site", tmp_path / "site.yaml"]
    with subprocess.Popen(serve, stdout=subprocess.PIPE, text=True) as twin:
        try:
            port = next(line.split()[1] for line in twin.stdout if line.startswith("hexapod.drive_line"))
            present, absent = (
                subprocess.run(
                    [*mbpoll, "-a", unit, "-o", wait, "-r", "0", port], capture_output=True, text=True
                )
                for unit, wait in (("3", "10"), ("7", "0.3"))
            )
        finally:
            twin.terminate()
    assert re.search(r"\[0\]:\s+0x0240", present.stdout), (
        present.stdout + present.stderr
    )  # switch on disabled
    assert "timed out" in absent.stderr
