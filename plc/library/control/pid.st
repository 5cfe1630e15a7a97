// A PID controller. It is called in every scan, and takes its time step from the clock.
// The derivative acts on the measurement, so a step of the setpoint does not kick the output. The integral
// goes no further than what puts the output on a limit, so it never winds up.
FUNCTION_BLOCK PidController
VAR_INPUT
    automatic : BOOL := TRUE;      // Otherwise the output is manual_output, and the return is without a bump
    setpoint, measurement : LREAL;
    gain : LREAL := 1.0;           // Output for each unit of error
    integral_time : LREAL;         // [s] 0 for none
    derivative_time : LREAL;       // [s] It is filtered with a tenth of this
    feed_forward, manual_output : LREAL;
    minimum : LREAL := 0.0;
    maximum : LREAL := 1.0;
END_VAR
VAR_OUTPUT
    output, integral : LREAL;
    limited : BOOL;
END_VAR
VAR
    clock : ScanTimer;
    slope, previous : LREAL;
    measuring : BOOL;
END_VAR
VAR_TEMP error, direct : LREAL; END_VAR

clock();
error := setpoint - measurement;
IF NOT IS_VALID(error + feed_forward) THEN
    measuring := FALSE;
    IF NOT automatic THEN output := LIMIT(minimum, manual_output, maximum); END_IF
    RETURN;
END_IF
IF measuring AND clock.elapsed > 0.0 THEN
    slope := slope + (measurement - previous - slope * clock.elapsed) / (clock.elapsed + derivative_time / 10.0);
END_IF
previous := measurement;
measuring := TRUE;

direct := gain * (error - derivative_time * slope) + feed_forward;
IF integral_time <= 0.0 THEN
    integral := 0.0;
ELSIF automatic THEN
    integral := LIMIT(MIN(integral, minimum - direct), integral + gain * error * clock.elapsed / integral_time,
                      MAX(integral, maximum - direct));
ELSE
    integral := LIMIT(minimum, manual_output, maximum) - direct;
END_IF
output := LIMIT(minimum, SEL(automatic, manual_output, direct + integral), maximum);
limited := output <= minimum OR output >= maximum;
END_FUNCTION_BLOCK
