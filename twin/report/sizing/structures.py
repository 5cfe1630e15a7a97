"""Beams, rings, shafts and welds under static loads."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from twin.report.calculation import Calculation, Curves, Plot, margin, number, result


class BoxSection(Calculation, kind="box_section"):
    """Two flanges with two webs between them, bent about the axis along the flanges."""

    width = number("mm")
    depth = number("mm")
    flange = number("mm")
    web = number("mm")
    web_spacing = number("mm")  # between their middles

    def _clear(self) -> float:
        if self.depth <= 2 * self.flange:
            raise ValueError("the flanges leave no room for webs")
        return self.depth - 2 * self.flange

    @result("mm^2", "Area")
    def area(self) -> float:
        return 2 * (self.width * self.flange + self.web * self._clear())

    @result("cm^4", "Second moment of area")
    def second_moment(self) -> float:
        return (self.width * self.depth**3 - (self.width - 2 * self.web) * self._clear() ** 3) / 12

    @result("cm^3", "Section modulus")
    def section_modulus(self) -> float:
        return self.second_moment / (self.depth / 2)

    @result("cm^4", "Polar moment of area")
    def polar_moment(self) -> float:
        webs = self._clear() * ((self.web_spacing + self.web) ** 3 - (self.web_spacing - self.web) ** 3)
        return self.second_moment + (2 * self.flange * self.width**3 + webs) / 12


class _Stressed(Calculation):
    allowed_bending = number("Pa")
    allowed_shear = number("Pa")


class RingBeam(_Stressed, kind="ring_beam"):
    """A level ring on two trunnions, unrolled into a beam that overhangs each by a quarter of its length.

    Part of its weight is its own; the rest bears on evenly spaced blocks, none at a trunnion. Torsion is
    taken on the polar moment, at the radius of gyration, which flatters any section but a round one.
    """

    diameter = number("mm")  # the mean one
    weight = number("N")  # all of it
    own_weight = number("N")
    blocks = number()
    area = number("mm^2")
    second_moment = number("mm^4")
    section_modulus = number("mm^3")
    polar_moment = number("mm^4")
    modulus = number("Pa")
    shear_modulus = number("Pa")

    @result("mm", "Length, unrolled")
    def length(self) -> float:
        return math.pi * self.diameter

    @result("N*m", "Bending moment at a trunnion")
    def moment(self) -> float:
        return self.weight * self.length / 32

    @result("MPa", "Bending stress")
    def bending_stress(self) -> float:
        return self.moment / self.section_modulus

    @result("mm", "Deflection between the trunnions")
    def deflection(self) -> float:
        return self.weight * (self.length / 2) ** 3 / (768 * self.modulus * self.second_moment)

    @result("N*m", "Torsion at a trunnion")
    def torsion(self) -> float:
        if not 4 <= self.blocks <= 1000 or self.blocks % 4:
            raise ValueError("the number of blocks must be a multiple of 4, up to 1000")
        radius, pitch = self.diameter / 2, math.tau / self.blocks
        arms = sum(radius * math.cos((n + 0.5) * pitch) for n in range(round(self.blocks / 4)))
        own = self.own_weight / self.length * radius**2 / 2
        return own + (self.weight - self.own_weight) / self.blocks * arms

    @result("MPa", "Shear stress, with the torsion's")
    def shear_stress(self) -> float:
        return self.weight / 2 / self.area + self.torsion / math.sqrt(self.polar_moment * self.area)

    @result("rad", "Twist over a quarter")
    def twist(self) -> float:
        return self.torsion * self.length / 4 / (self.shear_modulus * self.polar_moment)

    @margin("Allowed over actual bending stress")
    def bending_margin(self) -> float:
        return self.allowed_bending / self.bending_stress

    @margin("Allowed over actual shear stress")
    def shear_margin(self) -> float:
        return self.allowed_shear / self.shear_stress

    def plots(self) -> Iterator[Plot]:
        angle = np.linspace(0, math.tau, 145)
        moment = self.moment * (1 - np.abs(np.arcsin(np.sin(angle))) / (math.pi / 2)) ** 2
        yield Curves("Bending moment", angle, "From a trunnion", "deg", "kN*m", {"Moment": moment})


class _Overhung(Calculation):
    """Something round that carries a torque, and a load at the end of an arm."""

    diameter = number("mm")
    load = number("N", 0)
    arm = number("mm", 0)
    torque = number("N*m", 0)


class Shaft(_Overhung, _Stressed, kind="shaft"):
    """A solid shaft, by allowable stress and by the ASME code for transmission shafting."""

    yield_strength = number("Pa")
    ultimate_strength = number("Pa")
    keyway_factor = number("", 1)  # 0.75 with a keyway
    bending_shock = number("", 1.5)
    torsion_shock = number("", 1)

    def _section_modulus(self) -> float:
        return math.pi * self.diameter**3 / 32

    @result("MPa", "Bending stress")
    def bending_stress(self) -> float:
        return self.load * self.arm / self._section_modulus()

    @result("MPa", "Shear stress, with the torque's")
    def shear_stress(self) -> float:
        return self.load / (math.pi * self.diameter**2 / 4) + self.torque / (2 * self._section_modulus())

    @result("mm", "Least diameter, by the ASME code")
    def least_diameter(self) -> float:
        allowed = self.keyway_factor * min(0.3 * self.yield_strength, 0.18 * self.ultimate_strength)
        moment = math.hypot(self.bending_shock * self.load * self.arm, self.torsion_shock * self.torque)
        return math.cbrt(16 * moment / (math.pi * allowed))

    @margin("Allowed over actual bending stress")
    def bending_margin(self) -> float:
        return self.allowed_bending / self.bending_stress

    @margin("Allowed over actual shear stress")
    def shear_margin(self) -> float:
        return self.allowed_shear / self.shear_stress

    @margin("Diameter over the least")
    def diameter_margin(self) -> float:
        return self.diameter / self.least_diameter


class FilletWeld(_Overhung, kind="fillet_weld"):
    """A fillet all round a shaft, taken as a line."""

    allowed_stress = number("Pa")
    size = number("mm")

    @result("N/mm", "Force on each length of weld")
    def line_force(self) -> float:
        circle = math.pi * self.diameter**2 / 4
        shear = self.load / (math.pi * self.diameter) + self.torque / (2 * circle)
        return math.hypot(shear, self.load * self.arm / circle)

    @result("mm", "Least size of the fillet")
    def least_size(self) -> float:
        return self.line_force * math.sqrt(2) / self.allowed_stress

    @margin("Size over the least")
    def size_margin(self) -> float:
        return self.size / self.least_size
