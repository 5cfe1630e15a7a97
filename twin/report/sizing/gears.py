"""Teeth, wheels and sprockets, and the shafts that carry them."""

from __future__ import annotations

import math

from twin.report.calculation import Calculation, margin, number, result
from twin.units import DEGREE

STRENGTH_PER_BRINELL = 3.45e6  # of steel
ENDURANCE = 0.4  # of steel's strength


class _LineContact(Calculation):
    """Two cylinders that are pressed together, after Hertz."""

    width = number("mm")
    modulus = number("Pa")
    ring_modulus = number("Pa")
    poisson = number("", 0.3)
    allowed_pressure = number("Pa")

    def _hertz(self, force: float, radius: float, other_radius: float) -> tuple[float, float]:
        """The half width of the contact, and the greatest pressure in it."""
        other = self.given.get("ring_modulus", self.modulus)
        compliance = (1 - self.poisson**2) * (1 / self.modulus + 1 / other)
        half_width = math.sqrt(
            4 * force * compliance / (math.pi * self.width * (1 / radius + 1 / other_radius))
        )
        return half_width, 2 * force / (math.pi * half_width * self.width)


class SpurMesh(_LineContact, kind="spur_mesh"):
    """A pinion on the outside of a ring, with standard teeth and a static load."""

    torque = number("N*m")
    teeth = number()
    ring_teeth = number()
    module = number("mm")
    pressure_angle = number("deg", 20 * DEGREE)
    lewis_factor = number()
    form_factor = number()
    charted_contact_ratio = number()
    hardness = number()  # Brinell
    allowed_stress = number("Pa")

    @result("mm", "Pitch diameter of the pinion")
    def diameter(self) -> float:
        return self.teeth * self.module

    @result("mm", "Pitch diameter of the ring")
    def ring_diameter(self) -> float:
        return self.ring_teeth * self.module

    @result("", "Contact ratio")
    def contact_ratio(self) -> float:
        cos, sin = math.cos(self.pressure_angle), math.sin(self.pressure_angle)
        radii = self.diameter / 2, self.ring_diameter / 2
        path = sum(math.sqrt((r + self.module) ** 2 - (r * cos) ** 2) - r * sin for r in radii)
        return path / (math.pi * self.module * cos)

    @result("N", "Tangential force")
    def tangential_force(self) -> float:
        return 2 * self.torque / self.diameter

    @result("N", "Separating force")
    def radial_force(self) -> float:
        return self.tangential_force * math.tan(self.pressure_angle)

    @result("MPa", "Tooth bending stress, after Lewis")
    def lewis_stress(self) -> float:
        return self.tangential_force / (self.width * self.module * self.lewis_factor)

    @result("MPa", "Tooth root stress, with the load shared")
    def root_stress(self) -> float:
        sharing: float = self.given.get("charted_contact_ratio", self.contact_ratio)
        return self.tangential_force * self.form_factor / (self.width * self.module * sharing)

    @result("MPa", "Contact stress at the pitch point")
    def contact_stress(self) -> float:
        curved = math.sin(self.pressure_angle) / 2  # an involute's radius there, for each unit of diameter
        force = self.tangential_force / math.cos(self.pressure_angle)
        return self._hertz(force, self.diameter * curved, self.ring_diameter * curved)[1]

    @result("MPa", "Endurance limit, from the hardness")
    def endurance_limit(self) -> float:
        return ENDURANCE * STRENGTH_PER_BRINELL * self.hardness

    @margin("Allowed over actual tooth stress")
    def bending_margin(self) -> float:
        allowed = self.endurance_limit if "hardness" in self.given else self.allowed_stress
        return allowed / (self.root_stress if "form_factor" in self.given else self.lewis_stress)

    @margin("Allowed over actual contact stress")
    def contact_margin(self) -> float:
        return self.allowed_pressure / self.contact_stress


class FrictionWheel(_LineContact, kind="friction_wheel"):
    """A wheel that is pressed on the outside of a rail."""

    force = number("N")
    radius = number("mm")
    rail_radius = number("mm")
    coefficient = number()
    preload = number("N")

    @result("N", "Least preload that does not slip")
    def least_preload(self) -> float:
        return self.force / self.coefficient

    @result("mm", "Half width of the contact")
    def half_width(self) -> float:
        return self._hertz(self.preload, self.radius, self.rail_radius)[0]

    @result("MPa", "Contact stress")
    def contact_stress(self) -> float:
        return self._hertz(self.preload, self.radius, self.rail_radius)[1]

    @margin("Preload over the least")
    def slip_margin(self) -> float:
        return self.preload / self.least_preload

    @margin("Allowed over actual contact stress")
    def contact_margin(self) -> float:
        return self.allowed_pressure / self.contact_stress


