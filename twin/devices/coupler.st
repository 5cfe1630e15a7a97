(* A bus coupler's process data: it reads its sensors, and takes outputs that change nothing but heaters. *)

VAR_GLOBAL CONSTANT
    FIRST_OUTPUT : LINT := 16#0800;
    IMAGE_WORDS : LINT := 16#0804;    // The last terminal may be four words long
END_VAR

TYPE
    Image : ARRAY[0..IMAGE_WORDS - 1] OF WORD;

    // One bit of a register, or whole registers with the low word first.
    TerminalRow : STRUCT
        first, words, bit : LINT;    // The bit is NONE for whole registers
        wired_to : LINT;             // A sensor; or a heater, or NONE for an actuator in Python
    END_STRUCT

    CouplerRow : STRUCT
        first_input, input_count, first_actuator, actuator_count : LINT;    // Among the terminals
        input_words, output_words : LINT;
        watchdog, watchdog_ms : LINT;
        expired : BOOL;
        outputs : Image;
    END_STRUCT
END_TYPE

VAR_GLOBAL
    couplers : ARRAY[0..255] OF CouplerRow;
    terminals : ARRAY[0..16383] OF TerminalRow;
    scratch_image : Image;
END_VAR

FUNCTION PutTerminal
VAR_IN_OUT t : TerminalRow; END_VAR
VAR_INPUT value : LWORD; END_VAR
VAR n : LINT; END_VAR
IF t.bit <> NONE THEN value := SHL(value AND 1, t.bit); END_IF
FOR n := 0 TO t.words - 1 DO
    scratch_image[t.first + n] := scratch_image[t.first + n] OR LWORD_TO_WORD(SHR(value, 16 * n));
END_FOR
END_FUNCTION

FUNCTION TerminalIn : LINT
VAR_IN_OUT t : TerminalRow; words : Image; END_VAR
VAR value : LWORD; n : LINT; END_VAR
FOR n := 0 TO t.words - 1 DO value := value OR SHL(WORD_TO_LWORD(words[t.first + n]), 16 * n); END_FOR
IF t.bit <> NONE THEN value := SHR(value, t.bit) AND 1; END_IF
TerminalIn := LWORD_TO_LINT(value);
END_FUNCTION

FUNCTION ReadCoupler : BOOL
VAR_IN_OUT c : CouplerRow; END_VAR
VAR_INPUT address, count : LINT; END_VAR
VAR n : LINT; END_VAR
ReadCoupler := address + count <= c.input_words;
IF NOT ReadCoupler THEN RETURN; END_IF
FOR n := 0 TO c.input_words - 1 DO scratch_image[n] := 0; END_FOR
FOR n := c.first_input TO c.first_input + c.input_count - 1 DO
    PutTerminal(terminals[n], LINT_TO_LWORD(WordOf(sensors[terminals[n].wired_to])));
END_FOR
FOR n := address TO address + count - 1 DO SayWord(WORD_TO_LINT(scratch_image[n])); END_FOR
END_FUNCTION

FUNCTION WriteCoupler : BOOL
VAR_IN_OUT c : CouplerRow; END_VAR
VAR_INPUT address, count, place : LINT; END_VAR
VAR n, value : LINT; END_VAR
IF c.expired OR address < FIRST_OUTPUT OR address + count > FIRST_OUTPUT + c.output_words THEN RETURN; END_IF
FOR n := 0 TO c.output_words - 1 DO scratch_image[n] := c.outputs[n]; END_FOR
FOR n := 0 TO count - 1 DO scratch_image[address - FIRST_OUTPUT + n] := LINT_TO_WORD(HeardWord(place + 2 * n)); END_FOR
FOR n := c.first_actuator TO c.first_actuator + c.actuator_count - 1 DO
    value := TerminalIn(terminals[n], scratch_image);
    IF value <> TerminalIn(terminals[n], c.outputs) THEN
        IF terminals[n].wired_to = NONE THEN RETURN; END_IF
        DriveHeater(heaters[terminals[n].wired_to], value);
    END_IF
END_FOR
FOR n := 0 TO c.output_words - 1 DO c.outputs[n] := scratch_image[n]; END_FOR
IF c.watchdog_ms > 0 THEN Feed(c.watchdog, LINT_TO_LREAL(c.watchdog_ms) / 1000.0); END_IF
WriteCoupler := TRUE;
END_FUNCTION
