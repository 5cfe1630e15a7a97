"""Lumped heat."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from twin.report.calculation import Calculation, Curves, Plot, number, result


class HeatedNode(Calculation, kind="heated_node"):
    """Something of one temperature, whose neighbours keep theirs."""

    capacity = number("J/K")
    conductance = number("W/K")
    power = number("W")

    @result("min", "Time constant, if its neighbours hold still")
    def time_constant(self) -> float:
        return self.capacity / self.conductance

    @result("K", "Steady rise at full power")
    def rise(self) -> float:
        return self.power / self.conductance

    @result("K/min", "Fastest warming by that power")
    def warming(self) -> float:
        return self.power / self.capacity

    def plots(self) -> Iterator[Plot]:
        constants = np.linspace(0, 5, 51)
        rise = self.rise * -np.expm1(-constants)
        yield Curves("At full power", constants * self.time_constant, "Time", "min", "K", {"Rise": rise})
