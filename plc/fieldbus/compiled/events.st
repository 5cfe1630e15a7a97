(* What a link can be told. Its callers are compiled with this too. *)

VAR_GLOBAL CONSTANT INCOMING_ROOM : LINT := 4096; END_VAR

TYPE LinkEvent : (
    POLL,          // A cycle begins
    WAKE,          // The time `port.due` has come
    RECEIVE,       // The bytes in `port.incoming` have come
    ASKING,        // The dialogue has a request, which it will wait `patience` for
    TURN_ENDED     // The dialogue has no more to ask
) LINT; END_TYPE
