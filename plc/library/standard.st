(* The standard function blocks of IEC 61131-3: timers, edges and latches.
   The clock starts anew with the controller, so a retained timer goes on from its ET. *)

(* Q rises once IN has been true for PT. *)
FUNCTION_BLOCK TON
VAR_INPUT IN : BOOL; PT : TIME; END_VAR
VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR
VAR NON_RETAIN timing : BOOL; since : TIME; END_VAR
IF NOT IN THEN
    Q := FALSE;
    ET := T#0s;
ELSIF NOT Q THEN
    IF NOT timing THEN since := TIME() - ET; END_IF
    ET := MIN(TIME() - since, PT);
    Q := ET >= PT;
END_IF
timing := IN;
END_FUNCTION_BLOCK

(* Q falls once IN has been false for PT. *)
FUNCTION_BLOCK TOF
VAR_INPUT IN : BOOL; PT : TIME; END_VAR
VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR
VAR NON_RETAIN timing : BOOL; since : TIME; END_VAR
IF IN THEN
    Q := TRUE;
    ET := T#0s;
ELSIF Q THEN
    IF NOT timing THEN since := TIME() - ET; END_IF
    ET := MIN(TIME() - since, PT);
    Q := ET < PT;
END_IF
timing := NOT IN;
END_FUNCTION_BLOCK

(* Q is true for PT from a rising edge of IN. Edges during the pulse are ignored. *)
FUNCTION_BLOCK TP
VAR_INPUT IN : BOOL; PT : TIME; END_VAR
VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR
VAR was_in : BOOL; END_VAR
VAR NON_RETAIN timing : BOOL; since : TIME; END_VAR
IF Q OR (IN AND NOT was_in) THEN
    IF NOT timing THEN since := TIME() - ET; END_IF
    ET := MIN(TIME() - since, PT);
    Q := ET < PT;
END_IF
IF NOT Q AND NOT IN THEN ET := T#0s; END_IF
was_in := IN;
timing := Q;
END_FUNCTION_BLOCK

(* TIME is already as long and as fine as LTIME. *)
TYPE LTON : TON; LTOF : TOF; LTP : TP; END_TYPE

(* While IN is true, CDT is a clock that was set to PDT when IN rose. *)
FUNCTION_BLOCK RTC
VAR_INPUT IN : BOOL; PDT : DT; END_VAR
VAR_OUTPUT Q : BOOL; CDT : DT; END_VAR
VAR NON_RETAIN timing : BOOL; origin : DT; END_VAR
IF IN AND NOT timing THEN origin := SEL(Q, PDT, CDT) - TIME(); END_IF
IF IN THEN CDT := origin + TIME(); END_IF
timing := IN;
Q := IN;
END_FUNCTION_BLOCK

FUNCTION_BLOCK R_TRIG
VAR_INPUT CLK : BOOL; END_VAR
VAR_OUTPUT Q : BOOL; END_VAR
VAR M : BOOL; END_VAR
Q := CLK AND NOT M;
M := CLK;
END_FUNCTION_BLOCK

FUNCTION_BLOCK F_TRIG
VAR_INPUT CLK : BOOL; END_VAR
VAR_OUTPUT Q : BOOL; END_VAR
VAR M : BOOL; END_VAR
Q := M AND NOT CLK;
M := CLK;
END_FUNCTION_BLOCK

(* From here on, inputs have the standard's names first, and then those of CODESYS and TwinCAT. *)

(* Setting wins. *)
FUNCTION_BLOCK SR
VAR_INPUT S1, R, SET1, RESET : BOOL; END_VAR
VAR_OUTPUT Q1 : BOOL; END_VAR
Q1 := S1 OR SET1 OR (Q1 AND NOT (R OR RESET));
END_FUNCTION_BLOCK

(* Resetting wins. *)
FUNCTION_BLOCK RS
VAR_INPUT S, R1, SET, RESET1 : BOOL; END_VAR
VAR_OUTPUT Q1 : BOOL; END_VAR
Q1 := (S OR SET OR Q1) AND NOT (R1 OR RESET1);
END_FUNCTION_BLOCK

TYPE CTU_INT : CTU; CTD_INT : CTD; CTUD_INT : CTUD; END_TYPE
