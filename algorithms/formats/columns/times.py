"""Times as days since 1970-01-01 UTC, from one column of dates, text or numbers.

pandas cannot do this job: it has no years before 1677 and no second 60, and it guesses day or month row by row.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

import numpy as np

from ...arrays import Floats, Texts, members_by_group
from ...catalog.dates import MS_PER_DAY, format_date
from ...distinct import factorized
from ...errors import InputError
from ...progress import SILENT, Progress
from .headers import VAGUE_ZONES, ZONE_HOURS
from .values import is_blank, parse_numbers

_CHUNK = 50_000
_LONGEST = 64  # characters
_MONTHS = (
    "jan ene gen oca",
    "feb fev fév şub",
    "mar mär mrz",
    "apr abr avr nis",
    "may mai mag mei",
    "jun juin giu haz",
    "jul juil lug tem",
    "aug ago aoû ağu agu",
    "sep set eyl",
    "oct okt ott out eki",
    "nov kas",
    "dec dez dic déc des ara",
)
# These match a text's shape, in which every digit is 0.
_CLOCK = (
    r"(?P<hour>00?)(?:[:h時时] ?(?P<minute_sign>-?)(?P<minute>00?)"
    r"(?:[:m分] ?(?P<second_sign>-?)(?P<second>00?)(?:[.,:](?P<fraction>0*))?[s秒]?|分)?"
    r"|(?P<packed_minute>00)(?:(?P<packed_second>00)(?:[.,](?P<packed_fraction>0+))?)?|(?<=t00))"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)?"
    rf" ?\(?(?P<zone>{'|'.join((*ZONE_HOURS, *VAGUE_ZONES))})?"
    r" ?(?:(?P<sign>[+−-])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?)?\)?"
)
_DATES = (
    r"(?P<year>0000?)[-/. 年] ?(?P<month>00?)[-/. 月] ?(?P<day>00?)日?",
    r"(?P<era>-)(?P<year>0{1,6})[-/](?P<month>00?)[-/](?P<day>00?)",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
    r"(?P<year>0000)(?:[-/:, ]|\.(?=000\D)|(?=000t))(?P<day_of_year>000)",
    r"(?P<first>00?)(?P<mark>[-/. ])(?P<middle>00?)[-/. ](?P<last>0000|00)",
    r"(?P<day>00?)[-/. ]*(?:de )?(?P<name>[^\W\d]{3,})[-/., ]*(?:de )?(?P<year>0000|00)",
    r"(?P<name>[^\W\d]{3,})[-/. ]+(?P<day>00?)(?:st|nd|rd|th)?[-/, ]+(?P<year>0000)",
    r"(?P<year>0000)[-/. ]+(?P<name>[^\W\d]{3,})[-/. ]+(?P<day>00?)",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?"
_MOMENTS = [re.compile(rf"[' ]*{_WEEKDAY}{date}(?:(?:[t_:.]|[ ,-]+|(?<=日)){_CLOCK})?z?\s*") for date in _DATES]
_MOMENTS.append(
    re.compile(rf"[' ]*{_WEEKDAY}(?P<name>[^\W\d]{{3,}}) +(?P<day>00?) {_CLOCK} (?P<year>0000)\s*")
)  # ctime
_CLOCK_ONLY = re.compile(rf"[' ]*(?=00?[:h時时]|0{{6}}(?:[.,]|$)){_CLOCK}\s*")


class DateOrder(IntEnum):
    DETECT = 0
    DAY_FIRST = 1
    MONTH_FIRST = 2
    YEAR_FIRST = 3


class UnknownTimeUnit(InputError):
    """The times are numbers with no known origin, such as seconds since an experiment began."""


@dataclass(frozen=True)
class TimeRules:
    """What the text itself may leave open."""

    order: DateOrder = DateOrder.DETECT
    utc_offset_hours: float | None = None  # of times that name no zone
    year: int | None = None
    days_per_unit: float | None = None  # of times that are plain numbers
    origin_days: float = 0.0  # from which those count
    likely_order: DateOrder = DateOrder.DETECT  # by the header, where the dates themselves do not show it


def parse_times(column: Texts | Floats, progress: Progress = SILENT, rules: TimeRules | None = None) -> Floats:
    """NaN where there is no time. Times without a zone are UTC."""
    rules = rules or TimeRules()
    if column.dtype.kind == "M":
        days = column.astype("datetime64[ms]").astype(np.int64) / MS_PER_DAY
        return np.where(np.isnat(column), np.nan, days)
    if holds_numbers(column):
        return _from_numbers(parse_numbers(column, progress), progress, rules)
    return _from_texts(column, progress, rules)


def parse_clocks(column: Texts, progress: Progress = SILENT, utc_offset_hours: float | None = None) -> Floats:
    """Times of day such as 17:08:39.2, in days since midnight UTC."""
    return _read(column, None, utc_offset_hours, progress)[0]


def holds_numbers(column: Texts | Floats) -> bool:
    return column.dtype.kind in "fiu" or _mostly_known(parse_numbers(written_sample(column)))


def holds_clocks(column: Texts | Floats) -> bool:
    return column.dtype.kind in "OU" and _mostly_known(parse_clocks(written_sample(column)))


def written_sample(column: Texts | Floats) -> Texts | Floats:
    sample = column[:: max(1, len(column) // 500)]
    return sample[~is_blank(sample)]


def from_calendar(year: Floats, month: Floats, day: Floats) -> Floats:
    """Midnight of each date in the Gregorian calendar, with year 0 for 1 BC; NaN where there is no such date."""
    valid = (np.abs(year) <= 9999) & (month >= 1) & (month <= 12) & (day >= 1)
    valid &= (year == np.floor(year)) & (month == np.floor(month))
    months = np.where(valid, (np.where(valid, year, 0) - 1970) * 12 + month - 1, 0).astype(np.int64)
    start, end = ((months + step).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64) for step in (0, 1))
    return np.where(valid & (day - 1 < end - start), start + day - 1, np.nan)


def from_day_of_year(year: Floats, day: Floats) -> Floats:
    one = np.ones(len(year))
    days = from_calendar(year, one, one) + day - 1
    return np.where((day >= 1) & (days < from_calendar(year + 1, one, one)), days, np.nan)


def from_clock(hour: Floats, minute: Floats, second: Floats) -> Floats:
    """In days. Second 60, minute −1 and the like come from rounding, leap seconds and relocation, and carry over."""
    valid = (hour >= 0) & (hour <= 24) & (minute >= -1) & (minute <= 60) & (second > -60) & (second < 99)
    return np.where(valid, hour / 24 + minute / 1440 + second / 86_400, np.nan)


def from_packed_clock(hhmmss: Floats) -> Floats:
    return np.where(hhmmss % 100 < 61, from_clock(hhmmss // 10_000, hhmmss // 100 % 100, hhmmss % 100), np.nan)


def from_decimal_years(years: Floats) -> Floats:
    whole, one = np.floor(years), np.ones(len(years))
    start = from_calendar(whole, one, one)
    return start + (years - whole) * (from_calendar(whole + 1, one, one) - start)


def with_century(year: Floats, progress: Progress) -> Floats:
    """Two-digit years as the latest such year that is not in the future."""
    this_year = int(np.datetime64("now", "Y").astype(int)) + 1970
    progress.warn(f"The years have two digits. They were read as {this_year - 99} to {this_year}.")
    return np.where(year >= 0, this_year - (this_year - year) % 100, np.nan)


def _mostly_known(values: Floats) -> bool:
    return len(values) > 0 and np.isfinite(values).mean() > 0.5


def _from_numbers(numbers: Floats, progress: Progress, rules: TimeRules) -> Floats:
    if rules.days_per_unit:
        days = rules.origin_days + numbers * rules.days_per_unit
        return np.where(np.abs(days) < 2e6, days, np.nan)
    known = numbers[np.isfinite(numbers)]
    if len(known) == 0:
        return numbers
    low, high = np.sort(known)[[round(share * (len(known) - 1)) for share in (0.01, 0.99)]]
    local = (rules.utc_offset_hours or 0) / 24
    for scale in (1, 10_000, 1_000_000):  # 20190706, 201907060319 or 20190706031953
        if low >= 1e7 * scale and high < 2.2e7 * scale:
            date = numbers // scale
            days = from_calendar(date // 10_000, date // 100 % 100, date % 100)
            days += from_packed_clock(numbers % scale * (1_000_000 // scale)) if scale > 1 else numbers % 1
            if np.isfinite(days).sum() >= 0.95 * len(known):
                return days - local
    if low >= 1_900_001 and high <= 2_100_366 and (known % 1000 < 367).all():
        progress.info("The times are years and days of the year, such as 2019187.")
        return from_day_of_year(numbers // 1000, numbers % 1000) - local
    if low >= 1000 and high <= 2200:
        progress.info("The times are decimal years.")
        return from_decimal_years(numbers) - local
    for name, first, last, epoch in (("spreadsheet", 20_000, 55_000, 25_569), ("MATLAB", 600_000, 770_000, 719_529)):
        if low >= first and high <= last:
            days = np.where((numbers > 0) & (numbers < 2 * last), numbers - epoch - local, np.nan)
            progress.warn(f"The times were read as {name} day numbers, from {format_date(low - epoch)}. Check that.")
            return days
    typical = np.median(np.abs(known))
    for unit, per_second in (("seconds", 1), ("milliseconds", 1e3), ("microseconds", 1e6), ("nanoseconds", 1e9)):
        if 1e8 <= typical / per_second < 5e9:
            progress.info(f"The times are {unit} since 1970.")
            seconds = numbers / per_second
            return np.where(np.abs(seconds) < 6e10, seconds / 86_400, np.nan)
    raise UnknownTimeUnit(
        f"The times are numbers from {low:g} to {high:g}, which are neither decimal years nor counted from 1970. "
        "If they are the time since a mainshock or the like, set TIME_UNIT in Import catalog."
    )


def _from_texts(column: Texts, progress: Progress, rules: TimeRules) -> Floats:
    offset = rules.utc_offset_hours
    days, open_orders = _read(column, rules.order or DateOrder.DAY_FIRST, offset, progress)
    if DateOrder.YEAR_FIRST in open_orders:
        with_century(np.zeros(0), progress)
    if rules.order or not open_orders - {DateOrder.DAY_FIRST}:
        return days
    readings = {DateOrder.DAY_FIRST: days}
    readings.update({order: _read(column, order, offset, progress)[0] for order in open_orders - set(readings)})
    best, *others = sorted(
        readings, key=lambda order: (-np.isfinite(readings[order]).sum(), order != rules.likely_order, order)
    )
    for other in others:
        only_best = np.isfinite(readings[best]) & np.isnan(readings[other])
        only_other = np.isfinite(readings[other]) & np.isnan(readings[best])
        differs = np.abs(readings[best] - readings[other]) > 0
        # A few mistyped dates among thousands do not make the order doubtful.
        if only_other.sum() * 100 > only_best.sum():
            cause = f"The dates '{column[only_best.argmax()]}' and '{column[only_other.argmax()]}' differ in order"
        elif differs.any() and not only_best.any() and best != rules.likely_order:
            cause = f"Dates such as '{column[differs.argmax()]}' can be read in more than one order of day and month"
        else:
            continue
        raise InputError(f"{cause}. Set DATE_ORDER in Import catalog, or write dates as 2019-07-06.")
    progress.info(f"The dates have the {best.name.lower().replace('_', ' ')}.")
    return readings[best]


def _read(
    column: Texts, order: DateOrder | None, offset: float | None, progress: Progress
) -> tuple[Floats, set[DateOrder]]:
    """The days, and the orders in which some dates could be meant. With no `order` it reads times of day.

    A column has few shapes ("0000-00-00T00:00:00.00"), so each is matched once and its digits are read in bulk.
    """
    days, open_orders = np.full(len(column), np.nan), set()
    for start in range(0, len(column), _CHUNK):
        progress.check()
        texts = column[start : start + _CHUNK].astype(f"U{_LONGEST}")
        characters = texts.view(np.uint32).reshape(len(texts), _LONGEST)
        width = 1 + int(np.flatnonzero(characters.any(axis=0)).max(initial=0))
        characters = characters[:, :width]
        shapes = np.where((characters >= 48) & (characters <= 57), np.uint32(48), characters)
        codes, distinct = factorized(np.ascontiguousarray(shapes).view(f"U{width}").ravel())
        for shape, rows in zip(distinct, members_by_group(codes, len(distinct))):
            if match := _match(shape, order is None):
                days[start + rows] = _days_of_shape(match, characters[rows], order, offset)
                open_orders |= _open_orders(match.groupdict())
    return days, open_orders


@lru_cache(maxsize=1024)
def _match(shape: str, clock_only: bool) -> re.Match[str] | None:
    shape = re.sub(r"\s", " ", shape.replace("İ", "i").lower())
    matches = (pattern.fullmatch(shape) for pattern in ([_CLOCK_ONLY] if clock_only else _MOMENTS))
    return next(filter(None, matches), None) if len(shape) < _LONGEST else None


def _open_orders(parts: dict[str, str]) -> set[DateOrder]:
    if parts.get("last") == "00":
        return {DateOrder.DAY_FIRST, DateOrder.MONTH_FIRST, DateOrder.YEAR_FIRST}
    # With dots and a full year the day comes first everywhere.
    return {DateOrder.DAY_FIRST, DateOrder.MONTH_FIRST} if parts.get("mark") not in (None, ".") else set()


def _days_of_shape(match: re.Match[str], characters: Floats, order: DateOrder | None, offset: float | None) -> Floats:
    parts = match.groupdict()

    def number(name: str) -> Floats:
        name = name if parts.get(name) else f"packed_{name}"
        start, end = match.span(name) if parts.get(name) else (0, 0)
        value = ((characters[:, start:end] - 48.0) * 10.0 ** np.arange(end - start)[::-1]).sum(axis=1)
        return value / 10.0 ** (end - start) if name.endswith("fraction") else value

    hour = number("hour")
    if parts["half"]:
        hour = np.where(hour <= 12, hour % 12 + 12 * (parts["half"] == "p"), hour)
    if parts["zone"] in VAGUE_ZONES and offset is None and not parts["sign"]:
        raise InputError(
            f"The times are in {parts['zone'].upper()}, which is the name of several zones. "
            "Set UTC_OFFSET in Import catalog."
        )
    zone = ZONE_HOURS.get(parts["zone"], 0 if parts["sign"] else offset or 0)
    zone = zone + (number("zone_hour") + number("zone_minute") / 60) * (1 if parts["sign"] == "+" else -1)
    minute, second = number("minute"), number("second") + number("fraction")
    clock = from_clock(hour, -minute if parts["minute_sign"] else minute, -second if parts["second_sign"] else second)
    clock = np.where(np.abs(zone) <= 14, clock - zone / 24, np.nan)
    if order is None:
        return clock
    if parts.get("day_of_year"):
        return from_day_of_year(number("year"), number("day_of_year")) + clock
    if parts.get("era"):
        return from_calendar(-number("year"), number("month"), number("day")) + clock
    day, month, year = "day", "month", "year"
    if parts.get("first"):
        day, month, year = "first", "middle", "last"
        if order == DateOrder.MONTH_FIRST:
            day, month = month, day
        elif order == DateOrder.YEAR_FIRST:
            day, year = year, day
    years = with_century(number(year), SILENT) if len(parts[year]) <= 2 else number(year)
    months = np.full(len(years), _month(parts["name"])) if parts.get("name") else number(month)
    return from_calendar(years, months, number(day)) + clock


def _month(name: str) -> int:
    return next((number for number, starts in enumerate(_MONTHS, 1) if name.startswith(tuple(starts.split()))), 0)
