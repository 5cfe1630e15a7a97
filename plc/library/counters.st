(* The standard's counters. Inputs have its names first, and then those of CODESYS and TwinCAT.
   The library has a copy of this file for each wider type, whose name ends those of its blocks. *)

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