class Chain(Calculation, kind="chain"):
    """A roller chain on a sprocket of about a given diameter."""

    force = number("N")
    diameter = number("mm")
    pitch = number("mm")
    strength = number("N")

    @result("", "Pitches around the sprocket")
    def pitches(self) -> float:
        return math.pi * self.diameter / self.pitch

    @result("mm", "Diameter with a whole number of teeth")
    def whole_diameter(self) -> float:
        return math.floor(self.pitches) * self.pitch / math.pi

    @margin("Chain's strength over its pull")
    def strength_margin(self) -> float:
        return self.strength / self.force


class RolledRack(Calculation, kind="rolled_rack"):
    """A straight rack that is bent round a rail."""

    radius = number("mm")
    module = number("mm")
    height = number("mm")

    @result("", "Teeth around the rail")
    def teeth(self) -> float:
        return 2 * self.radius / self.module

    @result("mm", "Opening of each tooth")
    def opening(self) -> float:
        return math.tau * self.height / self.teeth


class PinionShaft(Calculation, kind="pinion_shaft"):
    """A pinion at the end of an overhung shaft. Stiffnesses are referred to the pinion."""

    torque = number("N*m")
    pitch_diameter = number("mm")
    pressure_angle = number("deg", 20 * DEGREE)
    diameter = number("mm")
    length = number("mm")
    modulus = number("Pa")
    poisson = number("", 0.3)
    bearing_stiffness = number("N/m")  # of the ring's bearing
    mount_stiffness = number("N/m")  # along the ring
    required_stiffness = number("N*m/rad")

    def _forces(self) -> tuple[float, float]:
        tangential = 2 * self.torque / self.pitch_diameter
        return tangential, tangential * math.tan(self.pressure_angle)

    def _deflection(self, force: float) -> float:
        return force * self.length**3 / (3 * self.modulus * self.second_moment)

    @result("cm^4", "Second moment of area")
    def second_moment(self) -> float:
        return math.pi * self.diameter**4 / 64

    @result("MPa", "Bending stress from the separating force")
    def bending_stress(self) -> float:
        return self._forces()[1] * self.length * self.diameter / (2 * self.second_moment)

    @result("MPa", "Torsional stress")
    def torsional_stress(self) -> float:
        return self.torque * self.diameter / (4 * self.second_moment)

    @result("um", "Deflection away from the ring")
    def separation(self) -> float:
        return self._deflection(self._forces()[1])

    @result("um", "Deflection along the ring, with its bearing's")
    def deflection(self) -> float:
        return self._deflection(self._forces()[0]) + self._forces()[0] / self.bearing_stiffness

    @result("arcsec", "That deflection, as a turn of the pinion")
    def apparent_twist(self) -> float:
        return self.deflection / (self.pitch_diameter / 2)

    @result("arcsec", "Twist of the shaft")
    def twist(self) -> float:
        shear_modulus = self.modulus / (2 * (1 + self.poisson))
        return self.torque * self.length / (2 * self.second_moment * shear_modulus)

    @result("N*m/rad", "Stiffness of the pinion on its shaft")
    def shaft_stiffness(self) -> float:
        return self.torque / (self.twist + self.apparent_twist)

    @result("N*m/rad", "Stiffness of the mount")
    def referred_mount_stiffness(self) -> float:
        return self.mount_stiffness * (self.pitch_diameter / 2) ** 2

    @result("N*m/rad", "Stiffness of both in series")
    def stiffness(self) -> float:
        return 1 / (1 / self.shaft_stiffness + 1 / self.referred_mount_stiffness)

    @margin("Stiffness over that required")
    def stiffness_margin(self) -> float:
        return self.stiffness / self.required_stiffness


class BoltedFlange(Calculation, kind="bolted_flange"):
    """A circle of bolts that carries a torque by friction."""

    torque = number("N*m")
    bolts = number()
    circle_diameter = number("mm")
    bolt_diameter = number("mm")
    coefficient = number("", 0.15)
    nut_factor = number("", 0.2)

    @result("N", "Tension of each bolt")
    def tension(self) -> float:
        return 2 * self.torque / (self.bolts * self.circle_diameter * self.coefficient)

    @result("N*m", "Tightening torque")
    def tightening_torque(self) -> float:
        return self.nut_factor * self.tension * self.bolt_diameter
