(* Lumped heat. A network steps on a grid of its own, so that slow heat costs little beside fast mechanics. *)

VAR_GLOBAL CONSTANT
    MOST_MASSES : LINT := 512;
    MOST_HEAT_PATHS : LINT := 2048;
    RATE_FILTER : LREAL := 10.0;    // Seconds over which a rate is judged
    FULL_SCALE : LINT := 16#7FFF;   // Of an analogue terminal
END_VAR

TYPE
    MassRow : STRUCT
        temperature, highest, capacity : LREAL;
        supply : LREAL;      // Steady from step to step: W
        heat : LREAL;        // What flows in during this step: W
        coupling : LREAL;    // To all its neighbours: W/K
        rate, smooth, top_rate : LREAL;
    END_STRUCT

    HeatPath : STRUCT one, other : LINT; conductance, radiation : LREAL; END_STRUCT

    NetworkRow : STRUCT
        step, reached : LREAL;
        in_python : BOOL;    // It has pumps that are written in Python, which therefore takes its steps
        mass_count, path_count : LINT;
        masses : ARRAY[0..MOST_MASSES - 1] OF MassRow;
        paths : ARRAY[0..MOST_HEAT_PATHS - 1] OF HeatPath;
    END_STRUCT

    HeaterRow : STRUCT
        mass : Place;
        full_power, power : LREAL;
        broken : BOOL;
        duty : LINT;    // Its output's word
    END_STRUCT
END_TYPE

VAR_GLOBAL
    thermal_networks : ARRAY[0..MOST_SYSTEMS - 1] OF NetworkRow;
    network_count : LINT;
    heaters : ARRAY[0..1023] OF HeaterRow;
END_VAR

FUNCTION Conduct
VAR_IN_OUT path : HeatPath; one, other : MassRow; END_VAR
VAR flow, near, further : LREAL; END_VAR
near := one.temperature * one.temperature;
further := other.temperature * other.temperature;
flow := path.conductance * (one.temperature - other.temperature) + path.radiation * (near * near - further * further);
one.heat := one.heat - flow;
other.heat := other.heat + flow;
END_FUNCTION

FUNCTION Warm
VAR_IN_OUT mass : MassRow; END_VAR
VAR_INPUT step : LREAL; END_VAR
mass.rate := (mass.heat + mass.supply) / mass.capacity;
mass.temperature := mass.temperature + mass.rate * step;
mass.heat := 0.0;
mass.smooth := mass.smooth + (mass.rate - mass.smooth) * (step / (step + RATE_FILTER));
mass.top_rate := MAX(mass.top_rate, ABS(mass.smooth));
mass.highest := MAX(mass.highest, mass.temperature);
END_FUNCTION

FUNCTION StepHeat
VAR_INPUT network : LINT; END_VAR
VAR_IN_OUT net : NetworkRow; END_VAR
VAR n : LINT; END_VAR
net.reached := net.reached + net.step;
FOR n := 0 TO net.path_count - 1 DO
    Conduct(net.paths[n], net.masses[net.paths[n].one], net.masses[net.paths[n].other]);
END_FOR
FOR n := 0 TO cooler_count - 1 DO
    IF coolers[n].head.system = network THEN
        Pump(coolers[n], net.masses[coolers[n].head.row], net.masses[coolers[n].sink], net.step);
    END_IF
END_FOR
FOR n := 0 TO net.mass_count - 1 DO Warm(net.masses[n], net.step); END_FOR
END_FUNCTION

FUNCTION HeatIsBehind : BOOL
VAR_IN_OUT net : NetworkRow; END_VAR
HeatIsBehind := now - net.reached >= net.step - SAME_TIME;
END_FUNCTION

// Integrates to the last whole step, and gives the seconds from there to now.
FUNCTION AdvanceHeat : LREAL
VAR_INPUT network : LINT; END_VAR
WHILE NOT thermal_networks[network].in_python AND_THEN HeatIsBehind(thermal_networks[network]) DO
    StepHeat(network, thermal_networks[network]);
END_WHILE
AdvanceHeat := now - thermal_networks[network].reached;
END_FUNCTION

// As of now, or of a moment before.
FUNCTION TemperatureOf : LREAL
VAR_IN_OUT mass : Place; END_VAR
VAR_INPUT ago : LREAL; END_VAR
VAR ahead : LREAL; END_VAR
ahead := AdvanceHeat(mass.system);
TemperatureOf := thermal_networks[mass.system].masses[mass.row].temperature
    + thermal_networks[mass.system].masses[mass.row].rate * (ahead - ago);
END_FUNCTION

FUNCTION DriveHeater
VAR_IN_OUT heater : HeaterRow; END_VAR
VAR_INPUT duty : LINT; END_VAR
VAR power : LREAL; END_VAR
AdvanceHeat(heater.mass.system);
IF NOT heater.broken AND duty >= 0 AND duty <= FULL_SCALE THEN
    power := heater.full_power * LINT_TO_LREAL(duty) / LINT_TO_LREAL(FULL_SCALE);
END_IF
thermal_networks[heater.mass.system].masses[heater.mass.row].supply :=
    thermal_networks[heater.mass.system].masses[heater.mass.row].supply + (power - heater.power);
heater.duty := duty;
heater.power := power;
END_FUNCTION

PROGRAM SetDuty
VAR_INPUT heater, duty : LINT; END_VAR
DriveHeater(heaters[heater], duty);
END_PROGRAM

PROGRAM StepNetwork
VAR_INPUT network : LINT; END_VAR
StepHeat(network, thermal_networks[network]);
END_PROGRAM
