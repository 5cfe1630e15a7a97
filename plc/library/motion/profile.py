"""The planner behind profile.st. It keeps nothing between calls."""

from __future__ import annotations

from typing import Any

import ruckig

_ROWS = 10


def plan_profile(call: Any) -> int:
    velocity, acceleration, target, limits = call.velocity, call.acceleration, call.target, call.limits
    to_velocity, speed_up, slow_down = call.to_velocity, limits.acceleration, limits.deceleration
    request = ruckig.InputParameter(1)
    request.current_velocity, request.current_acceleration = [velocity], [acceleration]
    request.max_jerk = [limits.jerk]
    if to_velocity:
        request.control_interface = ruckig.ControlInterface.Velocity
        request.target_velocity = [target]
        faster = velocity * target >= 0 and abs(target) > abs(velocity)
        reverses = velocity * target < 0
        request.max_acceleration = [
            speed_up if faster else min(speed_up, slow_down) if reverses else slow_down
        ]
    else:
        request.target_position, request.max_velocity = [target], [limits.velocity]
        upwards, downwards = (speed_up, slow_down) if target >= 0 else (slow_down, speed_up)
        request.max_acceleration, request.min_acceleration = [upwards], [-downwards]
    trajectory = ruckig.Trajectory(1)
    try:
        if ruckig.Ruckig(1).calculate(request, trajectory) != ruckig.Result.Working:
            return 0
    except ruckig.RuckigError:
        return 0

    profile = trajectory.profiles[0][0]
    braking = zip(profile.brake.t, profile.brake.j, strict=True) if profile.brake.duration > 0 else ()
    rows, time, position = [], 0.0, 0.0
    for span, jerk in (*braking, *zip(profile.t, profile.j, strict=True)):
        if span > 0:
            rows.append([time, position, velocity, acceleration, jerk])
            time += span
            position += span * (velocity + span * (acceleration / 2 + span * jerk / 6))
            velocity += span * (acceleration + span * jerk / 2)
            acceleration += span * jerk
    rows.append([time, position, target, 0.0, 0.0] if to_velocity else [time, target, 0.0, 0.0, 0.0])
    call.phases = rows + [[0.0] * 5] * (_ROWS - len(rows))
    return len(rows)
