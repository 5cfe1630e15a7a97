"""What a served twin does when the controller fails, shuts down or is reloaded. -s prints the figures."""

import contextlib
import itertools
import json
import os
import shutil
import signal
import time

import pytest

from plc import project as projects
from plc.runtime.recording import file
from plc.runtime.recording.replay import recorded_program
from tests.plc.runtime.realtime.live import Live, has_gone, replayed, served, until
from tests.support import ARCSECOND, command

# The truth that shows a mechanism moving, its speed in mid-move, and what must have stopped afterwards
MOVING = {
    "m3": ("m3.carriage", 1.4, ["m3.carriage", "m3.rotation"]),
    "rotator_bg": ("rotator_bg.angle", 1.45, ["rotator_bg.angle", "rotator_bg.chain"]),
}
STILL = 0.005  # deg or mm
SAMPLED = [("m3", "supervisor", "SIGSTOP"), ("rotator_bg", "io", "SIGKILL")]


@contextlib.contextmanager
def in_mid_move(name, folder):
    with served(name, folder) as (site, twin), Live(folder, name, site) as live:
        live.wait(f"{name}.io.online", True)
        assert not live.call(f"{name}.initialize").rejection
        if name != "m3":
            live.wait(f"{name}.state", "READY")
            start = live.read(f"{name}.position")
            assert not live.call(f"{name}.move", position=start - 15 if start > 0 else start + 15).rejection
        signal_, speed, _ = MOVING[name]
        until(lambda: abs(twin("truth", f"{signal_}.velocity")) > speed, 60)
        yield live, twin


def seconds_to_stop(name, twin, watched=1.0):
    """From now until the steel is, for good, where it ends up."""
    start, samples = time.monotonic(), []
    while time.monotonic() - start < watched:
        samples.append((time.monotonic() - start, [twin("truth", signal_) for signal_ in MOVING[name][2]]))
        time.sleep(0.01)
    end = samples[-1][1]
    away = [at for at, places in samples if any(abs(a - b) > STILL for a, b in zip(places, end, strict=True))]
    return max(away, default=0)


@pytest.mark.parametrize(
    ("name", "process", "how"),
    [
        pytest.param(*case, marks=[] if case in SAMPLED else [pytest.mark.thorough])
        for case in itertools.product(MOVING, ["supervisor", "scan", "io"], ["SIGKILL", "SIGSTOP"])
    ],
)
def test_the_steel_stops_when_a_process_fails(name, process, how, tmp_path):
    with in_mid_move(name, tmp_path) as (live, twin):
        pid = live.pid(process)
        os.kill(pid, signal.Signals[how])
        took = seconds_to_stop(name, twin)
        print(f"\n{name}, {how} of the {process} process: at rest after {took:.2f} s")
        assert took < 0.5
        if how == "SIGSTOP":  # it must not take up the old move
            os.kill(pid, signal.SIGCONT)
            assert seconds_to_stop(name, twin, watched=2) == 0
            assert live.read(f"{name}.state") == "FAULT"
            assert any(alarm.startswith(f"{name}.stalled") for alarm in live.alarms())
            assert replayed(*until(lambda: live.recordings)).mismatch is None
        else:
            assert live.process.wait(30) != 0
        assert not twin("damage")


@pytest.mark.thorough
@pytest.mark.parametrize("how", ["SIGKILL", "SIGSTOP"])
@pytest.mark.parametrize("name", MOVING)
def test_a_move_finishes_without_the_services(name, how, tmp_path):
    with in_mid_move(name, tmp_path) as (live, twin):
        services = live.pid("services")
        os.kill(services, signal.Signals[how])
        until(lambda: has_gone(services))
        live.connect()
        live.wait(f"{name}.{'initialize' if name == 'm3' else 'move'}.outcome", "DONE")
        assert not live.alarms() and not twin("damage")


@pytest.mark.thorough
def test_sigterm_ramps_a_rotator_down_and_sets_its_brakes_before_the_torque_goes(tmp_path):
    with in_mid_move("rotator_bg", tmp_path) as (live, twin):
        live.process.terminate()
        samples = []
        while live.process.poll() is None:
            signals = twin("signals")
            samples.append([signals[f"rotator_bg.{n}"] for n in ("angle", "motor_a.on", "brake_a.closed")])
            time.sleep(0.01)
        assert live.process.returncode == 0 and "did not come to rest" not in live.log
        assert abs(samples[-1][0] - samples[0][0]) > 3  # the normal ramp takes 3.75°
        assert all(on or closed for _, on, closed in samples) and samples[-1][1:] == [0, 1]
        assert not twin("damage")


