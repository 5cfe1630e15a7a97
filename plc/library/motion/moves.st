// The PLCopen blocks that move an axis. Inputs are latched on the rising edge of Execute; a velocity,
// acceleration, deceleration or jerk of 0 stands for the axis's own.

FUNCTION_BLOCK ABSTRACT MotionBlock
VAR_IN_OUT Axis : AXIS_REF; END_VAR
VAR_INPUT
    Execute : BOOL;
    Acceleration, Deceleration, Jerk : LREAL;
    BufferMode : MC_BUFFER_MODE;
END_VAR
VAR_OUTPUT
    Busy, Active, CommandAborted, Error : BOOL;
    ErrorID : MotionError;
END_VAR
VAR
    ticket : UDINT;
    result : MotionResult;
    rising : R_TRIG;
END_VAR
VAR_TEMP nothing : MotionResult; END_VAR

rising(CLK := Execute);
IF rising.Q THEN begin(); END_IF
IF rising.Q OR Busy THEN
    result := Axis.result(ticket);
ELSIF NOT Execute THEN
    result := nothing;
END_IF
Active := result.progress = UNDER_WAY OR result.progress = ATTAINED;
Busy := Active OR result.progress = QUEUED;
CommandAborted := result.progress = SUPERSEDED;
Error := result.progress = REFUSED;
ErrorID := result.error;

METHOD PROTECTED begin END_METHOD

METHOD PROTECTED submit
    VAR_INPUT kind : MotionKind; target, speed : LREAL; END_VAR
    VAR limits : MotionLimits; END_VAR
    limits.velocity := speed;
    limits.acceleration := Acceleration;
    limits.deceleration := Deceleration;
    limits.jerk := Jerk;
    ticket := Axis.submit(kind, target, limits, BufferMode);
END_METHOD
END_FUNCTION_BLOCK

// One that comes to an end.
FUNCTION_BLOCK ABSTRACT FiniteMotionBlock EXTENDS MotionBlock
VAR_OUTPUT Done : BOOL; END_VAR
SUPER^();
Done := result.progress = COMPLETED;
END_FUNCTION_BLOCK

// Done once the axis has settled in its window.
FUNCTION_BLOCK MC_MoveAbsolute EXTENDS FiniteMotionBlock
VAR_INPUT Position, Velocity : LREAL; END_VAR
SUPER^();
METHOD PROTECTED begin submit(TO_POSITION, Position, Velocity); END_METHOD
END_FUNCTION_BLOCK

// The distance counts from the setpoint at the moment when the move begins.
FUNCTION_BLOCK MC_MoveRelative EXTENDS FiniteMotionBlock
VAR_INPUT Distance, Velocity : LREAL; END_VAR
SUPER^();
METHOD PROTECTED begin submit(BY_DISTANCE, Distance, Velocity); END_METHOD
END_FUNCTION_BLOCK

FUNCTION_BLOCK MC_MoveVelocity EXTENDS MotionBlock
VAR_INPUT Velocity : LREAL; Direction : MC_DIRECTION; END_VAR
VAR_OUTPUT InVelocity : BOOL; END_VAR
SUPER^();
InVelocity := result.progress = ATTAINED;
METHOD PROTECTED begin
    submit(AT_VELOCITY, SEL(Direction = mcNegativeDirection, Velocity, -Velocity), ABS(Velocity));
END_METHOD
END_FUNCTION_BLOCK

// Ramps to rest. Another command may take over on the way.
FUNCTION_BLOCK MC_Halt EXTENDS FiniteMotionBlock
SUPER^();
METHOD PROTECTED begin submit(TO_HALT, 0.0, 0.0); END_METHOD
END_FUNCTION_BLOCK

// Ramps to rest, and refuses all other commands until it is done and Execute is false.
FUNCTION_BLOCK MC_Stop EXTENDS FiniteMotionBlock
BufferMode := mcAborting;
SUPER^();
IF NOT Execute THEN Axis.release_stop(ticket); END_IF
METHOD PROTECTED begin submit(TO_STOP, 0.0, 0.0); END_METHOD
END_FUNCTION_BLOCK

// With no Velocity, the axis is at Position as soon as it is still. With one, it runs past switches and
// soft limits until Found, which marks Position: a switch, an index, or leaning on a stop.
FUNCTION_BLOCK MC_Home EXTENDS FiniteMotionBlock
VAR_INPUT Position, Velocity : LREAL; Found : BOOL; END_VAR
VAR home : LREAL; searching : BOOL; END_VAR
SUPER^();
IF Active AND SEL(searching, Axis.still_for >= Axis.settings.settle_time, Found) THEN
    Axis.mark_home(ticket, home);
END_IF
METHOD PROTECTED begin
    home := Position;
    searching := Velocity <> 0.0;
    submit(TO_HOME, SEL(IS_VALID(Position), Position, Velocity), ABS(Velocity));
END_METHOD
END_FUNCTION_BLOCK

// Moves while exactly one of its two inputs is true. A homed axis comes to rest at its soft limit.
FUNCTION_BLOCK MC_Jog EXTENDS FiniteMotionBlock
VAR_INPUT JogForward, JogBackwards : BOOL; Velocity : LREAL; END_VAR
VAR heading, previous : DINT; END_VAR
heading := BOOL_TO_DINT(JogForward) - BOOL_TO_DINT(JogBackwards);
IF heading <> previous THEN
    rising(CLK := FALSE);
END_IF
Execute := heading <> 0 OR (previous <> 0 AND Active);
previous := heading;
SUPER^();

METHOD PROTECTED begin
    VAR speed, limit : LREAL; END_VAR
    speed := SEL(Velocity = 0.0, Velocity, Axis.settings.velocity);
    limit := SEL(heading > 0, Axis.settings.minimum, Axis.settings.maximum);
    IF heading = 0 OR (Axis.homed AND heading * (limit - Axis.setpoint.position) <= 0.0) THEN
        submit(TO_HALT, 0.0, 0.0);
    ELSIF Axis.homed AND ABS(limit - Axis.setpoint.position) < 3600.0 * speed THEN
        submit(TO_POSITION, limit, speed);
    ELSE
        submit(AT_VELOCITY, heading * speed, speed);
    END_IF
END_METHOD
END_FUNCTION_BLOCK
