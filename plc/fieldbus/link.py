"""One line or connection, on which drivers take turns with one request outstanding."""

from __future__ import annotations

import collections
from collections.abc import Callable, Sequence

from plc.fieldbus.driver import MILLISECOND, BadReply, Dialogue, Driver, Exchange

MAX_UNPARSED = 4096
RETRY = 250 * MILLISECOND  # between tries at absent devices, while others on the line answer


class Link:
    """Its transport calls `opened`, `receive` and `lost`; the I/O cycle calls `poll`.

    A round of the drivers begins at most once in a `cycle`. A request is held back until the line has been
    quiet for `silence`: `due` is then the time at which the transport should call `wake`.
    """

    def __init__(
        self, name: str, drivers: Sequence[Driver], cycle: int = 0, silence: int = 0, read_only: bool = False
    ) -> None:
        self.name, self.drivers = name, drivers
        self.due: int | None = None
        self._cycle, self._silence, self._read_only = cycle, silence, read_only
        self._send: Callable[[bytes], None] | None = None
        self._received = bytearray()
        self._round: collections.deque[Driver] = collections.deque()
        self._round_wanted = False
        self._speaker = drivers[0]
        self._dialogue: Dialogue | None = None
        self._exchange: Exchange | None = None
        self._absent: list[Driver] = []  # the one that has waited longest comes first
        self._next_round = self._next_retry = self._quiet_at = 0
        for driver in drivers:
            driver.lapse, driver.shares_line = max(driver.LAPSE, 3 * cycle), len(drivers) > 1

    def opened(self, send: Callable[[bytes], None]) -> None:
        self._send = send

    def lost(self, problem: str) -> None:
        self._send = self._dialogue = self._exchange = self.due = None
        self._round.clear()
        self._absent.clear()
        for driver in self.drivers:
            driver.problem = problem
            driver.disconnected()

    def poll(self, now: int) -> None:
        """Give up on an overdue answer, and begin a round of the drivers, now or when this one has ended."""
        if now >= self._next_round:
            self._round_wanted = True
            if self._cycle:
                self._next_round = now - now % self._cycle + self._cycle
        if not self._exchange:
            if self._send and self._round_wanted:
                self._resume(now, None)
        elif now - self._speaker.asked_at >= self._exchange.patience:
            self._resume(now, BadReply(self._why_unanswered()))
        else:
            self.wake(now)

    def wake(self, now: int) -> None:
        """Send the request that has been held back, if the line has been quiet long enough."""
        if self.due is not None and now >= self.due:
            self._ask(now)

    def receive(self, data: bytes, now: int) -> None:
        self._quiet_at = now + self._silence
        if self.due is not None:
            self.due = self._quiet_at
        elif self._exchange:
            self._received += data
            try:
                answer = self._exchange.parse(self._received)
            except BadReply as error:
                answer = error
            if answer is None and len(self._received) > MAX_UNPARSED:
                answer = BadReply("the line carries noise")
            if answer is not None:
                self._resume(now, answer)

    def _why_unanswered(self) -> str:
        if self.due is not None:
            return "the line is never quiet"
        return "no valid answer" if self._received else "no answer"

    def _speakers(self, now: int) -> list[Driver]:
        """Waiting for an absent device delays the others, so only one is tried, and only now and then."""
        retrying = now >= self._next_retry or len(self._absent) == len(self.drivers)
        return [d for d in self.drivers if d not in self._absent] + self._absent[:retrying]

    def _resume(self, now: int, answer: object) -> None:
        """Go on with the round until there is something to ask."""
        self.due = None
        while True:
            if self._dialogue is None:
                if not self._round:
                    if not self._round_wanted:
                        return
                    self._round_wanted = False
                    self._round.extend(self._speakers(now) if self._absent else self.drivers)
                self._speaker = speaker = self._round.popleft()
                self._dialogue = speaker.probe() if self._read_only else speaker.turn(now)
            self._speaker.answered_at = now
            try:
                if isinstance(answer, BadReply):
                    self._exchange = self._dialogue.throw(answer)
                else:
                    self._exchange = self._dialogue.send(answer)
                break
            except StopIteration:
                self._dialogue = self._exchange = answer = None
                if self._absent or not self._speaker.valid:
                    self._note_presence(now)
        if now < self._quiet_at:
            self._speaker.asked_at, self.due = now, self._quiet_at
        else:
            self._ask(now)

    def _note_presence(self, now: int) -> None:
        if self._speaker in self._absent:
            self._absent.remove(self._speaker)
        if not self._speaker.valid:
            self._absent.append(self._speaker)
            self._next_retry = now + RETRY

    def _ask(self, now: int) -> None:
        assert self._send and self._exchange
        self._speaker.asked_at, self.due = now, None
        self._received.clear()
        self._send(self._exchange.request)
