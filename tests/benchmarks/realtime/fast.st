FUNCTION_BLOCK FastLoops EXTENDS FastLoops_Model
VAR integrals : ARRAY[1..100] OF LREAL; END_VAR
VAR_TEMP n : DINT; wanted, error : LREAL; END_VAR
SUPER^();
wanted := amplitude * SIN(InSeconds(TIME()));
FOR n := 1 TO 100 DO
    error := wanted - levels[n];
    integrals[n] := integrals[n] + 0.01 * error;
    levels[n] := levels[n] + 0.05 * (2.0 * error + integrals[n] - levels[n]);
END_FOR
END_FUNCTION_BLOCK
