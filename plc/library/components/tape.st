FUNCTION_BLOCK TapeEncoder EXTENDS TapeEncoder_Model
VAR checked, moved_unseen : BOOL; apart : TON; END_VAR
VAR CONSTANT KEPT_WITHIN : LREAL := 10.0; END_VAR    // [deg] So that a moving axis seldom has to be saved
VAR_TEMP agreed : BOOL; END_VAR

SUPER^();
agreed := ABS(position - coarse) <= tolerance;
apart(IN := valid AND NOT agreed, PT := T#30ms);
disagrees.raised := apart.Q;
IF valid AND agreed THEN
    IF NOT checked THEN moved_unseen := kept AND ABS(position - kept_position) > 180.0; END_IF
    IF NOT kept OR ABS(position - kept_position) > KEPT_WITHIN THEN kept_position := position; END_IF
    checked := TRUE;
    kept := TRUE;
END_IF
moved_unseen := moved_unseen AND NOT accepting;
turn_changed.raised := moved_unseen;

METHOD decode : LREAL
    decode := NearestTurn((UDINT_TO_LREAL(word) - zero) * resolution, coarse) / resolution;
END_METHOD
END_FUNCTION_BLOCK
