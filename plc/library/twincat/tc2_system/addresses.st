(* Tc2_System: AMS and IPv4 addresses, as text and as bytes. *)

NAMESPACE Tc2_System

TYPE
    T_AmsNetID : STRING(23);
    T_AmsNetIdArr : ARRAY[0..5] OF BYTE;
    T_AmsPort : UINT;
    T_IPv4Addr : STRING(15);
    T_IPv4AddrArr : ARRAY[0..3] OF BYTE;
    AMSNETID : T_AmsNetIdArr;
    AMSADDR : STRUCT netId : AMSNETID; port : WORD; END_STRUCT
END_TYPE

FUNCTION F_CreateAmsNetId : T_AmsNetID
VAR_INPUT nIds : T_AmsNetIdArr; END_VAR
F_CreateAmsNetId := __DOTTED(nIds);
END_FUNCTION

FUNCTION F_CreateIPv4Addr : T_IPv4Addr
VAR_INPUT nIds : T_IPv4AddrArr; END_VAR
F_CreateIPv4Addr := __DOTTED(nIds);
END_FUNCTION

(* All zeros if the text is not such an address. *)
FUNCTION F_ScanAmsNetIds : T_AmsNetIdArr
VAR_INPUT sNetID : T_AmsNetID; END_VAR
__SCAN_DOTTED(sNetID, F_ScanAmsNetIds);
END_FUNCTION

FUNCTION F_ScanIPv4AddrIds : T_IPv4AddrArr
VAR_INPUT sIPv4 : T_IPv4Addr; END_VAR
__SCAN_DOTTED(sIPv4, F_ScanIPv4AddrIds);
END_FUNCTION

FUNCTION __DOTTED : T_AmsNetID
VAR_INPUT parts : ARRAY[*] OF BYTE; END_VAR
VAR i : DINT; END_VAR
FOR i := 0 TO UPPER_BOUND(parts, 1) DO
    __DOTTED := CONCAT(__DOTTED, SEL(i > 0, '', '.'), TO_STRING(parts[i]));
END_FOR
END_FUNCTION

FUNCTION __SCAN_DOTTED
VAR_INPUT text : T_AmsNetID; END_VAR
VAR_IN_OUT parts : ARRAY[*] OF BYTE; END_VAR
VAR i, found, digits, value : DINT; END_VAR
FOR i := 1 TO LEN(text) + 1 DO
    IF i <= LEN(text) AND text[i] >= '0' AND text[i] <= '9' AND digits < 3 THEN
        value := 10 * value + TO_DINT(text[i]) - 48;
        digits := digits + 1;
    ELSIF (i > LEN(text) OR text[i] = '.') AND digits > 0 AND value < 256 AND found <= UPPER_BOUND(parts, 1) THEN
        parts[found] := TO_BYTE(value);
        found := found + 1;
        value := digits := 0;
    ELSE
        found := 0;
        EXIT;
    END_IF
END_FOR
IF found <= UPPER_BOUND(parts, 1) THEN MEMSET(ADR(parts), 0, TO_UDINT(UPPER_BOUND(parts, 1) + 1)); END_IF
END_FUNCTION

END_NAMESPACE
