// The last plausible value of an input that a client keeps writing.
FUNCTION_BLOCK HeldInput
VAR_INPUT value, low, high : LREAL; written : BOOL; stale_after : TIME; END_VAR
VAR_OUTPUT held : LREAL; given, good : BOOL; END_VAR
VAR previous : LREAL; changed_at : TIME; running : BOOL; END_VAR
VAR_TEMP plausible : BOOL; END_VAR
IF written OR (running AND value <> previous) THEN    // Another program may assign it, which is no write
    given := TRUE;
    changed_at := TIME();
END_IF
previous := value;
running := TRUE;
plausible := value >= low AND value <= high;
IF plausible THEN held := value; END_IF
good := plausible AND given AND TIME() - changed_at <= stale_after;
END_FUNCTION_BLOCK

FUNCTION_BLOCK SagCompensation EXTENDS SagCompensation_Model
VAR_INPUT elevation, temperature : HeldInput; END_VAR    // The owner sets their `value` and `written`
VAR_TEMP sum, none : SpacePose; END_VAR

SUPER^();
elevation(low := -5.0, high := 185.0, stale_after := settings.stale_after);
temperature(low := 200.0, high := 350.0, stale_after := settings.stale_after);
IF enabled THEN
    sum := PoseAdd(AsArray(settings.d), AsArray(settings.a), SIN(InRadians(elevation.held)));
    sum := PoseAdd(sum, AsArray(settings.b), COS(InRadians(elevation.held)));
    sum := PoseAdd(sum, AsArray(settings.c), temperature.held);
END_IF
wanted := AsFields(sum);
no_elevation.raised := enabled AND NOT elevation.good;
no_temperature.raised := enabled AND NOT temperature.good AND (temperature.given OR apart(AsArray(settings.c), none, 0.0));

METHOD take_as_applied
    applied := wanted;
END_METHOD

// Whether the wanted correction has left the applied one by more than so many dead bands.
METHOD is_due : BOOL
    VAR_INPUT bands : LREAL; END_VAR
    is_due := apart(AsArray(wanted), AsArray(applied), SEL(enabled, 0.0, bands));
END_METHOD

METHOD PRIVATE apart : BOOL
    VAR_INPUT one, other : SpacePose; bands : LREAL; END_VAR
    VAR k : DINT; END_VAR
    FOR k := 1 TO 6 DO
        apart := apart OR ABS(one[k] - other[k]) > bands * SEL(k > 3, settings.shift_band, settings.tilt_band / 3600.0);
    END_FOR
END_METHOD
END_FUNCTION_BLOCK
