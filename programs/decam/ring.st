// One ring of the simulator. It opens its brake, goes, settles, and closes the brake again.
FUNCTION_BLOCK SimulatorRing EXTENDS SimulatorRing_Model
VAR going : MC_MoveAbsolute; END_VAR

travelling := travelling AND NOT halting;
going(Axis := ref, Execute := travelling AND powered, Position := target);
no_path.raised := travelling AND going.Error AND ref.state <> ERROR_STOP;
travelling := travelling AND NOT going.Done;
power := travelling OR (power AND NOT at_rest);
SUPER^();

// A place beyond a soft limit stands for that limit.
METHOD travel
    VAR_INPUT angle : LREAL; END_VAR
    target := LIMIT(ref.settings.minimum, angle, ref.settings.maximum);
    travelling := TRUE;
END_METHOD

METHOD resting : BOOL
    resting := at_rest AND NOT power;
END_METHOD
END_FUNCTION_BLOCK
