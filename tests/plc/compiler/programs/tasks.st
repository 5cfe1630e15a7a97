(* A configuration: two instances of one program, a connection, an event, and namespaces. *)
NAMESPACE North VAR_GLOBAL count : INT := 1; END_VAR END_NAMESPACE
NAMESPACE South VAR_GLOBAL count : INT := 2; END_VAR END_NAMESPACE

PROGRAM Counter
VAR_INPUT stride : INT := 1; END_VAR
VAR_OUTPUT n : INT; END_VAR
n := n + stride;
END_PROGRAM

PROGRAM Watcher
VAR_EXTERNAL slow_count : INT; END_VAR
VAR seen : INT; END_VAR
seen := slow_count + North.count * 1000 + South.count * 100;
END_PROGRAM

CONFIGURATION Site
VAR_GLOBAL slow_count : INT; END_VAR
RESOURCE Cpu ON PLC
    TASK slow(INTERVAL := T#50ms, PRIORITY := 2);
    TASK fast(INTERVAL := T#10ms, PRIORITY := 1);
    TASK alarm(SINGLE := slow_count > 5, PRIORITY := 3);
    PROGRAM quick WITH fast : Counter;
    PROGRAM steady WITH slow : Counter(stride := 5, n => slow_count);
    PROGRAM once WITH alarm : Counter(n => South.count);
    PROGRAM Watcher : Watcher;
END_RESOURCE
END_CONFIGURATION
