"""One line or connection, on which drivers take turns with one request outstanding."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from plc.fieldbus.driver import BadReply, Dialogue, Driver, Exchange

MAX_UNPARSED = 4096


class Link:
    """Its transport calls `opened`, `receive` and `lost`; the I/O cycle calls `poll`."""

    def __init__(self, name: str, drivers: Sequence[Driver]) -> None:
        self.name, self.drivers = name, drivers
        self._send: Callable[[bytes], None] | None = None
        self._received = bytearray()
        self._dialogue: Dialogue | None = None
        self._exchange: Exchange | None = None
        self._speaker = 0

    def opened(self, send: Callable[[bytes], None]) -> None:
        self._send = send

    def lost(self, problem: str) -> None:
        self._send = self._dialogue = self._exchange = None
        for driver in self.drivers:
            driver.problem = problem
            driver.disconnected()

    def poll(self, now: int) -> None:
        """Give up on an overdue answer, and begin a round of the drivers unless one is under way."""
        if self._exchange and now - self.drivers[self._speaker].asked_at >= self._exchange.patience:
            self._resume(now, BadReply("no answer"))
        if self._send and not self._dialogue:
            self._begin(0, now)

    def receive(self, data: bytes, now: int) -> None:
        if not self._exchange:
            return
        self._received += data
        try:
            answer = self._exchange.parse(self._received)
        except BadReply as error:
            answer = error
        if answer is None and len(self._received) > MAX_UNPARSED:
            answer = BadReply("the line carries noise")
        if answer is not None:
            self._resume(now, answer)

    def _begin(self, speaker: int, now: int) -> None:
        self._dialogue = self._exchange = None
        if speaker < len(self.drivers):
            self._speaker, self._dialogue = speaker, self.drivers[speaker].turn(now)
            self._resume(now, None)

    def _resume(self, now: int, answer: object) -> None:
        assert self._dialogue and self._send
        driver = self.drivers[self._speaker]
        driver.answered_at = now
        try:
            exchange = (
                self._dialogue.throw(answer) if isinstance(answer, BadReply) else self._dialogue.send(answer)
            )
        except StopIteration:
            self._begin(self._speaker + 1, now)
            return
        self._exchange, driver.asked_at = exchange, now
        self._received.clear()
        self._send(exchange.request)
