PROGRAM rig
VAR
    geometry : HexapodGeometry;
    limits : HexapodLimits := (minimum := -23.0, maximum := 23.0, joint := 6.0);
    start, pose, found, retold : SpacePose;
    other_pivot : SpaceVector;
    legs : SixValues;
    from_legs, converged : BOOL;
    stance : HexapodStance;
    joints : HexapodJoints;
    survey : HexapodSurvey;
    homing_bend : LREAL;
END_VAR
stance := HexapodInverse(geometry, pose);
IF NOT from_legs THEN legs := stance.legs; END_IF
converged := HexapodForward(geometry, legs, found);
joints := HexapodJointAngles(geometry, pose);
retold := PoseAbout(pose, geometry.pivot, other_pivot);
survey := HexapodSurveyPath(geometry, limits, start, pose);
homing_bend := HexapodHomingBend(geometry, legs, limits.maximum);
END_PROGRAM
