"""Beckhoff's libraries, against the examples in their manuals and against Python's own functions."""

import binascii
import calendar
import collections
import datetime
import decimal
import math
import random
import re

import pytest

from plc import library
from plc.compiler import compile_sources, parse_sources, syntax
from plc.compiler.check import check
from plc.compiler.executable import Supervision
from plc.compiler.pipeline import compile_with, library_for
from plc.files.diagnostics import Source
from plc.library import twincat as libraries
from plc.runtime.evaluation import Evaluation
from plc.runtime.machine import Machine
from plc.testing import harness
from tests.plc.compiler.drawing import twincat, twincat_file, twincat_program, twincat_task
from tests.plc.compiler.harness import CYCLE

UNOPTIMISED = Supervision((), (), "")
TWINCAT = twincat_file("Empty.TcPOU", "")
EPOCH_1601 = datetime.datetime(1601, 1, 1)


def machine_of(source):
    sources = [TWINCAT, source]
    return Machine(compile_with(sources, library_for(sources, ()), False, UNOPTIMISED))


def run(variables, body, scans=1):
    machine = machine_of(twincat_program(variables, body))
    machine.run("MAIN", 0, scans, CYCLE)
    return machine.globals.find("MAIN").read(machine.arena)


def values(variables, *cases, before=""):
    """Each case is an expression and its right value."""
    types = {bool: "BOOL", int: "LINT", float: "LREAL", str: "STRING(600)"}
    declared = "".join(f"r{n} : {types[type(value)]};" for n, (_, value) in enumerate(cases))
    found = run(variables + declared, before + "".join(f"r{n} := {e};\n" for n, (e, _) in enumerate(cases)))
    assert [(e, found[f"r{n}"]) for n, (e, _) in enumerate(cases)] == list(cases)


@pytest.fixture(scope="module")
def call():
    """Calls any function that takes no pointer. They are compiled together, once."""
    units = parse_sources(libraries.sources(["Tc2_Math", "Tc2_Utilities"]))
    pous = {
        pou.name: pou
        for unit in units
        for pou in unit.pous
        if pou.kind == "FUNCTION" and not pou.name.startswith("__")
        if not any(isinstance(d.type, syntax.PointerType) and not d.type.is_reference for d in pou.variables)
    }
    text = "\n".join(harness.caller(pou, name, {}, []) for name, pou in pous.items())
    machine = machine_of(Source("callers.st", text))

    def call(name, *arguments):
        names = [d.name for d in pous[name].variables if d.section in ("VAR_INPUT", "VAR_IN_OUT")]
        return harness.call(machine, pous[name], dict(zip(names, arguments, strict=True)), 0)

    return call


# Tc2_Math


def test_rounding_and_remainders(call):
    rng = random.Random(1)
    for x in (
        2.8,
        -2.8,
        0.0,
        -1.0,
        400.56,
        -400.56,
        1e300,
        -(2.0**52) + 0.5,
        *(rng.gauss(0, 1e4) for _ in range(50)),
    ):
        assert [call(f, x) for f in ("FLOOR", "CEIL", "LTRUNC")] == [
            math.floor(x),
            math.ceil(x),
            math.trunc(x),
        ]
        assert call("FRAC", x) == math.modf(x)[0]
        assert call("LMOD", x, 360) == math.fmod(x, 360)
        assert call("MODABS", x, 360) == x % 360
        assert abs(x) > 1e9 or call("MODTURNS", x, 360) == x // 360
    assert (call("MODTURNS", 800.56, 360), call("MODTURNS", -400.56, 360)) == (2, -2)
    assert call("MODABS", -1e-20, 360) == 0


# Tc2_System


def test_bits_characters_and_versions(call):
    assert call("SETBIT32", 0, 31) == 0x8000_0000
    assert call("CLEARBIT32", 0xFFFF_FFFF, 31) == 0x7FFF_FFFF
    assert [call("CSETBIT32", 0x8000_0000, 15 + 32, True), call("CSETBIT32", 3, 0, False)] == [0x8000_8000, 2]
    assert [call("GETBIT32", 4, bit) for bit in (1, 2, 34)] == [False, True, True]
    assert (call("F_ToCHR", 65), call("F_ToASC", "Az"), call("F_ToASC", "")) == ("A", 65, 0)
    version = {"iMajor": 3, "iMinor": 3, "iBuild": 8, "iRevision": 0}
    others = (3, 3, 8, 0), (3, 2, 9, 9), (4, 0, 0, 0)
    assert [call("F_CmpLibVersion", version, *other) for other in others] == [0, 1, -1]
    assert [call("TestAndSet", flag) for flag in (False, True)] == [
        {"Flag": True, "TestAndSet": True},
        {"Flag": True, "TestAndSet": False},
    ]


