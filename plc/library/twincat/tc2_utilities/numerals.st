(* Tc2_Utilities: numbers and bytes as digits. *)

NAMESPACE Tc2_Utilities

(* At least `least` digits, so 0 with a least of 0 has none. *)
FUNCTION __DIGITS : T_MaxString
VAR_INPUT value : ULINT; base, least : INT; small : BOOL; END_VAR
VAR alphabet : STRING(16); END_VAR
alphabet := SEL(small, '0123456789ABCDEF', '0123456789abcdef');
WHILE value > 0 OR LEN(__DIGITS) < MIN(least, 255) DO
    __DIGITS := CONCAT(alphabet[1 + value MOD TO_UINT(base)], __DIGITS);
    value := value / TO_UINT(base);
END_WHILE
END_FUNCTION

FUNCTION BYTE_TO_HEXSTR : T_MaxString
VAR_INPUT in : BYTE; iPrecision : INT; bLoCase : BOOL := FALSE; END_VAR
BYTE_TO_HEXSTR := __DIGITS(in, 16, iPrecision, bLoCase);
END_FUNCTION

FUNCTION WORD_TO_HEXSTR : T_MaxString
VAR_INPUT in : WORD; iPrecision : INT; bLoCase : BOOL := FALSE; END_VAR
WORD_TO_HEXSTR := __DIGITS(in, 16, iPrecision, bLoCase);
END_FUNCTION

FUNCTION DWORD_TO_HEXSTR : T_MaxString
VAR_INPUT in : DWORD; iPrecision : INT; bLoCase : BOOL := FALSE; END_VAR
DWORD_TO_HEXSTR := __DIGITS(in, 16, iPrecision, bLoCase);
END_FUNCTION

FUNCTION LWORD_TO_HEXSTR : T_MaxString
VAR_INPUT in : LWORD; iPrecision : INT; bLoCase : BOOL := FALSE; END_VAR
LWORD_TO_HEXSTR := __DIGITS(in, 16, iPrecision, bLoCase);
END_FUNCTION

FUNCTION PVOID_TO_HEXSTR : T_MaxString
VAR_INPUT in : PVOID; iPrecision : INT; bLoCase : BOOL := FALSE; END_VAR
PVOID_TO_HEXSTR := __DIGITS(in, 16, iPrecision, bLoCase);
END_FUNCTION

FUNCTION BYTE_TO_DECSTR : T_MaxString
VAR_INPUT in : BYTE; iPrecision : INT; END_VAR
BYTE_TO_DECSTR := __DIGITS(in, 10, iPrecision, FALSE);
END_FUNCTION

FUNCTION WORD_TO_DECSTR : T_MaxString
VAR_INPUT in : WORD; iPrecision : INT; END_VAR
WORD_TO_DECSTR := __DIGITS(in, 10, iPrecision, FALSE);
END_FUNCTION

FUNCTION DWORD_TO_DECSTR : T_MaxString
VAR_INPUT in : DWORD; iPrecision : INT; END_VAR
DWORD_TO_DECSTR := __DIGITS(in, 10, iPrecision, FALSE);
END_FUNCTION

FUNCTION LWORD_TO_DECSTR : T_MaxString
VAR_INPUT in : LWORD; iPrecision : INT; END_VAR
LWORD_TO_DECSTR := __DIGITS(in, 10, iPrecision, FALSE);
END_FUNCTION

FUNCTION PVOID_TO_DECSTR : T_MaxString
VAR_INPUT in : PVOID; iPrecision : INT; END_VAR
PVOID_TO_DECSTR := __DIGITS(in, 10, iPrecision, FALSE);
END_FUNCTION

FUNCTION BYTE_TO_OCTSTR : T_MaxString
VAR_INPUT in : BYTE; iPrecision : INT; END_VAR
BYTE_TO_OCTSTR := __DIGITS(in, 8, iPrecision, FALSE);
END_FUNCTION

FUNCTION WORD_TO_OCTSTR : T_MaxString
VAR_INPUT in : WORD; iPrecision : INT; END_VAR
WORD_TO_OCTSTR := __DIGITS(in, 8, iPrecision, FALSE);
END_FUNCTION

FUNCTION DWORD_TO_OCTSTR : T_MaxString
VAR_INPUT in : DWORD; iPrecision : INT; END_VAR
DWORD_TO_OCTSTR := __DIGITS(in, 8, iPrecision, FALSE);
END_FUNCTION

