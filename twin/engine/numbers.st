(* Arithmetic that the language lacks. *)

VAR_GLOBAL CONSTANT
    TAU : LREAL := 6.283185307179586;
    DEGREE : LREAL := TAU / 360.0;
    RPM : LREAL := TAU / 60.0;
    FAR : LREAL := 1.0E300;    // Later than any time
    NONE : LINT := -1;         // In place of a row of a table
END_VAR

TYPE
    SingleBits : UNION number : REAL; bits : DWORD; END_UNION
    DoubleBits : UNION number : LREAL; bits : LINT; END_UNION
END_TYPE

FUNCTION IsFinite : BOOL
VAR_INPUT value : LREAL; END_VAR
IsFinite := value - value = 0.0;
END_FUNCTION

FUNCTION Floor : LINT
VAR_INPUT value : LREAL; END_VAR
Floor := LREAL_TO_LINT(value);
IF LINT_TO_LREAL(Floor) > value THEN Floor := Floor - 1; END_IF
END_FUNCTION

// From 0 up to 1. It is Steele, Lea and Flood's SplitMix64, and any `state` is a good seed.
FUNCTION Uniform : LREAL
VAR_IN_OUT state : ULINT; END_VAR
VAR mixed : ULINT; END_VAR
state := state + 16#9E3779B97F4A7C15;
mixed := (state XOR SHR(state, 30)) * 16#BF58476D1CE4E5B9;
mixed := (mixed XOR SHR(mixed, 27)) * 16#94D049BB133111EB;
Uniform := ULINT_TO_LREAL(SHR(mixed XOR SHR(mixed, 31), 11)) / 9007199254740992.0;
END_FUNCTION

// With a mean of 0 and a deviation of 1, by Box and Muller's method.
FUNCTION Gaussian : LREAL
VAR_IN_OUT state : ULINT; END_VAR
VAR radius : LREAL; END_VAR
radius := SQRT(-2.0 * LN(1.0 - Uniform(state)));
Gaussian := radius * COS(TAU * Uniform(state));
END_FUNCTION
