// Between the model's named fields and the library's arrays.

FUNCTION AsArray : SpacePose
VAR_INPUT pose : MirrorPose; END_VAR
AsArray := PoseOf(pose.x, pose.y, pose.z, pose.rx, pose.ry, pose.rz);
END_FUNCTION

FUNCTION PoseOf : SpacePose
VAR_INPUT x, y, z, rx, ry, rz : LREAL; END_VAR
PoseOf[1] := x; PoseOf[2] := y; PoseOf[3] := z;
PoseOf[4] := rx; PoseOf[5] := ry; PoseOf[6] := rz;
END_FUNCTION

FUNCTION AsFields : MirrorPose
VAR_INPUT pose : SpacePose; END_VAR
AsFields.x := pose[1]; AsFields.y := pose[2]; AsFields.z := pose[3];
AsFields.rx := pose[4]; AsFields.ry := pose[5]; AsFields.rz := pose[6];
END_FUNCTION

FUNCTION AsVector : SpaceVector
VAR_INPUT point : PivotPoint; END_VAR
AsVector[1] := point.x; AsVector[2] := point.y; AsVector[3] := point.z;
END_FUNCTION

FUNCTION GeometryOf : HexapodGeometry
VAR_INPUT mobile, fixed : JointCentres; pivot : PivotPoint; END_VAR
VAR n : DINT; END_VAR
FOR n := 1 TO 6 DO
    GeometryOf.mobile[n][1] := mobile.x[n]; GeometryOf.fixed[n][1] := fixed.x[n];
    GeometryOf.mobile[n][2] := mobile.y[n]; GeometryOf.fixed[n][2] := fixed.y[n];
    GeometryOf.mobile[n][3] := mobile.z[n]; GeometryOf.fixed[n][3] := fixed.z[n];
END_FOR
GeometryOf.pivot := AsVector(pivot);
END_FUNCTION
