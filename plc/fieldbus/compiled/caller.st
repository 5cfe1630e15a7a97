(* How other compiled code runs a link: the real-time loop (ports.st), and the twin's bench. *)

VAR_GLOBAL CONSTANT
    // What `TellLink` may give
    IN_NEED : LINT := -1;    // Python has to call `Link.attend`
    FAULTED : LINT := -2;
END_VAR

// Where a link's code and variables lie in this process, as `Link.addresses` gives them.
TYPE LinkAddresses : STRUCT
    entry, arena : LINT;
    now, event, arrived, need, sending, due, incoming : LINT;    // Of its port
    request, whose_turn : LINT;
END_STRUCT END_TYPE

// Gives how many bytes of its request are to be sent now.
FUNCTION TellLink : LINT
VAR_IN_OUT link : LinkAddresses; END_VAR
VAR_INPUT happened : LinkEvent; nanoseconds : LINT; END_VAR
Poke(link.now, nanoseconds);
Poke(link.event, happened);
IF NOT RunProgram(link.entry, link.arena, 0, 1_000_000_000) THEN
    TellLink := FAULTED;
ELSIF Peek(link.need) <> 0 THEN
    TellLink := IN_NEED;
ELSE
    TellLink := Peek(link.sending);
END_IF
END_FUNCTION

FUNCTION IsBusy : BOOL
VAR_IN_OUT link : LinkAddresses; END_VAR
IsBusy := Peek(link.whose_turn) <> 0;
END_FUNCTION
