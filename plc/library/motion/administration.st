// The PLCopen blocks that set or read something of an axis, and move nothing.

// One that acts on the rising edge of Execute, again in each scan until it is done or has failed.
FUNCTION_BLOCK ABSTRACT InstantBlock
VAR_INPUT Execute : BOOL; END_VAR
VAR_OUTPUT Done, Busy, Error : BOOL; ErrorID : MotionError; END_VAR
VAR rising : R_TRIG; END_VAR
rising(CLK := Execute);
IF rising.Q OR NOT Execute THEN
    Done := FALSE;
    ErrorID := NO_ERROR;
END_IF
IF rising.Q OR Busy THEN
    act();
    Busy := NOT Done AND ErrorID = NO_ERROR;
END_IF
Error := ErrorID <> NO_ERROR;
METHOD PROTECTED act END_METHOD
END_FUNCTION_BLOCK

// One that works for as long as Enable is true.
FUNCTION_BLOCK ABSTRACT ReadingBlock
VAR_IN_OUT Axis : AXIS_REF; END_VAR
VAR_INPUT Enable : BOOL; END_VAR
VAR_OUTPUT Valid, Busy, Error : BOOL; ErrorID : MotionError; END_VAR
METHOD PROTECTED show
    VAR_INPUT failing : BOOL; cause : MotionError; END_VAR
    Error := Enable AND failing;
    ErrorID := SEL(Error, MotionError.NO_ERROR, cause);
    Busy := Enable;
    Valid := Enable AND NOT Error;
END_METHOD
END_FUNCTION_BLOCK

FUNCTION_BLOCK MC_Power EXTENDS ReadingBlock
VAR_OUTPUT Status : BOOL; END_VAR
Axis.powered := Enable;
show(Axis.drive_fault, MotionError.DRIVE_FAULT);
Status := Enable AND Axis.drive_ready AND Axis.state <> DISABLED;
END_FUNCTION_BLOCK

// Waits until the axis has stopped. It fails while the drive is still in fault.
FUNCTION_BLOCK MC_Reset EXTENDS InstantBlock
VAR_IN_OUT Axis : AXIS_REF; END_VAR
SUPER^();
METHOD PROTECTED act
    Axis.reset();
    Done := Axis.state <> ERROR_STOP;
    IF NOT Done AND Axis.powered AND Axis.drive_fault THEN ErrorID := MotionError.DRIVE_FAULT; END_IF
END_METHOD
END_FUNCTION_BLOCK

// Shifts the coordinates, in motion too. A move under way ends at the same physical place.
FUNCTION_BLOCK MC_SetPosition EXTENDS InstantBlock
VAR_IN_OUT Axis : AXIS_REF; END_VAR
VAR_INPUT Position : LREAL; Relative : BOOL; END_VAR
SUPER^();
METHOD PROTECTED act
    IF NOT IS_VALID(Position) THEN ErrorID := BAD_PARAMETER; RETURN; END_IF
    Axis.set_position(SEL(Relative, Position - Axis.position, Position));
    Done := TRUE;
END_METHOD
END_FUNCTION_BLOCK

// Scales moves to a position or at a velocity. With a VelFactor of 0 they wait, and do not end.
FUNCTION_BLOCK MC_SetOverride EXTENDS ReadingBlock
VAR_INPUT VelFactor, AccFactor, JerkFactor : LREAL := 1.0; END_VAR
VAR_OUTPUT Enabled : BOOL; END_VAR
show(NOT (VelFactor >= 0.0 AND VelFactor <= 1.0 AND AccFactor > 0.0 AND AccFactor <= 1.0
          AND JerkFactor > 0.0 AND JerkFactor <= 1.0), BAD_PARAMETER);
Enabled := Valid;
IF Enabled THEN Axis.set_override(VelFactor, AccFactor, JerkFactor); END_IF
END_FUNCTION_BLOCK

FUNCTION_BLOCK MC_ReadStatus EXTENDS ReadingBlock
VAR_OUTPUT
    ErrorStop, Disabled, Stopping, Homing, Standstill, DiscreteMotion, ContinuousMotion, SynchronizedMotion : BOOL;
END_VAR
show(FALSE, NO_ERROR);
ErrorStop := Valid AND Axis.state = AxisState.ERROR_STOP;
Disabled := Valid AND Axis.state = AxisState.DISABLED;
Stopping := Valid AND Axis.state = AxisState.STOPPING;
Homing := Valid AND Axis.state = AxisState.HOMING;
Standstill := Valid AND Axis.state = AxisState.STANDSTILL;
DiscreteMotion := Valid AND Axis.state = AxisState.DISCRETE_MOTION;
ContinuousMotion := Valid AND Axis.state = AxisState.CONTINUOUS_MOTION;
SynchronizedMotion := Valid AND Axis.state = AxisState.SYNCHRONIZED_MOTION;
END_FUNCTION_BLOCK

FUNCTION_BLOCK MC_ReadActualPosition EXTENDS ReadingBlock
VAR_OUTPUT Position : LREAL; END_VAR
show(NOT Axis.fresh, STALE_FEEDBACK);
IF Valid THEN Position := Axis.position; END_IF
END_FUNCTION_BLOCK

FUNCTION_BLOCK MC_ReadActualVelocity EXTENDS ReadingBlock
VAR_OUTPUT Velocity : LREAL; END_VAR
show(NOT Axis.fresh, STALE_FEEDBACK);
IF Valid THEN Velocity := Axis.velocity; END_IF
END_FUNCTION_BLOCK

FUNCTION_BLOCK MC_ReadAxisError EXTENDS ReadingBlock
VAR_OUTPUT AxisErrorID : MotionError; END_VAR
show(FALSE, NO_ERROR);
IF Valid THEN AxisErrorID := Axis.error; END_IF
END_FUNCTION_BLOCK