def test_addresses(call):
    assert call("F_CreateAmsNetId", [127, 16, 17, 3, 1, 1]) == "127.16.17.3.1.1"
    assert call("F_ScanAmsNetIds", "127.16.17.3.1.255") == [127, 16, 17, 3, 1, 255]
    assert call("F_CreateIPv4Addr", [172, 16, 7, 199]) == "172.16.7.199"
    assert call("F_ScanIPv4AddrIds", "172.16.7.199") == [172, 16, 7, 199]
    for bad in ("", "1.2.3", "1.2.3.4.5", "1.2.3.256", "1..3.4", "1.2.3.x", "1.2.3.4."):
        assert call("F_ScanIPv4AddrIds", bad) == [0, 0, 0, 0]


def test_memory_areas_and_critical_sections():
    values(
        "n : INT; p, q : POINTER TO LREAL; section : FB_IecCriticalSection;",
        ("F_CheckMemoryArea(ADR(n), 2) = E_TcMemoryArea.Static", True),
        ("F_CheckMemoryArea(p, 8) = E_TcMemoryArea.Dynamic", True),
        *((f"TO_INT(F_CheckMemoryArea({place}))", 0) for place in ("0, 1", "p, 9", "q, 8")),
        *((f"section.{method}()", ok) for method, ok in (("Enter", True), ("Leave", True), ("Leave", False))),
        before="q := p := __NEW(LREAL); __DELETE(p); p := __NEW(LREAL);",
    )


def test_each_task_has_its_number_its_count_and_the_clocks():
    declared = """VAR index : GETCURTASKINDEX; clock : GETSYSTEMTIME; task : GETTASKTIME; cpu : GETCPUCOUNTER;
        firsts : INT; info : PlcTaskSystemInfo; now : TIMESTRUCT; ex : DINT; same : BOOL; project : STRING;
        early : UDINT := _TaskInfo[2].CycleTime; END_VAR"""
    body = """index(); clock(); task(); cpu(); ex := GETCURTASKINDEXEX(); project := _AppInfo.ProjectName;
        info := TwinCAT_SystemInfoVarList._TaskInfo[index.index]; firsts := firsts + TO_INT(info.FirstCycle);
        now := FILETIME64_TO_SYSTEMTIME(F_GetSystemTime());
        same := F_GetTaskTime() = SHL(TO_ULINT(clock.timeHiDW), 32) + task.timeLoDW;"""
    objects = [twincat("POU", name, f"PROGRAM {name} {declared}", body) for name in "AB"]
    objects += [twincat_task("Slow", 30_000, 20, "B"), twincat_task("Fast", 10_000, 5, "A")]
    evaluation = Evaluation(compile_sources([twincat_file("A.TcPOU", "".join(objects))]), None)
    evaluation.run(8, CYCLE)
    for name, wanted in {"A": (1, "Fast", 100_000, 5, 8, 70), "B": (2, "Slow", 300_000, 20, 3, 60)}.items():
        found = evaluation.variables()[name]
        info = [found["info"][key] for key in ("TaskName", "CycleTime", "Priority", "CycleCount")]
        assert (found["ex"], *info, found["now"]["wMilliseconds"]) == wanted
        assert (found["firsts"], found["same"], found["early"], found["project"]) == (1, True, 300_000, "Plc")
        assert found["cpu"]["cpuCntLoDW"] == wanted[-1] * 10_000 + 1


def test_messages_are_formatted_and_a_loss_is_told():
    body = """FOR i := 1 TO 63 DO ADSLOGDINT(ADSLOG_MSGTYPE_HINT, 'n=%03d', i); END_FOR
        ADSLOGSTR(ADSLOG_MSGTYPE_ERROR OR ADSLOG_MSGTYPE_MSGBOX, '100%% %s', 'dark');
        ADSLOGLREAL(ADSLOG_MSGTYPE_WARN, '%.2f K', 1.5);"""
    evaluation = Evaluation(compile_sources([twincat_program("i : DINT;", body)]), None)
    evaluation.run(1, CYCLE)
    said = evaluation.messages()
    assert said[:2] == ["warning: 1 messages were lost", "hint: n=002"]
    assert said[-2:] == ["error: 100% dark", "warning: 1.50 K"]


