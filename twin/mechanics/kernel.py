"""The integrator: semi-implicit Euler on a fixed step, with friction that sticks. Everything is in SI.

"Force" stands for a torque too, since each body has one coordinate, which is an angle or a length.
"""

from __future__ import annotations

import math
from typing import Any

import numba
import numpy as np

COASTING, VELOCITY_LOOP, SHORTED = range(3)
ROUNDING = 1e-12  # a coupling that rests wound up to its slip force is beyond it by less than this
SLIP_MEMORY = 1.0  # seconds without slipping that end an episode of it


def _record(numbers: str, indices: str = "") -> np.dtype[np.void]:
    return np.dtype([(name, "f8") for name in numbers.split()] + [(name, "i8") for name in indices.split()])


BODY = _record(
    "position velocity inertia force "
    "friction breakaway viscous hard_spot hard_spot_wavenumber brake "
    "fade_speed "  # over this, the breakaway friction's excess falls to 1/e; with 0 it is gone at once
    "drag_slope drag_origin "  # friction that grows with the distance from a position
    "carried "  # the part of `force` that comes back through the gearing that this body drives
    "driving_loss overhauled_loss "  # friction for each unit of `carried`, against it and with it
    "low high low_impact high_impact top_speed",
    "jammed",
)
COUPLING = _record(
    "driver_ratio driven_ratio offset "  # its stretch is driver × ratio − driven × ratio − offset
    "half_backlash stiffness damping "
    "magnetic_peak magnetic_wavenumber "  # a magnetic clutch, if the peak is not 0
    "force peak_force slip_force slip_time slip_pause longest_slip unjammed_slip",
    "driver driven",
)
MOTOR = _record(
    "torque_constant setpoint feed_forward current_limit gain integral_gain integral current brake_time",
    "body mode",
)
# scale × (constant + slope × the other body's position) × cos(wavenumber × this body's position + phase)
LOAD = _record("scale constant slope wavenumber phase", "body other")
# What damage is judged by
BODY_MARKS = ("low_impact", "high_impact", "top_speed")
COUPLING_MARKS = ("peak_force", "longest_slip", "unjammed_slip")


def numbers_of(record: Any) -> Any:
    """A record's memory as a row of floats, which Python reaches several times faster than its fields."""
    return record[...].reshape(1).view("f8").data


def places(layout: np.dtype[np.void], names: str) -> list[int]:
    """Where these fields are in that row."""
    return [(layout.names or ()).index(name) for name in names.split()]


@numba.njit(cache=True, inline="always")
def _drive(motor: Any, body: Any, step: float) -> None:
    if motor.mode == VELOCITY_LOOP:
        limit, error = motor.current_limit, motor.setpoint - body.velocity
        integral = motor.integral + motor.integral_gain * error * step
        motor.integral = max(-limit - motor.feed_forward, min(integral, limit - motor.feed_forward))
        motor.current = max(-limit, min(motor.feed_forward + motor.integral + motor.gain * error, limit))
        body.force += motor.torque_constant * motor.current
    else:
        motor.integral = motor.current = 0.0
        if motor.mode == SHORTED:
            body.force -= body.inertia * body.velocity / motor.brake_time


@numba.njit(cache=True, inline="always")
def _couple(coupling: Any, driver: Any, driven: Any, step: float, jammed: bool) -> None:
    stretch = (
        driver.position * coupling.driver_ratio - driven.position * coupling.driven_ratio - coupling.offset
    )
    side, depth = math.copysign(1.0, stretch), abs(stretch) - coupling.half_backlash
    force = 0.0
    coupling.slip_pause += step
    if depth > 0 and coupling.magnetic_peak:
        force = side * coupling.magnetic_peak * math.sin(coupling.magnetic_wavenumber * depth)
    elif depth > 0:
        rate = driver.velocity * coupling.driver_ratio - driven.velocity * coupling.driven_ratio
        force = coupling.stiffness * depth + coupling.damping * rate * side
        force = side * min(max(force, 0.0) if coupling.half_backlash else force, coupling.slip_force)
        slipped = depth - coupling.slip_force / coupling.stiffness
        if slipped > ROUNDING:
            coupling.offset += side * slipped
            coupling.slip_time = step + (coupling.slip_time if coupling.slip_pause < SLIP_MEMORY else 0.0)
            coupling.slip_pause = 0.0
            coupling.longest_slip = max(coupling.longest_slip, coupling.slip_time)
            coupling.unjammed_slip += 0.0 if jammed else slipped
    coupling.force = force
    coupling.peak_force = max(coupling.peak_force, abs(force))
    driver.force -= force * coupling.driver_ratio
    driver.carried -= force * coupling.driver_ratio
    driven.force += force * coupling.driven_ratio


@numba.njit(cache=True, inline="always")
def _move(body: Any, step: float) -> None:
    free = body.velocity + (body.force - body.viscous * body.velocity) * step / body.inertia
    friction = body.brake + (body.friction if body.velocity else body.breakaway)
    if body.fade_speed and body.velocity:
        friction += (body.breakaway - body.friction) * math.exp(-abs(body.velocity) / body.fade_speed)
    friction += abs(body.carried) * (body.driving_loss if free * body.carried < 0 else body.overhauled_loss)
    if body.drag_slope:
        friction += body.drag_slope * abs(body.position - body.drag_origin)
    if body.hard_spot:
        friction += body.hard_spot * max(0.0, math.sin(body.hard_spot_wavenumber * body.position)) ** 8
    speed = 0.0 if body.jammed else max(0.0, abs(free) - friction * step / body.inertia)
    body.velocity = math.copysign(speed, free)
    reached = body.position + body.velocity * step
    if reached < body.low < body.position:
        body.low_impact = max(body.low_impact, speed)
    elif reached > body.high > body.position:
        body.high_impact = max(body.high_impact, speed)
    body.position = max(body.low, min(reached, body.high))
    if body.position != reached:
        body.velocity = 0.0
    body.top_speed = max(body.top_speed, abs(body.velocity))
    body.force = body.carried = 0.0


@numba.njit(cache=True)
def integrate(bodies: Any, couplings: Any, motors: Any, loads: Any, step: float, steps: int) -> None:
    jammed = False
    for body in bodies:
        jammed |= body.jammed != 0
    for _ in range(steps):
        for motor in motors:
            _drive(motor, bodies[motor.body], step)
        for load in loads:
            body = bodies[load.body]
            size = load.scale * (load.constant + load.slope * bodies[load.other].position)
            angle = load.wavenumber * body.position + load.phase
            body.force += size * math.cos(angle) if angle else size
        for coupling in couplings:
            _couple(coupling, bodies[coupling.driver], bodies[coupling.driven], step, jammed)
        for body in bodies:
            _move(body, step)
