(* Where a rigid platform stands on six legs, and what they bear. Everything is in SI, from its pivot. *)

VAR_GLOBAL CONSTANT
    CONVERGED : LREAL := 1.0E-12;    // Metres
    MOST_ITERATIONS : LINT := 30;
END_VAR

TYPE
    Vector : ARRAY[0..2] OF LREAL;
    Six : ARRAY[0..5] OF LREAL;
    Matrix : ARRAY[0..5, 0..5] OF LREAL;
    Rotation : ARRAY[0..2, 0..2] OF LREAL;

    Stance : STRUCT
        turned : Rotation;
        shift : Vector;
        lengths : Six;
        lines : Matrix;    // A row for each leg: its direction, and the moment of that about the pivot
    END_STRUCT

    PlatformRow : STRUCT
        mobile, fixed : ARRAY[0..5] OF Vector;    // The joints
        centre, weight : Vector;                  // Its centre of gravity, and the force there
        nominal : Six;                            // The legs' lengths at their position 0
        zero : Stance;
        latest : Stance;                          // That of which the legs bear the loads
        present : Stance;
        bends : ARRAY[0..1] OF Six;               // The worst so far, of the fixed joints and of the mobile ones
        tensions : Six;
        legs : ARRAY[0..5] OF Place;
        loads : ARRAY[0..5] OF LINT;              // Their rows in the legs' system
        period : LREAL;                           // Between updates of the loads
        collapsed : BOOL;
    END_STRUCT
END_TYPE

VAR_GLOBAL platforms : ARRAY[0..MOST_SYSTEMS - 1] OF PlatformRow; END_VAR

FUNCTION Cross : Vector
VAR_INPUT a, b : Vector; END_VAR
Cross[0] := a[1] * b[2] - a[2] * b[1];
Cross[1] := a[2] * b[0] - a[0] * b[2];
Cross[2] := a[0] * b[1] - a[1] * b[0];
END_FUNCTION

FUNCTION Rotated : Vector
VAR_IN_OUT r : Rotation; END_VAR
VAR_INPUT v : Vector; END_VAR
VAR n : LINT; END_VAR
FOR n := 0 TO 2 DO Rotated[n] := r[n, 0] * v[0] + r[n, 1] * v[1] + r[n, 2] * v[2]; END_FOR
END_FUNCTION

