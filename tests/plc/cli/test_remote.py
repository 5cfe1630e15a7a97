import json
from importlib import metadata

import pytest
from typer.testing import CliRunner

from plc.cli.common import application
from plc.files.diagnostics import InputError
from plc.services import users
from plc.services.certificates import Keys
from plc.services.options import Options
from tests.services_support import PASSWORD, Served
from twin.cli.stack import free_port

TILT = "m3.config.remote.cassegrain_tilt"


def plc(*arguments, status=0, input=None, **environment):
    """Gives what it printed. `execute` turns an `InputError` into its text and status 1."""
    result = CliRunner().invoke(application("plc"), list(map(str, arguments)), input, environment)
    if not isinstance(result.exception, InputError | SystemExit | None):
        raise result.exception
    output = result.output + (str(result.exception) if isinstance(result.exception, InputError) else "")
    assert result.exit_code == status, output
    return output.strip()


@pytest.fixture
def demo(tmp_path, monkeypatch):
    with Served(tmp_path, demo=True) as served:
        monkeypatch.setenv("NASMYTH_URL", served.url)
        yield served


def test_read_and_browse(demo):
    assert plc("read", "m3.state") == "OFF"
    assert plc("read", "m3.state", "--json") == '"OFF"'
    assert plc("read", "m3.config.current.tilt.angles[4]") == "20.41"
    assert plc("read", "m3.config.current.nasmyth_b") == "rotation = 180.0\ntilt = 45.0"
    whole = json.loads(plc("read", "m3", "--json"))
    assert (whole["goto"]["request"], whole["tilt_drive"]["inputs"]["counts"]) == (
        {"station": "UNKNOWN"},
        None,
    )
    assert "its device is switched off" in plc("read", "m3.tilt_drive.inputs.counts", status=1)
    assert "did you mean 'm3.rotation'" in plc("read", "m3.rotaton.position", status=1)
    assert "unknown path" in plc("read", f"{TILT}:EURange", "--json", status=1)
    assert [item["path"] for item in json.loads(plc("browse", "--json"))] == ["plc", "m3"]
    assert "method    Change focus" in plc("browse", "m3")


def test_write(demo):
    assert plc("write", TILT, "-0.25") == f"{TILT} = -0.25"
    assert plc("write", "m3.config.remote.tilt.angles[1]", "-2", "--json") == "-2.0"
    assert demo.read("m3.config.remote.tilt.angles")[:2] == [-2, 0]
    for path, value, complaint in [
        (TILT, "99", "its range is -0.3 to 45.9 deg"),
        (TILT, "nan", "finite"),
        (TILT, "1,5", "it takes a number"),
        (TILT, "null", "it takes a number"),
        (TILT, "[null]", "is not one value"),
        (TILT, "9" * 400, "too large"),
        ("m3.config.remote.tilt.angles", "[1, 2]", "takes 8 values, not 2"),
        ("m3.config.remote.tilt.angles[9]", "1", "no such element"),
        ("m3.state", "READY", "m3.state is read-only"),
        ("m3.goto", "1", "not a variable"),
    ]:
        assert complaint in plc("write", path, value, status=1)
    assert demo.read(TILT) == -0.25


def test_call_status_and_events(demo):
    assert plc("call", "m3.set_manual", "enabled=false") == "m3.set_manual: done"
    assert "was rejected: it is not initialized" in plc("call", "m3.goto", "station=NASMYTH_A", status=1)
    assert "did you mean 'station'" in plc("call", "m3.goto", "staton=NASMYTH_A", status=1)
    assert "NAME=VALUE" in plc("call", "m3.goto", "NASMYTH_A", status=2)
    assert json.loads(plc("call", "m3.initialize", "--no-wait", "--json"))["outcome"] == "ACCEPTED"

    demo.do(demo.bench.inject, "m3.io", "silent")
    demo.hurry("m3.state", "FAULT")
    assert plc("status").startswith("m3: FAULT, health BAD, commanded by anonymous at 127.0.0.1\n  m3.")
    assert "m3.io.silent" in json.loads(plc("status", "--json"))["unacknowledged"]
    assert (
        plc("call", "plc.acknowledge", "alarm=m3.io.silent", "comment=42")
        == "plc.acknowledge: 1 acknowledged"
    )
    assert "m3.io.silent (active, acknowledged by anonymous): it does not answer" in plc("events")
    states = [json.loads(line)["value"] for line in plc("history", "m3.state", "--json").splitlines()]
    assert states == ["OFF", "INITIALIZING", "FAULT"]


def test_a_call_that_fails_later_says_why(demo):
    demo.do(demo.bench.inject, "m3.tilt_drive", "silent")
    assert "m3.initialize failed: tilt_drive: it does not answer" in plc("call", "m3.initialize", status=1)


