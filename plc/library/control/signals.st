// Blocks that shape and watch a signal. Each is called once in every scan.

FUNCTION_BLOCK ScanTimer
VAR_OUTPUT elapsed : LREAL; END_VAR    // [s] Since the last call; 0 in the first
VAR called_at : TIME; called : BOOL; END_VAR
IF called THEN elapsed := InSeconds(TIME() - called_at); END_IF
called_at := TIME();
called := TRUE;
END_FUNCTION_BLOCK

// The mean of the latest samples. It starts afresh after one that is not valid, and holds until then.
FUNCTION_BLOCK MovingAverage
VAR_INPUT
    sample : LREAL;
    valid : BOOL := TRUE;
    length : DINT := 10;    // At most CAPACITY
END_VAR
VAR_OUTPUT mean : LREAL; END_VAR
VAR CONSTANT CAPACITY : DINT := 64; END_VAR
VAR samples : ARRAY[0..CAPACITY - 1] OF LREAL; newest, held : DINT; END_VAR
VAR_TEMP n : DINT; sum : LREAL; END_VAR

IF NOT (valid AND IS_VALID(sample)) THEN held := 0; RETURN; END_IF
newest := (newest + 1) MOD CAPACITY;
samples[newest] := sample;
held := MIN(held + 1, LIMIT(1, length, CAPACITY));
FOR n := 0 TO held - 1 DO
    sum := sum + samples[(newest - n + CAPACITY) MOD CAPACITY];
END_FOR
mean := sum / DINT_TO_LREAL(held);
END_FUNCTION_BLOCK

// Goes to its target at a steady rate, and never leads what follows it by more than `lead`.
FUNCTION_BLOCK SetpointRamp
VAR_INPUT
    running : BOOL := TRUE;    // Otherwise the setpoint is the measurement
    target, measurement : LREAL;
    rate : LREAL := 1.0;       // In a second
    lead : LREAL := 1.0E300;
END_VAR
VAR_OUTPUT setpoint : LREAL; END_VAR
VAR clock : ScanTimer; was_running : BOOL; END_VAR

clock();
IF running AND was_running THEN
    setpoint := LIMIT(setpoint - rate * clock.elapsed, target, setpoint + rate * clock.elapsed);
    setpoint := LIMIT(measurement - lead, setpoint, measurement + lead);
ELSE
    setpoint := measurement;
END_IF
was_running := running;
END_FUNCTION_BLOCK

// Tells when something is away from its goal and has stopped closing in.
FUNCTION_BLOCK ProgressMonitor
VAR_INPUT
    watching : BOOL := TRUE;
    distance : LREAL;    // From the goal
    band : LREAL;        // Within this it is there
    step : LREAL;        // It has closed in once the distance has shrunk by this
    patience : TIME;
END_VAR
VAR_OUTPUT stalled : BOOL; END_VAR
VAR mark : LREAL; waiting : TON; END_VAR
VAR_TEMP content : BOOL; END_VAR

content := NOT watching OR distance <= band OR distance <= mark - step;
IF content OR distance > mark THEN mark := distance; END_IF
waiting(IN := NOT content, PT := patience);
stalled := waiting.Q;
END_FUNCTION_BLOCK
