"""Lumped heat: nodes with a heat capacity, and the conduction and radiation between them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Annotated

import pydantic

from plc.files.diagnostics import CheckError
from plc.files.yamlfile import Placed, Text
from twin.part import Part, Scope, Shared, Signal, Spec
from twin.units import Area, Conductance, HeatCapacity, Power, Temperature, measured_in

STEFAN_BOLTZMANN = 5.670374419e-8
LONGEST_STEP = 0.5  # seconds
SHORTEST_STEP = 1e-3
STEPS_A_TIME_CONSTANT = 20
HOTTEST = 400.0  # K; radiation is taken to be at its stiffest here
RATE_FILTER = 10.0  # seconds over which a rate is judged

KelvinPerMinute = Annotated[float, measured_in("K/min", "a rate of warming", 1 / 60)]


class Mass:
    """The state of a node. That of the surroundings has no end to its capacity."""

    __slots__ = (
        "capacity",
        "coupling",
        "heat",
        "highest",
        "rate",
        "smooth",
        "supply",
        "temperature",
        "top_rate",
    )

    def __init__(self, temperature: float, capacity: float = math.inf, supply: float = 0) -> None:
        self.temperature = self.highest = temperature
        self.capacity, self.supply = capacity, supply  # the supply is steady from step to step: W
        self.heat = 0.0  # what flows in during this step: W
        self.coupling = 0.0  # to all its neighbours: W/K
        self.rate = self.smooth = self.top_rate = 0.0


class Network(Shared):
    """Get it with `scope.shared(Network)`. Call `advance` before reading or changing any mass.

    It steps on a grid of its own, so that slow heat costs little beside fast mechanics.
    """

    def __init__(self, scope: Scope) -> None:
        self._clock, self.step = scope.clock, LONGEST_STEP
        self.masses: list[Mass] = []
        self.links: list[tuple[Mass, Mass, float, float]] = []  # with W/K and W/K⁴
        self.pumps: list[Callable[[float], None]] = []  # each is given the step, and adds to masses' heat
        self._time = float(self._clock.now)

    def advance(self) -> float:
        """Integrate to the last whole step, and give the seconds from there to now."""
        while self._clock.now - self._time >= self.step - 1e-9:
            self._time += self.step
            self._take_step(self.step)
        return self._clock.now - self._time

    def _take_step(self, step: float) -> None:
        for one, other, conductance, radiation in self.links:
            flow = conductance * (one.temperature - other.temperature)
            if radiation:
                flow += radiation * (one.temperature**4 - other.temperature**4)
            one.heat -= flow
            other.heat += flow
        for pump in self.pumps:
            pump(step)
        weight = step / (step + RATE_FILTER)
        for mass in self.masses:
            mass.rate = rate = (mass.heat + mass.supply) / mass.capacity
            mass.temperature += rate * step
            mass.heat = 0.0
            mass.smooth += (rate - mass.smooth) * weight
            if abs(mass.smooth) > mass.top_rate:
                mass.top_rate = abs(mass.smooth)
            if mass.temperature > mass.highest:
                mass.highest = mass.temperature


class NodeSpec(Spec):
    capacity: HeatCapacity = pydantic.Field(gt=0)
    start: Temperature = pydantic.Field(gt=0)
    dissipation: Power = pydantic.Field(0, description="Heat that is always made in it")
    highest: Temperature = pydantic.Field(math.inf, description="To pass this is damage")
    fastest: KelvinPerMinute = pydantic.Field(math.inf, description="To change faster is damage")


class ThermalNode(Part[NodeSpec], kind="thermal_node", spec=NodeSpec):
    """Something of one temperature."""

    def assemble(self) -> None:
        self.network = self.scope.shared(Network)
        self.mass = Mass(self.spec.start, self.spec.capacity, self.spec.dissipation)
        self.network.masses.append(self.mass)

    def temperature(self, ago: float = 0) -> float:
        """As of now, or of a moment before."""
        ahead = self.network.advance()
        return self.mass.temperature + self.mass.rate * (ahead - ago)

    def signals(self) -> Mapping[str, Signal]:
        return {"": self.temperature, "rate": self._rate}

    def damage(self) -> Iterator[str]:
        self.network.advance()
        if self.mass.top_rate > self.spec.fastest:
            yield f"its temperature changed at {self.mass.top_rate * 60:.2f} K/min"
        if self.mass.highest > self.spec.highest:
            yield f"it reached {self.mass.highest:.1f} K"

    def _rate(self) -> float:
        """In K/min."""
        self.network.advance()
        return self.mass.smooth * 60


class LinkSpec(Spec):
    between: tuple[Placed, Placed] = pydantic.Field(description="Each a node, or a condition in kelvin")
    conductance: Conductance = pydantic.Field(0, ge=0)
    radiating_area: Area = pydantic.Field(0, ge=0, description="Times the emissivity of the pair")


class ThermalLink(Part[LinkSpec], kind="thermal_link", spec=LinkSpec):
    def assemble(self) -> None:
        spec, network = self.spec, self.scope.shared(Network)
        one, other = (self._end(name, network) for name in spec.between)
        radiation = STEFAN_BOLTZMANN * spec.radiating_area
        network.links.append((one, other, spec.conductance, radiation))
        for mass in (one, other):
            mass.coupling += spec.conductance + 4 * radiation * HOTTEST**3
            while network.step * STEPS_A_TIME_CONSTANT * mass.coupling > mass.capacity:
                network.step /= 2
                if network.step < SHORTEST_STEP:
                    message = "this ties a node so tightly that it should be one with its neighbour"
                    raise CheckError.single(spec.at("between"), "bad-value", message)

    def _end(self, name: Text, network: Network) -> Mass:
        if not self.scope.has_condition(name):
            return self.scope.part(name, ThermalNode).mass
        surroundings = Mass(0)

        def follow(temperature: float) -> None:
            network.advance()
            surroundings.temperature = temperature

        self.scope.condition(name).watch(follow)
        return surroundings