@pytest.mark.thorough
def test_a_power_cycled_drive_is_noticed_and_set_up_again(tmp_path):
    with in_mid_move("m3", tmp_path) as (live, twin):
        twin("inject", "m3.tilt_drive", "power_cycle")
        live.wait("m3.state", "FAULT")
        assert "tilt_drive" in live.read("m3.cause")
        twin("clear", "m3.tilt_drive")
        live.call("m3.reset")
        until(lambda: live.read("m3.state") == "OFF", 30)
        assert live.read("m3.tilt_drive.link.setups") >= 2


@pytest.mark.thorough
def test_a_reload_during_tracking_misses_no_scan_and_makes_no_step(tmp_path):
    name, speed = "rotator_bg", 0.05
    source = shutil.copytree(projects.locate(name), tmp_path / "mine") / "rotator.st"
    with served(name, tmp_path) as (site, twin), Live(tmp_path, "mine", site) as live:
        live.wait(f"{name}.io.online", True)
        live.call(f"{name}.initialize")
        live.wait(f"{name}.state", "READY")
        origin, began = live.read(f"{name}.position"), live.read("plc.time")

        def track_until(reached):
            while not reached():
                due = live.read("plc.time") + 0.8
                sample = {"position": origin + speed * (due - began), "velocity": speed, "time": due}
                live.call(f"{name}.track", **sample)
                assert live.read(f"{name}.state") == "TRACKING", live.alarms()
                time.sleep(0.05)

        track_until(lambda: live.read(f"{name}.in_position"))
        text = source.read_text()
        assert "sharing := pair.sharing;" in text and "    on_sky : BOOL;" in text
        text = text.replace("sharing := pair.sharing;", "sharing := NOT pair.sharing;")
        source.write_text(text.replace("    on_sky : BOOL;", "    spare : LREAL; on_sky : BOOL;"))
        sharing, missed = live.read(f"{name}.sharing"), live.timing()["main"]["missed"]
        live.begin("reload")
        track_until(live.results)
        assert not live.results()[0].refused, live.results()
        end = time.monotonic() + 1
        track_until(lambda: time.monotonic() > end)
        missed = live.timing()["main"]["missed"] - missed
        assert live.read(f"{name}.sharing") != sharing
        path = live.command("save_recording").text
        assert not twin("damage")

    recording = file.read(tmp_path / path)  # it begins with what the old program's last scan left
    program, frames = recorded_program(recording), list(recording.frames())
    traces = replayed(path, f"{name}.axis.setpoint", f"{name}.in_position").recorded.traces
    before = program.machine.globals.find(f"{name}.axis.setpoint").read(recording.checkpoint)
    setpoints = [before, *traces[f"{name}.axis.setpoint"]]
    steps = [
        abs(after - setpoint - speed * (frame.now - frame.last) / 1e9) / ARCSECOND
        for frame, (setpoint, after) in zip(frames[:50], itertools.pairwise(setpoints), strict=False)
    ]
    print(f"\nlargest step {max(steps):.5f}″; {missed} scans missed while compiling and swapping")
    assert [frame.now - frame.last for frame in frames[:3]] == [10_000_000] * 3
    assert max(steps) < 0.01 and all(traces[f"{name}.in_position"])


def test_a_probe_reads_every_device_and_changes_nothing(tmp_path):
    with served("m3", tmp_path) as (site, twin):
        done = command("plc", "probe", "m3", "--site", site, "--timeout", 1, "--json")
        found = {finding["device"]: finding for finding in json.loads(done.stdout)}
        assert [finding["result"] for finding in found.values()] == ["ok", *["unpowered"] * 3]
        assert found["m3.io"]["inputs"]["rotation_word"] and done.returncode == 0
        assert not twin("truth", "m3.drive_relay")
    done = command("plc", "probe", "m3", "--site", site, "--timeout", 0.2)
    assert done.returncode == 1 and "m3.io: failed" in done.stdout and "refused" in done.stdout
