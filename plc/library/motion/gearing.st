// Axes that follow something.

// Catches up with a leader and stays with it: in velocity, or with MatchPosition in position too.
// The limits are those of catching up. Call it in every scan for as long as it is busy.
FUNCTION_BLOCK FollowReference EXTENDS MotionBlock
VAR_INPUT Leader : MotionState; LeaderTime : TIME; MatchPosition : BOOL; Velocity : LREAL; END_VAR
VAR_OUTPUT InStep : BOOL; END_VAR
IF Busy THEN Axis.lead(ticket, Leader, LeaderTime); END_IF
SUPER^();
InStep := result.progress = ATTAINED;
METHOD PROTECTED begin
    Axis.lead(0, Leader, LeaderTime);
    // A leader that is not finite makes the target NaN, which the axis refuses
    submit(SEL(MatchPosition, MotionKind.IN_GEAR, MotionKind.ON_PATH), 0.0 * Leader.position * Leader.velocity, Velocity);
END_METHOD
END_FUNCTION_BLOCK

// The slave matches the velocity of the master's setpoint. Call it in every scan for as long as it is busy.
FUNCTION_BLOCK MC_GearIn
VAR_IN_OUT Master, Slave : AXIS_REF; END_VAR
VAR_INPUT
    Execute : BOOL;
    RatioNumerator, RatioDenominator : LREAL := 1.0;
    Acceleration, Deceleration, Jerk : LREAL;
    BufferMode : MC_BUFFER_MODE;
END_VAR
VAR_OUTPUT
    InGear, Busy, Active, CommandAborted, Error : BOOL;
    ErrorID : MotionError;
END_VAR
VAR ratio : LREAL; follow : FollowReference; END_VAR

IF Execute AND NOT follow.Execute THEN ratio := RatioNumerator / RatioDenominator; END_IF
follow.Leader.position := ratio * Master.setpoint.position;
follow.Leader.velocity := ratio * Master.setpoint.velocity;
follow.Leader.acceleration := ratio * Master.setpoint.acceleration;
follow(Axis := Slave, Execute := Execute, LeaderTime := Master.setpoint_time, BufferMode := BufferMode,
       Acceleration := Acceleration, Deceleration := Deceleration, Jerk := Jerk,
       InStep => InGear, Busy => Busy, Active => Active, CommandAborted => CommandAborted,
       Error => Error, ErrorID => ErrorID);
END_FUNCTION_BLOCK

// The slave leaves its master, and goes on at the velocity that it has.
FUNCTION_BLOCK MC_GearOut EXTENDS InstantBlock
VAR_IN_OUT Slave : AXIS_REF; END_VAR
SUPER^();
METHOD PROTECTED act
    VAR own : MotionLimits; END_VAR
    IF Slave.state <> SYNCHRONIZED_MOTION THEN ErrorID := WRONG_STATE; RETURN; END_IF
    Slave.advance_setpoint();
    Slave.submit(AT_VELOCITY, Slave.setpoint.velocity, own, mcAborting);
    Done := TRUE;
END_METHOD
END_FUNCTION_BLOCK
