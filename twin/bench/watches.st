(* Watches: conditions that are worked out after every scan, on a stack. twin/terms.py writes their code.

   A watch fires if its condition holds, or if that cannot be told here. Python then has the last word. *)

VAR_GLOBAL CONSTANT CODE_ROOM : LINT := 16384; END_VAR

TYPE
    Opcode : (
        // These push a value
        PUSH_NUMBER, PUSH_NOW,
        PUSH_REAL,          // The LREAL at the address `first`
        PUSH_VARIABLE,      // The controller's, at the offset `first`; see `VariableAt`
        PUSH_SINGLE,        // The same, for a REAL
        PUSH_POSITION,      // Of the body in row `second` of the system `first`
        PUSH_TEMPERATURE,   // Likewise, of a mass
        PUSH_COORDINATE,    // The axis `second` of the platform `first`
        // These replace the top value
        NEGATE, ABSOLUTE, ROOT, SINE, COSINE, IS_FALSE,
        TALLY,              // Adds its square, and 1, to the two LREALs at `first`; leaves 0
        // These replace the top two
        SUM, DIFFERENCE, PRODUCT, QUOTIENT, POWER, LEAST, GREATEST,
        IS_EQUAL, IS_UNEQUAL, IS_LESS, IS_AT_MOST, IS_MORE, IS_AT_LEAST, BOTH, EITHER,
        // And the rest
        CHOOSE,             // Of three, the second if the first is true, and else the third
        DOUBT_IF_CHANGED,   // If the spans in the table at `first` have changed, the watch fires
        END_WATCH           // Takes the condition of the watch `first`
    ) LINT;

    Instruction : STRUCT operation : Opcode; first, second : LINT; number : LREAL; END_STRUCT
END_TYPE

VAR_GLOBAL
    watch_code : ARRAY[0..CODE_ROOM - 1] OF Instruction;
    watch_code_size : LINT;
    fired : ARRAY[0..CODE_ROOM - 1] OF LINT;
    fired_count : LINT;
    stack : ARRAY[0..CODE_ROOM] OF LREAL;
END_VAR

(* Whether spans of the controller's arena have changed since this was last asked. The table is LINTs: whether it
   has been asked, the number of spans, and an offset and a size for each. Their bytes of then come next. *)
FUNCTION Differs : BOOL
VAR_INPUT table : LINT; END_VAR
VAR n, copy, original, size : LINT; END_VAR
Differs := Peek(table) = 0;
Poke(table, 1);
copy := table + 16 + 16 * Peek(table + 8);
FOR n := 1 TO Peek(table + 8) DO
    original := rig.arena + Peek(table + 16 * n);
    size := Peek(table + 16 * n + 8);
    IF NOT SameMemory(copy, original, size) THEN
        CopyMemory(copy, original, size);
        Differs := TRUE;
    END_IF
    copy := copy + size;
END_FOR
END_FUNCTION

FUNCTION RealAt : LREAL
VAR_INPUT address : LINT; END_VAR
VAR value : DoubleBits; END_VAR
value.bits := Peek(address);
RealAt := value.number;
END_FUNCTION

FUNCTION AddAt
VAR_INPUT address : LINT; more : LREAL; END_VAR
VAR value : DoubleBits; END_VAR
value.number := RealAt(address) + more;
Poke(address, value.bits);
END_FUNCTION

// `size` is in bytes: negative for a signed integer, and 0 for an LREAL.
FUNCTION VariableAt : LREAL
VAR_INPUT offset, size : LINT; END_VAR
VAR raw : LWORD; END_VAR
IF size = 0 THEN
    VariableAt := RealAt(rig.arena + offset);
    RETURN;
END_IF
// The eight bytes that end with it are all in the arena, which begins with a header
raw := SHR(LINT_TO_LWORD(Peek(rig.arena + offset + ABS(size) - 8)), 64 - 8 * ABS(size));
IF size > 0 THEN
    VariableAt := ULINT_TO_LREAL(raw);
