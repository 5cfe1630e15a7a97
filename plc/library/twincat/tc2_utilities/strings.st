(* Tc2_Utilities: trimming, letter case, and strings of any length, which are passed by their addresses. *)

NAMESPACE Tc2_Utilities

FUNCTION F_LTrim : T_MaxString
VAR_INPUT in : T_MaxString; END_VAR
VAR spaces : DINT; END_VAR
WHILE spaces < 255 AND in[spaces + 1] = ' ' DO spaces := spaces + 1; END_WHILE
F_LTrim := DELETE(in, spaces, 1);
END_FUNCTION

FUNCTION F_RTrim : T_MaxString
VAR_INPUT in : T_MaxString; END_VAR
VAR kept : DINT; END_VAR
kept := LEN(in);
WHILE kept > 0 AND in[kept] = ' ' DO kept := kept - 1; END_WHILE
F_RTrim := LEFT(in, kept);
END_FUNCTION

FUNCTION F_ToLCase : T_MaxString
VAR_INPUT in : T_MaxString; END_VAR
VAR i : DINT; END_VAR
FOR i := 1 TO LEN(in) DO
    CASE TO_BYTE(in[i]) OF          // The capitals of Windows-1252
        16#41..16#5A, 16#C0..16#D6, 16#D8..16#DE: in[i] := TO_CHAR(TO_BYTE(in[i]) + 16#20);
        16#8A, 16#8C, 16#8E: in[i] := TO_CHAR(TO_BYTE(in[i]) + 16#10);
        16#9F: in[i] := TO_CHAR(16#FF);
    END_CASE
END_FOR
F_ToLCase := in;
END_FUNCTION

FUNCTION F_ToUCase : T_MaxString
VAR_INPUT in : T_MaxString; END_VAR
VAR i : DINT; END_VAR
FOR i := 1 TO LEN(in) DO
    CASE TO_BYTE(in[i]) OF
        16#61..16#7A, 16#E0..16#F6, 16#F8..16#FE: in[i] := TO_CHAR(TO_BYTE(in[i]) - 16#20);
        16#9A, 16#9C, 16#9E: in[i] := TO_CHAR(TO_BYTE(in[i]) - 16#10);
        16#FF: in[i] := TO_CHAR(16#9F);
    END_CASE
END_FOR
F_ToUCase := in;
END_FUNCTION

(* Below, a size is in bytes and includes the final zero. A BOOL result says whether all the text fitted. *)

FUNCTION LEN2 : UDINT
VAR_INPUT pSTRING : POINTER TO BYTE; END_VAR
WHILE pSTRING <> 0 AND_THEN pSTRING[LEN2] <> 0 DO LEN2 := LEN2 + 1; END_WHILE
END_FUNCTION

FUNCTION WLEN2 : UDINT
VAR_INPUT pWSTRING : POINTER TO WORD; END_VAR
WHILE pWSTRING <> 0 AND_THEN pWSTRING[WLEN2] <> 0 DO WLEN2 := WLEN2 + 1; END_WHILE
END_FUNCTION

FUNCTION STRNCPY : BOOL
VAR_INPUT pDst, pSrc : POINTER TO BYTE; nDstSize : UDINT; END_VAR
VAR_OUTPUT nSrcLen, nDstLen : UDINT; END_VAR
IF pDst = 0 OR pSrc = 0 OR nDstSize = 0 THEN RETURN; END_IF
nSrcLen := LEN2(pSrc);
nDstLen := MIN(nSrcLen, nDstSize - 1);
MEMMOVE(pDst, pSrc, nDstLen);
pDst[nDstLen] := 0;
STRNCPY := nDstLen = nSrcLen;
END_FUNCTION

FUNCTION WSTRNCPY : BOOL
VAR_INPUT pDst, pSrc : POINTER TO WORD; nDstSize : UDINT; END_VAR
VAR_OUTPUT nSrcLen, nDstLen : UDINT; END_VAR
IF pDst = 0 OR pSrc = 0 OR nDstSize < 2 THEN RETURN; END_IF
nSrcLen := WLEN2(pSrc);
nDstLen := MIN(nSrcLen, nDstSize / 2 - 1);
MEMMOVE(pDst, pSrc, 2 * nDstLen);
pDst[nDstLen] := 0;
WSTRNCPY := nDstLen = nSrcLen;
END_FUNCTION

(* The destination may be either of the sources. *)
FUNCTION CONCAT2 : BOOL
VAR_INPUT pSrcString1, pSrcString2, pDstString : POINTER TO BYTE; nDstSize : UDINT; END_VAR
VAR first, second : UDINT; END_VAR
IF pSrcString1 = 0 OR pSrcString2 = 0 OR pDstString = 0 OR nDstSize = 0 THEN RETURN; END_IF
first := LEN2(pSrcString1);
second := LEN2(pSrcString2);
CONCAT2 := first + second < nDstSize;
first := MIN(first, nDstSize - 1);
second := MIN(second, nDstSize - 1 - first);
MEMMOVE(pDstString + first, pSrcString2, second);
MEMMOVE(pDstString, pSrcString1, first);
pDstString[first + second] := 0;
END_FUNCTION

