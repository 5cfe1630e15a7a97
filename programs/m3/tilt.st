// The tilt's homing and moves. The scale's reference mark does not work, so home is the mechanical stop.
FUNCTION_BLOCK MirrorTilt EXTENDS MirrorTilt_Model
VAR
    backing_off : MC_MoveRelative;
    seeking, leaning_on_stop : MC_Home;
    going : MC_MoveAbsolute;
    linkage : LinkageCurve;
    goal : LREAL;                      // [mm] Of the carriage, for `target`
END_VAR
VAR CONSTANT
    BACK_OFF : LREAL := 1.2;           // [mm] From the stop to clear of the switch
    STOP_TOLERANCE : LREAL := 0.15;    // [mm] On the distance from the switch to the stop
END_VAR
VAR_TEMP on_switch, blocked : BOOL; END_VAR

SUPER^();
linkage(travels := settings.travels, angles := settings.angles);
carriage.configure(settings.axis);
IF sequence = LEANING THEN    // Or a frozen encoder would have the position loop speed up into the stop
    carriage.ref.settings.drive_limit := MIN(settings.axis.drive_limit, 1.5 * settings.homing_velocity);
END_IF
on_switch := carriage.ref.negative_switch;
// Current alone fires too early, at a hard spot of the screw: the carriage has to stand still as well
blocked := carriage.ref.still_for >= T#300ms AND current >= 0.9 * settings.homing_current AND sequence_time > T#500ms;
IF sequence = LEANING AND blocked AND leaning_on_stop.Active AND NOT carriage.homed THEN
    false_stop.raised := ABS(carriage.position - settings.stop_position) > STOP_TOLERANCE;
END_IF

backing_off(Axis := carriage.ref, Distance := BACK_OFF,
            Execute := sequence = LEAVING_SWITCH AND carriage.powered AND (on_switch OR backing_off.Execute));
seeking(Axis := carriage.ref, Execute := sequence = SEEKING_SWITCH, Velocity := -settings.axis.velocity,
        Deceleration := 5.0, Jerk := 50.0, Position := settings.switch_position, Found := on_switch);
leaning_on_stop(Axis := carriage.ref, Execute := sequence = LEANING, Velocity := -settings.homing_velocity,
                Position := settings.stop_position, Found := blocked);
going(Axis := carriage.ref, Execute := sequence = POSITIONING AND carriage.powered, Position := goal);

CASE sequence OF
    LEAVING_SWITCH:
        sequence_done := carriage.powered AND NOT on_switch AND NOT backing_off.Busy;
        switch_stuck.raised := backing_off.Done AND on_switch;
    SEEKING_SWITCH: sequence_done := seeking.Done;
    LEANING:        sequence_done := leaning_on_stop.Done;
    POSITIONING:    sequence_done := going.Done;
END_CASE
carriage.no_path.raised := going.Error AND NOT carriage.halting AND carriage.ref.state <> ERROR_STOP;

carriage(power := sequence <> IDLE OR (carriage.power AND NOT carriage.at_rest));
current_limit := SEL(sequence = LEANING, settings.current_limit, settings.homing_current);
position := linkage.angle_at(carriage.position);

METHOD travel
    VAR_INPUT angle : LREAL; END_VAR
    target := angle;
    goal := travel_at(angle);
    enter_sequence(POSITIONING);
END_METHOD

// Find the stop first.
METHOD home
    VAR_INPUT angle : LREAL; END_VAR
    target := angle;
    goal := travel_at(angle);
    carriage.ref.homed := FALSE;
    enter_sequence(LEAVING_SWITCH);
END_METHOD

METHOD resting : BOOL
    resting := sequence = IDLE AND carriage.at_rest AND NOT carriage.power;
END_METHOD

METHOD travel_at : LREAL
    VAR_INPUT angle : LREAL; END_VAR
    travel_at := linkage.travel_at(angle);
END_METHOD
END_FUNCTION_BLOCK