def test_outside_a_test_run_no_file_is_opened():
    values(
        "result : UDINT;",
        ("SysFileOpen('a', AM_WRITE, ADR(result)) = SysFile.SysTypes.RTS_INVALID_HANDLE", True),
        ("result = SysDir.CmpErrors.Errors.ERR_NOT_SUPPORTED", True),
    )


# Tc2_Utilities


def test_trimming_and_case(call):
    for text in ("", "   ", "  a b ", " " * 255, "Éclair Šž 5°÷×ÿŸ"):
        assert (call("F_LTrim", text), call("F_RTrim", text)) == (text.lstrip(), text.rstrip())
        assert (call("F_ToLCase", text), call("F_ToUCase", text)) == (text.lower(), text.upper())


def test_long_strings():
    values(
        "long : STRING(400); a, b : STRING(5); w : WSTRING(4); n, m : UDINT; i : INT;",
        ("LEN2(ADR(long))", 300),
        ("FIND2(ADR(long), ADR('x€'))", 299),
        ("FIND2(ADR(long), ADR('y'))", 0),
        ("STRNCPY(ADR(a), ADR(long), SIZEOF(a), nSrcLen => n, nDstLen => m)", False),
        ("CONCAT(a, TO_STRING(n), TO_STRING(m))", "xxxxx3005"),
        ("STRNCPY(ADR(a), ADR('ab'), SIZEOF(a))", True),
        ("CONCAT2(ADR('c'), ADR(a), ADR(a), SIZEOF(a))", True),
        ("CONCAT2(ADR(a), ADR(a), ADR(a), SIZEOF(a))", False),
        ("a", "cabca"),
        ("STRING_TO_WSTRING2(ADR(w), ADR('5€é'), SIZEOF(w)) AND_THEN w = \"5€é\"", True),
        ("STRING_TO_WSTRING2(ADR(w), ADR(a), SIZEOF(w))", False),
        ("WLEN2(ADR(w))", 4),
        ('WSTRNCPY(ADR(w), ADR("aΩ€"), SIZEOF(w))', True),
        ("WSTRING_TO_STRING2(ADR(a), ADR(w), SIZEOF(a))", True),
        ("a", "a€"),
        ("FindAndSplit(ADR('::'), ADR('a::b::c'), ADR(a), 6, ADR(b), 6, FALSE)", True),
        ("CONCAT(a, '|', b)", "a|b::c"),
        ("FindAndSplit(ADR('::'), ADR('a::b::c'), ADR(a), 6, ADR(b), 6, TRUE)", True),
        ("CONCAT(a, '|', b)", "a::b|c"),
        ("FindAndSplit(ADR('='), ADR('toolong=1'), ADR(a), 6, ADR(b), 6, FALSE)", False),
        before="FOR i := 1 TO 299 DO long := CONCAT(long, 'x'); END_FOR long := CONCAT(long, '€');",
    )


def test_integers_as_digits(call):
    for type, bits in {"BYTE": 8, "WORD": 16, "DWORD": 32, "LWORD": 64, "PVOID": 64}.items():
        for n in (1, 15, 2**bits - 1):
            assert call(f"{type}_TO_HEXSTR", n, 4, False) == f"{n:04X}"
            assert call(f"{type}_TO_HEXSTR", n, 1, True) == f"{n:x}"
            for name, letter in {"DEC": "d", "OCT": "o", "BIN": "b"}.items():
                assert call(f"{type}_TO_{name}STR", n, 3) == f"{n:03{letter}}"
    assert call("DWORD_TO_HEXSTR", 0, 0, False) == ""
    assert [call("DINT_TO_DECSTR", n, 3) for n in (-(2**31), -5, 7)] == ["-2147483648", "-005", "007"]
    assert call("PVOID_TO_STRING", 255) == "16#00000000000000FF"
    assert [call("STRING_TO_PVOID", text) for text in ("16#ff", "0xFF", "255", "no")] == [255, 255, 255, 0]


