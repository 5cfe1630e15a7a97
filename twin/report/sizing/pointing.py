"""Encoders, and what mechanical errors come to on the sky."""

from __future__ import annotations

import math
from collections.abc import Iterator

from twin.report.calculation import Bars, Calculation, Plot, margin, number, result
from twin.units import GRAVITY


class EncoderTape(Calculation, kind="encoder_tape"):
    """A tape that is stretched round a drum. Between half and twice its tension must close its gap."""

    pitch = number("mm")
    about_diameter = number("mm")
    thickness = number("mm")
    width = number("mm")
    tension = number("N")
    modulus = number("Pa")

    @result("", "Whole periods")
    def periods(self) -> float:
        return math.floor(math.pi * self.about_diameter / self.pitch)

    @result("mm", "Length of the tape")
    def length(self) -> float:
        return self.periods * self.pitch

    @result("mm", "Diameter of the drum")
    def diameter(self) -> float:
        return self.length / math.pi - self.thickness

    @result("MPa", "Stress in the tape")
    def stress(self) -> float:
        return self.tension / (self.width * self.thickness)

    @result("mm", "Least oversize of the drum")
    def least_oversize(self) -> float:
        return 0.5 * self.stress / self.modulus * self.length / math.pi

    @result("mm", "Greatest oversize of the drum")
    def greatest_oversize(self) -> float:
        return 4 * self.least_oversize


class FieldRotation(Calculation, kind="field_rotation"):
    """The error budget of an instrument rotator at the edge of its field, over a short time."""

    plate_scale = number("mm/arcsec")
    field = number("deg")  # its diameter
    allowed = number("arcsec")  # on the sky
    ball_error = number("mm")
    runout = number("mm")  # taken to build up over a quarter turn
    turned = number("deg")  # in that time
    resolution = number("arcsec")

    def _on_sky(self, rotation: float) -> float:
        return rotation * self.field / 2

    @result("mm", "Radius of the field")
    def field_radius(self) -> float:
        return self.field / 2 * self.plate_scale

    @result("arcsec", "Rotation that takes the whole budget")
    def allowed_rotation(self) -> float:
        return self.allowed / self._on_sky(1)

    @result("mas", "On the sky, from the balls")
    def from_balls(self) -> float:
        return self.ball_error / self.plate_scale

    @result("mas", "On the sky, from the races")
    def from_races(self) -> float:
        return self.turned / (math.pi / 2) * self.runout / self.plate_scale

    @result("mas", "On the sky, from the bearing")
    def from_bearing(self) -> float:
        return math.hypot(self.from_balls, self.from_races)

    @result("mas", "On the sky, one count of the encoder")
    def from_count(self) -> float:
        return self._on_sky(self.resolution)

    @result("arcsec", "Rotation left for the servo")
    def left_for_servo(self) -> float:
        return math.sqrt(max(0, self.allowed**2 - self.from_bearing**2)) / self._on_sky(1)

    @margin("Allowed error over the bearing's")
    def bearing_margin(self) -> float:
        return self.allowed / self.from_bearing

    def plots(self) -> Iterator[Plot]:
        shares = {"Balls": self.from_balls, "Races": self.from_races}
        shares["Left for the servo"] = self._on_sky(self.left_for_servo)
        yield Bars("Errors on the sky; they add in quadrature", "mas", shares, [self.allowed])


class FoldMirror(Calculation, kind="fold_mirror"):
    """How well a flat that turns about the beam, and tilts, must be set."""

    plate_scale = number("mm/arcsec")
    distance = number("mm")  # to the focus
    allowed = number("arcsec")  # on the sky
    ring_radius = number("mm")
    tilt_arm = number("mm")
    resolution = number("arcsec")  # of the rotation

    @result("um", "Shift of the image")
    def image_shift(self) -> float:
        return self.allowed * self.plate_scale

    @result("arcsec", "Tolerance of the rotation")
    def rotation_tolerance(self) -> float:
        return math.atan(self.image_shift / self.distance)

    @result("arcsec", "Tolerance of the tilt")
    def tilt_tolerance(self) -> float:
        return self.rotation_tolerance / 2

    @result("um", "Tolerance at the ring's teeth")
    def ring_tolerance(self) -> float:
        return self.rotation_tolerance * self.ring_radius

    @result("um", "Tolerance at the tilt's arm")
    def arm_tolerance(self) -> float:
        return self.tilt_tolerance * self.tilt_arm

    @result("arcsec", "On the sky, one count of the encoder")
    def from_count(self) -> float:
        return self.resolution * self.distance / self.plate_scale

    @margin("Counts of the encoder in the tolerance")
    def counts(self) -> float:
        return self.rotation_tolerance / self.resolution


class BearingSag(Calculation, kind="bearing_sag"):
    """How far an instrument moves on its bearing between the zenith and the horizon."""

    mass = number("kg")
    overhang = number("mm")  # of its centre of gravity
    radial_stiffness = number("N/m")
    axial_stiffness = number("N/m")
    moment_stiffness = number("N*m/rad")
    plate_scale = number("mm/arcsec")

    @result("um", "Decentre")
    def decentre(self) -> float:
        return self.mass * GRAVITY / self.radial_stiffness

    @result("arcsec", "That decentre on the sky")
    def pointing_error(self) -> float:
        return self.decentre / self.plate_scale

    @result("um", "Defocus")
    def defocus(self) -> float:
        return self.mass * GRAVITY / self.axial_stiffness

    @result("arcsec", "Tilt")
    def tilt(self) -> float:
        return self.mass * GRAVITY * self.overhang / self.moment_stiffness
