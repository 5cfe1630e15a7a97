FUNCTION_BLOCK Busy EXTENDS Busy_Model
VAR scans : DINT; END_VAR
VAR_TEMP n : DINT; END_VAR
SUPER^();
scans := scans + 1;
FOR n := 1 TO 500 DO channels[n].value := DINT_TO_LREAL(scans + n); END_FOR
blip.raised := blipping AND scans MOD 13 = 0;
END_FUNCTION_BLOCK
