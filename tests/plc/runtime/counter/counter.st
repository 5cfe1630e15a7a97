VAR_GLOBAL order : STRING(40); END_VAR

FUNCTION_BLOCK Counter EXTENDS Counter_Model
VAR last : TIME; quotient : DINT; END_VAR
VAR CONSTANT INCREMENT : LINT := 1; END_VAR
SUPER^();
order := CONCAT(order, 'm');
IF scans > 0 THEN longest_gap := MAX(longest_gap, TIME() - last); END_IF
last := TIME();
scans := scans + 1;
total := total + INCREMENT;
product := 2.0 * gain;
quotient := 100 / divisor;
WHILE spinning DO quotient := quotient * 3 + 1; END_WHILE
IF add.started THEN kept := kept + add.amount; END_IF
IF stop.started THEN running := FALSE; END_IF
at_rest := NOT running;
state_done := TRUE;
END_FUNCTION_BLOCK

PROGRAM first order := CONCAT(order, 'a'); END_PROGRAM
PROGRAM second order := CONCAT(order, 'b'); END_PROGRAM
PROGRAM slow order := CONCAT(order, 's'); END_PROGRAM
