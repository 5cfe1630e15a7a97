// One leg. Its switch tells it which turn of the screw it is on, and the encoder's index where in that turn.
// The owner calls `read`, sets the switches of `ref`, calls the leg, and has the drive obey `ref`.
FUNCTION_BLOCK HexapodLeg EXTENDS HexapodLeg_Model
VAR_INPUT leader : MotionState; END_VAR
VAR
    to_switch_run, off_switch_run : MC_Home;
    follow : FollowReference;
    leave_path : MC_Halt;
    train : DriveTrainMonitor;
    started : BOOL;
    setups : UDINT;
    counter_shift : LREAL;             // [mm] Makes up for the restarts of the drive's counter
    to_index : LREAL;                  // [mm] From here to where the index was last passed
    index_found, braked, straining : BOOL;
    braked_at, switch_met_at : LREAL;  // [mm]
    asked_velocity, sent_velocity : LREAL;    // [mm/s] As the latest sample came, and the one before
    sampled_at : TIME;
    trusted : BOOL;                    // It has been homed since the start, and its encoder has not failed since
END_VAR
VAR CONSTANT
    MEMORY_STEP : LREAL := 0.2;        // [mm] The retained position is saved anew after this
    SLIP_LIMIT : LREAL := 0.02;        // [mm]
    LOST_MOTION : LREAL := 0.05;       // [mm]
    SOFT_MARGIN : LREAL := 0.02;       // [mm] So that a path may end right at the limit
    SWITCH_TOLERANCE : LREAL := 0.6;   // Of the overtravel
    INDEX_TOLERANCE : LREAL := 0.2;    // Of a turn
END_VAR

configure(settings.axis);
IF following THEN
    ref.settings.minimum := settings.axis.minimum - SOFT_MARGIN;
    ref.settings.maximum := settings.axis.maximum + SOFT_MARGIN;
END_IF
IF NOT started THEN ref.set_position(last_position); END_IF
started := TRUE;

// It joins the path gently: a ramp that is over within a round of the line would be held for the whole round
follow(Axis := ref, Execute := following AND (ref.state = STANDSTILL OR ref.state = SYNCHRONIZED_MOTION),
       MatchPosition := TRUE, Acceleration := 0.2, Jerk := 1.0, Leader := leader, LeaderTime := TIME());
leave_path(Axis := ref, Execute := NOT following AND ref.state = SYNCHRONIZED_MOTION);
run_homing();
SUPER^();
in_step := follow.InStep;
// Without this, a correction of a few counts waits for seconds while the drive's integrator reverses the torque
IF ref.drive_velocity > 0.0 THEN torque_offset := settings.friction;
ELSIF ref.drive_velocity < 0.0 THEN torque_offset := -settings.friction;
END_IF
watch_encoder();
IF ABS(position - last_position) > MEMORY_STEP THEN last_position := position; END_IF

METHOD read
    VAR_IN_OUT drive : Cia402Drive; END_VAR
    VAR reach : LREAL; END_VAR         // [mm] Since the last sample
    drive.report_to(ref);
    IF drive.online THEN
        IF drive.link.setups <> setups THEN counter_shift := ref.feedback - drive.position; END_IF
        reach := LOST_MOTION + 2.0 * settings.axis.drive_limit * InSeconds(drive.link.sample_time - ref.feedback_time);
        jumped.raised := (homed OR ref.drive_ready) AND ABS(drive.position + counter_shift - ref.feedback) > reach;
        setups := drive.link.setups;
        ref.feedback := drive.position + counter_shift;
        ref.feedback_time := drive.link.sample_time;
    END_IF
    ref.feedback_valid := drive.online;
    // The index is at the edge of a count, and the screw is on average in the middle of one
    to_index := drive.index_position - drive.position - 0.5 / drive.inputs.counts_per_turn / drive.turns_per_unit;
    index_found := drive.inputs.index_found;
    straining := ABS(drive.inputs.torque) > settings.jam_torque;
    IF drive.parked THEN torque_offset := 0.0; END_IF    // Any sooner, and the screw would slip back
    braked := drive.online AND drive.parked AND NOT drive.faulted;
END_METHOD

METHOD find_switch
    enter_homing(TO_SWITCH);
END_METHOD

// Correct the switch's reference by the index that has just been passed. Call it after the leg itself,
// so that the position and the index are from one sample.
METHOD refer_to_index
    VAR_INPUT index_position : LREAL; END_VAR
    VAR turns : LREAL; END_VAR
    turns := (index_position - position - to_index) / settings.lead;
    turns := turns - LINT_TO_LREAL(LREAL_TO_LINT(turns));
    IF index_found AND ABS(to_index) < 1.1 * settings.lead AND ABS(turns) <= INDEX_TOLERANCE THEN
        ref.set_position(turns * settings.lead);
        follow(Axis := ref, Execute := FALSE);    // So that it joins the path anew
        trusted := TRUE;
        remembered := TRUE;
    ELSE
        index_misplaced.raised := TRUE;
    END_IF
END_METHOD

// A leg may start anywhere on its switch, so only the edge at which that lets go is a reference.
METHOD PRIVATE run_homing
    VAR estimate, beyond_switch : LREAL; END_VAR
    estimate := ref.position;
    to_switch_run(Axis := ref, Execute := (homing = TO_SWITCH AND ref.state = STANDSTILL) OR to_switch_run.Busy,
                  Velocity := settings.axis.velocity, Found := ref.positive_switch);
    IF ref.position <> estimate THEN ref.set_position(estimate - ref.position); END_IF
    off_switch_run(Axis := ref, Execute := homing = OFF_SWITCH, Velocity := -settings.axis.velocity,
                   Position := settings.switch_position, Found := NOT ref.positive_switch);
    beyond_switch := (estimate - settings.switch_position) / settings.overtravel;
    CASE homing OF
        TO_SWITCH:
            homing_done := to_switch_run.Done;
            switch_met_at := estimate;
            switch_missing.raised := trusted AND NOT ref.positive_switch AND beyond_switch > SWITCH_TOLERANCE;
            switch_stuck.raised := trusted AND ref.positive_switch AND beyond_switch < -SWITCH_TOLERANCE;
            trusted := trusted AND NOT switch_stuck.raised;    // Or a wrong position would bar all homing
        OFF_SWITCH:
            homing_done := off_switch_run.Done;
            switch_stuck.raised := NOT ref.homed AND switch_met_at - estimate > 1.2 * settings.overtravel;
    END_CASE
END_METHOD

METHOD PRIVATE watch_encoder
    // Only a velocity that was asked before the last exchange began is sure to have reached the drive
    IF ref.feedback_time <> sampled_at THEN
        train.motor := train.motor + sent_velocity * InSeconds(ref.feedback_time - sampled_at);
        sampled_at := ref.feedback_time;
        sent_velocity := asked_velocity;
        asked_velocity := ref.drive_velocity;
    END_IF
    train(watching := ref.drive_ready, load := ref.feedback, straining := straining,
          creep := 0.002, lost_motion := LOST_MOTION, patience := T#40ms);
    jammed.raised := train.jammed;
    frozen.raised := train.frozen;
    IF NOT braked OR NOT homed THEN braked_at := position; END_IF
    slipped.raised := ABS(position - braked_at) > SLIP_LIMIT;
    IF jumped.raised OR frozen.raised OR slipped.raised OR lagging.raised THEN trusted := FALSE; END_IF
END_METHOD
END_FUNCTION_BLOCK
