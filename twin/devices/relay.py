"""What a coupler's outputs can switch."""

from __future__ import annotations

import abc
from collections.abc import Callable, Mapping

import pydantic

from twin.part import Part, Process, S, Signal, Spec
from twin.terms import Term
from twin.units import Seconds


class Actuator(Part[S], abc.ABC):
    @abc.abstractmethod
    def drive(self, word: int) -> None:
        """Its output has changed to `word`."""


class RelaySpec(Spec):
    delay: Seconds = pydantic.Field(0.01, ge=0, description="From its coil to its contacts")


class Relay(Actuator[RelaySpec], kind="relay", spec=RelaySpec, compiled=True):
    def assemble(self) -> None:
        self.closed = False
        self.watchers: list[Callable[[bool], None]] = []

    def drive(self, word: int) -> None:
        self.scope.clock.process(self._switch(bool(word)))

    def _switch(self, closed: bool) -> Process:
        yield self.scope.clock.timeout(self.spec.delay)
        if closed != self.closed:
            self.closed = closed
            for watcher in self.watchers:
                watcher(closed)

    def signals(self) -> Mapping[str, Signal]:
        return {"": Term.steady(lambda: self.closed)}
