(* An RS-485 bus that carries Modbus RTU: one pair of wires, on which silence ends a frame.

   Frames that overlap destroy each other. One that crowds another, with no silent interval between them, is
   heard only by that one's sender. *)

VAR_GLOBAL CONSTANT
    MOST_FRAMES : LINT := 512;    // On the wires, or owed by late devices, at one time
    MASTER : LINT := -1;          // In place of a tap
    BROADCAST : LINT := 0;
    TIME_ROUNDING : LREAL := 1.0E-8;
END_VAR

TYPE
    Frame : STRUCT
        sender : LINT;
        began, ends : LREAL;
        needed_until : LREAL;    // By itself, or by a frame that it crowds
        broken : BOOL;           // It paused for more than 1.5 characters, or is too long
    END_STRUCT

    BusRow : STRUCT
        line : LINT;
        pause, silence, latency, character : LREAL;
        packet : LINT;
        echo : BOOL;
        chance : ULINT;
        collisions, crowded : LINT;
        frames : ARRAY[0..MOST_FRAMES - 1] OF Frame;
        frame_count : LINT;
        latest : LINT;      // The master's last frame, or NONE once its row has been used again
        request : Message;  // Its bytes
    END_STRUCT
END_TYPE

VAR_GLOBAL buses : ARRAY[0..63] OF BusRow; END_VAR

// Gives its row, or NONE if the bus is so flooded that it has none to spare.
FUNCTION NewFrame : LINT
VAR_IN_OUT b : BusRow; END_VAR
VAR_INPUT sender : LINT; began : LREAL; END_VAR
WHILE NewFrame < b.frame_count AND b.frames[NewFrame].needed_until >= now DO NewFrame := NewFrame + 1; END_WHILE
IF NewFrame = MOST_FRAMES THEN
    NewFrame := NONE;
    RETURN;
END_IF
b.frame_count := MAX(b.frame_count, NewFrame + 1);
IF NewFrame = b.latest THEN b.latest := NONE; END_IF
b.frames[NewFrame].sender := sender;
b.frames[NewFrame].began := began;
b.frames[NewFrame].ends := -FAR;
b.frames[NewFrame].broken := FALSE;
END_FUNCTION

FUNCTION Crowds : BOOL
VAR_IN_OUT one, other : Frame; END_VAR
VAR_INPUT silence : LREAL; END_VAR
Crowds := one.sender <> other.sender AND other.began - silence + TIME_ROUNDING < one.ends
    AND one.began - silence + TIME_ROUNDING < other.ends;
END_FUNCTION

// Lets a frame go on until `ends`.
FUNCTION Extend
VAR_IN_OUT b : BusRow; f : Frame; END_VAR
VAR_INPUT ends : LREAL; END_VAR
VAR n : LINT; shorter : Frame; END_VAR
shorter := f;
f.ends := ends;
f.needed_until := MAX(f.needed_until, ends + b.silence + b.latency);
FOR n := 0 TO b.frame_count - 1 DO
    IF NOT Crowds(f, b.frames[n], b.silence) THEN CONTINUE; END_IF
    f.needed_until := MAX(f.needed_until, b.frames[n].ends + b.silence + b.latency);
    b.frames[n].needed_until := MAX(b.frames[n].needed_until, ends + b.silence + b.latency);
    IF NOT Crowds(shorter, b.frames[n], b.silence) THEN
        b.crowded := b.crowded + 1;
        IF b.frames[n].began < ends AND f.began < b.frames[n].ends THEN b.collisions := b.collisions + 1; END_IF
    END_IF
END_FOR
END_FUNCTION

// The adapter hands `said`, with which this frame ends, to the master in packets.
FUNCTION CarryBack
VAR_INPUT bus, row : LINT; END_VAR
VAR_IN_OUT b : BusRow; END_VAR
VAR first, size : LINT; arrival : LREAL; END_VAR
WHILE first < said.size DO
    size := MIN(b.packet, said.size - first);
    arrival := b.frames[row].ends - LINT_TO_LREAL(said.size - first - size) * b.character + b.latency;
    PostBytes(arrival, BYTES_LEAVE_BUS, bus, row, first, size, said);
    first := first + size;
END_WHILE
END_FUNCTION

// Sends `said` from the master. It goes on with the last frame unless a silent interval has ended that.
FUNCTION SendOnBus
VAR_INPUT bus : LINT; END_VAR
VAR_IN_OUT b : BusRow; END_VAR
VAR began, gap : LREAL; n : LINT; END_VAR
began := now + b.latency;
gap := FAR;
IF b.latest <> NONE THEN
    began := MAX(began, b.frames[b.latest].ends);
    gap := began - b.frames[b.latest].ends;
END_IF
IF gap >= b.silence - TIME_ROUNDING THEN
    b.latest := NewFrame(b, MASTER, began);
    b.request.size := 0;
    IF b.latest = NONE THEN RETURN; END_IF
ELSIF gap > b.pause OR b.request.size + said.size > MESSAGE_ROOM THEN
    b.frames[b.latest].broken := TRUE;
END_IF
Extend(b, b.frames[b.latest], began + LINT_TO_LREAL(said.size) * b.character);
IF NOT b.frames[b.latest].broken THEN
    FOR n := 0 TO said.size - 1 DO b.request.bytes[b.request.size + n] := said.bytes[n]; END_FOR
    b.request.size := b.request.size + said.size;
    PostBytes(b.frames[b.latest].ends + b.silence, FRAME_ENDS, bus, b.latest, 0, b.request.size, b.request);
END_IF
IF b.echo THEN CarryBack(bus, b.latest, b); END_IF
END_FUNCTION

FUNCTION IsLostTo : BOOL
VAR_IN_OUT b : BusRow; f : Frame; END_VAR
VAR_INPUT tap : LINT; END_VAR
VAR n : LINT; END_VAR
FOR n := 0 TO b.frame_count - 1 DO
    IF Crowds(f, b.frames[n], b.silence) AND (b.frames[n].sender <> tap OR b.frames[n].ends > f.began) THEN
        IsLostTo := TRUE;
    END_IF
END_FOR
END_FUNCTION

// The master's frame is in `heard`, unless it has gone on since this event was posted.
FUNCTION FrameEnds
VAR_INPUT bus, row : LINT; due : LREAL; END_VAR
VAR line, tap : LINT; END_VAR
IF buses[bus].frames[row].broken OR buses[bus].frames[row].ends + buses[bus].silence <> due THEN RETURN; END_IF
line := buses[bus].line;
FOR tap := lines[line].first_tap TO lines[line].first_tap + lines[line].tap_count - 1 DO
    IF (HeardByte(0) = BROADCAST OR HeardByte(0) = devices[taps[tap].device].unit)
        AND_THEN NOT IsLostTo(buses[bus], buses[bus].frames[row], tap)
    THEN
        PostBytes(now, REQUEST_ARRIVES, -1 - bus, tap, 0, heard.size, heard);
    END_IF
END_FOR
END_FUNCTION

FUNCTION ReplyOnBus
VAR_INPUT bus : LINT; END_VAR
VAR_IN_OUT b : BusRow; END_VAR
VAR_INPUT tap : LINT; delay : LREAL; END_VAR
VAR row : LINT; END_VAR
row := NewFrame(b, tap, MAX(now + delay, taps[tap].free_at));
IF row = NONE THEN RETURN; END_IF
Extend(b, b.frames[row], b.frames[row].began + LINT_TO_LREAL(said.size) * b.character);
taps[tap].free_at := b.frames[row].ends + b.silence;
CarryBack(bus, row, b);
END_FUNCTION

// Turns to noise those bytes in `heard` that shared the wires with another frame. The last ended at `ended`.
FUNCTION Corrupt
VAR_IN_OUT b : BusRow; other : Frame; END_VAR
VAR_INPUT ended : LREAL; END_VAR
VAR n : LINT; began : LREAL; END_VAR
FOR n := 0 TO heard.size - 1 DO
    began := ended - LINT_TO_LREAL(heard.size - n) * b.character;
    IF other.began < began + b.character AND began < other.ends THEN
        heard.bytes[n] := heard.bytes[n] XOR LINT_TO_BYTE(1 + Floor(255.0 * Uniform(b.chance)));
    END_IF
END_FOR
END_FUNCTION

FUNCTION BytesLeaveBus
VAR_INPUT bus, row : LINT; due : LREAL; END_VAR
VAR n : LINT; END_VAR
FOR n := 0 TO buses[bus].frame_count - 1 DO
    IF Crowds(buses[bus].frames[row], buses[bus].frames[n], buses[bus].silence) THEN
        Corrupt(buses[bus], buses[bus].frames[n], due - buses[bus].latency);
    END_IF
END_FOR
FOR n := 0 TO connection_count - 1 DO
    IF connections[n].open AND connections[n].line = buses[bus].line THEN
        Carry(now, REPLY_ARRIVES, n, 0, heard);
    END_IF
END_FOR
END_FUNCTION

PROGRAM SendAsMaster
VAR_INPUT bus : LINT; END_VAR
SendOnBus(bus, buses[bus]);
END_PROGRAM