(* The position of the first occurrence, from 1; 0 if there is none. *)
FUNCTION FIND2 : UDINT
VAR_INPUT pSrcString, pFindString : POINTER TO BYTE; END_VAR
VAR length, sought, i : UDINT; END_VAR
length := LEN2(pSrcString);
sought := LEN2(pFindString);
IF sought = 0 OR sought > length THEN RETURN; END_IF
FOR i := 0 TO length - sought DO
    IF MEMCMP(pSrcString + i, pFindString, sought) = 0 THEN FIND2 := i + 1; RETURN; END_IF
END_FOR
END_FUNCTION

(* Positions count from 1. The destination may be the source. *)
FUNCTION REPLACE2 : BOOL
VAR_INPUT pSrcString, pInsertString, pDstString : POINTER TO BYTE; nDstSize, nLen, nPos : UDINT; END_VAR
VAR length, before, removed, added, after : UDINT; END_VAR
IF pSrcString = 0 OR pInsertString = 0 OR pDstString = 0 OR nDstSize = 0 OR nPos = 0 THEN RETURN; END_IF
length := LEN2(pSrcString);
before := MIN(nPos - 1, length);
removed := MIN(nLen, length - before);
added := LEN2(pInsertString);
after := length - before - removed;
REPLACE2 := before + added + after < nDstSize;
before := MIN(before, nDstSize - 1);
added := MIN(added, nDstSize - 1 - before);
after := MIN(after, nDstSize - 1 - before - added);
MEMMOVE(pDstString + (before + added), pSrcString + (before + removed), after);
MEMMOVE(pDstString + before, pInsertString, added);
MEMMOVE(pDstString, pSrcString, before);
pDstString[before + added + after] := 0;
END_FUNCTION

(* After nPos characters. *)
FUNCTION INSERT2 : BOOL
VAR_INPUT pSrcString, pInsertString, pDstString : POINTER TO BYTE; nDstSize, nPos : UDINT; END_VAR
INSERT2 := REPLACE2(pSrcString, pInsertString, pDstString, nDstSize, 0, MIN(nPos, LEN2(pSrcString)) + 1);
END_FUNCTION

FUNCTION DELETE2 : BOOL
VAR_INPUT pSrcString, pDstString : POINTER TO BYTE; nDstSize, nLen, nPos : UDINT; END_VAR
DELETE2 := REPLACE2(pSrcString, ADR(''), pDstString, nDstSize, nLen, nPos);
END_FUNCTION

(* These four give the number of occurrences. The destination may be the source. *)

FUNCTION FindAndReplace : UDINT
VAR_INPUT pSrcString, pDeleteString, pInsertString, pDstString : POINTER TO BYTE; nDstSize : UDINT; END_VAR
VAR read, written, found : UDINT; END_VAR
IF pSrcString = 0 OR pInsertString = 0 OR pDstString = 0 OR nDstSize = 0 THEN RETURN; END_IF
WHILE (found := FIND2(pSrcString + read, pDeleteString)) > 0 DO
    REPLACE2(
        pSrcString + read, pInsertString, pDstString + written, nDstSize - written, LEN2(pDeleteString), found);
    written := MIN(written + found - 1 + LEN2(pInsertString), nDstSize - 1);
    read := SEL(pSrcString = pDstString, read + found - 1 + LEN2(pDeleteString), written);
    FindAndReplace := FindAndReplace + 1;
END_WHILE
STRNCPY(pDstString + written, pSrcString + read, nDstSize - written);
END_FUNCTION

FUNCTION FindAndDelete : UDINT
VAR_INPUT pSrcString, pDeleteString, pDstString : POINTER TO BYTE; nDstSize : UDINT; END_VAR
FindAndDelete := FindAndReplace(pSrcString, pDeleteString, ADR(''), pDstString, nDstSize);
END_FUNCTION

FUNCTION FindAndReplaceChar : UDINT
VAR_INPUT pSrcString : POINTER TO BYTE; sDeleteChar, sInsertChar : STRING(1); END_VAR
VAR_INPUT pDstString : POINTER TO BYTE; nDstSize : UDINT; END_VAR
FindAndReplaceChar := FindAndReplace(pSrcString, ADR(sDeleteChar), ADR(sInsertChar), pDstString, nDstSize);
END_FUNCTION

