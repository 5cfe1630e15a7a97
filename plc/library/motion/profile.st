// Time-optimal, jerk-limited profiles: planned by ruckig when the target changes, and sampled here.

// Each row is a phase of constant jerk: its start time, position, velocity, acceleration and jerk.
// The last one in use goes on for ever.
TYPE ProfilePhases : ARRAY[1..10, 1..5] OF LREAL; END_TYPE

// Plans from position 0 to rest at the distance `target`, or else to the velocity `target`.
// Gives the number of phases, or 0 if there is no such profile.
{external}
FUNCTION PlanProfile : DINT
VAR_INPUT
    velocity, acceleration : LREAL;
    target : LREAL;
    to_velocity : BOOL;
    limits : MotionLimits;
END_VAR
VAR_IN_OUT phases : ProfilePhases; END_VAR
END_FUNCTION

FUNCTION_BLOCK MotionProfile
VAR_OUTPUT
    ended : BOOL := TRUE;   // As of the last sample
END_VAR
VAR
    phases : ProfilePhases;
    count : DINT := 1;
    origin : LREAL;
    began : TIME;
END_VAR

// Start now, towards a position or a velocity. If that is impossible it stands still, and gives FALSE.
METHOD plan : BOOL
    VAR_INPUT start : MotionState; target : LREAL; to_velocity : BOOL; limits : MotionLimits; END_VAR
    origin := start.position;
    began := TIME();
    count := PlanProfile(start.velocity, start.acceleration, SEL(to_velocity, target - origin, target),
                         to_velocity, limits, phases);
    plan := count > 0;
    ended := FALSE;
    IF NOT plan THEN hold(start.position); END_IF
END_METHOD

METHOD hold
    VAR_INPUT position : LREAL; END_VAR
    VAR column : DINT; END_VAR
    FOR column := 1 TO 5 DO phases[1, column] := 0.0; END_FOR
    origin := position;
    count := 1;
    ended := TRUE;
END_METHOD

METHOD shift
    VAR_INPUT distance : LREAL; END_VAR
    origin := origin + distance;
END_METHOD

// Where its last phase begins, which is where one that comes to rest ends.
METHOD last_position : LREAL
    last_position := origin + phases[count, 2];
END_METHOD

METHOD sample : MotionState
    VAR t : LREAL; n : DINT; END_VAR
    t := InSeconds(TIME() - began);
    n := count;
    WHILE n > 1 AND t < phases[n, 1] DO n := n - 1; END_WHILE
    ended := n = count;
    t := t - phases[n, 1];
    sample.position := origin + phases[n, 2] + t * (phases[n, 3] + t * (phases[n, 4] / 2.0 + t * phases[n, 5] / 6.0));
    sample.velocity := phases[n, 3] + t * (phases[n, 4] + t * phases[n, 5] / 2.0);
    sample.acceleration := phases[n, 4] + t * phases[n, 5];
END_METHOD
END_FUNCTION_BLOCK
