// Hands a load from its brake to its motor and back, so that one of the two always holds it.

TYPE BrakePhase : (
    BRAKED,        // The motor is off
    TAKING_LOAD,   // It is switched on, against the closed brake
    OPENING,
    BRAKE_OPEN,
    COMING_TO_REST,
    CLOSING        // The motor still holds
) DINT; END_TYPE

FUNCTION_BLOCK BrakeSequence
VAR_INPUT
    wanted : BOOL;                     // The motor is to carry the load
    motor_on : BOOL;                   // Its loop is closed
    torque_up : BOOL;                  // It gives the torque that it is to start with
    coil_on : BOOL;                    // The brake's coil has power; give `release` if nothing reports it
    still : BOOL;
    brake_time : TIME := T#150ms;      // The longest that the brake takes, either way
    patience : TIME := T#5s;           // For any one step
END_VAR
VAR_OUTPUT
    phase : BrakePhase;
    power, release : BOOL;             // For the motor, and for the brake's coil
    free : BOOL;                       // The load may be moved
    failed : BOOL;                     // The motor went off, or a step took too long. It lasts while `wanted` does
END_VAR
VAR since : TIME; opened, closed : TON; END_VAR
VAR_TEMP before : BrakePhase; overdue : BOOL; END_VAR

before := phase;
overdue := TIME() - since > patience;
opened(IN := release AND coil_on, PT := brake_time);
closed(IN := NOT release AND NOT coil_on, PT := brake_time);
failed := wanted AND (failed OR (release AND NOT motor_on) OR (overdue AND (phase = TAKING_LOAD OR phase = OPENING)));

CASE phase OF
    BRAKED:
        IF wanted AND NOT failed AND NOT motor_on THEN phase := TAKING_LOAD; END_IF    // Its loop starts afresh
    TAKING_LOAD:
        IF failed OR NOT wanted THEN phase := BRAKED;
        ELSIF motor_on AND torque_up THEN phase := OPENING;
        END_IF
    OPENING:
        IF failed OR NOT wanted THEN phase := CLOSING;
        ELSIF opened.Q THEN phase := BRAKE_OPEN;
        END_IF
    BRAKE_OPEN:
        IF NOT motor_on THEN phase := CLOSING;
        ELSIF NOT wanted THEN phase := COMING_TO_REST;
        END_IF
    COMING_TO_REST:
        IF still OR overdue OR NOT motor_on THEN phase := CLOSING; END_IF
    CLOSING:
        IF closed.Q OR overdue OR NOT motor_on THEN phase := BRAKED; END_IF
END_CASE

IF phase <> before THEN since := TIME(); END_IF
power := phase <> BRAKED;
release := phase = OPENING OR phase = BRAKE_OPEN OR phase = COMING_TO_REST;
free := phase = BRAKE_OPEN;
END_FUNCTION_BLOCK
