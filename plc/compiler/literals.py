"""The values of literals. Each function raises `ValueError` with the reason for a bad one."""

from __future__ import annotations

import datetime
import math
import re
from fractions import Fraction

MAX_DIGITS = 400  # of a number, with its sign and its base
SECOND = 10**9
DAY = 86_400 * SECOND
EPOCH = datetime.date(1970, 1, 1)
UNITS = {"d": DAY, "h": 3600 * SECOND, "m": 60 * SECOND, "s": SECOND, "ms": 10**6, "us": 1000, "ns": 1}

_ESCAPES = {"$": "$", "'": "'", '"': '"', "L": "\n", "N": "\n", "P": "\f", "R": "\r", "T": "\t"}
_DURATION_PART = re.compile(r"(\d+(?:\.\d+)?)(ms|us|ns|d|h|m|s)")


def number(text: str) -> int | float:
    digits = text.replace("_", "")
    if len(digits) > MAX_DIGITS:
        raise ValueError("it has too many digits")
    if "#" in digits:
        base, _, digits = digits.partition("#")
        if abs(int(base)) not in (2, 8, 10, 16):
            raise ValueError("the base must be 2, 8, 10 or 16")
        if not digits or any(int(digit, 36) >= abs(int(base)) for digit in digits):
            raise ValueError(f"it is not a number in base {base}")
        value = int(digits, abs(int(base))) * (-1 if base.startswith("-") else 1)
    elif digits.lstrip("+-").isdigit():
        value = int(digits)
    elif math.isinf(real := float(digits)):
        raise ValueError("it is too large for LREAL")
    else:
        return real
    if not -(2**63) <= value < 2**64:
        raise ValueError("it does not fit in 64 bits")
    return value


def duration(text: str) -> int:
    """Nanoseconds in `1h30m`, `-2.5s` and the like."""
    return _in_range(_nanoseconds(text))


def long_duration(text: str) -> int:
    """As `duration`, up to the most that an unsigned LTIME holds."""
    if not -(2**63) <= (total := _nanoseconds(text)) < 2**64:
        raise ValueError("it is beyond the 584 years that 64 bits of nanoseconds hold")
    return total


def _nanoseconds(text: str) -> int:
    body = text.lower().replace("_", "").lstrip("+-")
    if not body or _DURATION_PART.sub("", body):
        raise ValueError("write a duration like T#1h30m, T#2.5s or T#10ms")
    total = round(sum(Fraction(amount) * UNITS[unit] for amount, unit in _DURATION_PART.findall(body)))
    return -total if text.startswith("-") else total


def date(text: str) -> int:
    """Nanoseconds from 1970 to `2024-02-29`."""
    match = re.fullmatch(r"(\d{1,4})-(\d\d?)-(\d\d?)", text)
    if not match:
        raise ValueError("write a date like D#2024-02-29")
    return _in_range((datetime.date(*map(int, match.groups())) - EPOCH).days * DAY)


def time_of_day(text: str) -> int:
    """Nanoseconds from midnight to `23:59:30.5`."""
    match = re.fullmatch(r"(\d\d?):(\d\d?)(?::(\d\d?(?:\.\d+)?))?", text)
    if not match or int(match[1]) > 23 or int(match[2]) > 59 or Fraction(match[3] or 0) >= 60:
        raise ValueError("write a time of day like TOD#23:59:30.5")
    return round((int(match[1]) * 3600 + int(match[2]) * 60 + Fraction(match[3] or 0)) * SECOND)


def date_and_time(text: str) -> int:
    day, _, time = text.rpartition("-")
    return _in_range(date(day) + time_of_day(time))


def _in_range(nanoseconds: int) -> int:
    if not -(2**63) <= nanoseconds < 2**63:
        raise ValueError("it is beyond the 292 years that 64 bits of nanoseconds hold")
    return nanoseconds


def string(text: str) -> str:
    """The characters of a quoted literal: 'narrow' (Windows-1252) or "wide"."""
    wide = text[0] == '"'

    def unescape(match: re.Match[str]) -> str:
        code = match[1]
        if len(code) > 1:
            return chr(int(code, 16)) if wide else decode_narrow(bytes.fromhex(code))
        if code.upper() not in _ESCAPES:
            raise ValueError(f"${code} is not an escape; write $$ for a dollar sign")
        return _ESCAPES[code.upper()]

    return re.sub(rf"\$([0-9A-Fa-f]{{{4 if wide else 2}}}|.)", unescape, text[1:-1])


# Windows-1252, with its five unassigned bytes standing for themselves so that any bytes round-trip.
NARROW = "".join(bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(256))
_NARROW_CODES = {character: code for code, character in enumerate(NARROW)}


def decode_narrow(data: bytes) -> str:
    return data.decode("latin-1").translate(NARROW)


def encode_narrow(text: str) -> bytes:
    try:
        return bytes(_NARROW_CODES[character] for character in text)
    except KeyError as error:
        raise ValueError(f"STRING holds Windows-1252, which has no {error}; use a WSTRING") from None


TEMPORAL = {
    "TIME": duration,
    "LTIME": duration,
    "unsigned LTIME": long_duration,
    "DATE": date,
    "TOD": time_of_day,
    "DT": date_and_time,
}
TEMPORAL_PREFIXES = {
    **dict.fromkeys(["T", "TIME"], "TIME"),
    **dict.fromkeys(["LT", "LTIME"], "LTIME"),
    **dict.fromkeys(["D", "DATE", "LD", "LDATE"], "DATE"),
    **dict.fromkeys(["TOD", "TIME_OF_DAY", "LTOD", "LTIME_OF_DAY"], "TOD"),
    **dict.fromkeys(["DT", "DATE_AND_TIME", "LDT", "LDATE_AND_TIME"], "DT"),
}
