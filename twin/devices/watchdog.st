(* Communication watchdogs. Feeding one only moves its deadline; it is looked at when the old one comes. *)

TYPE WatchdogRow : STRUCT deadline, next_look : LREAL; END_STRUCT END_TYPE

VAR_GLOBAL watchdogs : ARRAY[0..1023] OF WatchdogRow; END_VAR

FUNCTION LookAtDeadline
VAR_INPUT watchdog : LINT; END_VAR
watchdogs[watchdog].next_look := watchdogs[watchdog].deadline;
IF watchdogs[watchdog].deadline < FAR THEN Post(watchdogs[watchdog].deadline, WATCHDOG_DUE, watchdog, 0); END_IF
END_FUNCTION

FUNCTION Feed
VAR_INPUT watchdog : LINT; seconds : LREAL; END_VAR
watchdogs[watchdog].deadline := now + seconds;
IF now + seconds < watchdogs[watchdog].next_look THEN LookAtDeadline(watchdog); END_IF
END_FUNCTION

FUNCTION LookAtWatchdog
VAR_INPUT watchdog : LINT; due : LREAL; END_VAR
IF due <> watchdogs[watchdog].next_look THEN RETURN; END_IF    // An earlier look has taken this one's place
IF watchdogs[watchdog].deadline <= due THEN
    watchdogs[watchdog].deadline := FAR;
    WakePython(WATCHDOG_EXPIRED, watchdog, 0);
END_IF
LookAtDeadline(watchdog);
END_FUNCTION

PROGRAM FeedWatchdog
VAR_INPUT watchdog : LINT; seconds : LREAL; END_VAR
Feed(watchdog, seconds);
END_PROGRAM
