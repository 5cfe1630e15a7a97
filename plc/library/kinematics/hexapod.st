// The kinematics of a platform on six legs, of any geometry. A leg's position is its change of length.

// The centres of the joints and the pivot, all at the zero pose and in one frame.
TYPE HexapodGeometry : STRUCT
    mobile, fixed : ARRAY[1..6] OF SpaceVector;
    pivot : SpaceVector;
END_STRUCT END_TYPE

TYPE HexapodStance : STRUCT
    legs : SixValues;
    jacobian : SixBySix;               // The change of each leg for a unit of each axis
END_STRUCT END_TYPE

// How far each joint is bent from where it stands at the zero pose.
TYPE HexapodJoints : STRUCT
    mobile, fixed : SixValues;
    greatest : LREAL;
END_STRUCT END_TYPE

// From a leg's fixed joint to its mobile one. `arm` leads from the pivot to the mobile joint.
FUNCTION HexapodLegVector : SpaceVector
VAR_IN_OUT geometry : HexapodGeometry; END_VAR
VAR_INPUT n : DINT; pose : SpacePose; rotation : SpaceRotation; END_VAR
VAR_OUTPUT arm : SpaceVector; END_VAR
VAR k : DINT; END_VAR
arm := VectorRotated(rotation, VectorBetween(geometry.pivot, geometry.mobile[n]));
FOR k := 1 TO 3 DO HexapodLegVector[k] := arm[k] + geometry.pivot[k] + pose[k] - geometry.fixed[n][k]; END_FOR
END_FUNCTION

FUNCTION HexapodInverse : HexapodStance
VAR_INPUT geometry : HexapodGeometry; pose : SpacePose; END_VAR
VAR
    rotation : SpaceRotation;
    leg, arm, moment, x_axis, y_axis : SpaceVector;
    length : LREAL;
    n, k : DINT;
END_VAR
rotation := PoseRotation(pose);
FOR k := 1 TO 3 DO x_axis[k] := rotation[k, 1]; END_FOR    // The axes that rx and ry now turn about
y_axis[1] := -SIN(InRadians(pose[6]));
y_axis[2] := COS(InRadians(pose[6]));
FOR n := 1 TO 6 DO
    leg := HexapodLegVector(geometry := geometry, n := n, pose := pose, rotation := rotation, arm => arm);
    length := VectorLength(leg);
    HexapodInverse.legs[n] := length - VectorLength(VectorBetween(geometry.fixed[n], geometry.mobile[n]));
    moment := VectorCross(arm, leg);
    FOR k := 1 TO 3 DO HexapodInverse.jacobian[n, k] := leg[k] / length; END_FOR
    HexapodInverse.jacobian[n, 4] := InRadians(VectorDot(moment, x_axis) / length);
    HexapodInverse.jacobian[n, 5] := InRadians(VectorDot(moment, y_axis) / length);
    HexapodInverse.jacobian[n, 6] := InRadians(moment[3] / length);
END_FOR
END_FUNCTION

// How fast each leg moves while the pose changes at `rate`.
FUNCTION HexapodLegRates : SixValues
VAR_INPUT stance : HexapodStance; rate : SpacePose; END_VAR
VAR n, k : DINT; END_VAR
FOR n := 1 TO 6 DO
    FOR k := 1 TO 6 DO HexapodLegRates[n] := HexapodLegRates[n] + stance.jacobian[n, k] * rate[k]; END_FOR
END_FOR
END_FUNCTION

// Newton's method. It always starts from the zero pose, so that no earlier result can lead it astray.
// If it does not converge it gives FALSE, and leaves `pose` as it was.
FUNCTION HexapodForward : BOOL
VAR_INPUT geometry : HexapodGeometry; legs : SixValues; END_VAR
VAR_IN_OUT pose : SpacePose; END_VAR
VAR CONSTANT
    MOST_STEPS : DINT := 25;
    TOLERANCE : LREAL := 1.0E-9;       // [mm] On every leg
    LONGEST_TURN : LREAL := 10.0;      // [deg] In one step
END_VAR
VAR guess, step : SpacePose; stance : HexapodStance; near : BOOL; steps, n : DINT; END_VAR
FOR steps := 1 TO MOST_STEPS DO
    stance := HexapodInverse(geometry, guess);
    near := TRUE;
    FOR n := 1 TO 6 DO
        step[n] := legs[n] - stance.legs[n];
        near := near AND ABS(step[n]) <= TOLERANCE;
    END_FOR
    IF NOT SolveSix(stance.jacobian, step) THEN RETURN; END_IF
    guess := PoseAdd(guess, step, LONGEST_TURN / MAX(LONGEST_TURN, ABS(step[4]), ABS(step[5]), ABS(step[6])));
    IF near THEN
        pose := guess;
        HexapodForward := TRUE;
        RETURN;
    END_IF
END_FOR
END_FUNCTION

FUNCTION HexapodJointAngles : HexapodJoints
VAR_INPUT geometry : HexapodGeometry; pose : SpacePose; END_VAR
VAR rotation : SpaceRotation; leg, at_zero : SpaceVector; n : DINT; END_VAR
rotation := PoseRotation(pose);
FOR n := 1 TO 6 DO
    leg := HexapodLegVector(geometry := geometry, n := n, pose := pose, rotation := rotation);
    at_zero := VectorBetween(geometry.fixed[n], geometry.mobile[n]);
    HexapodJointAngles.fixed[n] := VectorAngle(leg, at_zero);
    HexapodJointAngles.mobile[n] := VectorAngle(leg, VectorRotated(rotation, at_zero));
    HexapodJointAngles.greatest := MAX(HexapodJointAngles.greatest, HexapodJointAngles.fixed[n], HexapodJointAngles.mobile[n]);
END_FOR
END_FUNCTION

// The most that a joint bends if, from `legs`, all extend at one speed and each stops when it is at `ends`.
FUNCTION HexapodHomingBend : LREAL
VAR_INPUT geometry : HexapodGeometry; legs : SixValues; ends : LREAL; END_VAR
VAR later : SixValues; pose : SpacePose; joints : HexapodJoints; arriving, n : DINT; END_VAR
FOR arriving := 1 TO 6 DO
    FOR n := 1 TO 6 DO later[n] := MIN(legs[n] + ends - legs[arriving], ends); END_FOR
    IF NOT HexapodForward(geometry, later, pose) THEN HexapodHomingBend := 180.0; RETURN; END_IF
    joints := HexapodJointAngles(geometry, pose);
    HexapodHomingBend := MAX(HexapodHomingBend, joints.greatest);
END_FOR
END_FUNCTION
