(* The commands that a Faulhaber drive gets in every cycle. *)

VAR_GLOBAL CONSTANT
    COUNTS_A_TURN : LREAL := 3000.0;
    TOP_RPM : LREAL := 30000.0;
END_VAR

TYPE
    FaulhaberRow : STRUCT
        shaft, motor : Place;
        origin : LINT;
        speed, top_speed : LINT;    // The settings V and SP
        current_limit : LREAL;
        enabled, acknowledges : BOOL;
    END_STRUCT
END_TYPE

VAR_GLOBAL faulhaber_drives : ARRAY[0..511] OF FaulhaberRow; END_VAR

FUNCTION TakeSpeed : BOOL
VAR_IN_OUT d : FaulhaberRow; END_VAR
VAR backwards : BOOL; END_VAR
backwards := HeardNext(MINUS);
TakeSpeed := HeardNumber(5, 0) AND_THEN heard_number <= TOP_RPM AND d.acknowledges
    AND d.enabled = LoopIsClosed(d.motor);
IF NOT TakeSpeed THEN RETURN; END_IF
d.speed := LREAL_TO_LINT(SEL(backwards, heard_number, -heard_number));
IF d.enabled THEN
    Steer(d.motor, LINT_TO_LREAL(LIMIT(-d.top_speed, d.speed, d.top_speed)) * RPM, d.current_limit, 0.0);
END_IF
Say(16#4F);    // OK
Say(16#4B);
END_FUNCTION

FUNCTION AnswerFaulhaber : BOOL
VAR_IN_OUT d : FaulhaberRow; END_VAR
AnswerFaulhaber := TRUE;
IF HeardLine('POS') THEN
    SayWhole(LINT_TO_DINT(Floor(PositionOf(d.shaft) / TAU * COUNTS_A_TURN) - d.origin), 1);
ELSIF HeardLine('GRC') THEN
    SayWhole(LREAL_TO_LINT(ABS(CurrentOf(d.motor)) * 1000.0), 1);
ELSIF HeardLine('OST') THEN    // Bit 4: it limits its current
    SayWhole(16 * BOOL_TO_LINT(d.enabled AND ABS(CurrentOf(d.motor)) >= d.current_limit), 1);
ELSIF HeardLine('CST') THEN
    SayWhole(1024 * BOOL_TO_LINT(d.enabled), 1);
ELSE
    AnswerFaulhaber := HeardStart('V') AND_THEN TakeSpeed(d);
END_IF
EndLine();
END_FUNCTION
