(* Tc2_System: common types, clocks, bits and memory. MEMCPY and its like are in ../../memory.st. *)

NAMESPACE Tc2_System

TYPE
    T_MaxString : STRING(255);
END_TYPE

{attribute 'qualified_only'}
TYPE
    E_TcMemoryArea : (Unknown, Static, Dynamic, CNC) UDINT;
END_TYPE

VAR_GLOBAL CONSTANT
    PI : LREAL := 3.14159265358979323846;
    MAX_STRING_LENGTH : UDINT := 255;
    DEFAULT_ADS_TIMEOUT : TIME := T#5s;
END_VAR

(* Tasks count from 1, in the order of their priority. It is 0 while the initial values are worked out. *)
FUNCTION GETCURTASKINDEXEX : DINT
GETCURTASKINDEXEX := __Cycle.task;
END_FUNCTION

FUNCTION_BLOCK GETCURTASKINDEX
VAR_OUTPUT index : BYTE; END_VAR
index := TO_BYTE(__Cycle.task);
END_FUNCTION_BLOCK

(* The clocks count 100 ns since 1601, in UTC. They stand still during a scan, so that it can be replayed. *)

FUNCTION F_GetSystemTime : ULINT
F_GetSystemTime := __Cycle.utc;
END_FUNCTION

FUNCTION F_GetTaskTime : ULINT
F_GetTaskTime := __Cycle.utc;
END_FUNCTION

FUNCTION_BLOCK GETSYSTEMTIME
VAR_OUTPUT timeLoDW, timeHiDW : UDINT; END_VAR
timeLoDW := __Cycle.utc.%D0;
timeHiDW := __Cycle.utc.%D1;
END_FUNCTION_BLOCK

TYPE GETTASKTIME : GETSYSTEMTIME; END_TYPE

(* 100 ns since the controller started, from 1. It does not jump when the wall clock is set. *)
FUNCTION_BLOCK GETCPUCOUNTER
VAR_OUTPUT cpuCntLoDW, cpuCntHiDW : UDINT; END_VAR
VAR_TEMP ticks : ULINT; END_VAR
ticks := 1 + LTIME_TO_ULINT(TIME()) / 100;
cpuCntLoDW := ticks.%D0;
cpuCntHiDW := ticks.%D1;
END_FUNCTION_BLOCK

(* A bit's number is taken modulo 32. *)

FUNCTION GETBIT32 : BOOL
VAR_INPUT inVal32 : DWORD; bitNo : SINT; END_VAR
GETBIT32 := (inVal32 AND SETBIT32(0, bitNo)) <> 0;
END_FUNCTION

FUNCTION SETBIT32 : DWORD
VAR_INPUT inVal32 : DWORD; bitNo : SINT; END_VAR
SETBIT32 := inVal32 OR SHL(DWORD#1, bitNo AND 31);
END_FUNCTION

FUNCTION CLEARBIT32 : DWORD
VAR_INPUT inVal32 : DWORD; bitNo : SINT; END_VAR
CLEARBIT32 := inVal32 AND NOT SETBIT32(0, bitNo);
END_FUNCTION

FUNCTION CSETBIT32 : DWORD
VAR_INPUT inVal32 : DWORD; bitNo : SINT; bitVal : BOOL; END_VAR
CSETBIT32 := SEL(bitVal, CLEARBIT32(inVal32, bitNo), SETBIT32(inVal32, bitNo));
END_FUNCTION

FUNCTION F_ToCHR : STRING
VAR_INPUT c : BYTE; END_VAR
F_ToCHR[1] := TO_CHAR(c);
END_FUNCTION

FUNCTION F_ToASC : BYTE
VAR_INPUT str : STRING; END_VAR
F_ToASC := TO_BYTE(str[1]);
END_FUNCTION

(* -1, 0 or 1, as stVersion is older than, the same as or newer than the four numbers. *)
FUNCTION F_CmpLibVersion : DINT
VAR_INPUT stVersion : ST_LibVersion; iMajor, iMinor, iBuild, iRevision : UINT; END_VAR
VAR have, asked : LWORD; END_VAR
have.%W3 := stVersion.iMajor;    asked.%W3 := iMajor;
have.%W2 := stVersion.iMinor;    asked.%W2 := iMinor;
have.%W1 := stVersion.iBuild;    asked.%W1 := iBuild;
have.%W0 := stVersion.iRevision; asked.%W0 := iRevision;
F_CmpLibVersion := TO_DINT(have > asked) - TO_DINT(have < asked);
END_FUNCTION

(* Dynamic is what __NEW gave. A function's variables, which TwinCAT has on its stack, are Static here. *)
FUNCTION F_CheckMemoryArea : E_TcMemoryArea
VAR_INPUT pData : PVOID; nSize : UDINT; END_VAR
VAR first, last : DINT; END_VAR
first := __MEMORY_KIND(pData);
last := __MEMORY_KIND(pData + MAX(nSize, 1) - 1);
IF first = last THEN F_CheckMemoryArea := MUX(first, E_TcMemoryArea.Unknown, Static, Dynamic); END_IF
END_FUNCTION

(* Tasks never interrupt each other here, so these two have no contest to settle. *)

(* TRUE if the flag was clear. Either way it is set afterwards. *)
FUNCTION TestAndSet : BOOL
VAR_IN_OUT Flag : BOOL; END_VAR
TestAndSet := NOT Flag;
Flag := TRUE;
END_FUNCTION

FUNCTION_BLOCK FB_IecCriticalSection
VAR depth : UDINT; END_VAR

METHOD Enter : BOOL
depth := depth + 1;
Enter := TRUE;
END_METHOD

(* FALSE if the section was not entered. *)
METHOD Leave : BOOL
Leave := depth > 0;
IF Leave THEN depth := depth - 1; END_IF
END_METHOD
END_FUNCTION_BLOCK

END_NAMESPACE
