(* Each scan's times and inputs, as the frames of a recording (plc/runtime/recording/frames.py). *)

TYPE
    JournalState : STRUCT
        start, room : LINT;    // Python's buffer; with no room, nothing is recorded
        filled : LINT;
        frame_size : LINT;     // Of a scan with no requests
    END_STRUCT
END_TYPE

VAR_GLOBAL CONSTANT
    // In a frame's header
    NOW_OFFSET : LINT := 5;
    HEADER_SIZE : LINT := 37;
    NOTHING_CHANGED : LINT := -16#1_0000_0000;    // No bytes of changes, and −1 for the same forces as before
END_VAR

VAR_GLOBAL journal : JournalState; END_VAR

FUNCTION JournalIsFull : BOOL
JournalIsFull := journal.room > 0 AND journal.filled + journal.frame_size > journal.room;
END_FUNCTION

FUNCTION RecordScan
VAR_INPUT uptime, wall : LINT; END_VAR
VAR place, n : LINT; END_VAR
IF journal.room = 0 OR JournalIsFull() THEN RETURN; END_IF
place := journal.start + journal.filled;
journal.filled := journal.filled + journal.frame_size;
Poke(place, 0);    // No digest
Poke(place + NOW_OFFSET, uptime);
Poke(place + NOW_OFFSET + 8, rig.last);
Poke(place + NOW_OFFSET + 16, wall);
Poke(place + NOW_OFFSET + 24, NOTHING_CHANGED);
place := place + HEADER_SIZE;
FOR n := 0 TO rig.input_count - 1 DO
    CopyMemory(place, image_inputs[n].in_controller, image_inputs[n].size);
    place := place + image_inputs[n].size;
END_FOR
END_FUNCTION
