(* Tc2_Utilities: dates and times. A file time counts 100 ns since 1601. *)

NAMESPACE Tc2_Utilities

TYPE
    TIMESTRUCT : STRUCT
        wYear, wMonth : WORD;
        wDayOfWeek : WORD;          // 0 is Sunday
        wDay, wHour, wMinute, wSecond, wMilliseconds : WORD;
    END_STRUCT
    T_FILETIME : STRUCT dwLowDateTime, dwHighDateTime : DWORD; END_STRUCT
    T_FILETIME64 : ULINT;
END_TYPE

FUNCTION F_YearIsLeapYear : BOOL
VAR_INPUT wYear : WORD; END_VAR
F_YearIsLeapYear := wYear MOD 4 = 0 AND (wYear MOD 100 <> 0 OR wYear MOD 400 = 0);
END_FUNCTION

(* 0 if there is no such month. *)
FUNCTION F_GetMaxMonthDays : WORD
VAR_INPUT wYear, wMonth : WORD; END_VAR
CASE wMonth OF
    1, 3, 5, 7, 8, 10, 12: F_GetMaxMonthDays := 31;
    4, 6, 9, 11: F_GetMaxMonthDays := 30;
    2: F_GetMaxMonthDays := SEL(F_YearIsLeapYear(wYear), 28, 29);
END_CASE
END_FUNCTION

(* The day of the year, from 1; 0 if there is no such date. *)
FUNCTION F_GetDOYOfYearMonthDay : WORD
VAR_INPUT wYear, wMonth, wDay : WORD; END_VAR
VAR month : WORD; END_VAR
IF wDay = 0 OR wDay > F_GetMaxMonthDays(wYear, wMonth) THEN RETURN; END_IF
F_GetDOYOfYearMonthDay := wDay;
FOR month := 1 TO wMonth - 1 DO
    F_GetDOYOfYearMonthDay := F_GetDOYOfYearMonthDay + F_GetMaxMonthDays(wYear, month);
END_FOR
END_FUNCTION

(* 1 is Monday, and 7 Sunday. *)
FUNCTION F_GetDayOfWeek : WORD
VAR_INPUT in : DT; END_VAR
F_GetDayOfWeek := TO_WORD((DAY_OF_WEEK(DT_TO_DATE(in)) + 6) MOD 7 + 1);
END_FUNCTION