ELSE
    IF SHR(raw, -8 * size - 1) <> 0 THEN raw := raw OR SHL(NOT LWORD#0, -8 * size); END_IF
    VariableAt := LINT_TO_LREAL(LWORD_TO_LINT(raw));
END_IF
END_FUNCTION

FUNCTION Pushed : LREAL
VAR_IN_OUT i : Instruction; END_VAR
VAR subject : Place; single : SingleBits; END_VAR
subject.system := i.first;
subject.row := i.second;
CASE i.operation OF
    PUSH_NUMBER: Pushed := i.number;
    PUSH_NOW: Pushed := LINT_TO_LREAL(LREAL_TO_LINT(now * 1.0E9)) / 1.0E9;
    PUSH_REAL: Pushed := RealAt(i.first);
    PUSH_VARIABLE: Pushed := VariableAt(i.first, i.second);
    PUSH_SINGLE:
        single.bits := LREAL_TO_UDINT(VariableAt(i.first, 4));
        Pushed := single.number;
    PUSH_POSITION: Pushed := PositionOf(subject);
    PUSH_TEMPERATURE: Pushed := TemperatureOf(subject, 0.0);
    PUSH_COORDINATE: Pushed := CoordinateOf(platforms[i.first], i.second);
END_CASE
END_FUNCTION

FUNCTION OfOne : LREAL
VAR_INPUT operation : Opcode; a : LREAL; END_VAR
CASE operation OF
    NEGATE: OfOne := -a;
    ABSOLUTE: OfOne := ABS(a);
    ROOT: OfOne := SQRT(a);
    SINE: OfOne := SIN(a * DEGREE);
    COSINE: OfOne := COS(a * DEGREE);
    IS_FALSE: OfOne := BOOL_TO_LREAL(a = 0.0);
END_CASE
END_FUNCTION

FUNCTION OfTwo : LREAL
VAR_INPUT operation : Opcode; a, b : LREAL; END_VAR
CASE operation OF
    SUM: OfTwo := a + b;
    DIFFERENCE: OfTwo := a - b;
    PRODUCT: OfTwo := a * b;
    QUOTIENT: OfTwo := a / b;
    POWER: OfTwo := EXPT(a, b);
    LEAST: OfTwo := MIN(a, b);
    GREATEST: OfTwo := MAX(a, b);
    IS_EQUAL: OfTwo := BOOL_TO_LREAL(a = b);
    IS_UNEQUAL: OfTwo := BOOL_TO_LREAL(a <> b);
    IS_LESS: OfTwo := BOOL_TO_LREAL(a < b);
    IS_AT_MOST: OfTwo := BOOL_TO_LREAL(a <= b);
    IS_MORE: OfTwo := BOOL_TO_LREAL(a > b);
    IS_AT_LEAST: OfTwo := BOOL_TO_LREAL(a >= b);
    BOTH: OfTwo := BOOL_TO_LREAL(a <> 0.0 AND b <> 0.0);
    EITHER: OfTwo := BOOL_TO_LREAL(a <> 0.0 OR b <> 0.0);
END_CASE
END_FUNCTION

// Gives whether any has fired.
FUNCTION RunWatches : BOOL
VAR n, top : LINT; operation : Opcode; doubtful : BOOL; END_VAR
fired_count := 0;
FOR n := 0 TO watch_code_size - 1 DO
    operation := watch_code[n].operation;
    CASE operation OF
        PUSH_NUMBER..PUSH_COORDINATE:
            top := top + 1;
            stack[top] := Pushed(watch_code[n]);
        NEGATE..IS_FALSE: stack[top] := OfOne(operation, stack[top]);
        TALLY:
            IF NOT doubtful THEN
                AddAt(watch_code[n].first, stack[top] * stack[top]);
                AddAt(watch_code[n].first + 8, 1.0);
            END_IF
            stack[top] := 0.0;
        SUM..EITHER:
            top := top - 1;
            stack[top] := OfTwo(operation, stack[top], stack[top + 1]);
        CHOOSE:
            top := top - 2;
            stack[top] := SEL(stack[top] <> 0.0, stack[top + 2], stack[top + 1]);
        DOUBT_IF_CHANGED: doubtful := Differs(watch_code[n].first) OR doubtful;
        END_WATCH:
            IF doubtful OR stack[top] <> 0.0 THEN
                fired[fired_count] := watch_code[n].first;
                fired_count := fired_count + 1;
            END_IF
            top := 0;
            doubtful := FALSE;
    END_CASE
    doubtful := doubtful OR NOT IsFinite(stack[top]);
END_FOR
RunWatches := fired_count > 0;
END_FUNCTION
