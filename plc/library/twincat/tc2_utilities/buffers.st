(* Tc2_Utilities: records of any length in the caller's memory. Each takes four bytes more than its data. *)

NAMESPACE Tc2_Utilities

(* First in, first out. A record that is longer than cbRead is not read, and stays. *)
FUNCTION_BLOCK FB_MemRingBuffer
VAR_INPUT
    pWrite : POINTER TO BYTE; cbWrite : UDINT;
    pRead : POINTER TO BYTE; cbRead : UDINT;
    pBuffer : POINTER TO BYTE; cbBuffer : UDINT;
END_VAR
VAR_OUTPUT
    bOk : BOOL;
    nCount : UDINT;         // Records
    cbSize : UDINT;         // Bytes of the buffer in use
    cbReturn : UDINT;       // Bytes read; or, if cbRead was too few, how many are needed
END_VAR
VAR head : UDINT; END_VAR

ACTION A_AddTail:
cbReturn := 0;
bOk := pBuffer <> 0 AND pWrite <> 0 AND cbWrite > 0 AND TO_ULINT(cbSize) + cbWrite + 4 <= cbBuffer;
IF bOk THEN
    append(ADR(cbWrite), 4);
    append(pWrite, cbWrite);
    nCount := nCount + 1;
END_IF
END_ACTION

ACTION A_GetHead:
cbReturn := 0;
bOk := pBuffer <> 0 AND pRead <> 0 AND nCount > 0 AND cbBuffer >= cbSize;
IF bOk THEN
    fetch(ADR(cbReturn), 0, 4);
    bOk := cbReturn <= cbRead;
END_IF
IF bOk THEN fetch(pRead, 4, cbReturn); END_IF
END_ACTION

ACTION A_RemoveHead:
A_GetHead();
IF bOk THEN
    head := (head + 4 + cbReturn) MOD cbBuffer;
    cbSize := cbSize - 4 - cbReturn;
    nCount := nCount - 1;
END_IF
END_ACTION

ACTION A_Reset:
head := nCount := cbSize := cbReturn := 0;
bOk := TRUE;
END_ACTION

METHOD PRIVATE append
VAR_INPUT data : POINTER TO BYTE; n : UDINT; END_VAR
VAR i : UDINT; END_VAR
FOR i := 0 TO n - 1 DO pBuffer[(head + cbSize + i) MOD cbBuffer] := data[i]; END_FOR
cbSize := cbSize + n;
END_METHOD

METHOD PRIVATE fetch
VAR_INPUT data : POINTER TO BYTE; skipped, n : UDINT; END_VAR
VAR i : UDINT; END_VAR
FOR i := 1 TO n DO data[i - 1] := pBuffer[(head + skipped + i - 1) MOD cbBuffer]; END_FOR
END_METHOD
END_FUNCTION_BLOCK

(* With bOverwrite, the oldest strings make room for a new one. *)
FUNCTION_BLOCK FB_StringRingBuffer
VAR_INPUT bOverwrite : BOOL; putValue : T_MaxString; pBuffer : POINTER TO BYTE; cbBuffer : UDINT; END_VAR
VAR_OUTPUT bOk : BOOL; getValue : T_MaxString; nCount, cbSize : UDINT; END_VAR
VAR ring : FB_MemRingBuffer; END_VAR

ACTION A_AddTail:
connect();
WHILE bOverwrite AND ring.cbWrite + 4 <= cbBuffer AND ring.cbSize + ring.cbWrite + 4 > cbBuffer DO
    ring.A_RemoveHead();
    IF NOT ring.bOk THEN EXIT; END_IF
END_WHILE
getValue := '';
ring.A_AddTail(bOk => bOk, nCount => nCount, cbSize => cbSize);
END_ACTION

ACTION A_GetHead:
connect();
ring.A_GetHead(bOk => bOk);
END_ACTION

ACTION A_RemoveHead:
connect();
ring.A_RemoveHead(bOk => bOk, nCount => nCount, cbSize => cbSize);
END_ACTION

ACTION A_Reset:
connect();
ring.A_Reset(bOk => bOk, nCount => nCount, cbSize => cbSize);
END_ACTION

METHOD PRIVATE connect
getValue := '';
ring(ADR(putValue), TO_UDINT(LEN(putValue)) + 1, ADR(getValue), SIZEOF(getValue), pBuffer, cbBuffer);
END_METHOD
END_FUNCTION_BLOCK

(* Last in, first out. *)
FUNCTION_BLOCK FB_MemStackBuffer
VAR_INPUT
    pWrite : POINTER TO BYTE; cbWrite : UDINT;
    pRead : POINTER TO BYTE; cbRead : UDINT;
    pBuffer : POINTER TO BYTE; cbBuffer : UDINT;
END_VAR
VAR_OUTPUT bOk : BOOL; nCount, cbSize, cbReturn : UDINT; END_VAR

ACTION A_Push:
cbReturn := 0;
bOk := pBuffer <> 0 AND pWrite <> 0 AND cbWrite > 0 AND TO_ULINT(cbSize) + cbWrite + 4 <= cbBuffer;
IF bOk THEN
    cbSize := cbSize + MEMCPY(pBuffer + cbSize, pWrite, cbWrite);
    cbSize := cbSize + MEMCPY(pBuffer + cbSize, ADR(cbWrite), 4);
    nCount := nCount + 1;
END_IF
END_ACTION

ACTION A_Top:
cbReturn := 0;
bOk := pBuffer <> 0 AND pRead <> 0 AND nCount > 0 AND cbBuffer >= cbSize;
IF bOk THEN
    MEMCPY(ADR(cbReturn), pBuffer + (cbSize - 4), 4);
    bOk := cbReturn <= cbRead;
END_IF
IF bOk THEN MEMCPY(pRead, pBuffer + (cbSize - 4 - cbReturn), cbReturn); END_IF
END_ACTION

ACTION A_Pop:
A_Top();
IF bOk THEN
    cbSize := cbSize - 4 - cbReturn;
    nCount := nCount - 1;
END_IF
END_ACTION

ACTION A_Reset:
nCount := cbSize := cbReturn := 0;
bOk := TRUE;
END_ACTION
END_FUNCTION_BLOCK

END_NAMESPACE
