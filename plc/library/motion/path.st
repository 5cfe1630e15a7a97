// Slews onto a moving path and stays on it, within the axis's limits of speed and acceleration.
// Where the path steps, in position or in velocity, it slews onto it again. Call it in every scan.
FUNCTION_BLOCK FollowPath EXTENDS MotionBlock
VAR_INPUT
    Path : MotionState;                // As of this scan
    LockWindow : LREAL;                // Once it has locked on, it stays so within this
END_VAR
VAR_OUTPUT
    PathError : LREAL;                 // The path at the feedback's sample time, less the position
    LockedOn : BOOL;                   // It has stayed in the axis's window for its settling time
    AtLimit : BOOL;                    // Halt now, or the ramp ends beyond a soft limit
END_VAR
VAR CONSTANT
    SPARE_SPEED : LREAL := 0.02;       // These parts of the axis's limits are left for catching up, however
    SPARE_RAMP : LREAL := 0.1;         // much the path takes
    SHARPEST : LREAL := 3.0;           // The path has stepped if it took this many times the acceleration
END_VAR
VAR
    before : MotionState;
    called_at : TIME;
    planned_for : LREAL;               // The path's velocity when the slew was planned
    inside : TON;
END_VAR
VAR_TEMP sampled : MotionState; period : LREAL; END_VAR

period := InSeconds(TIME() - called_at);
IF Active THEN result := Axis.result(ticket); END_IF
IF Active AND (result.progress = UNDER_WAY OR result.progress = ATTAINED) THEN
    IF stepped(period) OR (result.progress = UNDER_WAY
                           AND ABS(Path.velocity - planned_for) > SPARE_SPEED / 2.0 * Axis.settings.velocity) THEN
        begin();
    ELSE
        Axis.lead(ticket, Path, TIME());
    END_IF
END_IF
before := Path;
called_at := TIME();
SUPER^();

sampled := Extrapolate(Path, InSeconds(Axis.position_time - TIME()));
PathError := SEL(Active, 0.0, sampled.position - Axis.position);
inside(IN := Active AND ABS(PathError) <= Axis.settings.window, PT := Axis.settings.settle_time);
LockedOn := Active AND Execute AND (inside.Q OR (LockedOn AND ABS(PathError) <= LockWindow));
AtLimit := Active AND must_halt(period);

METHOD PROTECTED begin
    VAR limits : MotionLimits; lag, closing, heading : LREAL; END_VAR
    Axis.advance_setpoint();
    limits.acceleration := MAX(Axis.settings.acceleration - ABS(Path.acceleration), SPARE_RAMP * Axis.settings.acceleration);
    lag := Path.position - Axis.setpoint.position;
    closing := Axis.setpoint.velocity - Path.velocity;
    heading := SEL(lag >= closing * ABS(closing) / (2.0 * limits.acceleration), -1.0, 1.0);
    limits.velocity := Axis.settings.velocity - MAX(heading * Path.velocity, 0.0);
    limits.velocity := MAX(limits.velocity, SPARE_SPEED * Axis.settings.velocity);
    planned_for := Path.velocity;
    Axis.lead(0, Path, TIME());
    // A path that is not finite makes the target NaN, which the axis refuses
    ticket := Axis.submit(ON_PATH, 0.0 * Path.position * Path.velocity * Path.acceleration, limits, mcAborting);
END_METHOD

METHOD PRIVATE stepped : BOOL
    VAR_INPUT period : LREAL; END_VAR
    VAR expected : MotionState; allowed : LREAL; END_VAR
    expected := Extrapolate(before, period);
    allowed := SHARPEST * Axis.settings.acceleration * period;
    stepped := NOT (ABS(Path.velocity - expected.velocity) <= allowed
                    AND ABS(Path.position - expected.position) <= allowed * period);
END_METHOD

// A slew onto a path that stands, or that comes the other way, turns back by itself.
METHOD PRIVATE must_halt : BOOL
    VAR_INPUT period : LREAL; END_VAR
    VAR rest : LREAL; END_VAR
    Axis.advance_setpoint();
    rest := RestingPlace(Extrapolate(Axis.setpoint, 2.0 * period), Axis.settings.acceleration, Axis.settings.jerk);
    must_halt := Axis.homed AND Axis.nearing_limit();
    IF Axis.outside(rest) AND Axis.setpoint.velocity * (rest - Axis.settings.maximum) > 0.0
       AND (Axis.outside(Path.position) OR Path.velocity * Axis.setpoint.velocity > 0.0) THEN
        must_halt := TRUE;
    END_IF
END_METHOD
END_FUNCTION_BLOCK

// Where something in this state comes to rest on a jerk-limited ramp.
FUNCTION RestingPlace : LREAL
VAR_INPUT now : MotionState; deceleration, jerk : LREAL; END_VAR
VAR heading, speed, push, peak, t, left : LREAL; END_VAR
heading := SEL(now.velocity < 0.0, 1.0, -1.0);
speed := ABS(now.velocity);
push := heading * now.acceleration;
peak := MIN(deceleration, SQRT(jerk * speed + push * push / 2.0));
RestingPlace := now.position;
IF peak > 0.0 THEN
    t := MAX(push + peak, 0.0) / jerk;
    left := speed + t * (push - t * jerk / 2.0);
    RestingPlace := now.position + heading * (t * (speed + t * (push / 2.0 - t * jerk / 6.0))
                    + left * left / (2.0 * peak) + peak * peak * peak / (24.0 * jerk * jerk));
END_IF
END_FUNCTION
