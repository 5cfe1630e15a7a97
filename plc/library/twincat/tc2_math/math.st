(* Tc2_Math: rounding and remainders of LREAL, over its whole range. *)

NAMESPACE Tc2_Math

(* Towards zero. From 2^52 on, every LREAL is whole. *)
FUNCTION LTRUNC : LREAL
VAR_INPUT lr_in : LREAL; END_VAR
LTRUNC := SEL(ABS(lr_in) < 4503599627370496.0, lr_in, LINT_TO_LREAL(LREAL_TRUNC_LINT(lr_in)));
END_FUNCTION

FUNCTION FLOOR : LREAL
VAR_INPUT lr_in : LREAL; END_VAR
FLOOR := LTRUNC(lr_in);
IF FLOOR > lr_in THEN FLOOR := FLOOR - 1.0; END_IF
END_FUNCTION

FUNCTION CEIL : LREAL
VAR_INPUT lr_in : LREAL; END_VAR
CEIL := LTRUNC(lr_in);
IF CEIL < lr_in THEN CEIL := CEIL + 1.0; END_IF
END_FUNCTION

(* What follows the decimal point, with the number's sign. *)
FUNCTION FRAC : LREAL
VAR_INPUT lr_in : LREAL; END_VAR
FRAC := lr_in - LTRUNC(lr_in);
END_FUNCTION

(* The exact remainder, with the sign of lr_Value. *)
FUNCTION LMOD : LREAL
VAR_INPUT lr_Value, lr_Arg : LREAL; END_VAR
LMOD := __FMOD(lr_Value, lr_Arg);
END_FUNCTION

(* The remainder from 0 up to, but never reaching, the size of lr_mod. *)
FUNCTION MODABS : LREAL
VAR_INPUT lr_val, lr_mod : LREAL; END_VAR
MODABS := __FMOD(lr_val, lr_mod);
IF MODABS < 0.0 THEN MODABS := MODABS + ABS(lr_mod); END_IF
IF MODABS = ABS(lr_mod) OR MODABS = 0.0 THEN MODABS := 0.0; END_IF
END_FUNCTION

(* The whole periods that go with MODABS: -400 is two turns of 360 back, and 320 on. *)
FUNCTION MODTURNS : DINT
VAR_INPUT lr_Value, lr_Arg : LREAL; END_VAR
MODTURNS := LREAL_TO_DINT((lr_Value - MODABS(lr_Value, lr_Arg)) / lr_Arg);
END_FUNCTION

END_NAMESPACE
