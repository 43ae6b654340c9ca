"""Clock values, dates and timestamps, as exact integer nanoseconds."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
from functools import cache

import numpy as np

from pipeline.readers.grid import DAY, SECOND, Ambiguous, BadCell, quote
from pipeline.readers.options import ReadOptions
from pipeline.readers.spellings import respelled_clock, respelled_stamp, spelled_duration
from sim.arrays import Ints

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
_DATE = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)"
    rf"|\d\d?[-/. ]+{MONTH}[-/, ]+(?:\d{{4}}|\d\d)|{MONTH} +\d\d?,? +\d{{4}}"
)
CLOCK = re.compile(r"(\d{1,5}):([0-5]\d)(?::([0-5]\d))?(?:[.,](\d{1,9}))?(?: ?([ap])\.?m\.?)?", re.IGNORECASE)
TIMESTAMP = re.compile(
    rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?({_DATE})"
    r"(?:(?:T|,? +)(\d\d?:\d\d(?::\d\d)?)(?:(?<=:\d\d:\d\d)[.,](\d{1,9}))?(?: ?([ap])\.?m\.?)?"
    r"(?: ?(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?))?)?",
    re.IGNORECASE,
)
_ISO_LINES = re.compile(r"(?:(?:19|20)\d\d-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?\n)++", re.ASCII)
_ALL_PAIRS = re.compile(r"\d\d[-/.]\d\d[-/.]\d\d")
YEARS = range(1678, 2262)  # what int64 nanoseconds hold
EPOCH = date(1970, 1, 1).toordinal()


def parse_clocks(texts: Sequence[str], options: ReadOptions, note: Callable[[str], None]) -> Ints:
    """Durations or times of day, written h:mm:ss, mm:ss or h:mm, or with their units."""
    parts, values = {}, {}
    for index, text in enumerate(texts):
        if text in parts or text in values:
            continue
        match = CLOCK.fullmatch(text) or CLOCK.fullmatch(respelled_clock(text))
        if match and not (match[5] and int(match[1]) > 12):
            parts[text] = match.groups()
        elif (length := spelled_duration(text)) is not None:
            values[text] = length
        else:
            raise BadCell(index, f"{quote(text)} is not a time like 1:02:03; correct it, or name it in missing=")
    short = {text: int(p[0]) for text, p in parts.items() if not any(p[2:])}
    form = options.time_format
    if short and form not in ("mm:ss", "h:mm"):
        example = next(iter(short))
        are_instants = options.reads_instants
        stopwatch = max(short.values()) > 24 or any(p[3] and not p[2] for p in parts.values())
        if are_instants and not stopwatch and min(short.values()) == 0:
            problem = "may be minutes or hours; set time_format=mm:ss or time_format=h:mm"
            raise Ambiguous(texts.index(example), f"{quote(example)} {problem}")
        form = "h:mm" if are_instants and not stopwatch else "mm:ss"
        note(f"read times like {quote(example)} as {form} (time_format={'mm:ss' if form == 'h:mm' else 'h:mm'} if not)")
    for text, (first, second, third, fraction, half) in parts.items():
        if third or half or (form == "h:mm" and not fraction):
            seconds = _hour(int(first), half) * 3600 + int(second) * 60 + int(third or 0)
        else:
            seconds = int(first) * 60 + int(second)
        values[text] = seconds * SECOND + _nanoseconds(fraction)
    return np.array([values[text] for text in texts], dtype=np.int64)


def parse_timestamps(texts: Sequence[str], dayfirst: bool | None) -> tuple[Ints, Ints | None]:
    """Instants since 1970, and their offsets from UTC if they state any."""
    if _ISO_LINES.fullmatch("\n".join(texts) + "\n"):
        with suppress(ValueError):  # an impossible date, which the loop below locates
            return np.array(texts, dtype="datetime64[ns]").astype(np.int64), None
    dates: dict[str, int] = {}  # each distinct date, and the first index that has it
    date_at, times, offsets = [], [], []
    time_of_day, utc_offset = cache(_time_of_day), cache(_utc_offset)
    for index, match in enumerate(map(TIMESTAMP.fullmatch, texts)):
        match = match or TIMESTAMP.fullmatch(respelled_stamp(texts[index]))
        if match is None:
            problem = "is not a date and time like 2024-01-31 09:05:00; correct it, or give its pattern in time_format="
            raise BadCell(index, f"{quote(texts[index])} {problem}")
        day, clock, fraction, half, zone = match.groups()
        time = time_of_day(clock, half)
        if time is None:
            raise BadCell(index, f"{quote(texts[index])} has no such time of day; correct it")
        date_at.append(dates.setdefault(day, index))
        times.append(time + _nanoseconds(fraction) if fraction else time)
        if zone:
            offsets.append(utc_offset(zone))
        if 0 < len(offsets) <= index:
            raise Ambiguous(index, f"{quote(texts[index])} mixes times with and without a time zone; use one form")
    days = np.zeros(len(texts), dtype=np.int64)
    days[list(dates.values())] = _day_numbers(dates, dayfirst)
    local = days[date_at] * DAY + np.array(times, dtype=np.int64)
    if not offsets:
        return local, None
    shifts = np.array(offsets, dtype=np.int64)
    return local - shifts, shifts


def _hour(hour: int, half: str | None) -> int:
    return hour % 12 + 12 * (half in "pP") if half else hour


def _nanoseconds(fraction: str | None) -> int:
    return int(fraction.ljust(9, "0")) if fraction else 0


def _time_of_day(clock: str | None, half: str | None) -> int | None:
    hour, minute, second = map(int, f"{clock or '0:00'}:00".split(":")[:3])
    seconds = _hour(hour, half) * 3600 + minute * 60 + second
    valid = minute < 60 and second < 60 and seconds <= 86_400 and not (half and hour > 12)
    return seconds * SECOND if valid else None


def _utc_offset(zone: str) -> int:
    if zone.isalpha():
        return 0
    digits = zone[1:].replace(":", "").ljust(4, "0")
    return (int(digits[:2]) * 3600 + int(digits[2:]) * 60) * SECOND * (-1 if zone[0] == "-" else 1)


def _day_numbers(dates: dict[str, int], dayfirst: bool | None) -> list[int]:
    """Days since 1970. Day and month take one order for the whole column, which some date must prove."""
    orders = (True, False) if dayfirst is None else (dayfirst,)
    dotted = {text for text in dates if "." in text and dayfirst is None}  # by custom these have the day first
    readings = [[_day_number(text, order or text in dotted) for text in dates] for order in orders]
    valid = [[day for day in days if day is not None] for days in readings if None not in days]
    texts = list(dates)
    if not valid:
        text = texts[min(readings, key=lambda days: days.count(None)).index(None)]
        problem = f"is not a date from {YEARS[0]} to {YEARS[-1]} in the column's order of day and month"
        raise BadCell(
            dates[text], f"{quote(text)} {problem}; correct it, name it in missing=, or set dayfirst= or time_format="
        )
    if dayfirst is None:
        _question_the_year(dates, valid[0])
    if valid[0] != valid[-1]:
        text = next(text for text, one, other in zip(texts, *valid, strict=True) if one != other)
        problem = "may have the day or the month first; set dayfirst=true or dayfirst=false"
        raise Ambiguous(dates[text], f"{quote(text)} {problem}")
    return valid[0]


def _question_the_year(dates: dict[str, int], days: list[int]) -> None:
    """24-01-31 may have its year first. Read the wrong way round, a few days spread over years."""
    if not all(_ALL_PAIRS.fullmatch(text) for text in dates):
        return
    year_first = [day for text in dates if (day := _day_number(f"20{text}", True)) is not None]
    if len(year_first) == len(days) and 5 * (max(year_first) - min(year_first)) < max(days) - min(days):
        text, index = next(iter(dates.items()))
        problem = "may have the year first; give the order in time_format=, with %y, %m and %d, or set dayfirst="
        raise Ambiguous(index, f"{quote(text)} {problem}")


def _day_number(text: str, dayfirst: bool) -> int | None:
    first, second, year = re.findall(r"\d+|[^\W\d]+", text.lower())
    if first.isdecimal() and len(first) == 4:
        year, month, day = first, second, year
    elif second.isalpha() or (first.isdecimal() and dayfirst):
        day, month = first, second
    else:
        month, day = first, second
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
    try:
        when = date(century + int(year), _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month), int(day))
    except ValueError:
        return None
    return when.toordinal() - EPOCH if when.year in YEARS else None
