(* The real-time loop of the links: it waits for their open ports, and passes bytes between those and the links.
   Opening a port, every error and every dialogue are left to Python. Times are nanoseconds. *)

FUNCTION AwaitFiles : LINT {external} VAR_INPUT files, count, timespec : LINT; END_VAR END_FUNCTION
FUNCTION ReadFile : LINT {external} VAR_INPUT file : DINT; address, size : LINT; END_VAR END_FUNCTION
FUNCTION WriteFile : LINT {external} VAR_INPUT file : DINT; address, size : LINT; END_VAR END_FUNCTION

VAR_GLOBAL CONSTANT
    MOST_PORTS : LINT := 1024;
    CLOCK_MONOTONIC : DINT := 1;
    EAGAIN : LINT := 11;
    POLLIN : INT := 1;
    POLLOUT : INT := 4;
    SECOND : LINT := 1_000_000_000;
END_VAR

TYPE
    // Why the loop has returned. From NEEDS_POLL on, it is about the port `subject`.
    Outcome : (
        GOING_ON,
        TIME_IS_UP,      // Or a signal has come
        NEWS,            // The image should be passed on now
        STOOD_STILL,     // The clock has jumped by more than `stall`
        NEEDS_POLL,      // It is not open, or has been silent too long
        CONNECTED,       // Or has failed to
        NEEDS_DIALOGUE,
        READ_FAILED,     // With `error`, or with 0 at the end of the stream
        WRITE_FAILED,    // Likewise; 0 if it took only some of the bytes
        PLAN_FAULTED
    ) LINT;

    PortRow : STRUCT
        link : LinkAddresses;
        file : DINT;            // Negative while it is closed
        connecting, is_socket : BOOL;
        paced : BOOL;           // Its link has to know of every byte as it comes
        has_heard : BOOL;       // Since Python last looked
        asked_at : LINT;        // Of the first request since anything was received, or -1
    END_STRUCT

    PollFd : STRUCT file : DINT; wanted, found : INT; END_STRUCT
    Timespec : STRUCT seconds, nanoseconds : LINT; END_STRUCT
END_TYPE

VAR_GLOBAL
    ports : ARRAY[0..MOST_PORTS - 1] OF PortRow;
    files : ARRAY[0..MOST_PORTS - 1] OF PollFd;
    port_count : LINT;
    origin_at, seen_at, longest_gap : LINT;    // Of a plc.host.clock.Clock; only a pausing one has a gap
    stall, silence_patience : LINT;

    now : LINT;
    served, polled : LINT;    // How many ports have been dealt with since the last wait, and in this cycle
    draining : BOOL;          // A cycle is about to begin, and what has come is to be read first
    has_news : BOOL;
    result : Outcome;
    subject, error : LINT;
END_VAR

// As `PausingClock.now` does. Gives FALSE if this process has stood still since it last read the clock.
FUNCTION ReadClock : BOOL
VAR monotonic, before : LINT; END_VAR
before := now;
monotonic := HostNanoseconds(CLOCK_MONOTONIC);
now := monotonic - Peek(origin_at);
IF longest_gap > 0 THEN
    IF now > Peek(seen_at) + longest_gap THEN
        now := Peek(seen_at) + longest_gap;
        Poke(origin_at, monotonic - now);
    END_IF
    now := MAX(now, Peek(seen_at));
    Poke(seen_at, now);
END_IF
ReadClock := now - before <= stall;
IF NOT ReadClock THEN result := STOOD_STILL; END_IF
END_FUNCTION

FUNCTION Tell
VAR_IN_OUT p : PortRow; END_VAR
VAR_INPUT happened : LinkEvent; END_VAR
VAR size, sent : LINT; END_VAR
size := TellLink(p.link, happened, now);
IF size < 0 THEN
    result := SEL(size = FAULTED, NEEDS_DIALOGUE, PLAN_FAULTED);
