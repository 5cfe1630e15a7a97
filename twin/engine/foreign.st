(* The way out of the engine's own arena, to the controller's and the links'. foreign.ll defines these.
   An address is one of this process, and nothing checks it: Python supplies each, and keeps its memory alive. *)

FUNCTION AddressOf : LINT {external}
VAR_INPUT variable : POINTER TO BYTE; END_VAR
END_FUNCTION

FUNCTION CopyMemory {external}
VAR_INPUT target, source, size : LINT; END_VAR
END_FUNCTION

FUNCTION SameMemory : BOOL {external}
VAR_INPUT first, second, size : LINT; END_VAR
END_FUNCTION

FUNCTION Peek : LINT {external}
VAR_INPUT address : LINT; END_VAR
END_FUNCTION

FUNCTION Poke {external}
VAR_INPUT address, value : LINT; END_VAR
END_FUNCTION

// Runs one scan of a PROGRAM of other compiled code. Gives FALSE if it has faulted.
FUNCTION RunProgram : BOOL {external}
VAR_INPUT entry, arena, nanoseconds, watchdog : LINT; END_VAR
END_FUNCTION

// The computer's own clock. It decides only when Python gets a look in, and never what happens.
FUNCTION HostNanoseconds : LINT {external}
END_FUNCTION
