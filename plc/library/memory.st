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
