"""Times that are written as plain numbers: 0850, 8.50, 20240131095800 and a spreadsheet's day counts."""

import math
from datetime import date

import numpy as np

from pipeline.readers.grid import DAY, SECOND, BadCell, Bools
from pipeline.readers.numerals import decimal_places
from pipeline.readers.times import EPOCH
from sim.arrays import Floats, Ints

_EXCEL_EPOCH = date(1899, 12, 30).toordinal()
_STAMP_DIGITS = 14  # YYYYMMDDhhmmss


def looks_like_excel_dates(values: Floats, name: str) -> bool:
    """Whether numbers may be a spreadsheet's day counts, for 1990 to 2050, that lost their date format."""
    if not len(values) or values.min() < 32_874 or values.max() > 55_153:
        return False
    return decimal_places(values) not in range(4) or "date" in name.lower()


def from_excel_days(values: Floats, as_dates: bool) -> Ints:
    """A spreadsheet's days, to the second where the decimals written allow that and else to the millisecond."""
    too_large = np.flatnonzero(~(np.abs(values) < 100_000))
    if len(too_large):
        raise BadCell(too_large[0], f"{values[too_large[0]]:g} is no spreadsheet time; leave out time_format=excel")
    places = decimal_places(values)
    seconds = values * 86_400
    slack = 0.0 if places is None else 43_200 / 10**places
    step = 1 if (np.abs(seconds - np.round(seconds)) <= slack).all() else 1000
    ticks = np.round(seconds * step).astype(np.int64) * (SECOND // step)
    return ticks + (_EXCEL_EPOCH - EPOCH) * DAY * as_dates


def from_compact_stamps(values: Floats) -> Ints | None:
    """Instants, if every number spells a date from 1900 to 2099 as YYYYMMDD, perhaps with hh, mm and ss."""
    if not len(values) or not 1e7 < values[0] < 1e14 or not np.array_equal(values, np.floor(values)):
        return None
    digits = len(str(int(values[0])))
    numbers = values * 10.0 ** (_STAMP_DIGITS - digits)
    if digits % 2 or not 1900e10 < numbers.min() <= numbers.max() < 2100e10:
        return None
    dates, clocks = np.divmod(numbers.astype(np.int64), 10**6)
    year, month, day = _in_pairs(dates)
    hour, minute, second = _in_pairs(clocks)
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    is_date = (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
    if not (is_date & (hour < 24) & (minute < 60) & (second < 60)).all():
        return None
    return days.astype(np.int64) * DAY + (hour * 3600 + minute * 60 + second) * SECOND


def from_clock_digits(values: Floats, form: str, padded: bool) -> Ints:
    """Numbers such as 850, 8.50 and 85030 as h:mm, h:mm:ss or mm:ss. `padded` says that some have leading zeros."""
    spelled, has_seconds = _clock_digits(values, padded)
    bad = np.flatnonzero(~_spell_clocks(spelled, has_seconds))
    if len(bad):
        raise BadCell(bad[0], f"{values[bad[0]]:g} is no time of the form {form}; correct it, or leave out time_format")
    digits = spelled.astype(np.int64)
    if has_seconds:
        hour, minute, second = _in_pairs(digits)
        return (hour * 3600 + minute * 60 + second) * SECOND
    larger, smaller = np.divmod(digits, 100)
    return (larger * 60 + smaller) * (60 if form == "h:mm" else 1) * SECOND


def chance_of_clock_digits(values: Floats, padded: bool = False) -> float | None:
    """How likely plain numbers are to look as much like times of day as these do. None if these do not.

    A clock's last two digits stay under 60, which those of other numbers do three times in five.
    """
    if not len(values) or values.min() < 0 or values.max() > 240_000:
        return None
    spelled, has_seconds = _clock_digits(values, padded)
    hours = spelled // (10_000 if has_seconds else 100)
    if not _spell_clocks(spelled, has_seconds).all() or hours.max() > 24:
        return None
    if padded:
        return 0.0
    distinct = np.unique(spelled[hours > 0]).astype(np.int64)
    if np.median(hours) < 1 or len(np.unique(hours[hours > 0])) < 2:
        return None
    chance = _chance_under_sixty(distinct % 100)
    if has_seconds:
        chance *= _chance_under_sixty(np.unique(distinct // 100) % 100)
    return chance if chance < 1 else None


def _chance_under_sixty(endings: Ints) -> float:
    """For endings on their own grid: multiples of 50, say, are always under 60."""
    endings = endings[endings > 0]
    step = math.gcd(100, *np.unique(endings).tolist())
    return (math.ceil(60 / step) / (100 / step)) ** len(endings)


def _clock_digits(values: Floats, padded: bool) -> tuple[Floats, bool]:
    """The digits without their point, so 850 for 8.50, and whether they end in seconds."""
    values = np.clip(values, -1, 1e9)
    are_whole = np.array_equal(values, np.floor(values))
    if not are_whole or (values.max() <= 24 and not padded):
        return np.round(values * 100, 6), False
    return values, bool(np.median(values) >= 10_000)


def _spell_clocks(spelled: Floats, has_seconds: bool) -> Bools:
    valid = (spelled >= 0) & (spelled < 1e7) & (spelled == np.floor(spelled)) & (spelled % 100 < 60)
    return valid & (spelled // 100 % 100 < 60) if has_seconds else valid


def _in_pairs(digits: Ints) -> tuple[Ints, Ints, Ints]:
    """20240131 as 2024, 1 and 31."""
    return digits // 10_000, digits // 100 % 100, digits % 100
