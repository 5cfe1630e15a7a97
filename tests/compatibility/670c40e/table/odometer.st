// Adds up how far the table has turned. It is written in Python: see odometer.py.
FUNCTION_BLOCK Odometer {external}
VAR_INPUT position : LREAL; END_VAR
VAR_OUTPUT travelled : LREAL; END_VAR
VAR last : LREAL; started : BOOL; END_VAR
END_FUNCTION_BLOCK