FUNCTION FindAndDeleteChar : UDINT
VAR_INPUT pSrcString : POINTER TO BYTE; sDeleteChar : STRING(1); END_VAR
VAR_INPUT pDstString : POINTER TO BYTE; nDstSize : UDINT; END_VAR
FindAndDeleteChar := FindAndDelete(pSrcString, ADR(sDeleteChar), pDstString, nDstSize);
END_FUNCTION

FUNCTION BYTEARR_TO_MAXSTRING : T_MaxString
VAR_INPUT in : ARRAY[0..MAX_STRING_LENGTH] OF BYTE; END_VAR
MEMCPY(ADR(BYTEARR_TO_MAXSTRING), ADR(in), MAX_STRING_LENGTH);
END_FUNCTION

FUNCTION MAXSTRING_TO_BYTEARR : ARRAY[0..MAX_STRING_LENGTH] OF BYTE
VAR_INPUT in : T_MaxString; END_VAR
MEMCPY(ADR(MAXSTRING_TO_BYTEARR), ADR(in), TO_UDINT(LEN(in)));
END_FUNCTION

(* TRUE if there is a separator, and what is on either side of it fits. The source may be one of the two. *)
FUNCTION FindAndSplit : BOOL
VAR_INPUT
    pSeparator, pSrcString, pLeftString : POINTER TO BYTE;
    nLeftSize : UDINT;
    pRightString : POINTER TO BYTE;
    nRightSize : UDINT;
    bSearchFromRight : BOOL;
END_VAR
VAR position, further : UDINT; rest : POINTER TO BYTE; END_VAR
position := FIND2(pSrcString, pSeparator);
IF position = 0 OR pLeftString = 0 OR pRightString = 0 THEN RETURN; END_IF
WHILE bSearchFromRight AND_THEN (further := FIND2(pSrcString + position, pSeparator)) > 0 DO
    position := position + further;
END_WHILE
rest := pSrcString + (position - 1 + LEN2(pSeparator));
IF position > nLeftSize OR LEN2(rest) >= nRightSize THEN RETURN; END_IF
STRNCPY(pLeftString, pSrcString, position);
FindAndSplit := STRNCPY(pRightString, rest, nRightSize);
END_FUNCTION

(* The characters of Windows-1252 from 16#80 to 16#9F. All its others have their Unicode numbers. *)
VAR_GLOBAL CONSTANT
    __WESTERN : ARRAY[16#80..16#9F] OF WORD := [
        16#20AC, 16#81, 16#201A, 16#192, 16#201E, 16#2026, 16#2020, 16#2021, 16#2C6, 16#2030, 16#160, 16#2039,
        16#152, 16#8D, 16#17D, 16#8F, 16#90, 16#2018, 16#2019, 16#201C, 16#201D, 16#2022, 16#2013, 16#2014,
        16#2DC, 16#2122, 16#161, 16#203A, 16#153, 16#9D, 16#17E, 16#178];
END_VAR

FUNCTION STRING_TO_WSTRING2 : BOOL
VAR_INPUT pDstWSTRING : POINTER TO WORD; pSrcSTRING : POINTER TO BYTE; nDstSize : UDINT; END_VAR
VAR i : UDINT; code : BYTE; END_VAR
IF pDstWSTRING = 0 OR pSrcSTRING = 0 OR nDstSize < 2 THEN RETURN; END_IF
WHILE (code := pSrcSTRING[i]) <> 0 AND i < nDstSize / 2 - 1 DO
    pDstWSTRING[i] := SEL(code >= 16#80 AND code <= 16#9F, TO_WORD(code), __WESTERN[code]);
    i := i + 1;
END_WHILE
pDstWSTRING[i] := 0;
STRING_TO_WSTRING2 := code = 0;
END_FUNCTION

(* A character that Windows-1252 lacks is left out. *)
FUNCTION WSTRING_TO_STRING2 : BOOL
VAR_INPUT pDstSTRING : POINTER TO BYTE; pSrcWSTRING : POINTER TO WORD; nDstSize : UDINT; END_VAR
VAR read, written : UDINT; code, candidate : WORD; END_VAR
IF pDstSTRING = 0 OR pSrcWSTRING = 0 OR nDstSize = 0 THEN RETURN; END_IF
WHILE (code := pSrcWSTRING[read]) <> 0 AND written < nDstSize - 1 DO
    FOR candidate := 16#80 TO 16#9F DO
        IF code > 16#FF AND __WESTERN[candidate] = code THEN code := candidate; END_IF
    END_FOR
    IF code <= 16#FF THEN
        pDstSTRING[written] := TO_BYTE(code);
        written := written + 1;
    END_IF
    read := read + 1;
END_WHILE
pDstSTRING[written] := 0;
WSTRING_TO_STRING2 := code = 0;
END_FUNCTION

END_NAMESPACE
