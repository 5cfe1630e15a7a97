(* Bytes, as TwinCAT and CODESYS move them. Every pointer is checked, so an overrun is a fault. *)

FUNCTION MEMMOVE : UDINT
VAR_INPUT destAddr, srcAddr : POINTER TO BYTE; n : UDINT; END_VAR
VAR i : LINT; END_VAR
IF destAddr = 0 OR srcAddr = 0 THEN RETURN; END_IF
IF destAddr < srcAddr THEN
    FOR i := 1 TO n DO destAddr[i - 1] := srcAddr[i - 1]; END_FOR
ELSE
    FOR i := n TO 1 BY -1 DO destAddr[i - 1] := srcAddr[i - 1]; END_FOR
END_IF
MEMMOVE := n;
END_FUNCTION

FUNCTION MEMCPY : UDINT
VAR_INPUT destAddr, srcAddr : POINTER TO BYTE; n : UDINT; END_VAR
MEMCPY := MEMMOVE(destAddr, srcAddr, n);
END_FUNCTION

FUNCTION MEMSET : UDINT
VAR_INPUT destAddr : POINTER TO BYTE; fillByte : USINT; n : UDINT; END_VAR
VAR i : LINT; END_VAR
IF destAddr = 0 THEN RETURN; END_IF
FOR i := 1 TO n DO destAddr[i - 1] := fillByte; END_FOR
MEMSET := n;
END_FUNCTION

(* -1, 0 or 1, as the first sorts before, with or after the second. *)
FUNCTION MEMCMP : DINT
VAR_INPUT pBuf1, pBuf2 : POINTER TO BYTE; n : UDINT; END_VAR
VAR i : LINT; END_VAR
FOR i := 1 TO n DO
    IF pBuf1[i - 1] <> pBuf2[i - 1] THEN
        MEMCMP := SEL(pBuf1[i - 1] < pBuf2[i - 1], 1, -1);
        RETURN;
    END_IF
END_FOR
END_FUNCTION

(* What an input of type ANY is given. *)
NAMESPACE __SYSTEM
TYPE
    TYPE_CLASS : (
        TYPE_BOOL, TYPE_BIT, TYPE_BYTE, TYPE_WORD, TYPE_DWORD, TYPE_LWORD, TYPE_SINT, TYPE_INT, TYPE_DINT,
        TYPE_LINT, TYPE_USINT, TYPE_UINT, TYPE_UDINT, TYPE_ULINT, TYPE_REAL, TYPE_LREAL, TYPE_STRING,
        TYPE_WSTRING, TYPE_TIME, TYPE_DATE, TYPE_DATEANDTIME, TYPE_TIMEOFDAY, TYPE_POINTER, TYPE_REFERENCE,
        TYPE_SUBRANGE, TYPE_ENUM, TYPE_ARRAY, TYPE_PARAMS, TYPE_USERDEF, TYPE_NONE, TYPE_ANY, TYPE_ANYBIT,
        TYPE_ANYDATE, TYPE_ANYINT, TYPE_ANYNUM, TYPE_ANYREAL, TYPE_LAZY, TYPE_LTIME, TYPE_BITCONST,
        TYPE_INTERFACE) DWORD;
    AnyType : STRUCT TypeClass : TYPE_CLASS; pValue : POINTER TO BYTE; diSize : DINT; END_STRUCT
    ANY EXTENDS AnyType : STRUCT END_STRUCT
    ANY_BIT EXTENDS AnyType : STRUCT END_STRUCT
    ANY_DATE EXTENDS AnyType : STRUCT END_STRUCT
    ANY_INT EXTENDS AnyType : STRUCT END_STRUCT
    ANY_REAL EXTENDS AnyType : STRUCT END_STRUCT
    ANY_NUM EXTENDS AnyType : STRUCT END_STRUCT
    ANY_STRING EXTENDS AnyType : STRUCT END_STRUCT
END_TYPE

FUNCTION __DESCRIBE : AnyType
VAR_INPUT TypeClass : TYPE_CLASS; pValue : POINTER TO BYTE; diSize : DINT; END_VAR
__DESCRIBE.TypeClass := TypeClass;
__DESCRIBE.pValue := pValue;
__DESCRIBE.diSize := diSize;
END_FUNCTION
(* The allocator behind __NEW. plc/compiler/pointers.py describes the heap, which starts at `state`.
   The search goes on from where the last one ended, so freed memory stays free for as long as it can.
   Gives the bits of a pointer, or 0 if there is no room. *)
FUNCTION __ALLOCATE : ULINT
VAR_INPUT state : POINTER TO UDINT; granules : UDINT; bytes : ULINT; END_VAR
VAR ends : POINTER TO UDINT; words : POINTER TO ULINT; wanted, run, here, i : UDINT; start : ULINT; END_VAR
IF bytes = 0 OR bytes > 16 * TO_ULINT(granules) THEN RETURN; END_IF
ends := state + 16;
wanted := TO_UDINT((bytes + 15) / 16);
here := state^;
FOR i := 1 TO granules + wanted + 2 DO
    IF here >= granules THEN here := 0; run := 0; END_IF
    IF ends[here] = 0 THEN run := run + 1; ELSE run := 0; END_IF
    IF run = wanted + 2 THEN EXIT; END_IF       // A free granule stays on either side
    here := here + 1;
END_FOR
IF run < wanted + 2 THEN RETURN; END_IF
state^ := here;
start := TO_ULINT(ends) + 4 * granules + 16 * (here - wanted);
FOR i := here - wanted TO here - 1 DO ends[i] := TO_UDINT(start + bytes); END_FOR
words := start;
IF bytes >= 8 THEN
    FOR i := 0 TO TO_UDINT(bytes / 8 - 1) DO words[i] := 0; END_FOR
END_IF
MEMSET(start + bytes - bytes MOD 8, 0, TO_UDINT(bytes MOD 8));
__ALLOCATE := start;
IF bytes <= 16#FFFF THEN __ALLOCATE := start OR SHL(start AND 16#FFFF, 32) OR SHL(bytes, 48); END_IF
END_FUNCTION

(* FALSE if `block` is not the start of something that is allocated. *)
FUNCTION __FREE : BOOL
VAR_INPUT state : POINTER TO UDINT; granules : UDINT; block : ULINT; END_VAR
VAR ends : POINTER TO UDINT; distance, here : ULINT; END_VAR
ends := state + 16;
distance := block - (TO_ULINT(ends) + 4 * granules);
here := distance / 16;
IF distance MOD 16 <> 0 OR here = 0 OR here >= granules THEN RETURN; END_IF
IF ends[here] = 0 OR ends[here - 1] <> 0 THEN RETURN; END_IF
WHILE here < granules AND_THEN ends[here] <> 0 DO
    ends[here] := 0;
    here := here + 1;
END_WHILE
__FREE := TRUE;
END_FUNCTION

END_NAMESPACE
