// The mirror's tilt against the carriage's travel: a monotone cubic through the points of the table.
FUNCTION_BLOCK LinkageCurve
VAR_INPUT travels, angles : ARRAY[1..8] OF LREAL; END_VAR    // [mm], [deg]
VAR slopes : ARRAY[1..8] OF LREAL; END_VAR
VAR_TEMP n : DINT; before, after : LREAL; END_VAR

FOR n := 2 TO 7 DO
    before := 2.0 * span(n) + span(n - 1);
    after := span(n) + 2.0 * span(n - 1);
    slopes[n] := (before + after) / (before / chord(n - 1) + after / chord(n));
END_FOR
slopes[1] := MAX(0.0, chord(1) + (chord(1) - chord(2)) * span(1) / (span(1) + span(2)));
slopes[8] := MAX(0.0, chord(7) + (chord(7) - chord(6)) * span(7) / (span(7) + span(6)));

// Beyond the table it goes straight on.
METHOD angle_at : LREAL
    VAR_INPUT travel : LREAL; END_VAR
    VAR n : DINT := 1; t, u : LREAL; END_VAR
    WHILE n < 7 AND travel > travels[n + 1] DO n := n + 1; END_WHILE
    t := LIMIT(0.0, (travel - travels[n]) / span(n), 1.0);
    u := 1.0 - t;
    angle_at := u * u * ((1.0 + 2.0 * t) * angles[n] + t * span(n) * slopes[n])
                + t * t * ((1.0 + 2.0 * u) * angles[n + 1] - u * span(n) * slopes[n + 1])
                + chord(n) * (travel - travels[n] - t * span(n));
END_METHOD

// By bisection, to a nanometre.
METHOD travel_at : LREAL
    VAR_INPUT angle : LREAL; END_VAR
    VAR step : LREAL; END_VAR
    step := (travels[8] - travels[1]) / 2.0;
    travel_at := travels[1] + step;
    WHILE step > 1.0E-6 DO
        step := step / 2.0;
        travel_at := travel_at + SEL(angle_at(travel_at) < angle, -step, step);
    END_WHILE
END_METHOD

METHOD PRIVATE span : LREAL
    VAR_INPUT n : DINT; END_VAR
    span := travels[n + 1] - travels[n];
END_METHOD

METHOD PRIVATE chord : LREAL
    VAR_INPUT n : DINT; END_VAR
    chord := (angles[n + 1] - angles[n]) / span(n);
END_METHOD
END_FUNCTION_BLOCK
