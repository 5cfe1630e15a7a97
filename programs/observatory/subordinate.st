// Gives one mechanism its commands as a client would, and follows its initialization.
FUNCTION_BLOCK Subordinate
VAR_INPUT unit : REF_TO Mechanism; name : STRING(16); END_VAR
VAR_OUTPUT
    starting : BOOL;           // It is on its way to READY
    problem : Explanation;     // Why it did not get there
END_VAR
VAR asked : BOOL; END_VAR

IF NOT starting OR unit^.reset.trigger OR unit^.reset.busy OR unit^.initialize.trigger THEN RETURN; END_IF
IF unit^.state = FAULT THEN
    give_up(unit^.cause);
ELSIF unit^.state <> OFF THEN
    starting := unit^.state = INITIALIZING;
ELSIF asked THEN
    give_up(SEL(unit^.initialize.rejection = '', unit^.initialize.rejection, unit^.initialize.reason));
ELSE
    unit^.initialize.ask();
    asked := TRUE;
END_IF

// One that is locked, or is initialized already, is left as it is.
METHOD initialize
    starting := NOT unit^.locked;
    asked := FALSE;
    problem := '';
END_METHOD

METHOD stop
    starting := FALSE;
    unit^.stop.ask();
END_METHOD

METHOD reset
    IF unit^.state = FAULT THEN unit^.reset.ask(); END_IF
END_METHOD

METHOD resting : BOOL
    resting := unit^.at_rest AND NOT (unit^.stop.trigger OR unit^.stop.busy);
END_METHOD

METHOD PRIVATE give_up
    VAR_INPUT why : Explanation; END_VAR
    starting := FALSE;
    problem := CONCAT(name, ': ', why);
END_METHOD
END_FUNCTION_BLOCK
