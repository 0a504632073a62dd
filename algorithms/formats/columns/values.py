"""Numbers, coordinates and lengths from a column as it was stored."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable

import numpy as np

from ...arrays import Bools, Floats, Texts
from ...distinct import distinct_values, factorized, is_missing
from ...progress import SILENT, Progress
from .headers import SCALES, header

KM_PER_UNIT = {
    **dict.fromkeys(
        ("km", "kms", "kilometer", "kilometers", "kilometre", "kilometres", "км", "χμ", "千米", "公里"), 1.0
    ),
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres", "м", "米"), 0.001),
    **dict.fromkeys(("ft", "feet"), 0.0003048),
    "miles": 1.609344,
}

_CHUNK = 50_000
_BLANK = re.compile(r"-{0,3}|-\.-|[–—.?*]|#?n/a|na[nt]?|null|none|不明|\\n")
_LETTER = re.compile(r"[^\W\d]")
_LENGTH = re.compile(r"(.*\d\.?) ?(?:([^\W\d]+)\.?)?[ *]*")
_NUMBER = re.compile(
    r"(?:m[a-z]{0,3} ?)?([+-]?) ?(\d[\d.,' ]*|[.,]\d+)((?:[ed][+-]?\d+)?) ?"
    r"(?:km|°|[(\[]?m[lwbsdcj][a-z]{0,3}[)\]]?)?",
    re.ASCII,
)
_THOUSANDS = re.compile(r"(?<=\d)[.,](?=\d{3}$)")
_GROUPED = re.compile(r"\d{1,3}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_ANGLE = re.compile(
    r"([nsew]?) ?([+-]?)(\d+(?:\.\d*)?)(?:[°od: ] ?(\d+(?:\.\d*)?)(?:['′’m: ] ?(\d+(?:\.\d*)?))?)?[°o'′’\"” ]*([nsew]?)"
)


def parse_numbers(column: Texts | Floats, progress: Progress = SILENT) -> Floats:
    """NaN where there is no number. A single comma is a decimal comma."""
    return _parse(column, _number, progress)


def parse_degrees(column: Texts | Floats, progress: Progress = SILENT) -> Floats:
    """As `parse_numbers`, and also with hemisphere letters, minutes and seconds."""
    return _parse(column, _degrees, progress)


def parse_lengths(column: Texts | Floats, progress: Progress = SILENT) -> tuple[Floats, Floats]:
    """The numbers, and the kilometers per unit of those that carry a unit ("120 m"), else NaN."""
    numbers = _parse(column, lambda text: _number(_length(text)[0]), progress)
    if column.dtype.kind not in "OU" or not _LETTER.search("".join(map(str, distinct_values(column)))):
        return numbers, np.full(len(column), np.nan)
    return numbers, by_distinct(column, lambda text: _length(text)[1], math.nan)


def scales_in(magnitudes: Texts) -> Texts:
    """The type that each value such as "2.4 ML" carries, or None."""

    def scale(text: str) -> str | None:
        match = re.search("m[a-z]+", plain(text))
        return SCALES.get(match[0]) if match else None

    return by_distinct(magnitudes, scale, None)


def is_blank(column: Texts | Floats) -> Bools:
    """Where a column says "no value", in any usual spelling."""
    if column.dtype.kind not in "OU":
        return is_missing(column)
    return by_distinct(column, lambda text: bool(_BLANK.fullmatch(text.strip().casefold())), True)


def unreadable(column: Texts | Floats, parsed: Floats) -> Bools:
    """Where something was written, but `parsed` has no value."""
    lost = np.isnan(parsed)
    lost[lost] = ~is_blank(column[lost])
    return lost


def without_digit_groups(column: Texts | Floats, name: str, progress: Progress) -> Texts | Floats:
    """Among meters, 2,204 beside 950 is two thousand: decimals would be on all values, or vary in number."""
    sample = column[:: max(1, len(column) // 500)].tolist() if column.dtype == object else []
    texts = [text for text in sample if isinstance(text, str) and text]
    grouped = [text for text in texts if re.fullmatch(r"-?[1-9]\d{0,2}[.,]\d{3}", text)]
    bare = [text for text in texts if re.fullmatch(r"-?\d{1,3}", text)]
    in_meters = KM_PER_UNIT.get(header(name).unit, 1) < 1
    if grouped and len(grouped) + len(bare) == len(texts):
        beside_hundreds = any(len(text.lstrip("-")) == 3 for text in bare)
        if in_meters and beside_hundreds:
            progress.warn(f"The mark in values of '{name}' such as '{grouped[0]}' was read as one of thousands.")
            return np.array([text and _THOUSANDS.sub("", text) for text in column], dtype=object)
        if "," in grouped[0] and (in_meters or beside_hundreds):
            progress.warn(f"'{grouped[0]}' in '{name}' was read as a decimal. If it means thousands, remove the marks.")
    return column


def _parse(column: Texts | Floats, read: Callable[[str], float], progress: Progress) -> Floats:
    if column.dtype.kind == "M":
        return np.full(len(column), np.nan)
    if column.dtype.kind not in "OU":
        numbers = column.astype(float, copy=False)
    else:
        numbers = np.empty(len(column))
        for start in range(0, len(column), _CHUNK):
            progress.check()
            numbers[start : start + _CHUNK] = _parse_texts(column[start : start + _CHUNK], read)
    infinite = np.isinf(numbers)
    return np.where(infinite, np.nan, numbers) if infinite.any() else numbers


def _parse_texts(texts: Texts, read: Callable[[str], float]) -> Floats:
    try:
        if "_" not in "".join(texts.tolist()):  # Python reads 1_0 as 10
            return texts.astype(float)
    except (TypeError, ValueError):
        pass
    return by_distinct(texts, read, math.nan)


def by_distinct(column: Texts, read: Callable[[str], object], missing: object) -> Floats:
    codes, distinct = factorized(column)
    return np.array([*(read(str(value)) for value in distinct), missing])[codes]


def plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:100]).replace("−", "-").replace("–", "-").strip("'\" \t").casefold()


def _number(text: str) -> float:
    match = _NUMBER.fullmatch(plain(text).replace("’", "'"))
    if not match:
        return math.nan
    sign, digits, exponent = match[1], match[2].strip(), match[3].replace("d", "e")
    if not re.fullmatch(r"\d*[.,]?\d*", digits):
        grouped = _GROUPED.fullmatch(digits)
        if not grouped:
            return math.nan
        digits = digits.replace(grouped[1], "")
    return float(sign + digits.replace(",", ".") + exponent)


def _length(text: str) -> tuple[str, float]:
    """The number as written, and its unit in km. Bulletins mark a fixed depth with f, G or a star."""
    match = _LENGTH.fullmatch(plain(text))
    if match and (match[2] in KM_PER_UNIT or match[2] in (None, "f", "g")):
        return match[1], KM_PER_UNIT.get(match[2], math.nan)
    return text, math.nan


def _degrees(text: str) -> float:
    if not math.isnan(number := _number(text)):
        return number
    match = _ANGLE.fullmatch(plain(text).replace(",", "."))
    # A final O is west in Spanish and French, but east in German.
    if not match or text.strip().endswith(("O", "o")):
        return math.nan
    before, sign, degrees, minutes, seconds, after = match.groups("0")
    contradicts = (before and after) or (sign == "-" and before + after in ("n", "e"))
    if contradicts or max(float(minutes), float(seconds)) > 60:
        return math.nan
    size = float(degrees) + float(minutes) / 60 + float(seconds) / 3600
    return -size if sign == "-" or before + after in ("s", "w") else size
