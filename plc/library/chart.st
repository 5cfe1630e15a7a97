(* What a sequential function chart is lowered to. *)

FUNCTION_BLOCK SFC_STEP
VAR_OUTPUT
    X : BOOL;                   // It is active
    T : TIME;                   // For how long; it keeps its last value afterwards
    entered, exited : BOOL;     // In this scan
    ready : BOOL;               // Active, and no transition has claimed it yet
END_VAR
VAR entering : BOOL; END_VAR
VAR NON_RETAIN timing : BOOL; since : TIME; END_VAR

METHOD begin
    entered := FALSE;
    exited := FALSE;
    ready := X;
    IF NOT timing THEN since := TIME() - T; END_IF      // A retained step goes on from its T
    timing := TRUE;
    evolve();                   // An initial step starts here
    IF X THEN T := TIME() - since; END_IF
END_METHOD

METHOD leave
    ready := FALSE;
END_METHOD

METHOD enter
    entering := TRUE;
END_METHOD

METHOD evolve
    IF X AND NOT ready THEN
        X := FALSE;
        entered := FALSE;
        exited := TRUE;
    END_IF
    IF entering THEN
        entering := FALSE;
        entered := TRUE;
        ready := TRUE;
        X := TRUE;
        T := T#0s;
        since := TIME();
    END_IF
END_METHOD
END_FUNCTION_BLOCK

(* The steps call the methods; the body then decides whether the action runs in this scan. R wins. *)
FUNCTION_BLOCK SFC_ACTION
VAR_OUTPUT
    Q : BOOL;
    decides : BOOL;             // Q has changed or a step drives it; otherwise others may write its variable
END_VAR
VAR held, cleared, stored, waiting : BOOL; store_at, hold_until, last : TIME; END_VAR
VAR NON_RETAIN timing : BOOL; END_VAR
VAR_TEMP was : BOOL; END_VAR
keep_time();
IF waiting AND TIME() >= store_at THEN
    waiting := FALSE;
    stored := TRUE;
END_IF
IF cleared THEN
    stored := FALSE;
    waiting := FALSE;
    hold_until := TIME();
END_IF
was := Q;
Q := NOT cleared AND (held OR stored OR TIME() < hold_until);
decides := held OR cleared OR Q <> was;
held := FALSE;
cleared := FALSE;

METHOD hold
    held := TRUE;
END_METHOD

METHOD store
    held := TRUE;
    stored := TRUE;
END_METHOD

METHOD clear
    cleared := TRUE;
END_METHOD

METHOD store_after
    VAR_INPUT delay : TIME; END_VAR
    keep_time();
    IF NOT waiting THEN store_at := TIME() + delay; END_IF
    waiting := TRUE;
END_METHOD

METHOD hold_for
    VAR_INPUT duration : TIME; END_VAR
    keep_time();
    hold_until := TIME() + duration;
END_METHOD

(* The clock starts anew with the controller, so retained moments are moved onto it. *)
METHOD PRIVATE keep_time
    IF NOT timing THEN
        store_at := store_at + (TIME() - last);
        hold_until := hold_until + (TIME() - last);
    END_IF
    timing := TRUE;
    last := TIME();
END_METHOD
END_FUNCTION_BLOCK
