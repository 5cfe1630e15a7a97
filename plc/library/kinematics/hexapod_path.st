// Moves of a hexapod that are straight in pose space, and are checked from end to end before they begin.

TYPE HexapodLimits : STRUCT
    minimum, maximum : LREAL;          // [mm] Of every leg
    joint : LREAL;                     // [deg]
    motion : MotionLimits;             // Of the fastest leg
END_STRUCT END_TYPE

TYPE HexapodSurvey : STRUCT
    objection : STRING(120);           // Empty if the path may be taken
    length : LREAL;                    // [mm] The fastest leg's greatest rate, for the whole path as the unit
END_STRUCT END_TYPE

FUNCTION HexapodExcess : STRING(120)
VAR_INPUT what : STRING(40); n : DINT; excess, allowed : LREAL; unit : STRING(4); END_VAR
HexapodExcess := CONCAT(what, DINT_TO_STRING(n), ' would pass its limit of ', LREAL_TO_STRING(allowed), unit, ' by ',
                        LREAL_TO_STRING(MAX(LINT_TO_LREAL(LREAL_TO_LINT(excess * 1000.0)), 1.0) / 1000.0), unit);
END_FUNCTION

// Names the leg that would go furthest beyond its limits, or else the joint.
// One that starts beyond its limit may come back, but go no further.
FUNCTION HexapodSurveyPath : HexapodSurvey
VAR_INPUT geometry : HexapodGeometry; limits : HexapodLimits; start, finish : SpacePose; END_VAR
VAR CONSTANT SAMPLES : DINT := 64; END_VAR
VAR
    way, pose : SpacePose;
    first, stance : HexapodStance;
    first_joints, joints : HexapodJoints;
    rates : SixValues;
    leg_excess, joint_excess, beyond, bend : LREAL;
    too_long, at_mobile_end : BOOL;
    worst_leg, worst_joint, sample, n : DINT;
END_VAR
way := PoseAdd(finish, start, -1.0);
first := HexapodInverse(geometry, start);
first_joints := HexapodJointAngles(geometry, start);
FOR sample := 0 TO SAMPLES DO
    pose := PoseAdd(start, way, DINT_TO_LREAL(sample) / DINT_TO_LREAL(SAMPLES));
    stance := HexapodInverse(geometry, pose);
    joints := HexapodJointAngles(geometry, pose);
    rates := HexapodLegRates(stance, way);
    FOR n := 1 TO 6 DO
        HexapodSurveyPath.length := MAX(HexapodSurveyPath.length, ABS(rates[n]));
        beyond := MAX(stance.legs[n] - limits.maximum, limits.minimum - stance.legs[n]);
        IF beyond > leg_excess AND (stance.legs[n] > MAX(limits.maximum, first.legs[n])
                                    OR stance.legs[n] < MIN(limits.minimum, first.legs[n])) THEN
            worst_leg := n;
            leg_excess := beyond;
            too_long := stance.legs[n] > limits.maximum;
        END_IF
        bend := MAX(joints.mobile[n], joints.fixed[n]);
        IF bend - limits.joint > joint_excess AND bend > first_joints.greatest THEN
            worst_joint := n;
            joint_excess := bend - limits.joint;
            at_mobile_end := bend > joints.fixed[n];
        END_IF
    END_FOR
END_FOR
IF worst_leg > 0 THEN
    HexapodSurveyPath.objection := HexapodExcess('leg ', worst_leg, leg_excess, SEL(too_long, limits.minimum, limits.maximum), ' mm');
ELSIF worst_joint > 0 THEN
    HexapodSurveyPath.objection := HexapodExcess(SEL(at_mobile_end, 'the fixed joint of leg ', 'the mobile joint of leg '),
                                                 worst_joint, joint_excess, limits.joint, ' deg');
ELSIF NOT HexapodDetermines(geometry, finish) THEN
    HexapodSurveyPath.objection := 'the legs would not determine that pose; it lies at or beyond a singularity';
END_IF
END_FUNCTION

