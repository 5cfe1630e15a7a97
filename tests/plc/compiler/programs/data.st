(* Pointers, references, unions, open arrays, located variables and the rest of the data. *)
TYPE
    Halves : UNION whole : DWORD; words : ARRAY[0..1] OF WORD; END_UNION;
    Point : STRUCT x : INT := 1; y : INT := 2; END_STRUCT;
    Labelled EXTENDS Point : STRUCT label : STRING(4) := 'it$'s'; END_STRUCT;
    Percent : INT(0..100) := 50;
    Colour : (RED := 1, GREEN, CRIMSON := RED) BYTE;
END_TYPE

VAR_GLOBAL CONSTANT READY_BIT : INT := 2; END_VAR
VAR_GLOBAL PERSISTENT RETAIN starts : UDINT := 7; END_VAR

FUNCTION Total : DINT
VAR_IN_OUT grid : ARRAY[*, *] OF INT; END_VAR
VAR i, j : DINT; END_VAR
FOR i := LOWER_BOUND(grid, 1) TO UPPER_BOUND(grid, 1) DO
    FOR j := LOWER_BOUND(grid, 2) TO UPPER_BOUND(grid, 2) DO Total := Total + grid[i, j] * j; END_FOR
END_FOR
END_FUNCTION

FUNCTION Relay : DINT
VAR_IN_OUT grid : ARRAY[*, *] OF INT; END_VAR
Relay := Total(grid);
END_FUNCTION

FUNCTION Third : BYTE
VAR_INPUT bytes : POINTER TO ARRAY[0..32000] OF BYTE; END_VAR
Third := bytes^[2];
END_FUNCTION

FUNCTION Append
VAR_IN_OUT text : STRING(255); END_VAR
text := CONCAT(text, 'defgh');
END_FUNCTION

FUNCTION Next : INT
VAR_STAT count : INT := 10; END_VAR
count := count + 1;
Next := count;
END_FUNCTION

FUNCTION Half : INT
VAR_INPUT n : INT; END_VAR
ENO := n MOD 2 = 0;
Half := n / 2;
END_FUNCTION

FUNCTION_BLOCK Clicks
VAR_INPUT button : BOOL R_EDGE; gain : REFERENCE TO INT; END_VAR
VAR_OUTPUT count : INT; END_VAR
IF button THEN count := count + 1; gain := gain * 2; END_IF
END_FUNCTION_BLOCK

PROGRAM P
VAR
    halves : Halves;
    labelled : Labelled := (y := 5);
    points : ARRAY[1..3] OF Point := [(x := 7), 2((y := 9))];
    grid : ARRAY[-1..0, 1..3] OF INT := [1, 2, 3, 4, 5, 6];
    bytes : ARRAY[1..4] OF BYTE := [10, 20, 30, 40];
    cursor : POINTER TO BYTE := ADR(bytes);
    alias : REFERENCE TO INT;
    level : Percent;
    colour : Colour := Colour#CRIMSON;
    lamp AT %QX0.1 : BOOL;
    short : STRING(5) := 'abc';
    wide : WSTRING := "Ωmega";
    clicks : Clicks;
    flags, packed : WORD;
    total, size, distance : DINT;
    gain : INT := 3;
    next_value, halved, skipped, a, b, year, weekday : INT;
    third_byte, stepped, indexed : BYTE;
    unbound, bound, even, ran, latch : BOOL;
    noon : DT;
END_VAR
VAR_TEMP scratch : INT := 4; END_VAR
halves.whole := 16#00020001;
total := Relay(grid);
third_byte := Third(ADR(bytes));
cursor := ADR(bytes[2]) + 2;
stepped := cursor^;
indexed := cursor[-3];
distance := cursor - ADR(bytes);
size := SIZEOF(Labelled);
unbound := NOT __ISVALIDREF(alias) OR unbound;
alias REF= points[2].x;
bound := __ISVALIDREF(alias);
alias := alias + 1;
Append(short);
%QX0.1 := TRUE;
flags.READY_BIT := TRUE;
flags.%B1 := 16#A5;
flags.%X0 := flags.15;
packed := INT_TO_BCD_WORD(WORD_BCD_TO_INT(16#1234) + 1);
next_value := Next();
halved := Half(EN := TRUE, n := 7, ENO => even);
skipped := ADD(EN := FALSE, IN1 := 1, IN2 := 2, ENO => ran);
clicks(button := TRUE, gain := gain);
scratch := scratch + 1;
a := b := scratch;
latch S= a = 5;
wide := LEFT(wide, 2);
noon := CONCAT_DT(2024, 2, 29, 12, 0, 0, 0) + T#1d;
SPLIT_DATE(DT_TO_DATE(noon), YEAR => year);
weekday := DAY_OF_WEEK(DT_TO_DATE(noon));
END_PROGRAM
