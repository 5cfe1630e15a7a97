(* What TwinCAT gives every project: a few types, and the state of the application and its tasks. *)

TYPE
    HRESULT : DINT;
    OTCID : UDINT;
    GUID : STRUCT Data1 : DWORD; Data2, Data3 : WORD; Data4 : ARRAY[0..7] OF BYTE; END_STRUCT
    ST_LibVersion : STRUCT
        iMajor, iMinor, iBuild, iRevision : UINT;
        nFlags : DWORD;
        sVersion : STRING(23);
    END_STRUCT
    PlcAppSystemInfo : STRUCT
        ObjId : OTCID;
        TaskCnt, OnlineChangeCnt : UDINT;
        Flags : DWORD;
        AdsPort : UINT := 851;
        BootDataLoaded, OldBootData : BOOL;
        AppTimestamp : DT;
        KeepOutputsOnBP, ShutdownInProgress, LicensesPending, BSODOccured, LoggedIn : BOOL;
        AppName : STRING(63) := 'Port_851';
        ProjectName : STRING(63);
    END_STRUCT
    PlcTaskSystemInfo : STRUCT
        ObjId : OTCID;
        CycleTime : UDINT;              // 100 ns
        Priority, AdsPort : UINT;
        CycleCount : UDINT;
        DcTaskTime : LINT;              // Nanoseconds since 2000, at the start of the cycle
        LastExecTime : UDINT;           // Always 0: no time passes within a scan
        FirstCycle, CycleTimeExceeded, InCallAfterOutputUpdate, RTViolation : BOOL;
        TaskName : STRING(63);
    END_STRUCT
END_TYPE

(* The compiler calls the two functions here, in a program that uses any of these variables. *)
NAMESPACE TwinCAT_SystemInfoVarList

VAR_GLOBAL NON_RETAIN
    _AppInfo : PlcAppSystemInfo;
    _TaskInfo : ARRAY[1..64] OF PlcTaskSystemInfo;
    __Cycle : __CycleState;
END_VAR

TYPE __CycleState : STRUCT
    task : DINT;                                // The one that is running; 0 before the first scan
    utc : ULINT := 125911584000000000;          // 100 ns since 1601. With no wall clock, it starts in 2000
    began : ARRAY[1..64] OF TIME;
    first : ARRAY[1..64] OF BOOL := [64(TRUE)];
END_STRUCT END_TYPE

(* Before any initial value is worked out. A task with no interval is taken to have 10 ms until it has run. *)
FUNCTION __DECLARE_TASK
VAR_INPUT project : STRING(63); number : DINT; name : STRING(63); interval : TIME; priority : UINT; END_VAR
_AppInfo.ProjectName := project;
_AppInfo.TaskCnt := MAX(_AppInfo.TaskCnt, TO_UDINT(number));
_TaskInfo[number].TaskName := name;
_TaskInfo[number].Priority := priority;
_TaskInfo[number].AdsPort := TO_UINT(349 + number);
_TaskInfo[number].CycleTime := TO_UDINT(LTIME_TO_LINT(SEL(interval > T#0s, T#10ms, interval)) / 100);
END_FUNCTION

(* Before each program. `wall` is seconds since 1970, or 0 where there is no wall clock. *)
FUNCTION __BEGIN_CYCLE
VAR_INPUT number : DINT; has_interval : BOOL; wall : LREAL; END_VAR
VAR info : REFERENCE TO PlcTaskSystemInfo; END_VAR
info REF= _TaskInfo[number];
__Cycle.task := number;
IF NOT __Cycle.first[number] AND TIME() = __Cycle.began[number] THEN RETURN; END_IF
IF NOT (__Cycle.first[number] OR has_interval) THEN
    info.CycleTime := TO_UDINT(LTIME_TO_LINT(TIME() - __Cycle.began[number]) / 100);
END_IF
__Cycle.began[number] := TIME();
IF wall > 0.0 THEN
    __Cycle.utc := 116444736000000000 + 10 * TO_ULINT(wall * 1.0E6);
ELSE
    __Cycle.utc := 125911584000000000 + LTIME_TO_ULINT(TIME()) / 100;
END_IF
info.FirstCycle := __Cycle.first[number];
__Cycle.first[number] := FALSE;
info.CycleCount := info.CycleCount + 1;
info.DcTaskTime := 100 * TO_LINT(__Cycle.utc - 125911584000000000);
END_FUNCTION

END_NAMESPACE

NAMESPACE IBaseLibrary
TYPE TypeClass : __SYSTEM.TYPE_CLASS; END_TYPE
END_NAMESPACE