def test_bytes_as_digits_and_checksums():
    values(
        "data : ARRAY[0..99] OF BYTE;",
        ("HEXSTR_TO_DATA('AB cd EF01 ', ADR(data), 4)", 4),
        ("DATA_TO_HEXSTR(ADR(data), 4, FALSE)", "AB CD EF 01"),
        ("DATA_TO_HEXSTR(ADR(data), 86, TRUE)", bytes.fromhex("abcdef01").ljust(85, b"\0").hex(" ") + "."),
        ("DATA_TO_HEXSTR(0, 4, TRUE)", ""),
        *((f"HEXSTR_TO_DATA('{bad}', ADR(data), 2)", 0) for bad in ("AB-CD", "ABC", "A B", "01 02 03")),
        ("F_DATA_TO_CRC16_CCITT(ADR('123456789'), 9, 16#FFFF)", binascii.crc_hqx(b"123456789", 0xFFFF)),
        ("F_CheckSum16(ADR('abc'), 3, 16#FFF0)", (0xFFF0 + sum(b"abc")) % 2**16),
    )


def test_angles_byte_order_and_kinds_of_number(call):
    assert (call("DEG_TO_RAD", 33.0), call("RAD_TO_DEG", 2.0)) == (math.radians(33), math.degrees(2))
    assert call("HOST_TO_BE16", 0x1234) == call("BE16_TO_HOST", 0x1234) == 0x3412
    assert call("HOST_TO_BE32", 0x12345678) == call("BE32_TO_HOST", 0x12345678) == 0x78563412
    for x in (1.0, math.inf, math.nan):
        assert (call("LrealIsFinite", x), call("LrealIsNaN", x)) == (math.isfinite(x), math.isnan(x))


def test_reals_have_their_exact_digits(call):
    rng = random.Random(2)
    numbers = [0.0, 0.5, 9.995, 999.96, -0.004, 5e-324, 1.7976931348623157e308, 2.2250738585072009e-308]
    for x in numbers + [rng.gauss(0, 1) * 10 ** rng.randint(-8, 20) for _ in range(100)]:
        for rounds, rule in ((True, decimal.ROUND_HALF_UP), (False, decimal.ROUND_DOWN)):
            places = rng.choice([0, 1, 2, 7, 30])
            exact = decimal.Decimal(x).quantize(decimal.Decimal(10) ** -places, rule, decimal.Context(900))
            assert call("LREAL_TO_FMTSTR", x, places, rounds) == f"{exact:f}"
    special = [call("LREAL_TO_FMTSTR", x, 400, True) for x in (math.inf, -math.inf, math.nan, -1e200)]
    assert special == ["#INF", "-#INF", "#QNAN", "-#OVF"]


ARGUMENTS = {
    **{"BOOL": True, "BYTE": 65, "WORD": 0xBEEF, "DWORD": 2**32 - 1, "LWORD": 2**64 - 1, "USINT": 0},
    **{"SINT": -128, "INT": -42, "DINT": 123456, "LINT": -(2**63), "UINT": 7, "UDINT": 9, "ULINT": 2**63},
    **{"REAL": -2.25, "LREAL": 99999.96, "STRING": "focus"},
}


@pytest.fixture(scope="module")
def formatted():
    declared = "".join(f"v{type} : {type} := {value!r};" for type, value in ARGUMENTS.items())
    choices = ", ".join(
        [*(f"F_{type}(v{type})" for type in ARGUMENTS), "F_STRINGEx('ex')", "F_BIGTYPE(ADR(a), 1)", "none"]
    )
    body = f"f(arg1 := MUX(a, {choices}), arg2 := MUX(b, {choices}));"
    machine = machine_of(twincat_program(f"{declared} f : FB_FormatString; none : T_Arg; a, b : INT;", body))
    main, kinds = machine.globals.find("MAIN"), [*ARGUMENTS, "EX", "BIG", None]

    def formatted(format, a=None, b=None, prefixes="HASHPREFIX_IEC"):
        main.write(machine.arena, {"f": {"sFormat": format}, "a": kinds.index(a), "b": kinds.index(b)})
        machine.globals.find("GLOBAL_FORMAT_HASH_PREFIX_TYPE").write(machine.arena, prefixes)
        machine.run("MAIN", 0)
        found = main.find("f").read(machine.arena)
        return found["nErrId"] if found["bError"] else found["sOut"]

    return formatted