FUNCTION LWORD_TO_OCTSTR : T_MaxString
VAR_INPUT in : LWORD; iPrecision : INT; END_VAR
LWORD_TO_OCTSTR := __DIGITS(in, 8, iPrecision, FALSE);
END_FUNCTION

FUNCTION PVOID_TO_OCTSTR : T_MaxString
VAR_INPUT in : PVOID; iPrecision : INT; END_VAR
PVOID_TO_OCTSTR := __DIGITS(in, 8, iPrecision, FALSE);
END_FUNCTION

FUNCTION BYTE_TO_BINSTR : T_MaxString
VAR_INPUT in : BYTE; iPrecision : INT; END_VAR
BYTE_TO_BINSTR := __DIGITS(in, 2, iPrecision, FALSE);
END_FUNCTION

FUNCTION WORD_TO_BINSTR : T_MaxString
VAR_INPUT in : WORD; iPrecision : INT; END_VAR
WORD_TO_BINSTR := __DIGITS(in, 2, iPrecision, FALSE);
END_FUNCTION

FUNCTION DWORD_TO_BINSTR : T_MaxString
VAR_INPUT in : DWORD; iPrecision : INT; END_VAR
DWORD_TO_BINSTR := __DIGITS(in, 2, iPrecision, FALSE);
END_FUNCTION

FUNCTION LWORD_TO_BINSTR : T_MaxString
VAR_INPUT in : LWORD; iPrecision : INT; END_VAR
LWORD_TO_BINSTR := __DIGITS(in, 2, iPrecision, FALSE);
END_FUNCTION

FUNCTION PVOID_TO_BINSTR : T_MaxString
VAR_INPUT in : PVOID; iPrecision : INT; END_VAR
PVOID_TO_BINSTR := __DIGITS(in, 2, iPrecision, FALSE);
END_FUNCTION

FUNCTION DINT_TO_DECSTR : T_MaxString
VAR_INPUT in : DINT; iPrecision : INT; END_VAR
DINT_TO_DECSTR := CONCAT(SEL(in < 0, '', '-'), __DIGITS(TO_ULINT(ABS(TO_LINT(in))), 10, iPrecision, FALSE));
END_FUNCTION

(* Such as 'AB 01'. Beyond 85 bytes it ends with a dot. *)
FUNCTION DATA_TO_HEXSTR : T_MaxString
VAR_INPUT pData : POINTER TO BYTE; cbData : UDINT; bLoCase : BOOL := FALSE; END_VAR
VAR i : UDINT; END_VAR
IF pData = 0 THEN RETURN; END_IF
FOR i := 1 TO MIN(cbData, 85) DO
    DATA_TO_HEXSTR := CONCAT(DATA_TO_HEXSTR, SEL(i > 1, '', ' '), __DIGITS(pData[i - 1], 16, 2, bLoCase));
END_FOR
IF cbData > 85 THEN DATA_TO_HEXSTR := CONCAT(DATA_TO_HEXSTR, '.'); END_IF
END_FUNCTION

(* 255 for what is no hexadecimal digit. *)
FUNCTION HEXCHRNIBBLE_TO_BYTE : BYTE
VAR_INPUT chr : STRING(1); END_VAR
HEXCHRNIBBLE_TO_BYTE := TO_BYTE(MAX(FIND('0123456789ABCDEF', chr), FIND('0123456789abcdef', chr)) - 1);
END_FUNCTION

FUNCTION HEXASCNIBBLE_TO_BYTE : BYTE
VAR_INPUT asc : BYTE; END_VAR
HEXASCNIBBLE_TO_BYTE := HEXCHRNIBBLE_TO_BYTE(TO_CHAR(asc));
END_FUNCTION

(* The number of bytes read; 0 if the text is not pairs of digits and spaces, or if they do not fit. *)
FUNCTION HEXSTR_TO_DATA : UDINT
VAR_INPUT sHex : T_MaxString; pData : POINTER TO BYTE; cbData : UDINT; END_VAR
VAR i, digit, high : DINT; count : UDINT; halfway : BOOL; END_VAR
IF pData = 0 THEN RETURN; END_IF
FOR i := 1 TO LEN(sHex) DO
    IF sHex[i] = ' ' AND NOT halfway THEN CONTINUE; END_IF
    digit := HEXCHRNIBBLE_TO_BYTE(sHex[i]);
    IF digit = 255 OR count = cbData THEN RETURN; END_IF
    IF halfway THEN
        pData[count] := TO_BYTE(16 * high + digit);
        count := count + 1;
    END_IF
    high := digit;
    halfway := NOT halfway;
