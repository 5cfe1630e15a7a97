import http.client
import json
import socket
import ssl
import time
import types

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from plc.services import authority, extensions, limits, options
from plc.services.certificates import Keys
from plc.services.events import Event
from plc.services.hmi import logins, screens
from plc.services.store import Sample
from plc.services.users import Users
from tests.services_support import PASSWORD, PATIENCE, Served, asynchronous, eventually, secure

LOCK = {"path": "m3.lock"}


class Visitor:
    def __init__(self, served, user=None):
        self.port, self.cookie = served.http_port, ""
        if user:
            assert self.ask("/api/login", {"name": user, "password": PASSWORD})[0] == 200

    def ask(self, path, body=None, **headers):
        """Gives the status, and the JSON or the text."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, PATIENCE)
        data = body if isinstance(body, bytes | None) else json.dumps(body)
        headers = {"Content-Type": "application/json", "Cookie": self.cookie, **headers}
        connection.request("GET" if body is None else "POST", path, data, headers)
        response = connection.getresponse()
        self.headers, text = response.headers, response.read().decode()
        connection.close()
        self.cookie = self.headers.get("Set-Cookie", self.cookie).partition(";")[0]
        return response.status, json.loads(text) if "json" in self.headers["Content-Type"] else text


def test_it_has_the_same_users_roles_and_commander(secured):
    for user in (None, "vera"):
        visitor = Visitor(secured, user)
        assert visitor.ask("/api/model")[1]["project"] == "m3"
        assert visitor.ask("/api/call", LOCK)[0] == 403
        assert visitor.ask("/api/write", {"values": {"m3.lock.trigger": True}})[0] == 403
        assert visitor.ask("/api/events?audit")[0] == (200 if user else 403)
    assert not secured.read("m3.locked")
    assert Visitor(secured).ask("/api/login", {"name": "admin", "password": ""})[0] == 401

    otto = Visitor(secured, "otto")
    assert "HttpOnly" in otto.headers["Set-Cookie"] and "SameSite=strict" in otto.headers["Set-Cookie"]
    assert otto.ask("/api/call", LOCK) == (200, {"ticket": 1, "text": ""})
    assert otto.ask("/api/fault", {"part": "m3.io", "fault": "silent", "present": True})[0] == 403
    status, answer = Visitor(secured, "olga").ask("/api/call", LOCK)
    assert (status, answer["error"].startswith("otto at 127.0.0.1 commands m3")) == (409, True)
    otto.ask("/api/logout", {})
    assert otto.ask("/api/call", LOCK)[0] == 403


def test_a_removed_user_is_logged_out(secured):
    otto = Visitor(secured, "otto")
    assert otto.ask("/api/events?audit")[0] == 200
    Users(secured.state).remove("otto")
    assert otto.ask("/api/events?audit") == (403, {"error": "log in to see the audit trail"})
    assert otto.ask("/api/call", LOCK)[0] == 403


def test_another_name_or_another_sites_page_is_turned_away(tmp_path):
    with Served(secure(tmp_path), demo=True) as served:
        visitor, live = Visitor(served), f"ws://127.0.0.1:{served.http_port}/api/live"
        hosts = {
            "localhost:1": 200,
            "[::1]": 200,
            "Telescope.example": 200,
            "other.example": 421,
            "a@localhost": 421,
            "[": 421,
        }
        assert {host: visitor.ask("/", Host=host)[0] for host in hosts} == hosts
        for origin in ("http://other.example", "null", "http://127.0.0.1:1"):
            assert visitor.ask("/api/call", LOCK, Origin=origin)[0] == 403
            with pytest.raises(InvalidStatus):
                connect(live, origin=origin, proxy=None)
        assert visitor.ask("/api/call", LOCK, **{"Content-Type": "text/plain"})[0] == 415
        assert not served.read("m3.locked")
        assert visitor.ask("/api/call", LOCK, Origin=served.hmi)[0] == 200
        assert visitor.headers["Content-Security-Policy"].startswith("default-src 'self'")


def test_bad_requests_get_a_reason(demo):
    tilt = "m3.config.remote.cassegrain_tilt"
    for path, body, status, words in [
        ("/api/call", b"{", 400, "Invalid JSON"),
        ("/api/call", b"[" * 5000, 400, "Invalid JSON"),
        ("/api/call", {"path": 1}, 400, "path: "),
        ("/api/call", {"path": "m3.lok"}, 404, "did you mean 'm3.lock'"),
        ("/api/call", {"path": "m3.move", "arguments": {"rotation": 10**400, "tilt": {}}}, 400, "cannot be"),
        ("/api/call", b" " * (limits.HTTP_REQUEST_BYTES + 1), 413, "bytes"),
        ("/api/write", {"values": {tilt: float("nan")}}, 400, "finite"),
        ("/api/write", {"values": {"m3.state": "READY"}}, 400, "read-only"),
        ("/api/write", {"values": {"m3.rotation.ref.homed": True}}, 404, "unknown variable"),
        ("/api/write", {"values": {"m3.config.remote.tilt.angles[9]": 1}}, 400, "outside"),
        ("/api/condition", {"path": "telescope.elevation", "value": 100}, 400, "its range is 0 to 90"),
        ("/api/acknowledge", {"events": {"m3.io.silen": 1}}, 404, "did you mean 'm3.io.silent'"),
        ("/api/trend?path=m3.stat&seconds=5", None, 404, "did you mean 'm3.state'"),
        ("/api/trend?path=m3.config.current.tilt.angles&seconds=5", None, 400, "is an array"),
        ("/api/trend?path=m3.state&seconds=x", None, 400, "whole number"),
    ]:
        got, answer = Visitor(demo).ask(path, body)
        assert (got, words in answer["error"]) == (status, True), answer
    assert Visitor(demo).ask("/static/../api.py")[0] == 404


def test_requests_have_a_rate_and_a_silent_connection_is_dropped(demo, monkeypatch):
    monkeypatch.setattr(limits, "HTTP_REQUESTS_A_SECOND", 1)
    monkeypatch.setattr(limits, "GREETING_SECONDS", 0.5)
    assert 429 in [Visitor(demo).ask("/")[0] for _ in range(12)]
    with socket.create_connection(("127.0.0.1", demo.http_port), PATIENCE) as silent:
        assert silent.recv(1) == b""


def test_an_acknowledgement_is_for_the_occurrence_that_was_shown(demo):
    visitor, condition = Visitor(demo), demo.backend.alarms.conditions["m3.storage_failing"]
    demo.blip(condition.path)
    shown = condition.last.id
    demo.blip(condition.path)
    for event, status, acknowledged in ((shown, 409, False), (condition.last.id, 200, True)):
        assert visitor.ask("/api/acknowledge", {"events": {condition.path: event}})[0] == status
        assert condition.last.acknowledged is acknowledged


def test_a_faulty_screen_file_gives_way_to_a_generated_screen(tmp_path, monkeypatch):
    (tmp_path / "m3.yaml").write_text("format: 1\nvalues: {A: [gone]}\n")
    monkeypatch.setattr(screens, "locate", lambda *_: tmp_path / "m3.yaml")
    with Served(tmp_path) as served:
        (screen,) = Visitor(served).ask("/api/model")[1]["screens"]
    assert "plc check" in screen["problem"] and screen["values"]


def test_beyond_loopback_it_speaks_https_also_for_an_extensions_page(tmp_path, monkeypatch):
    monkeypatch.setattr(options, "is_loopback", lambda host: False)  # it takes 127.0.0.1 for the network
    extension = extensions.Extension(pages={"/metrics": lambda: extensions.Page("text/plain", b"up 1")})
    with Served(secure(tmp_path), extension=extension) as served:
        trust = ssl.create_default_context(cafile=Keys(tmp_path).certificate)
        connection = http.client.HTTPSConnection("127.0.0.1", served.http_port, context=trust)
        connection.request("GET", "/metrics")
        assert (served.hmi[:6], connection.getresponse().read()) == ("https:", b"up 1")
        connection.close()


def commander(served):
    return served.do(served.backend.authority.commander, "m3")


def audited(visitor, text):
    return [event["message"] for event in visitor.ask(f"/api/events?audit&text={text}")[1]]


@asynchronous
async def test_whoever_has_left_is_not_in_command(secured, monkeypatch):
    otto, olga, enid = (Visitor(secured, name) for name in ("otto", "olga", "enid"))
    otto.ask("/api/call", LOCK)
    otto.ask("/api/logout", {})
    assert olga.ask("/api/call", LOCK)[0] == 200
    Users(secured.state).remove("olga")
    await eventually(lambda: not commander(secured))

    with monkeypatch.context() as later:
        otto = Visitor(secured, "otto")
        assert otto.ask("/api/call", LOCK)[0] == 200
        later.setattr(authority, "LAPSE", 0)
        assert enid.ask("/api/call", LOCK)[0] == 200
    with monkeypatch.context() as later:
        later.setattr(logins, "time", types.SimpleNamespace(time=lambda: time.time() + logins.LOGIN_SECONDS))
        await eventually(lambda: not commander(secured))
    assert enid.ask("/api/call", LOCK)[0] == 403
    assert audited(Visitor(secured, "vera"), "logout")[-3:] == [
        "logout: the login has expired",
        "logout: the account has changed",
        "logout",
    ]


def test_a_login_outlasts_a_restart_and_a_logout_does_too(secured):
    otto, olga = Visitor(secured, "otto"), Visitor(secured, "olga")
    cookie = olga.cookie
    olga.ask("/api/logout", {})
    secured.stop()
    secured.start()
    assert otto.ask("/api/stop", {}) == (200, {})
    assert olga.ask("/api/stop", {}, Cookie=cookie)[0] == 403
    file = secured.state / "security/logins.json"
    assert otto.cookie.partition("=")[2] not in file.read_text()
    secured.stop()
    file.write_text("{")
    secured.start()
    assert otto.ask("/api/stop", {})[0] == 403


def test_other_requests_cannot_use_up_the_rate_of_stop(demo, monkeypatch):
    monkeypatch.setattr(limits, "HTTP_REQUESTS_A_SECOND", 1)
    assert 429 in [Visitor(demo).ask("/")[0] for _ in range(12)]
    assert Visitor(demo).ask("/api/stop", {})[0] == 200
    assert demo.read("m3.stop.accepted") == 1


def test_a_configuration_is_applied_whole_or_not_at_all(demo):
    def configure(**values):
        named = {name.replace("__", "."): value for name, value in values.items()}
        return Visitor(demo).ask("/api/configure", {"mechanism": "m3", "values": named})[0]

    def tilts():
        return [demo.read(f"m3.config.{which}.cassegrain_tilt") for which in ("current", "remote")]

    assert configure(cassegrain_tilt=0.5, tilt_tolerance=-1) == 400  # by its range
    assert configure(cassegrain_tilt=0.5, tilt_tolerancy=2) == 404
    assert configure(cassegrain_tilt=0.5, rotation__axis__minimum=999) == 409  # by the program
    assert tilts() == [0, 0]
    Visitor(demo).ask("/api/write", {"values": {"m3.config.remote.tilt_tolerance": 99}})
    assert configure(cassegrain_tilt=0.5) == 200
    assert (tilts(), demo.read("m3.config.current.tilt_tolerance")) == ([0.5, 0.5], 11.5)


def test_a_full_disk_fails_a_store_of_the_history_but_no_command(demo):
    visitor, store = Visitor(demo), demo.backend.history.store
    demo.backend.history._thread.submit(store._db.execute, "PRAGMA max_page_count = 1").result()
    for _ in range(10):
        arguments = {"alarm": "m3.drifted", "comment": "é" * 500}
        assert visitor.ask("/api/call", {"path": "plc.comment", "arguments": arguments})[0] == 200
    visitor.ask("/api/events")
    assert demo.backend.history.failing
    demo.backend.history._thread.submit(store._db.execute, "PRAGMA max_page_count = 99999").result()
    assert len(visitor.ask("/api/events?text=commented")[1]) == 10


def test_a_shelving_outlasts_a_restart_and_a_one_shot_ends_when_the_alarm_goes(demo):
    def shelve(**arguments):
        given = {"alarm": "m3.storage_failing", **arguments}
        return Visitor(demo).ask("/api/call", {"path": "plc.shelve", "arguments": given})[0]

    def shelved():
        return [each.path for each in demo.do(demo.backend.alarms.shelved)]

    assert [shelve(seconds=n) for n in (0, 86_401, 600)] == [400, 400, 200]
    demo.stop()
    demo.start()
    demo.blip("m3.storage_failing")
    assert shelved() == ["m3.storage_failing"]
    assert shelve(seconds=600, one_shot=True) == 200 and shelved()
    demo.blip("m3.storage_failing")
    demo.do(demo.bench.run, 0.1)
    demo.do(demo.backend.refresh)
    assert not shelved()


def test_events_are_filtered_and_paged_to_the_oldest(demo):
    for n in range(1, 451):
        event = Event(n, n, "raised", f"m3.a{n}", "100% Hot", severity="fault" if n % 2 else "warning")
        demo.do(demo.backend.history.note_event, event)

    def ids(query):
        return [event["id"] for event in Visitor(demo).ask(f"/api/events?{query}")[1]]

    assert [n for skip in (0, 200, 400) for n in ids(f"to=450&skip={skip}")] == list(range(450, 0, -1))
    assert ids("from=10&to=14&severity=fault&text=%25+hot") == [13, 11]
    assert (ids("text=a449"), ids("text=severity"), ids("text=_")) == ([449], [], [])
    assert Visitor(demo).ask("/api/events?from=nan")[0] == 400


def test_a_period_is_given_for_drawing_and_as_csv(demo):
    samples = [
        Sample(5, 1.5, None),
        Sample(15, 2.5, "LINK_DOWN"),
        Sample(16, "=1", None),
        Sample(25, 3, None),
    ]
    history, query = demo.backend.history, "/api/series?path=m3.rotation.twist&from=10&to=20"
    history._thread.submit(history.store.write, [("m3.rotation.twist", s) for s in samples], []).result()
    assert Visitor(demo).ask(query)[1]["m3.rotation.twist"][:2] == [[5, 1.5], [15, None]]
    assert Visitor(demo).ask(f"{query}&csv")[1].splitlines() == [
        "time,variable,value,quality",
        "1970-01-01T00:00:05.000+00:00,m3.rotation.twist,1.5,GOOD",
        "1970-01-01T00:00:15.000+00:00,m3.rotation.twist,2.5,LINK_DOWN",
        "1970-01-01T00:00:16.000+00:00,m3.rotation.twist,,GOOD",
    ]


def test_https_answers_to_the_name_in_its_certificate(tmp_path, monkeypatch):
    monkeypatch.setattr(options, "is_loopback", lambda host: False)
    with Served(secure(tmp_path)) as served:
        trust = ssl.create_default_context(cafile=Keys(tmp_path).certificate)
        connection = http.client.HTTPConnection("telescope.example", served.http_port)
        plain = socket.create_connection(("127.0.0.1", served.http_port), PATIENCE)
        connection.sock = trust.wrap_socket(plain, server_hostname="telescope.example")
        headers = {
            "Content-Type": "application/json",
            "Origin": f"https://telescope.example:{served.http_port}",
        }
        connection.request("POST", "/api/login", json.dumps({"name": "otto", "password": PASSWORD}), headers)
        response = connection.getresponse()
        assert (json.load(response), "Secure" in response.headers["Set-Cookie"]) == (
            {"role": "operator"},
            True,
        )
        connection.close()