def test_watch(demo):
    lines = [
        json.loads(line) for line in plc("watch", "m3.state", "plc.time", "--count", 3, "--json").splitlines()
    ]
    assert [line["path"] for line in lines] == ["m3.state", "plc.time", "plc.time"]
    assert lines[0]["value"] == "OFF" and lines[1]["value"] < lines[2]["value"]


def test_an_element_of_an_array_is_watched_and_has_a_history(demo):
    staged, current = (f"m3.config.{kind}.tilt.angles" for kind in ("remote", "current"))
    lines = plc("watch", f"{current}[4]", f"{current}[2]", "--count", 2).splitlines()
    assert [line.partition(" ")[2] for line in lines] == [f"{current}[4] = 20.41", f"{current}[2] = 0.0"]

    def history(path):
        return [json.loads(line)["value"] for line in plc("history", path, "--json").splitlines()]

    plc("write", f"{staged}[4]", "20.5")
    plc("call", "m3.load_remote_config")
    demo.stop()  # which writes out the numbers that have changed
    demo.start()
    assert history(f"{current}[4]")[:3] == [20.41, 20.5, None]
    assert history(f"{current}[2]")[:2] == [0, None]
    assert [angles[3] for angles in history(current)[:2]] == [20.41, 20.5]
    for verb in ("read", "watch", "history"):
        assert "no such element; they are 1 to 8" in plc(verb, f"{current}[9]", status=1)
        assert "m3.cause is not an array" in plc(verb, "m3.cause[1]", status=1)


def test_the_release_is_named():
    assert plc("--version") == f"Nasmyth {metadata.version('nasmyth-plc')}"


def test_a_wrong_address_is_explained():
    assert "no connection to a controller" in plc(
        "status", "--url", f"opc.tcp://127.0.0.1:{free_port()}", status=1
    )
    for url in ("127.0.0.1:4840", "http://127.0.0.1:4840", "opc.tcp://127.0.0.1"):
        assert "is not an address such as" in plc("status", "--url", url, status=1)


def test_a_port_that_is_taken_is_named(demo):
    with pytest.raises(InputError, match="Address already in use; see --http-port"):
        demo.options.bind_http()


def test_one_command_sets_up_security_and_its_users_can_then_command(tmp_path, monkeypatch):
    monkeypatch.setattr(users, "SCRYPT_COST", 10)
    state, keys, beyond = ("--state", tmp_path), Keys(tmp_path), Options(tmp_path, listen="0.0.0.0")
    with pytest.raises(InputError, match=f"set both up with: plc secure m3 --state {tmp_path}"):
        beyond.check("m3")
    assert "begin with plc secure" in plc("user", "add", "m3", "otto", *state, status=1)
    assert "at least 8 characters" in plc("secure", "m3", *state, input="short\n", status=1)

    assert "SHA-256" in plc(
        "secure", "m3", *state, "--user", "enid", "--host", "dome.example", input=PASSWORD
    )
    beyond.check("m3")
    with pytest.raises(InputError, match="the demo lets anyone operate"):
        Options(tmp_path, listen="0.0.0.0", demo=True).check("m3")
    certificate = keys.certificate.read_bytes()
    plc("secure", "m3", *state)
    assert "add --renew" in plc("secure", "m3", *state, "--host", "other.example", status=1)
    assert keys.certificate.read_bytes() == certificate
    plc("user", "add", "m3", "otto", "--role", "operator", *state, NASMYTH_PASSWORD="pässwörd")
    assert "otto: operator" in plc("user", "add", "m3", "otto", *state, NASMYTH_PASSWORD="pässwörd")
    assert json.loads(plc("user", "list", "m3", *state, "--json")) == {"enid": "engineer", "otto": "operator"}
    for file in (keys.key, users.Users(tmp_path).path):
        assert file.stat().st_mode & 0o077 == 0
        assert PASSWORD not in file.read_text()

    with Served(tmp_path) as served:
        lock = ("call", "m3.lock", "--url", served.url)
        assert "anonymous clients only read" in plc(*lock, status=1)
        assert "the password is wrong" in plc(*lock, "--user", "otto", input="guess\n", status=1)
        plc(*lock, "--user", "otto", "--certificate", keys.certificate, NASMYTH_PASSWORD="pässwörd")
        assert served.read("m3.locked")
    plc("user", "remove", "m3", "otto", *state)
    assert "unknown user 'otto'" in plc("user", "remove", "m3", "otto", *state, status=1)


@pytest.mark.parametrize(
    ("file", "text", "complaint"),
    [
        ("users.json", '{"format": 1,\n "users": {,}}', "users.json:2:12: "),
        ("users.json", '{"format": 2, "users": {}}', "users.json: format: "),
        ("certificate.pem", "", "is not a certificate"),
    ],
)
def test_a_damaged_security_file_stops_the_start(tmp_path, file, text, complaint):
    (tmp_path / "security").mkdir()
    (tmp_path / "security" / file).write_text(text)
    with pytest.raises(InputError, match=complaint):
        Options(tmp_path).check("m3")
