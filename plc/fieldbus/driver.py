"""What every driver has in common. Times are nanoseconds on the scan's clock."""

from __future__ import annotations

import abc
import dataclasses
from collections.abc import Callable, Collection, Generator
from typing import Any

import transitions

from plc.fieldbus.cyclic import Plan
from plc.fieldbus.protocols import PROTOCOLS, Protocol

MILLISECOND = 1_000_000


class BadReply(Exception):
    """The reply is missing, is corrupt, or cannot be the answer to the request."""


@dataclasses.dataclass(slots=True)
class Exchange:
    """A request, and how to find its answer.

    `parse` takes what it has used out of the received bytes, and returns None until the answer is whole.
    """

    request: bytes
    parse: Callable[[bytearray], Any]
    patience: int = 100 * MILLISECOND


# It yields exchanges and is sent their answers. A missing answer is thrown in as `BadReply`.
Dialogue = Generator[Exchange, Any, None]


class Driver(abc.ABC):
    """Keeps one device's part of the process image. It is `offline` until the device has been set up."""

    LAPSE = 250 * MILLISECOND  # unheard for so long, a device may have restarted, and is set up again

    def __init_subclass__(
        cls,
        protocol: str = "",
        inputs: Collection[str] = (),
        outputs: Collection[str] = (),
        over_tcp: bool | None = None,
    ) -> None:
        """With `protocol`, a link can name the driver. By default that may be a serial or a TCP link."""
        super().__init_subclass__()
        if protocol:
            if missing := [n for n in ("set_up", "exchange") if getattr(cls, n) is getattr(Driver, n)]:
                raise TypeError(f"{cls.__name__} must define {' and '.join(missing)}")
            PROTOCOLS[protocol] = Protocol.alone(cls, inputs, outputs, over_tcp)

    def __init__(self, path: str) -> None:
        self.path = path
        self.inputs: dict[str, float] = {}
        self.outputs: dict[str, float] = {}
        self.valid = False
        self.lapse = self.LAPSE  # a slow link lengthens it
        self.shares_line = False  # then it cannot lapse merely by waiting for its turn
        self.sequence = self.setups = self.errors = self.sample_time = self.round_trip = 0
        self.problem = ""  # what went wrong last
        self.asked_at = self.answered_at = 0  # of the latest exchange; kept by the link
        self.state = "offline"
        # It is its own model, since the methods that it would add here slow every attribute
        self._supervision = transitions.Machine(
            states=["offline", "online", "faltering"],
            initial=self.state,
            transitions=[
                ["succeed", "*", "online"],
                ["falter", "online", "faltering"],
                ["lose", "*", "offline"],
            ],
            auto_transitions=False,
            ignore_invalid_triggers=True,
        )

    def turn(self, now: int) -> Dialogue:
        """All that is said to the device in one cycle."""
        if now - self.sample_time > self.lapse and (
            self.state == "faltering" or (self.state == "online" and not self.shares_line)
        ):
            self.disconnected()
        try:
            if self.state == "offline":
                yield from self.set_up()
                self.setups += 1
            elif self.state == "faltering":
                yield from self.resynchronise()
            yield from self.exchange()
        except BadReply as error:
            self.errors += 1
            self.problem = str(error)
            if self.state == "online":
                self._take("falter")
            return
        self.sequence += 1
        if self.state != "online":
            self._take("succeed")
            self.valid = True

    def probe(self) -> Dialogue:
        """A turn that only reads. It leaves `valid` true and the inputs filled, or else the `problem`."""
        try:
            yield from self.look()
        except BadReply as error:
            self.errors += 1
            self.valid, self.problem = False, str(error)
        else:
            self.sequence += 1
            self.valid = True

    def disconnected(self) -> None:
        self.valid = False
        self._take("lose")

    def _take(self, event: str) -> None:
        self._supervision.dispatch(event)
        self.state = self._supervision.models[0].state

    def sampled(self) -> None:
        """The latest exchange has brought the inputs; they were read about halfway through it."""
        self.sample_time = (self.asked_at + self.answered_at) // 2
        self.round_trip = self.answered_at - self.asked_at

    @abc.abstractmethod
    def set_up(self) -> Dialogue:
        """Bring the device from any state to a known one, at rest."""

    def resynchronise(self) -> Dialogue:
        """Make sure that a late reply is not taken for the next answer."""
        yield from ()

    @abc.abstractmethod
    def exchange(self) -> Dialogue:
        """Write the outputs, read the inputs, and call `sampled`."""

    def plan(self) -> Plan | None:
        """What `exchange` does in an ordinary turn, for the link to compile and to run in its place.

        The dialogue still sets the device up, and takes over whenever a reply is late or does not fit.
        A subclass has no plan unless it defines this method itself.
        """
        return None

    def look(self) -> Dialogue:
        """Read the inputs and call `sampled`, with requests that change nothing in the device."""
        yield from ()
        raise BadReply("its driver cannot read it without setting it up")
