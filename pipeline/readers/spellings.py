"""Durations with their units, and the timestamps of particular programs."""

import re
from fractions import Fraction

from pipeline.readers.grid import DAY, HOUR, MINUTE, SECOND

_NUMBER = r"\d{1,15}(?:\.\d{1,12}|,\d\d?)?"
_UNITS = {
    r"(?i:weeks?|wks?)": 7 * DAY,
    r"(?i:days?)|d": DAY,
    r"(?i:hours?|hrs?)|h": HOUR,
    r"(?i:minutes?|mins?)|m": MINUTE,
    r"(?i:seconds?|secs?)|s": SECOND,
    r"(?i:milliseconds?|msecs?)|ms": SECOND // 1000,
}
_WITH_UNITS = re.compile("".join(rf"(?:({_NUMBER}) ?(?:{unit})\.?,? ?)?" for unit in _UNITS))
_ISO_8601 = re.compile(r"P(?:(N)W)?(?:(N)D)?(?:T(?:(N)H)?(?:(N)M)?(?:(N)S)?)?".replace("N", _NUMBER))
# pandas and Python write "1 days 02:03:04", and .NET writes "1.02:03:04".
_DAYS_AND_CLOCK = re.compile(r"(\d{1,6})(?: days?,? \+?|d ?|\.)(\d\d?):([0-5]\d):([0-5]\d(?:\.\d{1,9})?)")
_METRES = re.compile(rf"{_NUMBER} ?m\.?")

_MONTH = r"(?P<month>[a-z]{3})"
_TIME = r"(?P<h>\d\d?)[:.](?P<m>\d\d)(?:[:.](?P<s>\d\d)(?P<fraction>[.,]\d{1,9})?)?(?P<half> ?[ap]m)?"
_ZONE_HOURS = {
    **{"PST": -8, "PDT": -7, "MST": -7, "MDT": -6, "CST": -6, "CDT": -5, "EST": -5, "EDT": -4},
    **{"WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "JST": 9, "AEST": 10, "AEDT": 11},
}
_ZONE = rf"(?: ?(?P<zone>Z|UTC|GMT|{'|'.join(_ZONE_HOURS)}|[+-]\d\d(?::?\d\d)?))?"
_DIGITS_OF_TIME = r"(?P<h>\d\d)(?P<m>\d\d)(?:(?P<s>\d\d)(?P<fraction>[.,]\d{1,9})?)?"
_HALF_DAY = re.compile(r"(\d\d?)(?:\.(\d\d))? ?([ap]\.?m\.?)", re.IGNORECASE)
_WITH_H = re.compile(r"(\d\d?) ?h ?([0-5]\d)")
_STAMPS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        # ctime: Wed Jan 31 09:00:00 2024
        rf"(?:[a-z]{{3}},? +)?{_MONTH} +(?P<day>\d\d?) +{_TIME}{_ZONE} +(?P<year>\d{{4}})",
        # SAS: 31JAN2024:09:00:00; Oracle: 31-JAN-24 09.00.00.000000 AM; web servers: 31/Jan/2024:09:00:00 +0100
        rf"(?P<day>\d\d?)[-/]?{_MONTH}[-/]?(?P<year>\d{{4}}|\d\d)(?:[: ]{_TIME}{_ZONE})?",
        # Db2: 2024-01-31-09.00.00
        rf"(?P<year>\d{{4}})-?(?P<month>\d\d)-?(?P<day>\d\d)[-T ]{_TIME}{_ZONE}",
        # ISO 8601's basic form and its kin: 20240131T090000Z, 20240131 0900, 2024-01-31 0900
        rf"(?P<year>(?:19|20)\d\d)-?(?P<month>\d\d)-?(?P<day>\d\d)[-T_ ]{_DIGITS_OF_TIME}{_ZONE}",
    )
]


def spelled_duration(text: str) -> int | None:
    """The nanoseconds in "3 min", "1h 20m", "PT5M12S" or "0 days 00:05:12". None for other text."""
    lengths = list(_UNITS.values())
    match = _WITH_UNITS.fullmatch(text) or _ISO_8601.fullmatch(text)
    if match is None:
        match, lengths = _DAYS_AND_CLOCK.fullmatch(text), [DAY, HOUR, MINUTE, SECOND]
    if match is None or not any(match.groups()) or _METRES.fullmatch(text):
        return None
    total = sum(_times(part, length) for part, length in zip(match.groups(), lengths, strict=False) if part)
    return total if total < 2**63 else None


def _times(number: str, length: int) -> int:
    return int(number) * length if number.isdecimal() else round(Fraction(number.replace(",", ".")) * length)


def respelled_stamp(text: str) -> str:
    """A timestamp of ctime, SAS, Oracle and the like, in a common spelling. Other text stays as it is."""
    match = next((match for form in _STAMPS if (match := form.fullmatch(text))), None)
    if match is None:
        return text
    part = match.groupdict("")
    order = ("day", "month", "year") if part["month"].isalpha() else ("year", "month", "day")
    day = "-".join(part[name] for name in order)
    if not part["h"]:
        return day
    hours = _ZONE_HOURS.get(part["zone"].upper())
    zone = part["zone"] if hours is None else f"{hours:+03}"
    return f"{day} {part['h']}:{part['m']}:{part['s'] or '00'}{part['fraction']}{part.get('half', '')}{zone}"


def respelled_clock(text: str) -> str:
    """9am, 8.50pm or 8h50 with colons. Other text stays as it is."""
    if match := _HALF_DAY.fullmatch(text):
        return f"{match[1]}:{match[2] or '00'}{match[3]}"
    match = _WITH_H.fullmatch(text)
    return f"{match[1]}:{match[2]}:00" if match else text