def test_formatting_agrees_with_printf(formatted):
    for type, value in ARGUMENTS.items():
        letters = {"STRING": "s", "REAL": "feE", "LREAL": "feE"}.get(type) or "di" + "xXo" * (value >= 0)
        for letter in letters:
            signs = ("+", " ", "+012") if letter in "difeE" else ()
            for options in ("", "12", "-12", ".3", "14.4", *signs, *["012"] * (letter != "s")):
                field = f"%{options}{letter}"
                if letter in "eE":  # the exponent has three digits, and so the padding one less
                    narrow = re.sub(r"1[24]", lambda width: str(int(width[0]) - 1), field)
                    wanted = re.sub(r"([eE][-+])", r"\g<1>0", narrow % value)
                else:
                    wanted = field % value
                assert formatted(f"<{field}>%%", type) == f"<{wanted}>%", (type, field)


def test_formatting_beyond_printf_and_its_error_codes(formatted):
    assert formatted("%b %c", "UINT", "BYTE") == "111 A"
    assert formatted("%u %X", "INT", "SINT") == "65494 80"
    assert formatted("%*s", "UINT", "EX") == "     ex"
    assert formatted("%.*f", "UINT", "REAL") == "-2.2500000"
    assert formatted("%#X %#b", "WORD", "UINT") == "16#BEEF 2#111"
    assert formatted("%#x %#o", "WORD", "UINT", "HASHPREFIX_STDC") == "0xbeef 07"
    codes = {"%5%": 0x10, "%5*d": 0x20, "%999d": 0x40, "%.999d": 0x80, "%5-d": 0x100, "%.1.d": 0x400}
    for format, code in (
        codes | {"%y": 0x800, "%": 0x800, "%s": 0x1000, "%f": 0x1000, "a%255d": 0x8000}
    ).items():
        assert formatted(format, "INT") == code + 1, format
    assert formatted("%d", "BIG") == 0x1001
    assert formatted("%d %d", "INT") == 0x4002


@pytest.mark.parametrize(
    ("block", "put", "look", "take", "end"),
    [("Ring", "A_AddTail", "A_GetHead", "A_RemoveHead", 0), ("Stack", "A_Push", "A_Top", "A_Pop", -1)],
)
def test_buffers_agree_with_a_deque(block, put, look, take, end):
    given = """pWrite := ADR(a), cbWrite := LEN2(ADR(a)), pRead := ADR(b), cbRead := room,
        pBuffer := ADR(m), cbBuffer := 61"""
    body = f"""MEMSET(ADR(b), 0, 81);
        CASE op OF 0: f.{put}({given}); 1: f.{look}({given}); 2: f.{take}({given}); 3: f.A_Reset();
        END_CASE"""
    variables = f"f : FB_Mem{block}Buffer; a, b : STRING; m : ARRAY[1..61] OF BYTE; op : INT; room : UDINT;"
    machine, rng, held = machine_of(twincat_program(variables, body)), random.Random(3), collections.deque()
    main = machine.globals.find("MAIN")
    for number in range(500):
        op, text, room = (
            rng.choices(range(4), [20, 5, 20, 1])[0],
            str(number) * rng.randint(1, 6),
            rng.choice([5, 80]),
        )
        main.write(machine.arena, {"op": op, "a": text, "room": room})
        machine.run("MAIN", 0)
        found = main.read(machine.arena)
        if op == 0 and (ok := sum(len(record) + 4 for record in (*held, text)) <= 61):
            held.append(text)
        elif op in (1, 2) and (ok := bool(held) and len(held[end]) <= room):
            assert (found["b"], found["f"]["cbReturn"]) == (held[end], len(held[end]))
            if op == 2:
                del held[end]
        elif op == 3:
            ok = not held.clear()
        state = [found["f"][name] for name in ("bOk", "nCount", "cbSize")]
        assert state == [ok, len(held), sum(len(record) + 4 for record in held)]


def system_time(t):
    parts = t.year, t.month, t.isoweekday() % 7, t.day, t.hour, t.minute, t.second, t.microsecond // 1000
    names = "Year", "Month", "DayOfWeek", "Day", "Hour", "Minute", "Second", "Milliseconds"
    return {f"w{name}": part for name, part in zip(names, parts, strict=True)}