(* The week of ISO 8601, which belongs to the year that has its Thursday. *)
FUNCTION F_GetWeekOfTheYear : WORD
VAR_INPUT in : DT; END_VAR
VAR thursday : TIMESTRUCT; END_VAR
thursday := DT_TO_SYSTEMTIME(in + T#1d * (4 - TO_INT(F_GetDayOfWeek(in))));
F_GetWeekOfTheYear := (F_GetDOYOfYearMonthDay(thursday.wYear, thursday.wMonth, thursday.wDay) + 6) / 7;
END_FUNCTION

FUNCTION __DAYS_BEFORE : LINT
VAR_INPUT year : LINT; END_VAR
year := year - 1601;
__DAYS_BEFORE := 365 * year + year / 4 - year / 100 + year / 400;
END_FUNCTION

(* 0 if there is no such time. The day of the week is ignored. *)
FUNCTION SYSTEMTIME_TO_FILETIME64 : T_FILETIME64
VAR_INPUT systemTime : TIMESTRUCT; END_VAR
VAR t : TIMESTRUCT; day, seconds : LINT; END_VAR
t := systemTime;
day := F_GetDOYOfYearMonthDay(t.wYear, t.wMonth, t.wDay);
IF day = 0 OR t.wYear < 1601 OR t.wYear > 30827 THEN RETURN; END_IF
IF t.wHour > 23 OR t.wMinute > 59 OR t.wSecond > 59 OR t.wMilliseconds > 999 THEN RETURN; END_IF
seconds := (((__DAYS_BEFORE(t.wYear) + day - 1) * 24 + t.wHour) * 60 + t.wMinute) * 60 + t.wSecond;
SYSTEMTIME_TO_FILETIME64 := TO_ULINT((seconds * 1000 + t.wMilliseconds) * 10000);
END_FUNCTION

(* All zeros if the top bit is set. *)
FUNCTION FILETIME64_TO_SYSTEMTIME : TIMESTRUCT
VAR_INPUT fileTime : T_FILETIME64; END_VAR
VAR t : TIMESTRUCT; ms, days : LINT; END_VAR
IF fileTime.63 THEN RETURN; END_IF
ms := TO_LINT(fileTime / 10000);
days := ms / 86400000;
t.wMilliseconds := TO_WORD(ms MOD 1000);
t.wSecond := TO_WORD(ms / 1000 MOD 60);
t.wMinute := TO_WORD(ms / 60000 MOD 60);
t.wHour := TO_WORD(ms / 3600000 MOD 24);
t.wDayOfWeek := TO_WORD((days + 1) MOD 7);
t.wYear := TO_WORD(1601 + days / 365);          // Too late, if anything
WHILE __DAYS_BEFORE(t.wYear) > days DO t.wYear := t.wYear - 1; END_WHILE
days := days - __DAYS_BEFORE(t.wYear);
t.wMonth := 1;
WHILE days >= F_GetMaxMonthDays(t.wYear, t.wMonth) DO
    days := days - F_GetMaxMonthDays(t.wYear, t.wMonth);
    t.wMonth := t.wMonth + 1;
END_WHILE
t.wDay := TO_WORD(days + 1);
FILETIME64_TO_SYSTEMTIME := t;
END_FUNCTION

FUNCTION DT_TO_FILETIME64 : T_FILETIME64
VAR_INPUT DTIN : DT; END_VAR
DT_TO_FILETIME64 := TO_ULINT((DT_TO_LINT(DTIN) + 11644473600) * 10000000);
END_FUNCTION

(* In whole seconds. A time before 1970 gives 1970. *)
FUNCTION FILETIME64_TO_DT : DT
VAR_INPUT fileTime : T_FILETIME64; END_VAR
FILETIME64_TO_DT := LINT_TO_DT(MAX(TO_LINT(fileTime / 10000000) - 11644473600, 0));
END_FUNCTION

FUNCTION __HALVES : T_FILETIME
VAR_INPUT whole : T_FILETIME64; END_VAR
__HALVES.dwLowDateTime := whole.%D0;
__HALVES.dwHighDateTime := whole.%D1;
END_FUNCTION

FUNCTION __JOINED : T_FILETIME64
VAR_INPUT halves : T_FILETIME; END_VAR
__JOINED.%D0 := halves.dwLowDateTime;
__JOINED.%D1 := halves.dwHighDateTime;
END_FUNCTION

FUNCTION SYSTEMTIME_TO_FILETIME : T_FILETIME
VAR_INPUT systemTime : TIMESTRUCT; END_VAR
SYSTEMTIME_TO_FILETIME := __HALVES(SYSTEMTIME_TO_FILETIME64(systemTime));
END_FUNCTION

FUNCTION FILETIME_TO_SYSTEMTIME : TIMESTRUCT
VAR_INPUT fileTime : T_FILETIME; END_VAR
FILETIME_TO_SYSTEMTIME := FILETIME64_TO_SYSTEMTIME(__JOINED(fileTime));
END_FUNCTION

FUNCTION DT_TO_FILETIME : T_FILETIME
VAR_INPUT DTIN : DT; END_VAR
DT_TO_FILETIME := __HALVES(DT_TO_FILETIME64(DTIN));
END_FUNCTION

FUNCTION FILETIME_TO_DT : DT
VAR_INPUT fileTime : T_FILETIME; END_VAR
FILETIME_TO_DT := FILETIME64_TO_DT(__JOINED(fileTime));
END_FUNCTION

FUNCTION DT_TO_SYSTEMTIME : TIMESTRUCT
VAR_INPUT DTIN : DT; END_VAR
DT_TO_SYSTEMTIME := FILETIME64_TO_SYSTEMTIME(DT_TO_FILETIME64(DTIN));
END_FUNCTION

(* To the nearest second. *)
FUNCTION SYSTEMTIME_TO_DT : DT
VAR_INPUT TIMESTR : TIMESTRUCT; END_VAR
SYSTEMTIME_TO_DT := FILETIME64_TO_DT(SYSTEMTIME_TO_FILETIME64(TIMESTR) + 5000000);
END_FUNCTION

(* YYYY-MM-DD-hh:mm:ss.xxx *)
FUNCTION SYSTEMTIME_TO_STRING : STRING(24)
VAR_INPUT in : TIMESTRUCT; END_VAR
SYSTEMTIME_TO_STRING := CONCAT(
    WORD_TO_DECSTR(in.wYear, 4), '-', WORD_TO_DECSTR(in.wMonth, 2), '-', WORD_TO_DECSTR(in.wDay, 2), '-',
    WORD_TO_DECSTR(in.wHour, 2), ':', WORD_TO_DECSTR(in.wMinute, 2), ':', WORD_TO_DECSTR(in.wSecond, 2), '.',
    WORD_TO_DECSTR(in.wMilliseconds, 3));
END_FUNCTION

(* All zeros unless the text is a time in that form. *)
FUNCTION STRING_TO_SYSTEMTIME : TIMESTRUCT
VAR_INPUT in : STRING(23); END_VAR
VAR t : TIMESTRUCT; END_VAR
t.wYear := STRING_TO_WORD(MID(in, 4, 1));
t.wMonth := STRING_TO_WORD(MID(in, 2, 6));
t.wDay := STRING_TO_WORD(MID(in, 2, 9));
t.wHour := STRING_TO_WORD(MID(in, 2, 12));
t.wMinute := STRING_TO_WORD(MID(in, 2, 15));
t.wSecond := STRING_TO_WORD(MID(in, 2, 18));
t.wMilliseconds := STRING_TO_WORD(MID(in, 3, 21));
t := FILETIME64_TO_SYSTEMTIME(SYSTEMTIME_TO_FILETIME64(t));
IF SYSTEMTIME_TO_STRING(t) = in THEN STRING_TO_SYSTEMTIME := t; END_IF
END_FUNCTION

(* The controller's local time is UTC. Another computer's cannot be asked for, which gives ADS error 7. *)
FUNCTION_BLOCK NT_GetTime
VAR_INPUT NETID : T_AmsNetID; START : BOOL; TMOUT : TIME := DEFAULT_ADS_TIMEOUT; END_VAR
VAR_OUTPUT BUSY, ERR : BOOL; ERRID : UDINT; TIMESTR : TIMESTRUCT; END_VAR
VAR starting : R_TRIG; END_VAR
starting(CLK := START);
IF BUSY THEN
    BUSY := FALSE;
    ERR := NETID <> '';
    IF ERR THEN ERRID := 7; ELSE TIMESTR := FILETIME64_TO_SYSTEMTIME(F_GetSystemTime()); END_IF
ELSIF starting.Q THEN
    BUSY := TRUE;
    ERR := FALSE;
    ERRID := 0;
END_IF
END_FUNCTION_BLOCK

TYPE E_TimeZoneID : (eTimeZoneID_Invalid := -1, eTimeZoneID_Unknown, eTimeZoneID_Standard, eTimeZoneID_Daylight);
END_TYPE

(* It reads the clock in each call, so there is nothing for dwCycle and dwOpt to synchronise. *)
FUNCTION_BLOCK FB_LocalSystemTime
VAR_INPUT
    sNetID : T_AmsNetID;
    bEnable : BOOL;
    dwCycle : DWORD := 5;
    dwOpt : DWORD := 1;
    tTimeout : TIME := DEFAULT_ADS_TIMEOUT;
END_VAR
VAR_OUTPUT bValid : BOOL; systemTime : TIMESTRUCT; tzID : E_TimeZoneID := eTimeZoneID_Invalid; END_VAR
bValid := bEnable AND sNetID = '';
IF bValid THEN
    systemTime := FILETIME64_TO_SYSTEMTIME(F_GetSystemTime());
    tzID := eTimeZoneID_Unknown;        // Which stands for a zone with no daylight saving
END_IF
END_FUNCTION_BLOCK

(* A clock that each rising edge of EN sets to PDT and PMICRO. From then on it runs, whatever EN does. *)
FUNCTION_BLOCK RTC_EX2
VAR_INPUT EN : BOOL; PDT : TIMESTRUCT; PMICRO : DWORD; END_VAR
VAR_OUTPUT Q : BOOL; CDT : TIMESTRUCT; CMICRO : DWORD; END_VAR
VAR setting : R_TRIG; origin : T_FILETIME64; END_VAR
VAR_TEMP ticks : ULINT; END_VAR
ticks := LTIME_TO_ULINT(TIME()) / 100;
setting(CLK := EN);
IF setting.Q THEN
    origin := SYSTEMTIME_TO_FILETIME64(PDT) + 10 * TO_ULINT(PMICRO) - ticks;
    Q := TRUE;
END_IF
IF Q THEN
    CDT := FILETIME64_TO_SYSTEMTIME(origin + ticks);
    CMICRO := TO_DWORD((origin + ticks) / 10 MOD 1000);
END_IF
END_FUNCTION_BLOCK

(* The same, as a DT and its milliseconds. *)
FUNCTION_BLOCK RTC_EX
VAR_INPUT EN : BOOL; PDT : DT; PMSEK : DWORD; END_VAR
VAR_OUTPUT Q : BOOL; CDT : DT; CMSEK : DWORD; END_VAR
VAR clock : RTC_EX2; END_VAR
clock(EN := EN, PDT := DT_TO_SYSTEMTIME(PDT), PMICRO := 1000 * PMSEK, Q => Q);
CDT := FILETIME64_TO_DT(SYSTEMTIME_TO_FILETIME64(clock.CDT));
CMSEK := clock.CDT.wMilliseconds;
END_FUNCTION_BLOCK

END_NAMESPACE
