// Two motors on one gear. They pull against each other by `bias`, so that one pinion is always in mesh, and
// share the load on top of that: `a` gives half of it plus the bias, and `b` half of it less the bias.
//
// A velocity loop cancels any steady torque offset, so the bias is kept by trimming the two velocities.
// A pinion with no torque would float in its backlash and leave the load to one loop. So the lighter one
// goes on opposing until it has a real share to take, and then crosses over quickly.
FUNCTION_BLOCK TorqueBias
VAR_INPUT
    enable : BOOL;                     // Both motors run, with their brakes open
    torque_a, torque_b : LREAL;        // [N·m] Positive the same way
    bias : LREAL;                      // [N·m]
    gain : LREAL;                      // Velocity for each N·m by which the bias is wrong
END_VAR
VAR_OUTPUT
    trim_a, trim_b : LREAL;            // Add these to the motors' velocities
    load : LREAL;                      // [N·m] Both torques together, smoothed
    sharing : BOOL;                    // Both pinions push the same way
    established : BOOL;                // The bias is about what it should be
END_VAR
VAR CONSTANT
    LEAST : LREAL := 0.35;             // Of the bias: what the lighter pinion is to carry at least
    GENTLE : LREAL := 0.12;            // Of the bias: the most that is corrected at once, in mesh
    CROSSING : LREAL := 0.5;           // And in the backlash
END_VAR
VAR smooth : LowPassFilter := (frequency := 2.0); END_VAR
VAR_TEMP half, lacking, meshed, light_trim, heavy_trim : LREAL; END_VAR

smooth(raw := torque_a + torque_b, restart := NOT enable, filtered => load);
half := ABS(load) / 2.0;
sharing := enable AND half - bias > SEL(sharing, 2.0 * LEAST, LEAST / 2.0) * bias;
lacking := SEL(sharing, MAX(bias, half + LEAST * bias), bias) - (torque_a - torque_b) / 2.0;
established := enable AND ABS(lacking) <= LEAST / 2.0 * bias;

light_trim := 0.0;
heavy_trim := 0.0;
IF enable AND bias > 0.0 THEN
    // While the lighter pinion is free, a trim of the other would move the load
    meshed := LIMIT(0.0, ABS(SEL(load < 0.0, torque_b, torque_a)) / (LEAST / 4.0 * bias) - 0.5, 1.0);
    heavy_trim := gain * meshed * LIMIT(-GENTLE * bias, lacking, GENTLE * bias);
    light_trim := heavy_trim + gain * (1.0 - meshed) * LIMIT(-CROSSING * bias, lacking, CROSSING * bias);
END_IF
trim_a := SEL(load < 0.0, heavy_trim, light_trim);
trim_b := -SEL(load < 0.0, light_trim, heavy_trim);
END_FUNCTION_BLOCK
