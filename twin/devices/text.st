(* Requests and replies that are lines of text. A request is ordinary only if it is one whole line. *)

VAR_GLOBAL CONSTANT
    CARRIAGE_RETURN : LINT := 13;
    LINE_FEED : LINT := 10;
    MINUS : LINT := 16#2D;
    POINT : LINT := 16#2E;
    DIGIT_ZERO : LINT := 16#30;
END_VAR

TYPE Phrase : UNION text : STRING(15); bytes : ARRAY[0..15] OF BYTE; END_UNION END_TYPE

VAR_GLOBAL
    read_to : LINT;    // In `heard`
    heard_number : LREAL;
END_VAR

FUNCTION HeardStart : BOOL
VAR_INPUT text : STRING(15); END_VAR
VAR wanted : Phrase; END_VAR
wanted.text := text;
read_to := 0;
WHILE wanted.bytes[read_to] <> 0 DO
    IF read_to = heard.size OR heard.bytes[read_to] <> wanted.bytes[read_to] THEN RETURN; END_IF
    read_to := read_to + 1;
END_WHILE
HeardStart := TRUE;
END_FUNCTION

FUNCTION HeardEnd : BOOL
HeardEnd := read_to = heard.size - 1 AND_THEN HeardByte(read_to) = CARRIAGE_RETURN;
END_FUNCTION

FUNCTION HeardLine : BOOL
VAR_INPUT text : STRING(15); END_VAR
HeardLine := HeardStart(text) AND_THEN HeardEnd();
END_FUNCTION

// Passes over the next character if it is this one.
FUNCTION HeardNext : BOOL
VAR_INPUT character : LINT; END_VAR
HeardNext := read_to < heard.size AND_THEN HeardByte(read_to) = character;
IF HeardNext THEN read_to := read_to + 1; END_IF
END_FUNCTION

// Adds at most so many digits to the end of `heard_number`, and gives how many there were.
FUNCTION HeardDigits : LINT
VAR_INPUT most : LINT; END_VAR
VAR digit : LINT; END_VAR
WHILE HeardDigits < most AND read_to < heard.size DO
    digit := HeardByte(read_to) - DIGIT_ZERO;
    IF digit < 0 OR digit > 9 THEN RETURN; END_IF
    heard_number := 10.0 * heard_number + LINT_TO_LREAL(digit);
    read_to := read_to + 1;
    HeardDigits := HeardDigits + 1;
END_WHILE
END_FUNCTION

// Whether the rest of the line is a number with no sign, which is then `heard_number`.
FUNCTION HeardNumber : BOOL
VAR_INPUT digits, places : LINT; END_VAR
VAR decimals : LINT; END_VAR
heard_number := 0.0;
IF HeardDigits(digits) = 0 THEN RETURN; END_IF
IF places > 0 AND_THEN HeardNext(POINT) THEN
    decimals := HeardDigits(places);
    heard_number := heard_number / EXPT(10.0, LINT_TO_LREAL(decimals));
END_IF
HeardNumber := HeardEnd();
END_FUNCTION

// With zeros in front, up to so many digits.
FUNCTION SayWhole
VAR_INPUT value, digits : LINT; END_VAR
VAR weight : LINT := 1; width : LINT := 1; END_VAR
IF value < 0 THEN Say(MINUS); END_IF
WHILE width < digits OR ABS(value) / weight >= 10 DO
    weight := 10 * weight;
    width := width + 1;
END_WHILE
WHILE weight > 0 DO
    Say(DIGIT_ZERO + ABS(value) / weight MOD 10);
    weight := weight / 10;
END_WHILE
END_FUNCTION

FUNCTION EndLine
Say(CARRIAGE_RETURN);
Say(LINE_FEED);
END_FUNCTION
