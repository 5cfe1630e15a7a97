(* Interfaces, inheritance, properties and constructors. *)
INTERFACE Named
PROPERTY name : STRING GET END_GET END_PROPERTY
END_INTERFACE

INTERFACE Shape EXTENDS Named
METHOD area : DINT VAR_INPUT scale : DINT := 1; END_VAR VAR_OUTPUT sides : INT; END_VAR END_METHOD
END_INTERFACE

FUNCTION_BLOCK ABSTRACT Figure IMPLEMENTS Shape
VAR label : STRING; END_VAR
VAR_OUTPUT calls : INT; END_VAR
VAR_STAT made : INT; END_VAR
calls := calls + 1;
METHOD FB_init : BOOL
    VAR_INPUT bInitRetains, bInCopyCode : BOOL; called : STRING; END_VAR
    label := called;
    made := made + 1;
END_METHOD
METHOD ABSTRACT area : DINT VAR_INPUT scale : DINT := 1; END_VAR VAR_OUTPUT sides : INT; END_VAR END_METHOD
METHOD twice : DINT twice := 2 * THIS^.area(); END_METHOD
PROPERTY name : STRING
    GET name := label; END_GET
    SET label := CONCAT('<', name, '>'); END_SET
END_PROPERTY
END_FUNCTION_BLOCK

FUNCTION_BLOCK Square EXTENDS Figure
VAR side : DINT; END_VAR
SUPER^();
calls := calls + 10;
METHOD FB_init : BOOL
    VAR_INPUT bInitRetains, bInCopyCode : BOOL; called : STRING; length : DINT; END_VAR
    side := length;
END_METHOD
METHOD area : DINT
    VAR_INPUT scale : DINT := 1; END_VAR
    VAR_OUTPUT sides : INT; END_VAR
    area := side * side * scale;
    sides := 4;
END_METHOD
END_FUNCTION_BLOCK

(* It calls the interface that it implements, which is no recursion while it holds something else. *)
FUNCTION_BLOCK FINAL Frame EXTENDS Figure
VAR_INPUT inner : Shape; END_VAR
METHOD area : DINT
    VAR_INPUT scale : DINT := 1; END_VAR
    VAR_OUTPUT sides : INT; END_VAR
    VAR_INST asked : DINT; END_VAR
    asked := asked + 1;
    area := inner.area(scale) + asked;
END_METHOD
END_FUNCTION_BLOCK

CLASS Tally
VAR PUBLIC count : INT; END_VAR
METHOD PUBLIC add THIS.count := count + 1; END_METHOD
END_CLASS

FUNCTION Doubled : DINT
VAR_IN_OUT figure : Figure; END_VAR
Doubled := figure.twice();
END_FUNCTION

PROGRAM P
VAR
    square : Square('square', 3);
    row : ARRAY[1..2] OF Square(called := 'row', length := 2);
    frame : Frame('frame') := (inner := square);
    shapes : ARRAY[1..3] OF Shape := [square, frame];
    named : Named;
    base : REFERENCE TO Figure;
    exact : POINTER TO Square;
    tally : Tally;
    total, through_in_out, through_reference : DINT;
    i, corners, made, calls, squares : INT;
    name : STRING;
END_VAR
shapes[3] := row[2];
FOR i := 1 TO 3 DO
    total := total + shapes[i].area(scale := 10, sides => corners);
    exact ?= shapes[i];
    IF exact <> 0 THEN squares := squares + 1; END_IF
END_FOR
through_in_out := Doubled(frame);
base REF= square;
through_reference := base.twice();
base();
calls := square.calls;
base.name := 'renamed';
named := shapes[1];
name := named.name;
made := square.made;
tally.count := 5;
tally.add();
END_PROGRAM
