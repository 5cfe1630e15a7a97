"""Roller and ball screws."""

from __future__ import annotations

import math

from twin.report.calculation import Calculation, margin, number, result

UNLOADING = 2**1.5  # the load, in preloads, at which one half of a nut goes slack
PRELOAD_EFFICIENCY = 0.9  # of the lifting efficiency


class Screw(Calculation, kind="screw"):
    """A preloaded screw. `friction` is the torque that it takes with no load."""

    lead = number("mm")
    diameter = number("mm")
    load = number("N")
    efficiency = number()
    lowering_efficiency = number()
    preload = number("N")
    friction = number("N*m")
    motor_limit = number("N*m")
    brake = number("N*m")
    length = number("mm")
    modulus = number("Pa")
    nut_stiffness = number("N/m")
    bearing_stiffness = number("N/m")

    def _lowering(self) -> float:
        """Unless it is given, the losses are those of lifting."""
        return float(self.given.get("lowering_efficiency", 2 - 1 / self.efficiency))

    def _radius(self) -> float:
        return self.lead / math.tau

    @result("deg", "Lead angle")
    def lead_angle(self) -> float:
        return math.atan(self.lead / (math.pi * self.diameter))

    @result("N", "Least preload that the load does not lift")
    def least_preload(self) -> float:
        return self.load / UNLOADING

    @result("N*m", "Torque from the preload")
    def preload_torque(self) -> float:
        return self.preload * self._radius() * (1 / (PRELOAD_EFFICIENCY * self.efficiency) - self._lowering())

    @result("N*m", "Torque to lift the load")
    def lifting_torque(self) -> float:
        return self.load * self._radius() / self.efficiency

    @result("N*m", "Torque to lift it, with friction")
    def total_torque(self) -> float:
        return self.lifting_torque + self.friction

    @result("N*m", "Torque of the load on the shaft")
    def lowering_torque(self) -> float:
        return self.load * self._radius() * max(0, self._lowering())

    @result("N*m", "Torque to hold it, with friction")
    def holding_torque(self) -> float:
        return max(0, self.lowering_torque - self.friction)

    @result("N", "Load that drives it back")
    def back_driving_load(self) -> float:
        return self.friction / (self._radius() * self._lowering()) if self._lowering() > 0 else math.inf

    @result("N/um", "Stiffness of the screw")
    def screw_stiffness(self) -> float:
        return self.modulus * math.pi * self.diameter**2 / (4 * self.length)

    @result("N/um", "Stiffness of screw, nut and bearing")
    def stiffness(self) -> float:
        return 1 / (1 / self.screw_stiffness + 1 / self.nut_stiffness + 1 / self.bearing_stiffness)

    @margin("Motor's torque over torque needed")
    def motor_margin(self) -> float:
        return self.motor_limit / self.total_torque

    @margin("Brake's torque over the load's")
    def brake_margin(self) -> float:
        return self.brake / self.lowering_torque
