(* Tc2_Utilities: FB_FormatString, which is like C's printf, and the T_Arg that carries each of its values. *)

NAMESPACE Tc2_Utilities

TYPE
    E_ArgType : (
        ARGTYPE_UNKNOWN, ARGTYPE_BYTE, ARGTYPE_WORD, ARGTYPE_DWORD, ARGTYPE_REAL, ARGTYPE_LREAL, ARGTYPE_SINT,
        ARGTYPE_INT, ARGTYPE_DINT, ARGTYPE_USINT, ARGTYPE_UINT, ARGTYPE_UDINT, ARGTYPE_STRING, ARGTYPE_BOOL,
        ARGTYPE_BIGTYPE, ARGTYPE_ULARGE, ARGTYPE_UHUGE, ARGTYPE_LARGE, ARGTYPE_HUGE, ARGTYPE_LWORD);
    T_Arg : STRUCT eType : E_ArgType; cbLen : UDINT; pData : PVOID; END_STRUCT
    E_TypeFieldParam : (
        TYPEFIELD_UNKNOWN, TYPEFIELD_B, TYPEFIELD_O, TYPEFIELD_U, TYPEFIELD_C, TYPEFIELD_F, TYPEFIELD_D,
        TYPEFIELD_S, TYPEFIELD_XU, TYPEFIELD_XL, TYPEFIELD_EU, TYPEFIELD_EL);
    E_HashPrefixTypes : (HASHPREFIX_IEC, HASHPREFIX_STDC);
END_TYPE

VAR_GLOBAL GLOBAL_FORMAT_HASH_PREFIX_TYPE : E_HashPrefixTypes; END_VAR      // Whether %#X gives 16#FF or 0XFF

(* FB_FormatString adds the number of the argument to these. *)
VAR_GLOBAL CONSTANT
    FMTERR_NOERROR : DWORD := 0;
    FMTERR_PERCENTSIGNPOSITION : DWORD := 16#10;
    FMTERR_ASTERISKPOSITION : DWORD := 16#20;
    FMTERR_WIDTHVALUE : DWORD := 16#40;
    FMTERR_PRECISIONVALUE : DWORD := 16#80;
    FMTERR_FLAGPOSITION : DWORD := 16#100;
    FMTERR_WIDTHPRECISIONVALPOS : DWORD := 16#200;
    FMTERR_PRECISIONDOTPOSITION : DWORD := 16#400;
    FMTERR_TYPEFIELDVALUE : DWORD := 16#800;
    FMTERR_ARGTYPEINVALID : DWORD := 16#1000;
    FMTERR_UNACCEPTEDPARAMETER : DWORD := 16#2000;
    FMTERR_INSUFFICIENTARGS : DWORD := 16#4000;
    FMTERR_DESTBUFFOVERFLOW : DWORD := 16#8000;
    FMTERR_INVALIDPOINTERINPUT : DWORD := 16#10000;
END_VAR

FUNCTION __ARG : T_Arg
VAR_INPUT eType : E_ArgType; pData : PVOID; cbLen : UDINT; END_VAR
__ARG.eType := eType;
__ARG.pData := pData;
__ARG.cbLen := cbLen;
END_FUNCTION

FUNCTION F_BOOL : T_Arg
VAR_IN_OUT in : BOOL; END_VAR
F_BOOL := __ARG(ARGTYPE_BOOL, ADR(in), SIZEOF(in));
END_FUNCTION

FUNCTION F_BYTE : T_Arg
VAR_IN_OUT in : BYTE; END_VAR
F_BYTE := __ARG(ARGTYPE_BYTE, ADR(in), SIZEOF(in));
END_FUNCTION

FUNCTION F_WORD : T_Arg
VAR_IN_OUT in : WORD; END_VAR
F_WORD := __ARG(ARGTYPE_WORD, ADR(in), SIZEOF(in));
END_FUNCTION

FUNCTION F_DWORD : T_Arg
VAR_IN_OUT in : DWORD; END_VAR
F_DWORD := __ARG(ARGTYPE_DWORD, ADR(in), SIZEOF(in));
END_FUNCTION

FUNCTION F_LWORD : T_Arg
VAR_IN_OUT in : LWORD; END_VAR
F_LWORD := __ARG(ARGTYPE_LWORD, ADR(in), SIZEOF(in));
END_FUNCTION

FUNCTION F_SINT : T_Arg
VAR_IN_OUT in : SINT; END_VAR
F_SINT := __ARG(ARGTYPE_SINT, ADR(in), SIZEOF(in));
END_FUNCTION

FUNCTION F_INT : T_Arg
VAR_IN_OUT in : INT; END_VAR
F_INT := __ARG(ARGTYPE_INT, ADR(in), SIZEOF(in));
END_FUNCTION

FUNCTION F_DINT : T_Arg
VAR_IN_OUT in : DINT; END_VAR
F_DINT := __ARG(ARGTYPE_DINT, ADR(in), SIZEOF(in));
END_FUNCTION

FUNCTION F_LINT : T_Arg
VAR_IN_OUT in : LINT; END_VAR
F_LINT := __ARG(ARGTYPE_LARGE, ADR(in), SIZEOF(in));
END_FUNCTION

FUNCTION F_USINT : T_Arg
VAR_IN_OUT in : USINT; END_VAR
F_USINT := __ARG(ARGTYPE_USINT, ADR(in), SIZEOF(in));
END_FUNCTION

FUNCTION F_UINT : T_Arg
VAR_IN_OUT in : UINT; END_VAR
F_UINT := __ARG(ARGTYPE_UINT, ADR(in), SIZEOF(in));
END_FUNCTION

FUNCTION F_UDINT : T_Arg
VAR_IN_OUT in : UDINT; END_VAR
F_UDINT := __ARG(ARGTYPE_UDINT, ADR(in), SIZEOF(in));
END_FUNCTION

FUNCTION F_ULINT : T_Arg
VAR_IN_OUT in : ULINT; END_VAR
F_ULINT := __ARG(ARGTYPE_ULARGE, ADR(in), SIZEOF(in));
END_FUNCTION

FUNCTION F_REAL : T_Arg
VAR_IN_OUT in : REAL; END_VAR
F_REAL := __ARG(ARGTYPE_REAL, ADR(in), SIZEOF(in));
END_FUNCTION

FUNCTION F_LREAL : T_Arg
VAR_IN_OUT in : LREAL; END_VAR
F_LREAL := __ARG(ARGTYPE_LREAL, ADR(in), SIZEOF(in));
END_FUNCTION

FUNCTION F_STRING : T_Arg
VAR_IN_OUT in : T_MaxString; END_VAR
F_STRING := __ARG(ARGTYPE_STRING, ADR(in), TO_UDINT(LEN(in)) + 1);
END_FUNCTION

FUNCTION F_STRINGEx : T_Arg
VAR_IN_OUT CONSTANT in : T_MaxString; END_VAR
F_STRINGEx := __ARG(ARGTYPE_STRING, ADR(in), LEN2(ADR(in)) + 1);
END_FUNCTION

FUNCTION F_BIGTYPE : T_Arg
VAR_INPUT pData : POINTER TO BYTE; cbLen : UDINT; END_VAR
F_BIGTYPE := __ARG(ARGTYPE_BIGTYPE, pData, cbLen);
END_FUNCTION

(* Whether the argument is an integer. Its bits are in `bits`, and its value is `size` with a sign. *)
FUNCTION __WHOLE_ARG : BOOL
VAR_INPUT arg : T_Arg; END_VAR
VAR_OUTPUT bits, size : ULINT; negative : BOOL; END_VAR
VAR bytes : UDINT; END_VAR
bytes := MIN(arg.cbLen, 8);
MEMCPY(ADR(bits), arg.pData, bytes);
CASE arg.eType OF
    ARGTYPE_SINT, ARGTYPE_INT, ARGTYPE_DINT, ARGTYPE_LARGE:
        negative := SHR(bits, 8 * bytes - 1) = 1;
        __WHOLE_ARG := TRUE;
    ARGTYPE_BYTE..ARGTYPE_DWORD, ARGTYPE_USINT..ARGTYPE_UDINT, ARGTYPE_BOOL, ARGTYPE_ULARGE, ARGTYPE_LWORD:
        __WHOLE_ARG := TRUE;
END_CASE
size := SEL(negative, bits, SHL(ULINT#1, 8 * bytes) - bits);
END_FUNCTION

(* Formats one value. A negative iPrecision stands for none. Gives 0 or one of the FMTERR codes. *)
FUNCTION F_FormatArgToStr : UDINT
VAR_INPUT
    bSign, bBlank, bNull, bHash, bLAlign, bWidth : BOOL;
    iWidth, iPrecision : INT;
    eFmtType : E_TypeFieldParam;
    arg : T_Arg;
END_VAR
VAR_IN_OUT sOut : T_MaxString; END_VAR
VAR
    prefix : STRING(3);
    body : STRING(511);
    bits, size : ULINT;
    whole, negative, fits, in_c : BOOL;
    least, places : INT;
    single : REAL;
    value : LREAL;
    decimal : __Decimal;
END_VAR
sOut := '';
IF arg.pData = 0 THEN F_FormatArgToStr := FMTERR_INVALIDPOINTERINPUT; RETURN; END_IF
whole := __WHOLE_ARG(arg := arg, bits => bits, size => size, negative => negative);
least := SEL(iPrecision < 0, iPrecision, 1);
places := SEL(iPrecision < 0, iPrecision, 6);
in_c := GLOBAL_FORMAT_HASH_PREFIX_TYPE = HASHPREFIX_STDC;
CASE eFmtType OF
    TYPEFIELD_B:
        body := __DIGITS(bits, 2, least, FALSE);
        prefix := SEL(in_c, '2#', '');
    TYPEFIELD_O:
        body := __DIGITS(bits, 8, least, FALSE);
        prefix := SEL(in_c, '8#', '0');
    TYPEFIELD_XU, TYPEFIELD_XL:
        body := __DIGITS(bits, 16, least, eFmtType = TYPEFIELD_XL);
        prefix := SEL(in_c, '16#', SEL(eFmtType = TYPEFIELD_XL, '0X', '0x'));
    TYPEFIELD_U, TYPEFIELD_D:
        body := __DIGITS(SEL(eFmtType = TYPEFIELD_D, bits, size), 10, least, FALSE);
        fits := whole;
    TYPEFIELD_C:
        body := F_ToCHR(TO_BYTE(bits));
        fits := arg.eType = ARGTYPE_BYTE OR arg.eType = ARGTYPE_USINT;
    TYPEFIELD_S:
        fits := arg.eType = ARGTYPE_STRING;
        IF fits THEN STRNCPY(ADR(body), arg.pData, SIZEOF(body)); END_IF
        IF iPrecision >= 0 THEN body := LEFT(body, iPrecision); END_IF
    TYPEFIELD_F, TYPEFIELD_EU, TYPEFIELD_EL:
        fits := arg.eType = ARGTYPE_REAL OR arg.eType = ARGTYPE_LREAL;
        MEMCPY(ADR(single), ADR(bits), 4);
        MEMCPY(ADR(value), ADR(bits), 8);
        IF arg.eType = ARGTYPE_REAL THEN value := single; END_IF
        negative := value < 0.0;
        IF eFmtType = TYPEFIELD_F OR NOT IS_VALID(value) THEN
            body := LREAL_TO_FMTSTR(ABS(value), places, TRUE);
        ELSE
            decimal.load(value);
            decimal.round(decimal.highest() - places);
            body := CONCAT(
                decimal.text(decimal.highest(), places), SEL(eFmtType = TYPEFIELD_EL, 'E', 'e'),
                SEL(decimal.highest() < 0, '+', ''), DINT_TO_DECSTR(decimal.highest(), 3));
        END_IF
ELSE
    F_FormatArgToStr := FMTERR_TYPEFIELDVALUE;
    RETURN;
END_CASE
CASE eFmtType OF
    TYPEFIELD_B, TYPEFIELD_O, TYPEFIELD_XU, TYPEFIELD_XL:
        fits := whole OR arg.eType = ARGTYPE_REAL;
        IF NOT bHash OR bits = 0 THEN prefix := ''; END_IF
    TYPEFIELD_D, TYPEFIELD_F, TYPEFIELD_EU, TYPEFIELD_EL:
        IF negative THEN prefix := '-'; ELSIF bSign THEN prefix := '+'; ELSIF bBlank THEN prefix := ' '; END_IF
END_CASE
IF NOT fits THEN F_FormatArgToStr := FMTERR_ARGTYPEINVALID; RETURN; END_IF

WHILE bWidth AND LEN(prefix) + LEN(body) < MIN(iWidth, 256) DO
    IF bLAlign THEN
        body := CONCAT(body, ' ');
    ELSIF bNull AND NOT (whole AND iPrecision >= 0) THEN
        body := CONCAT('0', body);
    ELSE
        body := CONCAT(' ', prefix, body);
        prefix := '';
    END_IF
END_WHILE
sOut := CONCAT(prefix, body);
IF LEN(prefix) + LEN(body) > 255 THEN F_FormatArgToStr := FMTERR_DESTBUFFOVERFLOW; END_IF
END_FUNCTION

(* Each field is %[flags][width][.precision]type. A * takes the width or the precision from an argument. *)
FUNCTION_BLOCK FB_FormatString2
VAR_INPUT
    pFormatString : POINTER TO BYTE;
    arg1, arg2, arg3, arg4, arg5, arg6, arg7, arg8, arg9, arg10 : T_Arg;
    pDstString : POINTER TO BYTE;
    nDstSize : UDINT;
END_VAR
VAR_OUTPUT bError : BOOL; nErrId : UDINT; END_VAR
VAR position, taken : UDINT; END_VAR        // In the format, and among the arguments
VAR_TEMP piece : T_MaxString; written, length : UDINT; END_VAR
nErrId := position := taken := 0;
IF pFormatString = 0 OR pDstString = 0 OR nDstSize = 0 THEN
    fail(FMTERR_INVALIDPOINTERINPUT, 0);
ELSE
    pDstString^ := 0;
END_IF
WHILE nErrId = 0 AND_THEN pFormatString[position] <> 0 DO
    piece := take();
    IF piece = '%' AND_THEN NOT skip('%') THEN piece := field(); END_IF
    IF NOT STRNCPY(pDstString + written, ADR(piece), nDstSize - written, nDstLen => length) THEN
        fail(FMTERR_DESTBUFFOVERFLOW, taken);
    END_IF
    written := written + length;
END_WHILE
bError := nErrId <> 0;

METHOD PRIVATE field : T_MaxString
VAR flags : T_MaxString; width, places : INT; kind : E_TypeFieldParam; arg : T_Arg; END_VAR
WHILE FIND('+ 0#-', peek()) > 0 DO flags := CONCAT(flags, take()); END_WHILE
width := number(FMTERR_WIDTHVALUE);
places := -1;
IF skip('.') THEN places := number(FMTERR_PRECISIONVALUE); END_IF
CASE take() OF
    'b', 'B': kind := TYPEFIELD_B;
    'o', 'O': kind := TYPEFIELD_O;
    'u', 'U': kind := TYPEFIELD_U;
    'c', 'C': kind := TYPEFIELD_C;
    'f', 'F': kind := TYPEFIELD_F;
    'd', 'D', 'i', 'I': kind := TYPEFIELD_D;
    's', 'S': kind := TYPEFIELD_S;
    'X': kind := TYPEFIELD_XU;
    'x': kind := TYPEFIELD_XL;
    'E': kind := TYPEFIELD_EU;
    'e': kind := TYPEFIELD_EL;
    '%': fail(FMTERR_PERCENTSIGNPOSITION, taken + 1);
    '*': fail(FMTERR_ASTERISKPOSITION, taken + 1);
    '+', ' ', '#', '-': fail(FMTERR_FLAGPOSITION, taken + 1);
    '0'..'9': fail(FMTERR_WIDTHPRECISIONVALPOS, taken + 1);
    '.': fail(FMTERR_PRECISIONDOTPOSITION, taken + 1);
ELSE
    fail(FMTERR_TYPEFIELDVALUE, taken + 1);
END_CASE
arg := next();
IF nErrId <> 0 THEN RETURN; END_IF
fail(F_FormatArgToStr(
    FIND(flags, '+') > 0, FIND(flags, ' ') > 0, FIND(flags, '0') > 0, FIND(flags, '#') > 0,
    FIND(flags, '-') > 0 OR width < 0, TRUE, ABS(width), places, kind, arg, field), taken);
END_METHOD

METHOD PRIVATE number : INT
VAR_INPUT error : UDINT; END_VAR
VAR size : ULINT; negative : BOOL; END_VAR
IF skip('*') THEN
    IF NOT __WHOLE_ARG(arg := next(), size => size, negative => negative) OR size > 255 THEN
        fail(error, taken);
    END_IF
ELSE
    WHILE peek() >= '0' AND peek() <= '9' AND size <= 255 DO
        size := 10 * size + TO_BYTE(take()) - 48;
    END_WHILE
    IF size > 255 THEN fail(error, taken + 1); END_IF
END_IF
number := SEL(negative, TO_INT(size), -TO_INT(size));
END_METHOD

METHOD PRIVATE next : T_Arg
taken := taken + 1;
IF taken <= 10 THEN next := MUX(taken - 1, arg1, arg2, arg3, arg4, arg5, arg6, arg7, arg8, arg9, arg10); END_IF
IF next.eType = ARGTYPE_UNKNOWN THEN fail(FMTERR_INSUFFICIENTARGS, taken); END_IF
END_METHOD

METHOD PRIVATE skip : BOOL
VAR_INPUT mark : CHAR; END_VAR
skip := peek() = mark;
IF skip THEN take(); END_IF
END_METHOD

METHOD PRIVATE peek : CHAR
peek := TO_CHAR(pFormatString[position]);
END_METHOD

METHOD PRIVATE take : CHAR
take := peek();
IF pFormatString[position] <> 0 THEN position := position + 1; END_IF
END_METHOD

(* Only the first error counts. *)
METHOD PRIVATE fail
VAR_INPUT error, argument : UDINT; END_VAR
IF nErrId = 0 AND error <> 0 THEN nErrId := error + argument; END_IF
END_METHOD
END_FUNCTION_BLOCK

FUNCTION_BLOCK FB_FormatString
VAR_INPUT sFormat : T_MaxString; arg1, arg2, arg3, arg4, arg5, arg6, arg7, arg8, arg9, arg10 : T_Arg; END_VAR
VAR_OUTPUT bError : BOOL; nErrId : UDINT; sOut : T_MaxString; END_VAR
VAR_TEMP format : FB_FormatString2; END_VAR
format(
    ADR(sFormat), arg1, arg2, arg3, arg4, arg5, arg6, arg7, arg8, arg9, arg10, ADR(sOut), SIZEOF(sOut),
    bError => bError, nErrId => nErrId);
END_FUNCTION_BLOCK

END_NAMESPACE