FUNCTION Norm : LREAL
VAR_INPUT v : Vector; END_VAR
Norm := SQRT(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
END_FUNCTION

// Turns it further about a vector, by that vector's length (Rodrigues's formula).
FUNCTION TurnAbout
VAR_IN_OUT r : Rotation; END_VAR
VAR_INPUT axis : Vector; END_VAR
VAR angle : LREAL; half : LREAL := 0.5; column, n : LINT; old, once, twice : Vector; END_VAR
angle := Norm(axis);
IF angle <> 0.0 THEN half := SIN(angle / 2.0) / angle; END_IF
FOR column := 0 TO 2 DO
    FOR n := 0 TO 2 DO old[n] := r[n, column]; END_FOR
    once := Cross(axis, old);
    twice := Cross(axis, once);
    FOR n := 0 TO 2 DO
        r[n, column] := old[n] + 2.0 * half * (COS(angle / 2.0) * once[n] + half * twice[n]);
    END_FOR
END_FOR
END_FUNCTION

// Finds the legs' lengths and lines, from the rotation and the shift.
FUNCTION MeasureLegs
VAR_IN_OUT s : Stance; p : PlatformRow; END_VAR
VAR leg, n : LINT; arm, along, moment : Vector; END_VAR
FOR leg := 0 TO 5 DO
    arm := Rotated(s.turned, p.mobile[leg]);
    FOR n := 0 TO 2 DO along[n] := arm[n] + s.shift[n] - p.fixed[leg][n]; END_FOR
    s.lengths[leg] := Norm(along);
    FOR n := 0 TO 2 DO along[n] := along[n] / s.lengths[leg]; END_FOR
    moment := Cross(arm, along);
    FOR n := 0 TO 2 DO
        s.lines[leg, n] := along[n];
        s.lines[leg, n + 3] := moment[n];
    END_FOR
END_FOR
END_FUNCTION

// Gauss-Jordan elimination with partial pivoting.
FUNCTION Solved : Six
VAR_INPUT m : Matrix; v : Six; END_VAR
VAR column, row, pivot, n : LINT; kept, factor : LREAL; END_VAR
FOR column := 0 TO 5 DO
    pivot := column;
    FOR row := column TO 5 DO
        IF ABS(m[row, column]) > ABS(m[pivot, column]) THEN pivot := row; END_IF
    END_FOR
    kept := v[column]; v[column] := v[pivot]; v[pivot] := kept;
    FOR n := 0 TO 5 DO kept := m[column, n]; m[column, n] := m[pivot, n]; m[pivot, n] := kept; END_FOR
    FOR row := 0 TO 5 DO
        IF row = column THEN CONTINUE; END_IF
        factor := m[row, column] / m[column, column];
        v[row] := v[row] - factor * v[column];
        FOR n := column TO 5 DO m[row, n] := m[row, n] - factor * m[column, n]; END_FOR
    END_FOR
END_FOR
FOR row := 0 TO 5 DO Solved[row] := v[row] / m[row, row]; END_FOR
END_FUNCTION

// Twists it until its legs have these lengths. Gives the iterations that took, or -1 if it cannot.
FUNCTION Settle : LINT
VAR_IN_OUT s : Stance; p : PlatformRow; END_VAR
VAR_INPUT lengths : Six; END_VAR
VAR n : LINT; fits : BOOL; twist : Six; axis : Vector; END_VAR
WHILE Settle < MOST_ITERATIONS DO
    fits := TRUE;
    FOR n := 0 TO 5 DO
        twist[n] := lengths[n] - s.lengths[n];
        fits := fits AND ABS(twist[n]) < CONVERGED;
    END_FOR
    IF fits THEN RETURN; END_IF
    twist := Solved(s.lines, twist);
    FOR n := 0 TO 2 DO
        s.shift[n] := s.shift[n] + twist[n];
        axis[n] := twist[n + 3];
    END_FOR
    TurnAbout(s.turned, axis);
    MeasureLegs(s, p);
    Settle := Settle + 1;
END_WHILE
Settle := -1;
END_FUNCTION

FUNCTION TensionsIn : Six
VAR_IN_OUT s : Stance; p : PlatformRow; END_VAR
VAR leg, n : LINT; moment : Vector; wrench : Six; across : Matrix; END_VAR
moment := Cross(Rotated(s.turned, p.centre), p.weight);
FOR n := 0 TO 2 DO
    wrench[n] := p.weight[n];
    wrench[n + 3] := moment[n];
END_FOR
FOR leg := 0 TO 5 DO
    FOR n := 0 TO 5 DO across[n, leg] := s.lines[leg, n]; END_FOR
END_FOR
TensionsIn := Solved(across, wrench);
END_FUNCTION

// Raises `bends` to the angles of the joints, from those at the zero pose.
FUNCTION NoteBends
VAR_IN_OUT s : Stance; p : PlatformRow; END_VAR
VAR leg, joint, n : LINT; straight, chord : Vector; END_VAR
FOR leg := 0 TO 5 DO
    FOR n := 0 TO 2 DO straight[n] := p.zero.lines[leg, n]; END_FOR
    FOR joint := 0 TO 1 DO
        IF joint = 1 THEN straight := Rotated(s.turned, straight); END_IF
        FOR n := 0 TO 2 DO chord[n] := s.lines[leg, n] - straight[n]; END_FOR
        p.bends[joint][leg] := MAX(p.bends[joint][leg], 2.0 * ASIN(Norm(chord) / 2.0));
    END_FOR
END_FOR
END_FUNCTION

// Makes `present` the stance in which the legs have the lengths of now. Gives whether that differs from `latest`.
FUNCTION FindStance : BOOL
VAR_IN_OUT p : PlatformRow; END_VAR
VAR leg, iterations : LINT; lengths : Six; END_VAR
FOR leg := 0 TO 5 DO lengths[leg] := p.nominal[leg] + PositionOf(p.legs[leg]); END_FOR
p.present := p.latest;
iterations := Settle(p.present, p, lengths);
IF iterations < 0 THEN
    p.collapsed := TRUE;
    p.present := p.latest;
END_IF
FindStance := iterations > 0;
END_FUNCTION

FUNCTION LoadLegs
VAR_IN_OUT p : PlatformRow; END_VAR
VAR leg : LINT; tensions : Six; END_VAR
Advance(mechanisms[p.legs[0].system]);
tensions := TensionsIn(p.latest, p);
FOR leg := 0 TO 5 DO mechanisms[p.legs[leg].system].loads[p.loads[leg]].steady := tensions[leg]; END_FOR
NoteBends(p.latest, p);
END_FUNCTION

FUNCTION KeepUp
VAR_INPUT platform : LINT; END_VAR
IF FindStance(platforms[platform]) THEN
    platforms[platform].latest := platforms[platform].present;
    LoadLegs(platforms[platform]);
END_IF
Post(now + platforms[platform].period, STATICS_DUE, platform, 0);
END_FUNCTION

// x, y and z in millimetres; then the angles of R = Rz·Ry·Rx, in degrees.
FUNCTION CoordinateOf : LREAL
VAR_IN_OUT p : PlatformRow; END_VAR
VAR_INPUT axis : LINT; END_VAR
VAR r : Rotation; END_VAR
FindStance(p);
r := p.present.turned;
CASE axis OF
    0..2: CoordinateOf := p.present.shift[axis] / 0.001;
    3: CoordinateOf := ATAN2(r[2, 1], r[2, 2]) / DEGREE;
    4: CoordinateOf := ATAN2(-r[2, 0], SQRT(r[0, 0] * r[0, 0] + r[1, 0] * r[1, 0])) / DEGREE;
    5: CoordinateOf := ATAN2(r[1, 0], r[0, 0]) / DEGREE;
END_CASE
END_FUNCTION

PROGRAM StartPlatform
VAR_INPUT platform : LINT; END_VAR
Post(now + platforms[platform].period, STATICS_DUE, platform, 0);
END_PROGRAM

PROGRAM ReloadLegs
VAR_INPUT platform : LINT; END_VAR
LoadLegs(platforms[platform]);
END_PROGRAM

PROGRAM Coordinate
VAR_INPUT platform, axis : LINT; END_VAR
VAR_OUTPUT value : LREAL; END_VAR
value := CoordinateOf(platforms[platform], axis);
END_PROGRAM

// The steps above, one by one, on the `present` stance of the first platform: see statics.py.

PROGRAM TurnStance
VAR_INPUT x, y, z : LREAL; END_VAR
VAR axis : Vector; END_VAR
axis[0] := x; axis[1] := y; axis[2] := z;
TurnAbout(platforms[0].present.turned, axis);
END_PROGRAM

PROGRAM MeasureStance
MeasureLegs(platforms[0].present, platforms[0]);
END_PROGRAM

PROGRAM SettleStance
VAR_OUTPUT iterations : LINT; END_VAR
iterations := Settle(platforms[0].present, platforms[0], platforms[0].nominal);
END_PROGRAM

PROGRAM WeighStance
platforms[0].tensions := TensionsIn(platforms[0].present, platforms[0]);
END_PROGRAM

PROGRAM BendStance
NoteBends(platforms[0].present, platforms[0]);
END_PROGRAM
