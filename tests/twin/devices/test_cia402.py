"""The emulated CiA 402 drive, through its registers and with mbpoll."""

import re
import struct
import subprocess
import sys
import time

import pytest
import yaml

from plc import project
from plc.files.diagnostics import CheckError
from tests.support import program
from twin.devices.modbus import ILLEGAL_ADDRESS, ILLEGAL_VALUE, Refusal
from twin.plant import Plant

CONTROL, SPEED, BRAKE, WATCHDOG, MODE = 0x0100, 0x0101, 0x0107, 0x0200, 0x0201
DISABLED, READY, ON, ENABLED, QUICK_STOP, FAULT = 0x40, 0x21, 0x23, 0x27, 0x07, 0x08


class Drive:
    def __init__(self, adjust=None):
        self.plant = Plant(seed=1, adjust=adjust)
        self.plant.add("rotator_bg", project.locate("rotator_bg"))
        self.device = self.plant.parts["rotator_bg.chain_drive"]

    def write(self, address, words):
        self.device.write(address, struct.pack(f">{len(words)}H", *words))

    def read(self, address, count):
        return list(struct.unpack(f">{count}H", self.device.read(address, count)))

    def command(self, *words):
        for word in words:
            self.write(CONTROL, [word])
        return self.state()

    def state(self):
        (word,) = self.read(0, 1)
        return word & 0x4F if word & 0x48 else word & 0x6F

    def run(self, seconds):
        self.plant.clock.run(self.plant.clock.now + seconds)

    def turn(self, watchdog):
        """At 30 rpm."""
        self.write(WATCHDOG, [watchdog])
        self.command(6, 15)
        self.write(BRAKE, [1])
        self.write(SPEED, divmod(300_000, 1 << 16))
        for _ in range(8):
            self.run(0.05)
            self.command(15)

    def truth(self, *signals):
        return tuple(self.plant.truth(f"rotator_bg.chain_{signal}") for signal in signals)


@pytest.mark.parametrize(
    ("words", "state"),
    [
        ([], DISABLED),
        ([15], DISABLED),
        ([7], DISABLED),
        ([6], READY),
        ([6, 7], ON),
        ([6, 7, 15], ENABLED),
        ([6, 15], ENABLED),
        ([6, 15, 7], ON),
        ([6, 15, 6], READY),
        ([6, 15, 0], DISABLED),
        ([6, 7, 2], DISABLED),
        ([6, 15, 2], QUICK_STOP),
        ([6, 15, 2, 15], QUICK_STOP),
        ([6, 15, 2, 0], DISABLED),
    ],
)
def test_it_has_the_standards_transitions(words, state):
    assert Drive().command(*words) == state


def test_a_trip_is_reset_by_a_rising_edge_once_its_cause_has_gone():
    drive = Drive()
    drive.turn(watchdog=0)
    drive.device.inject("trip")
    assert drive.truth("motor.on", "brake.closed") == (0, False)
    assert drive.command(0x80) == FAULT and drive.read(1, 1) == [0x2310]
    drive.device.clear("trip")
    assert drive.command(0x80, 6, 15) == FAULT
    assert drive.command(0x80) == DISABLED
    drive.run(0.11)
    assert drive.truth("brake.closed") == (True,)


def test_after_silence_it_ramps_down_and_holds_until_the_brake_has_closed():
    drive = Drive()
    drive.turn(watchdog=100)
    drive.run(0.099)
    assert drive.state() == ENABLED  # and reading does not feed the watchdog
    drive.run(0.081)
    assert drive.state() == QUICK_STOP
    assert drive.truth("motor.speed")[0] == pytest.approx(30 - 0.08 * 185, abs=1.5)
    drive.run(0.17)
    assert drive.truth("motor.on", "brake.closed") == (1, False)
    drive.run(0.02)
    assert drive.truth("motor.on", "brake.closed") == (1, True)
    drive.run(0.03)
    assert drive.command(15) == DISABLED


def test_the_torque_limit_holds():
    drive = Drive()
    drive.turn(watchdog=0)
    drive.write(0x0103, [0, 12_000])
    drive.plant.inject("rotator_bg.chain", "jam")
    drive.run(0.5)
    assert drive.read(6, 2) == [0, 12_000]


@pytest.mark.parametrize(
    ("address", "words", "code"),
    [
        (0, [1], ILLEGAL_ADDRESS),
        (SPEED, [1], ILLEGAL_ADDRESS),
        (0x0108, [1], ILLEGAL_ADDRESS),
        (MODE, [1], ILLEGAL_VALUE),
    ],
)
def test_it_refuses_what_it_does_not_have(address, words, code):
    with pytest.raises(Refusal) as refusal:
        Drive().write(address, words)
    assert refusal.value.code == code


@pytest.mark.parametrize(
    ("registers", "message"),
    [
        ({"status": {"address": 0}}, "no register 'status'"),
        ({"counts": {"address": 0, "type": "int32"}, "flags": {"address": 1}}, "'flags' overlaps 'counts'"),
    ],
)
def test_a_wrong_map_is_an_error(registers, message, tmp_path):
    base = project.locate("rotator_bg") / "plant.yaml"
    plant = {"format": 1, "extends": str(base), "parts": {"drive_a": {"registers": registers}}}
    (tmp_path / "plant.yaml").write_text(yaml.safe_dump(plant, sort_keys=False))
    with pytest.raises(CheckError, match=message):
        Plant().add("rotator", tmp_path)


def test_mbpoll_reads_and_commands_a_served_drive(tmp_path):
    mbpoll, site = program("mbpoll"), tmp_path / "site.yaml"
    line = [sys.executable, "-m", "twin", "serve", "rotator_bg", "--site", str(site)]

    def poll(address, *values, type="4"):
        options = ["-0", "-1", "-B", "-o", "10", "-p", str(port), "-t", type, "-r", str(address)]
        done = subprocess.run(
            [mbpoll, *options, "127.0.0.1", *map(str, values)], capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return None if values else int(re.search(rf"\[{address}\]:\s+(-?\d+)", done.stdout)[1])

    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert any(printed.startswith("Connect") for printed in server.stdout)
            port = yaml.safe_load(site.read_text())["links"]["rotator_bg.chain_line"]["port"]
            assert poll(0) & 0x4F == DISABLED
            for address, value in ((WATCHDOG, 0), (CONTROL, 6), (CONTROL, 15), (BRAKE, 1)):
                poll(address, value)
            assert poll(0) & 0x6F == ENABLED
            poll(SPEED, 10_000, type="4:int")  # 1 rpm
            deadline = time.monotonic() + 30
            while abs(poll(4, type="4:int") - 10_000) > 100 or poll(2, type="4:int") < 10_000:
                assert time.monotonic() < deadline
                time.sleep(0.2)
        finally:
            server.terminate()