def test_dates_agree_with_pythons(call):
    rng = random.Random(4)
    moments = [
        datetime.datetime(*day, 23, 59, 59, 999_000) for day in ((2000, 2, 29), (2100, 2, 28), (2020, 12, 31))
    ]
    moments += [
        datetime.datetime(1971, 1, 1) + datetime.timedelta(milliseconds=rng.randrange(2**42))
        for _ in range(60)
    ]
    for t in moments:
        ticks, whole = (t - EPOCH_1601) // datetime.timedelta(microseconds=1) * 10, t.replace(microsecond=0)
        halves = {"dwLowDateTime": ticks % 2**32, "dwHighDateTime": ticks >> 32}
        dt, parts, text = f"{t:%Y-%m-%d-%H:%M:%S}", system_time(t), t.isoformat("-", "milliseconds")
        assert (call("SYSTEMTIME_TO_FILETIME64", parts), call("SYSTEMTIME_TO_FILETIME", parts)) == (
            ticks,
            halves,
        )
        assert call("FILETIME64_TO_SYSTEMTIME", ticks) == call("FILETIME_TO_SYSTEMTIME", halves) == parts
        assert call("FILETIME64_TO_DT", ticks) == call("FILETIME_TO_DT", halves) == dt
        assert call("DT_TO_FILETIME64", dt) == ticks - ticks % 10**7
        assert call("FILETIME_TO_SYSTEMTIME", call("DT_TO_FILETIME", dt)) == system_time(whole)
        assert call("DT_TO_SYSTEMTIME", dt) == system_time(whole)
        assert call("SYSTEMTIME_TO_DT", parts) == f"{t + datetime.timedelta(seconds=0.5):%Y-%m-%d-%H:%M:%S}"
        assert (call("SYSTEMTIME_TO_STRING", parts), call("STRING_TO_SYSTEMTIME", text)) == (text, parts)
        assert (call("F_GetWeekOfTheYear", dt), call("F_GetDayOfWeek", dt)) == t.isocalendar()[1:]
        assert call("F_GetDOYOfYearMonthDay", t.year, t.month, t.day) == t.timetuple().tm_yday
        assert call("F_GetMaxMonthDays", t.year, t.month) == calendar.monthrange(t.year, t.month)[1]
        assert call("F_YearIsLeapYear", t.year) == calendar.isleap(t.year)
    for bad in ("2023-02-29-00:00:00.000", "2024-01-01 00:00:00.000", "soon"):
        assert not any(call("STRING_TO_SYSTEMTIME", bad).values())


def test_a_software_clock_runs_on_from_its_setting():
    body = """n := n + 1; unset();
        a(EN := n = 2, PDT := DT#2024-12-31-23:59:59, PMSEK := 990);
        b(EN := n >= 2, PDT := DT_TO_SYSTEMTIME(DT#2024-01-01-00:00:00), PMICRO := 1250);"""
    found = run("a, unset : RTC_EX; b : RTC_EX2; n : INT;", body, scans=5)
    assert [found["a"][name] for name in ("Q", "CDT", "CMSEK")] == [True, "2025-01-01-00:00:00", 20]
    assert (found["b"]["CDT"]["wMilliseconds"], found["b"]["CMICRO"]) == (31, 250)
    assert not found["unset"]["Q"]


def test_the_local_time_is_the_controllers_wall_clock():
    controller = "TYPE C : STRUCT time : LREAL := 1.7E9; END_STRUCT END_TYPE VAR_GLOBAL plc : C; END_VAR"
    body = """n := n + 1; here(START := TRUE); far(NETID := '1.2.3.4.1.1', START := TRUE);
        busy := busy + TO_INT(here.BUSY); local(bEnable := TRUE); idle();"""
    variables = "here, far : NT_GetTime; local, idle : FB_LocalSystemTime; n, busy : INT;"
    machine = machine_of(twincat_program(variables, body, twincat("DUT", "C", controller)))
    machine.run("MAIN", 0, 4, CYCLE)
    found = machine.globals.find("MAIN").read(machine.arena)
    wall = system_time(datetime.datetime.fromtimestamp(1.7e9, datetime.UTC))
    assert found["here"]["TIMESTR"] == found["local"]["systemTime"] == wall
    assert (found["busy"], found["here"]["ERR"], found["far"]["ERR"], found["far"]["ERRID"]) == (
        1,
        False,
        True,
        7,
    )
    assert (found["local"]["bValid"], found["idle"]["bValid"]) == (True, False)


def test_the_standard_counters_count_in_a_word():
    body = """c(LOAD := TRUE, PV := 65534);
        FOR i := 1 TO 6 DO c(LOAD := FALSE, CU := NOT c.CU); END_FOR up(CU := TRUE, PV := 40000);"""
    found = run("c : CTUD; up : CTU; i : INT;", body)
    assert (found["c"]["CV"], found["up"]["CV"], found["up"]["Q"]) == (65535, 1, False)


