"""Carries a link's bytes over TCP or a serial port. Nothing here blocks, so no link delays another."""

from __future__ import annotations

import errno
import os
import selectors
import socket

import serial

from plc.fieldbus.driver import MILLISECOND
from plc.fieldbus.link import Link
from plc.fieldbus.plan import Address

FIRST_RETRY = 100 * MILLISECOND
LONGEST_RETRY = 2000 * MILLISECOND
CONNECT_PATIENCE = 2000 * MILLISECOND


class Transport:
    """Keeps a link's port open. The selector's keys hold the transport, whose `ready` serves them."""

    def __init__(self, link: Link, address: Address, selector: selectors.BaseSelector) -> None:
        self.link, self._address, self._selector = link, address, selector
        self._port: socket.socket | serial.Serial | None = None
        self._connecting = False
        self._retry_at, self._delay, self._now = 0, FIRST_RETRY, 0

    def poll(self, now: int) -> None:
        self._now = now
        try:
            if self._port is None and now >= self._retry_at:
                self._open()
            elif self._connecting and now >= self._retry_at:
                raise TimeoutError("no answer to the connection")
            self.link.poll(now)
        except (OSError, ValueError) as error:
            self._fail(error)

    def ready(self, now: int) -> None:
        assert self._port
        self._now = now
        try:
            if self._connecting:
                self._finish_connecting()
                return
            data = os.read(self._port.fileno(), 4096)
            if not data:
                raise ConnectionError("the far end closed")
            self._delay = FIRST_RETRY
            self.link.receive(data, now)
        except BlockingIOError:
            return
        except OSError as error:
            self._fail(error)

    def close(self) -> None:
        if self._port:
            self._selector.unregister(self._port)
            self._port.close()
        self._port, self._connecting = None, False

    def _open(self) -> None:
        address = self._address
        if isinstance(address.port, str):
            self._port = serial.Serial(address.port, address.baud, timeout=0, exclusive=True)
            self._selector.register(self._port, selectors.EVENT_READ, self)
            self.link.opened(self._send)
            return
        family, kind, _, _, target = socket.getaddrinfo(address.host, address.port, type=socket.SOCK_STREAM)[
            0
        ]
        self._port = connection = socket.socket(family, kind)
        self._selector.register(connection, selectors.EVENT_WRITE, self)
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._connecting, self._retry_at = True, self._now + CONNECT_PATIENCE
        if (code := connection.connect_ex(target)) not in (0, errno.EINPROGRESS):
            raise OSError(code, os.strerror(code))

    def _finish_connecting(self) -> None:
        assert isinstance(self._port, socket.socket)
        if code := self._port.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
            raise OSError(code, os.strerror(code))
        self._connecting = False
        self._selector.modify(self._port, selectors.EVENT_READ, self)
        self.link.opened(self._send)

    def _send(self, data: bytes) -> None:
        assert self._port
        try:
            sent = os.write(self._port.fileno(), data)
        except BlockingIOError:
            sent = 0
        if sent < len(data):  # closing drops what is queued, so that it is not obeyed later
            raise ConnectionError("the far end takes no more")

    def _fail(self, error: Exception) -> None:
        self.close()
        self.link.lost(f"{self._address}: {error}")
        self._retry_at, self._delay = self._now + self._delay, min(2 * self._delay, LONGEST_RETRY)