// Whether the legs of this pose lead back to it.
FUNCTION HexapodDetermines : BOOL
VAR_INPUT geometry : HexapodGeometry; pose : SpacePose; END_VAR
VAR stance : HexapodStance; found : SpacePose; k : DINT; END_VAR
stance := HexapodInverse(geometry, pose);
HexapodDetermines := HexapodForward(geometry, stance.legs, found);
FOR k := 1 TO 6 DO HexapodDetermines := HexapodDetermines AND ABS(found[k] - pose[k]) < 1.0E-6; END_FOR
END_FUNCTION

// Gives the six legs their setpoints from one jerk-limited profile, so that they start and end together.
// A new destination first brings it to rest on the old line: it never leaves a line that has been checked.
FUNCTION_BLOCK HexapodPath
VAR_INPUT
    geometry : HexapodGeometry;
    limits : HexapodLimits;
    clear_to_go : BOOL;                // A new line begins only while this is true
END_VAR
VAR_OUTPUT
    pose : SpacePose;
    legs : ARRAY[1..6] OF MotionState;
    busy : BOOL;                       // It moves, or has a destination waiting
    objection : STRING(120);           // Why the latest destination was dropped
END_VAR
VAR
    start, direction, destination : SpacePose;
    waiting, stopping : BOOL;
    profile : MotionProfile;
    along : MotionState;
END_VAR
VAR CONSTANT SHORTEST : LREAL := 1.0E-7; END_VAR    // [mm]

follow_profile();
IF waiting AND profile.ended AND clear_to_go THEN begin(); END_IF
busy := waiting OR NOT profile.ended;

METHOD go
    VAR_INPUT target : SpacePose; END_VAR
    halt();
    destination := target;
    waiting := TRUE;
    busy := TRUE;
END_METHOD

// Ramp to rest along the line.
METHOD halt
    waiting := FALSE;
    objection := '';
    along := profile.sample();
    IF NOT profile.ended AND NOT stopping THEN profile.plan(along, 0.0, TRUE, limits.motion); END_IF
    stopping := TRUE;
END_METHOD

// Be at rest at a pose, at once.
METHOD hold
    VAR_INPUT at_pose : SpacePose; END_VAR
    start := at_pose;
    waiting := FALSE;
    busy := FALSE;
    profile.hold(0.0);
    follow_profile();
END_METHOD

// What is wrong with going to `target` from here. It is empty if nothing is.
METHOD objection_to : STRING(120)
    VAR_INPUT target : SpacePose; END_VAR
    VAR survey : HexapodSurvey; END_VAR
    survey := HexapodSurveyPath(geometry, limits, pose, target);
    objection_to := survey.objection;
END_METHOD

METHOD PRIVATE begin
    VAR survey : HexapodSurvey; at_rest : MotionState; zero : SpacePose; END_VAR
    survey := HexapodSurveyPath(geometry, limits, pose, destination);
    objection := survey.objection;
    IF objection <> '' THEN
        hold(pose);
    ELSIF survey.length < SHORTEST THEN
        hold(destination);
    ELSE
        hold(pose);
        direction := PoseAdd(zero, PoseAdd(destination, start, -1.0), 1.0 / survey.length);
        stopping := FALSE;
        IF NOT profile.plan(at_rest, survey.length, FALSE, limits.motion) THEN objection := 'no profile fits its limits'; END_IF
    END_IF
END_METHOD

METHOD PRIVATE follow_profile
    VAR stance : HexapodStance; rates : SixValues; n : DINT; END_VAR
    along := profile.sample();
    pose := PoseAdd(start, direction, along.position);
    stance := HexapodInverse(geometry, pose);
    rates := HexapodLegRates(stance, direction);
    FOR n := 1 TO 6 DO
        legs[n].position := stance.legs[n];
        legs[n].velocity := rates[n] * along.velocity;
        legs[n].acceleration := rates[n] * along.acceleration;    // The bend of a leg's path adds little
    END_FOR
END_METHOD
END_FUNCTION_BLOCK
