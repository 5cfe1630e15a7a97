(* The standard function blocks of IEC 61131-3: timers, edges, latches and counters. *)

(* Q rises once IN has been true for PT. *)
FUNCTION_BLOCK TON
VAR_INPUT IN : BOOL; PT : TIME; END_VAR
VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR
VAR timing : BOOL; since : TIME; END_VAR
IF NOT IN THEN
    Q := FALSE;
    ET := T#0s;
ELSIF NOT Q THEN
    IF NOT timing THEN since := TIME(); END_IF
    ET := MIN(TIME() - since, PT);
    Q := ET >= PT;
END_IF
timing := IN;
END_FUNCTION_BLOCK

(* Q falls once IN has been false for PT. *)
FUNCTION_BLOCK TOF
VAR_INPUT IN : BOOL; PT : TIME; END_VAR
VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR
VAR was_in : BOOL; since : TIME; END_VAR
IF IN THEN
    Q := TRUE;
    ET := T#0s;
ELSIF Q THEN
    IF was_in THEN since := TIME(); END_IF
    ET := MIN(TIME() - since, PT);
    Q := ET < PT;
END_IF
was_in := IN;
END_FUNCTION_BLOCK

(* Q is true for PT from a rising edge of IN. Edges during the pulse are ignored. *)
FUNCTION_BLOCK TP
VAR_INPUT IN : BOOL; PT : TIME; END_VAR
VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR
VAR was_in : BOOL; since : TIME; END_VAR
IF IN AND NOT was_in AND NOT Q THEN
    Q := TRUE;
    since := TIME();
END_IF
IF Q THEN
    ET := MIN(TIME() - since, PT);
    Q := ET < PT;
END_IF
IF NOT Q AND NOT IN THEN ET := T#0s; END_IF
was_in := IN;
END_FUNCTION_BLOCK

(* TIME is already as long and as fine as LTIME. *)
TYPE LTON : TON; LTOF : TOF; LTP : TP; END_TYPE

(* While IN is true, CDT is a clock that was set to PDT when IN rose. *)
FUNCTION_BLOCK RTC
VAR_INPUT IN : BOOL; PDT : DT; END_VAR
VAR_OUTPUT Q : BOOL; CDT : DT; END_VAR
VAR origin : DT; END_VAR
IF IN AND NOT Q THEN origin := PDT - TIME(); END_IF
IF IN THEN CDT := origin + TIME(); END_IF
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

FUNCTION_BLOCK CTU
VAR_INPUT CU, R : BOOL; PV : INT; RESET : BOOL; END_VAR
VAR_OUTPUT Q : BOOL; CV : INT; END_VAR
VAR counter : CTUD; END_VAR
counter(CU := CU, R := R OR RESET, PV := PV, QU => Q, CV => CV);
END_FUNCTION_BLOCK

FUNCTION_BLOCK CTD
VAR_INPUT CD, LD : BOOL; PV : INT; LOAD : BOOL; END_VAR
VAR_OUTPUT Q : BOOL; CV : INT; END_VAR
VAR counter : CTUD; END_VAR
counter(CD := CD, LD := LD OR LOAD, PV := PV, QD => Q, CV => CV);
END_FUNCTION_BLOCK

(* Counts rising edges, between 0 and the largest INT. *)
FUNCTION_BLOCK CTUD
VAR_INPUT CU, CD, R, LD : BOOL; PV : INT; RESET, LOAD : BOOL; END_VAR
VAR_OUTPUT QU, QD : BOOL; CV : INT; END_VAR
VAR up, down : R_TRIG; END_VAR
up(CLK := CU);
down(CLK := CD);
IF R OR RESET THEN
    CV := 0;
ELSIF LD OR LOAD THEN
    CV := PV;
ELSIF up.Q AND NOT down.Q AND CV < 32767 THEN
    CV := CV + 1;
ELSIF down.Q AND NOT up.Q AND CV > 0 THEN
    CV := CV - 1;
END_IF
QU := CV >= PV;
QD := CV <= 0;
END_FUNCTION_BLOCK
