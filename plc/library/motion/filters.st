// Filters. Each takes its time step from the clock, and is exact at its own frequency.
// The first call, and any with `restart`, settles it at its input. A frequency of 0 lets everything through.

// Two trapezoidal integrators in a loop, which stay stable whatever the step is.
FUNCTION_BLOCK ABSTRACT SecondOrderFilter
VAR_INPUT
    raw : LREAL;
    frequency : LREAL;                 // [Hz] Above 0.45 of the scan rate it counts as that
    damping : LREAL := 0.7071067811865476;
    restart : BOOL;
END_VAR
VAR_OUTPUT filtered : LREAL; END_VAR
VAR
    low, band : LREAL;                 // Its low-pass and its band-pass part
    low_state, band_state : LREAL;
    called_at : TIME;
    running : BOOL;
END_VAR
VAR_TEMP gain : LREAL; END_VAR

IF restart OR NOT running OR NOT (frequency > 0.0 AND IS_VALID(raw)) THEN
    low := raw;
    band := 0.0;
    low_state := raw;
    band_state := 0.0;
ELSE
    gain := TAN(3.141592653589793 * MIN(frequency * InSeconds(TIME() - called_at), 0.45));
    band := (band_state + gain * (raw - low_state)) / (1.0 + gain * (gain + 2.0 * damping));
    low := low_state + gain * band;
    band_state := 2.0 * band - band_state;
    low_state := 2.0 * low - low_state;
END_IF
running := IS_VALID(low);
called_at := TIME();
END_FUNCTION_BLOCK

// With the default damping it is a Butterworth filter.
FUNCTION_BLOCK LowPassFilter EXTENDS SecondOrderFilter
SUPER^();
filtered := low;
END_FUNCTION_BLOCK

// The notch is 2 × damping × frequency wide.
FUNCTION_BLOCK NotchFilter EXTENDS SecondOrderFilter
VAR_INPUT remainder : LREAL; END_VAR   // The part that it lets through at its frequency
SUPER^();
filtered := raw - (1.0 - remainder) * 2.0 * damping * band;
END_FUNCTION_BLOCK
