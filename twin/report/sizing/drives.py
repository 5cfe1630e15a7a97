"""Moves, the torque that they take, and the motors that give it."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from twin.report.calculation import Bars, Calculation, Curves, Plot, array, margin, number, result


class Move(Calculation, kind="move"):
    """A move with a trapezoid of speed, or a triangle where it is too short to reach full speed."""

    distance = number("deg|mm")
    speed = number("deg/s|mm/s")
    acceleration = number("deg/s^2|mm/s^2")
    time_allowed = number("s")

    def _ramp(self) -> tuple[float, float]:
        """Its time, and the speed at its end. With no acceleration given it takes no time."""
        if "acceleration" not in self.given:
            return 0, self.speed
        reached = min(self.speed, math.sqrt(self.distance * self.acceleration))
        return reached / self.acceleration, reached

    @result("deg|mm", "Distance to reach full speed, or to stop from it")
    def ramp_distance(self) -> float:
        return self.speed**2 / (2 * self.acceleration)

    @result("s", "Time at full speed")
    def cruise_time(self) -> float:
        return max(0, self.distance - 2 * self.ramp_distance) / self.speed

    @result("s", "Time for the move")
    def time(self) -> float:
        ramp, reached = self._ramp()
        return self.distance / reached + ramp

    @margin("Time allowed over time taken")
    def time_margin(self) -> float:
        return self.time_allowed / self.time

    def plots(self) -> Iterator[Plot]:
        ramp, reached = self._ramp()
        if ramp:
            corners, speeds = (
                np.array([0, ramp, self.time - ramp, self.time]),
                np.array([0, 1, 1, 0]) * reached,
            )
            yield Curves("Speed", corners, "Time", "s", self.unit(["deg/s", "mm/s"]), {"Planned": speeds})


class TorqueBudget(Calculation, kind="torque_budget"):
    """What an axis needs. The allowance applies to acceleration and friction, which are the least certain."""

    inertia = number("kg*m^2")
    acceleration = number("deg/s^2")
    friction = number("N*m", 0)
    friction_factor = number("", 1)
    allowance = number("", 1)
    imbalance = number("N*m", 0)
    other = number("N*m", 0)
    radius = number("mm")
    available = number("N*m")

    @result("N*m", "Torque to accelerate")
    def accelerating(self) -> float:
        return self.inertia * self.acceleration

    @result("N*m", "Torque allowed for friction")
    def friction_allowed(self) -> float:
        return self.friction_factor * self.friction

    def _shares(self) -> dict[str, float]:
        accelerating = self.accelerating if {"inertia", "acceleration"} & self.given.keys() else 0
        return {
            "Acceleration": accelerating,
            "Friction": self.friction_allowed,
            "Allowance": (self.allowance - 1) * (accelerating + self.friction_allowed),
            "Imbalance": self.imbalance,
            "Other": self.other,
        }

    @result("N*m", "Torque needed at the axis")
    def total(self) -> float:
        return sum(self._shares().values())

    @result("N", "Force at the rim")
    def rim_force(self) -> float:
        return self.total / self.radius

    @margin("Torque available over torque needed")
    def torque_margin(self) -> float:
        return self.available / self.total

    def plots(self) -> Iterator[Plot]:
        yield Bars("Torque at the axis", "N*m", {name: size for name, size in self._shares().items() if size})


class Gearing(Calculation, kind="gearing"):
    """Motors that share a load, each through a gearhead and then a pinion, a wheel or a sprocket."""

    torque = number("N*m")
    speed = number("deg/s")
    mesh = number("", 1)
    mesh_efficiency = number("", 1)
    gearhead = number("", 1)
    gearhead_efficiency = number("", 1)
    motors = number("", 1)
    motor_limit = number("N*m")
    gearhead_limit = number("N*m")
    rated_speed = number("rpm")

    @result("", "Reduction")
    def reduction(self) -> float:
        return self.mesh * self.gearhead

    @result("N*m", "Torque at each pinion")
    def pinion_torque(self) -> float:
        return self.torque / (self.motors * self.mesh * self.mesh_efficiency)

    @result("rpm", "Speed of the pinion")
    def pinion_speed(self) -> float:
        return self.speed * self.mesh

    @result("N*m", "Torque of each motor")
    def motor_torque(self) -> float:
        return self.pinion_torque / (self.gearhead * self.gearhead_efficiency)

    @result("rpm", "Speed of the motor")
    def motor_speed(self) -> float:
        return self.speed * self.reduction

    @result("W", "Power of each motor")
    def power(self) -> float:
        return self.motor_torque * self.motor_speed

    @result("", "Greatest gearhead ratio within its rated speed")
    def greatest_ratio(self) -> float:
        return self.rated_speed / self.pinion_speed

    @result("N*m", "Motor torque that overloads the gearhead")
    def overloading_torque(self) -> float:
        return self.gearhead_limit / (self.gearhead * self.gearhead_efficiency)

    @margin("Motor's torque over torque needed")
    def motor_margin(self) -> float:
        return self.motor_limit / self.motor_torque

    @margin("Gearhead's torque over torque needed")
    def gearhead_margin(self) -> float:
        return self.gearhead_limit / self.pinion_torque


class Balance(Calculation, kind="balance"):
    """Weights at signed distances from a level axis."""

    weights = array("N", -1)
    arms = array("mm", -1)
    radius = number("mm")

    @result("N*m", "Imbalance")
    def moment(self) -> float:
        if len(self.weights) != len(self.arms):
            raise ValueError("each weight needs one arm")
        return float(self.weights @ self.arms)

    @result("N", "Force that holds it")
    def force(self) -> float:
        return self.moment / self.radius


class BearingFriction(Calculation, kind="bearing_friction"):
    """From a load and a coefficient, or from a like bearing with the same drag on each millimetre of seal."""

    diameter = number("mm")
    load = number("N")
    coefficient = number()
    like_diameter = number("mm")
    like_friction = number("N*m")

    @result("N*m", "Friction of the bearing")
    def friction(self) -> float:
        if "like_friction" in self.given:
            return self.like_friction * (self.diameter / self.like_diameter) ** 2
        return self.coefficient * self.load * self.diameter / 2


class AirDrag(Calculation, kind="air_drag"):
    """A disc that turns about a diameter in still air."""

    radius = number("mm")
    speed = number("deg/s")
    drag_coefficient = number("", 1.2)
    density = number("kg/m^3", 1.2)

    @result("N*m", "Torque of the air")
    def torque(self) -> float:
        return 4 / 15 * self.drag_coefficient * self.density * self.speed**2 * self.radius**5


class SlipCoupling(Calculation, kind="slip_coupling"):
    """Washers that a spring presses together."""

    torque = number("N*m")
    outer_diameter = number("mm")
    inner_diameter = number("mm")
    coefficient = number()
    faces = number("", 2)

    @result("N", "Force of the spring")
    def preload(self) -> float:
        return self.torque / ((self.outer_diameter + self.inner_diameter) / 4 * self.coefficient * self.faces)

    @result("MPa", "Pressure on the washers")
    def pressure(self) -> float:
        return self.preload / (math.pi / 4 * (self.outer_diameter**2 - self.inner_diameter**2))


class FollowerLimits(Calculation, kind="follower_limits"):
    """How far a follower, such as a cable chain, may stray from its leader."""

    sensor_length = number("mm")
    sensor_radius = number("mm")
    switch_at = number("", 0.4)  # of the sensor's length, from its middle
    buffer_travel = number("deg")
    buffer_radius = number("mm")

    @result("deg", "Offset at the limit switches")
    def limit(self) -> float:
        return self.switch_at * self.sensor_length / self.sensor_radius

    @result("mm", "Stroke of the buffer stop")
    def buffer_stroke(self) -> float:
        return self.buffer_travel * self.buffer_radius