END_FOR
IF NOT halfway THEN HEXSTR_TO_DATA := count; END_IF
END_FUNCTION

FUNCTION PVOID_TO_STRING : T_MaxString
VAR_INPUT in : PVOID; END_VAR
PVOID_TO_STRING := CONCAT('16#', __DIGITS(in, 16, 16, FALSE));
END_FUNCTION

(* Decimal, or hexadecimal after '16#' or '0x'. *)
FUNCTION STRING_TO_PVOID : PVOID
VAR_INPUT in : STRING; END_VAR
IF F_ToLCase(LEFT(in, 2)) = '0x' THEN in := REPLACE(in, '16#', 2, 1); END_IF
STRING_TO_PVOID := STRING_TO_ULINT(in);
END_FUNCTION

(* The exact decimal digits of a finite LREAL's size. *)
FUNCTION_BLOCK __Decimal
VAR
    digits : ARRAY[0..799] OF BYTE;     // The least significant first
    count : DINT;
    lowest : DINT;                      // The power of ten of digits[0]
END_VAR

METHOD load
VAR_INPUT value : LREAL; END_VAR
VAR bits, mantissa : LWORD; twos, part : DINT; END_VAR
MEMCPY(ADR(bits), ADR(value), 8);
twos := TO_DINT(SHR(bits, 52) AND 16#7FF);
mantissa := (bits AND 16#FFFFFFFFFFFFF) OR SHL(TO_LWORD(twos > 0), 52);
twos := SEL(mantissa = 0, MAX(twos, 1) - 1075, 0);
count := 0;
lowest := MIN(twos, 0);                 // Halving is multiplying by five, and moving the point
multiply(1, mantissa);
WHILE twos <> 0 DO
    part := LIMIT(-20, twos, 20);
    multiply(TO_ULINT(EXPT(SEL(part < 0, 2.0, 5.0), ABS(part))), 0);
    twos := twos - part;
END_WHILE
END_METHOD

METHOD PRIVATE multiply
VAR_INPUT factor, carry : ULINT; END_VAR
VAR i : DINT; END_VAR
WHILE i < count OR carry > 0 DO
    IF i < count THEN carry := carry + factor * digits[i]; END_IF
    digits[i] := TO_BYTE(carry MOD 10);
    carry := carry / 10;
    i := i + 1;
END_WHILE
count := i;
END_METHOD

METHOD digit : BYTE
VAR_INPUT power : DINT; END_VAR
IF power >= lowest AND power < lowest + count THEN digit := digits[power - lowest]; END_IF
END_METHOD

(* The power of ten of the first digit. *)
METHOD highest : DINT
IF count > 0 THEN highest := lowest + count - 1; END_IF
END_METHOD

(* Makes the digits down to this power right, where a 5 after them rounds up. *)
METHOD round
VAR_INPUT power : DINT; END_VAR
VAR i : DINT; END_VAR
IF digit(power - 1) < 5 THEN RETURN; END_IF
i := power - lowest;
WHILE i < count AND digits[i] = 9 DO digits[i] := 0; i := i + 1; END_WHILE
digits[i] := digit(i + lowest) + 1;
count := MAX(count, i + 1);
END_METHOD

(* The digits with the point after the one of this power, and so many places. *)
METHOD text : STRING(511)
VAR_INPUT units, places : DINT; END_VAR
VAR power : DINT; END_VAR
FOR power := MAX(highest(), units) TO units - MIN(places, 511) BY -1 DO
    text := CONCAT(text, SEL(power = units - 1, '', '.'), TO_CHAR(48 + digit(power)));
END_FOR
END_METHOD
END_FUNCTION_BLOCK

FUNCTION LREAL_TO_FMTSTR : STRING(510)
VAR_INPUT in : LREAL; iPrecision : INT; bRound : BOOL; END_VAR
VAR decimal : __Decimal; size : STRING(511); END_VAR
IF IS_VALID(in) THEN
    decimal.load(in);
    IF bRound THEN decimal.round(-MAX(iPrecision, 0)); END_IF
    size := decimal.text(0, MAX(iPrecision, 0));
    IF LEN(size) + TO_INT(in < 0.0) > 510 THEN size := '#OVF'; END_IF
ELSE
    size := SEL(in = in, '#QNAN', '#INF');
END_IF
LREAL_TO_FMTSTR := CONCAT(SEL(in < 0.0, '', '-'), size);
END_FUNCTION

END_NAMESPACE
