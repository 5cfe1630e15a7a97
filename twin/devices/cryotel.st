(* A CryoTel cooler: the heat that it pumps, and the requests that it gets in every cycle. *)

VAR_GLOBAL CONSTANT
    // As it is shipped; that they are W/K and W/(K·s) is assumed
    COOLER_GAIN : LREAL := 50.0;
    COOLER_INTEGRAL_GAIN : LREAL := 1.0;
    HOLDS_TEMPERATURE : LREAL := 2.0;
END_VAR

TYPE
    CoolerRow : STRUCT
        head : Place;
        sink : LINT;    // Its row in the head's network
        top_power, lift, lift_at, lowest : LREAL;
        TTARGET, PID, PWOUT, SSTOPM, SSTOP : LREAL;    // Its settings
        working : BOOL;    // It is running, and has no error
        dead : BOOL;
        power, integral : LREAL;
    END_STRUCT
END_TYPE

VAR_GLOBAL
    coolers : ARRAY[0..255] OF CoolerRow;
    cooler_count : LINT;
END_VAR

FUNCTION Pump
VAR_IN_OUT c : CoolerRow; head, sink : MassRow; END_VAR
VAR_INPUT step : LREAL; END_VAR
VAR error, asked, lift : LREAL; END_VAR
IF NOT c.working OR c.SSTOP <> 0.0 THEN
    c.power := 0.0;
    c.integral := 0.0;
    RETURN;
END_IF
IF c.PID = HOLDS_TEMPERATURE THEN
    error := head.temperature - c.TTARGET;
    asked := COOLER_GAIN * error + c.integral;
    IF 0.0 < asked AND asked < c.top_power THEN c.integral := c.integral + COOLER_INTEGRAL_GAIN * error * step; END_IF
    c.power := LIMIT(0.0, COOLER_GAIN * error + c.integral, c.top_power);
ELSE
    c.power := MIN(c.PWOUT, c.top_power);
END_IF
IF NOT c.dead THEN
    lift := c.lift * MAX(0.0, head.temperature - c.lowest) / (c.lift_at - c.lowest) * c.power / c.top_power;
END_IF
head.heat := head.heat - lift;
sink.heat := sink.heat + lift + c.power;
END_FUNCTION

FUNCTION SayHundredths
VAR_INPUT value : LREAL; END_VAR
SayWhole(LREAL_TO_LINT(100.0 * value) / 100, 3);
Say(POINT);
SayWhole(LREAL_TO_LINT(100.0 * value) MOD 100, 2);
END_FUNCTION

FUNCTION AnswerCryoTel : BOOL
VAR_IN_OUT c : CoolerRow; END_VAR
IF heard.size > 32 THEN RETURN; END_IF
AdvanceHeat(c.head.system);
SayAgain(0, heard.size - 1);
EndLine();
AnswerCryoTel := TRUE;
IF HeardLine('TC') THEN SayHundredths(TemperatureOf(c.head, 0.0));
ELSIF HeardLine('ERROR') THEN SayWhole(0, 6);
ELSIF HeardLine('P') THEN SayHundredths(c.power);
ELSIF HeardLine('SET SSTOPM') THEN SayHundredths(c.SSTOPM);
ELSIF HeardLine('SET SSTOP') THEN SayHundredths(c.SSTOP);
ELSIF HeardLine('SET PID') THEN SayHundredths(c.PID);
ELSIF HeardLine('SET TTARGET') THEN SayHundredths(c.TTARGET);
ELSIF HeardStart('SET TTARGET=') AND_THEN HeardNumber(3, 2) THEN
    c.TTARGET := heard_number;
    SayHundredths(c.TTARGET);
ELSE
    AnswerCryoTel := FALSE;
END_IF
EndLine();
END_FUNCTION
