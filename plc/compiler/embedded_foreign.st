(* The way out of embedded code's own arena, to a controller's or a link's. embedded_foreign.ll defines these.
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

// One of the computer's clocks, by its number in clock_gettime.
FUNCTION HostNanoseconds : LINT {external}
VAR_INPUT clock : DINT; END_VAR
END_FUNCTION
