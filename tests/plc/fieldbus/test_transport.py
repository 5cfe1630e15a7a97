"""Real sockets and pseudo-terminals under a link. The test holds the clock."""

import itertools
import os
import selectors
import socket
import threading
import tty

import pytest

from plc.fieldbus.driver import MILLISECOND, Driver, Exchange
from plc.fieldbus.link import Link
from plc.fieldbus.plan import Address
from plc.fieldbus.transport import LONGEST_RETRY, SILENCE_PATIENCE, Transport, check_not_in_use
from plc.files.diagnostics import InputError


class Talker(Driver):
    """It says hello, and then the order of the moment. Any byte is an answer."""

    order = b"1"

    def set_up(self):
        yield Exchange(b"hello", lambda received: bytes(received) or None)

    def exchange(self):
        yield Exchange(self.order, lambda received: bytes(received) or None)
        self.sampled()


class Near:
    def __init__(self, **address):
        self.driver, self.selector, self.now = Talker("device"), selectors.SelectSelector(), 0
        self.transport = Transport(Link("link", [self.driver]), Address(**address), self.selector)

    def cycle(self, milliseconds=10):
        self.now += milliseconds * MILLISECOND
        self.transport.poll(self.now)

    def hear(self):
        ((key, _),) = self.selector.select(10)
        key.data.ready(self.now)

    def greet(self, far):
        """Give the first order that the far end gets."""
        self.cycle()
        assert os.read(far, 99) == b"hello"
        os.write(far, b"!")
        self.hear()
        order = os.read(far, 99)
        os.write(far, b"!")
        self.hear()
        assert self.driver.valid
        return order

    def connect(self, listener):
        self.cycle(2000)
        self.hear()
        return listener.accept()[0]


@pytest.fixture
def listener():
    with socket.create_server(("127.0.0.1", 0)) as listening:
        yield listening


def plug_in(name):
    far, near = os.openpty()
    tty.setraw(near)
    name.symlink_to(os.ttyname(near))
    os.close(near)
    return far


def test_a_new_connection_is_set_up_again_and_gets_no_old_order(listener):
    near = Near(port=listener.getsockname()[1])
    with near.connect(listener) as far:
        assert near.greet(far.fileno()) == b"1"
        near.cycle()  # an order is on its way when the connection breaks
    near.hear()
    assert not near.driver.valid
    near.driver.order = b"2"
    with near.connect(listener) as far:
        assert (near.greet(far.fileno()), near.driver.setups) == (b"2", 2)


def test_a_silent_connection_is_given_up(listener):
    near = Near(port=listener.getsockname()[1])
    with near.connect(listener):
        near.cycle()
        near.cycle(SILENCE_PATIENCE // MILLISECOND + 1)
        assert not near.transport.is_open and "no answer" in near.driver.problem


def test_retries_back_off_to_a_bound(tmp_path):
    near, tries = Near(port=str(tmp_path / "missing")), []
    for _ in range(1000):
        near.driver.problem = ""
        near.cycle()
        tries += [near.now] * near.driver.problem.endswith("No such file or directory")
    gaps = [(later - earlier) / LONGEST_RETRY for earlier, later in itertools.pairwise(tries)]
    assert gaps == [0.05, 0.1, 0.2, 0.4, 0.8, 1, 1, 1]


def test_a_replugged_serial_adapter_is_found_again(tmp_path):
    name = tmp_path / "adapter"
    far, near = plug_in(name), Near(port=str(name))
    assert near.greet(far) == b"1"
    os.close(far), name.unlink()
    near.hear()
    assert not near.driver.valid
    near.cycle(500)
    far, near.driver.order, near.now = plug_in(name), b"2", near.now + LONGEST_RETRY
    assert near.greet(far) == b"2"
    os.close(far)


def test_two_controllers_cannot_share_a_serial_port(tmp_path):
    name = tmp_path / "adapter"
    far, first, second = plug_in(name), Near(port=str(name)), Near(port=str(name))
    first.greet(far)
    with pytest.raises(InputError, match="another program"):
        check_not_in_use(Address(port=str(name)))
    second.cycle()
    assert "another program" in second.driver.problem
    assert first.transport.is_open
    os.close(far)


def test_a_slow_name_server_holds_nothing_up(listener, monkeypatch):
    answer, look_up = threading.Event(), socket.getaddrinfo

    def slow(host, port, flags, **options):
        if flags & socket.AI_NUMERICHOST:
            raise socket.gaierror
        answer.wait(60)
        return look_up("127.0.0.1", port, **options)

    monkeypatch.setattr(socket, "getaddrinfo", slow)
    near = Near(host="coupler.test", port=listener.getsockname()[1])
    near.cycle()
    assert not near.selector.get_map()
    answer.set()
    while not near.selector.get_map():
        near.cycle()
    near.hear()
    assert near.transport.is_open