@pytest.mark.parametrize("target", ["out", "text"])
def test_long_strings_are_edited_as_python_edits_them(target):
    given = {"S": "ADR(text)", "O": "ADR(old)", "N": "ADR(new)", "D": f"ADR({target}), size"}
    edits = {
        "TO_UDINT(REPLACE2({S}, {N}, {D}, 2, at))": lambda t, o, n, k: t[: k - 1] + n + t[k + 1 :],
        "TO_UDINT(INSERT2({S}, {N}, {D}, at))": lambda t, o, n, k: t[:k] + n + t[k:],
        "TO_UDINT(DELETE2({S}, {D}, 2, at))": lambda t, o, n, k: t[: k - 1] + t[k + 1 :],
        "FindAndReplace({S}, {O}, {N}, {D})": lambda t, o, n, k: t.replace(o, n),
        "FindAndDelete({S}, {O}, {D})": lambda t, o, n, k: t.replace(o, ""),
        "FindAndReplaceChar({S}, 'a', 'Z', {D})": lambda t, o, n, k: t.replace("a", "Z"),
        "FindAndDeleteChar({S}, 'a', {D})": lambda t, o, n, k: t.replace("a", ""),
    }
    cases = " ".join(f"{number}: result := {edit.format(**given)};" for number, edit in enumerate(edits))
    variables = "text, old, new, out : STRING; size, at, op, result : UDINT;"
    machine, rng = machine_of(twincat_program(variables, f"CASE op OF {cases} END_CASE")), random.Random(5)
    main = machine.globals.find("MAIN")
    for op, edit in list(enumerate(edits.values())) * 60:
        text, old, new = ("".join(rng.choices("ab", k=rng.randint(*n))) for n in ((0, 12), (1, 2), (0, 3)))
        at, size = rng.randint(1, 14), rng.choice([81, 81 if target == "text" else rng.randint(1, 12)])
        main.write(machine.arena, {"text": text, "old": old, "new": new, "size": size, "at": at, "op": op})
        machine.run("MAIN", 0)
        found, wanted = main.read(machine.arena), edit(text, old, new, at)
        assert found[target] == wanted[: size - 1]
        assert found["result"] == (len(wanted) < size if op < 3 else text.count(old if op < 5 else "a"))


def test_nibbles_and_arrays_of_characters(call):
    assert [call("HEXCHRNIBBLE_TO_BYTE", digit) for digit in ("7", "b", "F", "g", "")] == [
        7,
        11,
        15,
        255,
        255,
    ]
    assert [call("HEXASCNIBBLE_TO_BYTE", code) for code in b"0aG\0"] == [0, 10, 255, 255]
    assert call("MAXSTRING_TO_BYTEARR", "ab") == list(b"ab".ljust(256, b"\0"))
    assert call("BYTEARR_TO_MAXSTRING", [65] * 256) == "A" * 255


def test_a_long_format_and_a_ring_of_strings():
    body = """
        f(pFormatString := ADR('%200d|%200d'), arg1 := F_INT(n), arg2 := F_INT(n), pDstString := ADR(long),
          nDstSize := SIZEOF(long));
        null();
        r.A_AddTail(putValue := 'one', pBuffer := ADR(room), cbBuffer := 17); r.A_AddTail(putValue := 'two');
        r.A_AddTail(putValue := 'four'); refused := NOT r.bOk; r.A_AddTail(bOverwrite := TRUE);
        r.A_GetHead(getValue => a); r.A_RemoveHead(); r.A_RemoveHead(getValue => b);
        r.A_RemoveHead(); empty := NOT r.bOk; r.A_AddTail(); r.A_Reset();"""
    variables = """f, null : FB_FormatString2; n : INT := 7; long : STRING(500); r : FB_StringRingBuffer;
        room : ARRAY[1..17] OF BYTE; a, b : STRING; refused, empty : BOOL;"""
    found = run(variables, body)
    assert (found["long"], found["null"]["nErrId"]) == (f"{7:200}|{7:200}", 0x10000)
    assert [found[name] for name in ("refused", "a", "b", "empty")] == [True, "two", "four", True]
    assert (found["r"]["nCount"], found["r"]["cbSize"]) == (0, 0)


def test_the_libraries_check_with_no_warning():
    units = parse_sources(libraries.sources(libraries.NAMES))
    assert check(units, parse_sources(library.language_sources())).warnings == []