ELSIF size > 0 THEN
    sent := WriteFile(p.file, p.link.request, size);
    IF sent < size THEN
        error := SEL(sent >= 0 OR sent = -EAGAIN, -sent, 0);
        result := WRITE_FAILED;
    ELSIF p.is_socket AND p.asked_at < 0 THEN
        p.asked_at := now;
    END_IF
END_IF
END_FUNCTION

FUNCTION Receive
VAR_IN_OUT p : PortRow; END_VAR
VAR size : LINT; END_VAR
IF p.connecting THEN
    result := CONNECTED;
    RETURN;
END_IF
size := ReadFile(p.file, p.link.incoming, INCOMING_ROOM);
IF size > 0 THEN
    p.has_heard := TRUE;
    p.asked_at := -1;
    has_news := TRUE;
    Poke(p.link.arrived, size);
    Tell(p, RECEIVE);
ELSIF size <> -EAGAIN THEN
    error := -size;
    result := READ_FAILED;
END_IF
END_FUNCTION

FUNCTION PollPort
VAR_IN_OUT p : PortRow; END_VAR
IF p.file < 0 OR p.connecting OR (p.asked_at >= 0 AND now - p.asked_at > silence_patience) THEN
    result := NEEDS_POLL;
ELSE
    Tell(p, POLL);
END_IF
END_FUNCTION

// A port that owes no answer is left out, since each costs time. What it gets is read when a cycle begins.
FUNCTION Await
VAR_INPUT until_then : LINT; END_VAR
VAR n : LINT; patience : Timespec; END_VAR
FOR n := 0 TO port_count - 1 DO
    files[n].file := SEL(draining OR ports[n].paced OR ports[n].connecting OR IsBusy(ports[n].link), -1, ports[n].file);
    files[n].wanted := SEL(ports[n].connecting, POLLIN, POLLOUT);
    files[n].found := 0;
END_FOR
patience.seconds := MAX(0, until_then - now) / SECOND;
patience.nanoseconds := MAX(0, until_then - now) MOD SECOND;
served := 0;
draining := FALSE;
IF AwaitFiles(AddressOf(ADR(files)), port_count, AddressOf(ADR(patience))) < 0 THEN result := TIME_IS_UP; END_IF
END_FUNCTION

// Sends a request that has been held back; or else has news passed on, or waits.
FUNCTION Idle
VAR_INPUT ends, news_from : LINT; END_VAR
VAR due, next : LINT; busy : BOOL; END_VAR
next := SEL(has_news AND now < news_from, ends, MIN(ends, news_from));
FOR subject := 0 TO port_count - 1 DO
    due := Peek(ports[subject].link.due);
    IF due >= 0 AND due <= now THEN
        Tell(ports[subject], WAKE);
        RETURN;
    END_IF
    IF due >= 0 THEN next := MIN(next, due); END_IF
    busy := busy OR IsBusy(ports[subject].link);
END_FOR
IF has_news AND (now >= news_from OR NOT busy) THEN
    has_news := FALSE;
    result := NEWS;
ELSIF now >= ends THEN
    result := TIME_IS_UP;
ELSE
    Await(next);
END_IF
END_FUNCTION

// Until `news_from`, news waits for the links to finish their rounds.
PROGRAM Run
VAR_INPUT ends, news_from : LINT; END_VAR
VAR_OUTPUT why : Outcome; END_VAR
result := GOING_ON;
WHILE result = GOING_ON AND_THEN ReadClock() DO
    WHILE served < port_count AND files[served].found = 0 DO served := served + 1; END_WHILE
    IF served < port_count THEN
        subject := served;
        served := served + 1;
        Receive(ports[subject]);
    ELSIF draining THEN
        Await(now);
    ELSIF polled < port_count THEN
        subject := polled;
        polled := polled + 1;
        PollPort(ports[subject]);
    ELSE
        Idle(ends, news_from);
    END_IF
END_WHILE
why := result;
END_PROGRAM
