"""The one interpretation of a catalog's columns, whether they come from a file or from a layer."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ...arrays import Bools, Floats, Ints, Texts
from ...catalog.magnitudes import PLAUSIBLE_RANGE
from ...distinct import is_missing
from ...errors import InputError
from ...progress import Progress
from . import times
from .depths import parse_depths_km
from .headers import header
from .names import candidates, mentions, only_one, ranked
from .time_columns import find_time_columns, origin_times
from .times import TimeRules
from .type_columns import holds_event_types, holds_magnitude_types, vague_type_columns
from .values import is_blank, parse_lengths, parse_numbers, scales_in, unreadable

_LISTED_LINES = 10
_NO_MAGNITUDE = (9.9, 9.99, 99, 99.9, 99.99, 999, 999.9, 9999, 9)  # with either sign

Column = Floats  # numbers, times or text


class EventReader:
    """Finds each role's column by its name, checks the guess against its values, and reads it. None: no such column.

    `chosen` has the user's own columns for "magnitude", "time", "depth" and "type". A file has `lines`, and parameters
    that end in _COLUMN; a layer's end in _FIELD. Of `columns`, only those that are needed are looked up.
    """

    def __init__(
        self,
        columns: Mapping[str, Column],
        chosen: Mapping[str, Sequence[str]],
        progress: Progress,
        lines: Ints | None = None,
    ) -> None:
        self.columns, self.chosen, self.progress, self.lines = columns, chosen, progress, lines
        self.noun = "field" if lines is None else "column"
        self.used: dict[str, list[str]] = {}  # by role
        self.spent: set[str] = set()  # the columns that say no more than was read from them
        self._has_clock = False

    def parameter(self, role: str) -> str:
        return f"{role}_{self.noun}".upper()

    def likely_names(self) -> list[str]:
        """What a layer should fetch in its first pass."""
        names = [name for given in self.chosen.values() for name in given]
        for role in ("magnitude", "depth"):
            names += [] if role in self.chosen else candidates(role, self._free(role))
        free = self._free("type")
        return names + vague_type_columns(free) + candidates("event_type", free) + candidates("magnitude_type", free)

    def time_columns(self) -> dict[str, str]:
        return find_time_columns(self._free("time"), self.parameter("time"), self.chosen.get("time", ()))

    def time_days(self, found: Mapping[str, str], rules: TimeRules | None = None) -> Floats | None:
        """`found` is from `time_columns`."""
        if not found:
            return None
        read = origin_times(found, self.columns, self.progress, rules)
        names = [name for name in self.columns if name in read.used]
        self.use("time", names, spent=not read.unreadable.any())  # or they stay, so that the times can be mended
        if read.unreadable.any():
            self._warn_of_unreadable(read.unreadable, "time", read.example(self.columns))
        # Dates alone all fall on one quarter of an hour, which depends on their zone.
        quarters = np.unique(np.round(read.days[:: max(1, len(read.days) // 1000)] % 1 * 96, 4))
        quarters = quarters[np.isfinite(quarters)]
        self._has_clock = len(quarters) > 1 or bool((quarters % 1).any())
        return read.days

    def magnitudes(self) -> tuple[Floats, Texts | None] | None:
        """From the first of the columns that has a value, with the type that its header or the value states."""
        names = list(self.chosen.get("magnitude") or self._guess("magnitude", _holds_magnitudes))
        if len(names) > 1 and "magnitude" not in self.chosen:
            several = f", or to several in order of preference, such as {names[0]},{names[1]}"
            only_one(
                names, "magnitude", f"Set {self.parameter('magnitude')} to one{several * (self.noun == 'column')}."
            )
        if not names:
            return None
        self.use("magnitude", names, spent=len(names) == 1)
        if len(names) == 1:
            return self.numbers(names[0], "magnitude"), self._scales(names[0])
        magnitude = np.full(len(self.columns[names[0]]), np.nan)
        scale = np.full(len(magnitude), None, dtype=object)
        for name in names:
            numbers, scales = self.numbers(name, "magnitude"), self._scales(name)
            # Agencies with one column per type fill the unused ones with 0.
            rows = np.isnan(magnitude) & is_plausible(numbers) & (numbers != 0)
            magnitude[rows], scale[rows] = numbers[rows], None if scales is None else scales[rows]
        return magnitude, scale

    def magnitude_types(self, stated: Texts | None) -> Texts | None:
        """From a column of their own, else as `stated` with the magnitudes."""
        free = self._free("magnitude_type")
        names = candidates("magnitude_type", free)
        names = names or [name for name in vague_type_columns(free) if holds_magnitude_types(self.columns[name])][:1]
        usual = candidates("magnitude", list(self.columns))
        if stated is not None and usual and not set(usual) & set(self.used["magnitude"]):
            names = []  # the file's types are those of its usual magnitude
        names = list(self.chosen.get("magnitude_type") or names)
        if len(names) != 1:
            return stated
        self.use("magnitude type", names)
        column = self.columns[names[0]]
        return column if stated is None else np.where(is_blank(column), stated, column)

    def event_types(self) -> Texts | None:
        names = self.chosen.get("type") or self._guess("event_type", holds_event_types, self._free("type"))
        if (name := only_one(names, "event type", f"Set {self.parameter('type')}.")) is None:
            return None
        self.use("event type", [name])
        return self.columns[name]

    def depths_km(self, km_per_unit: float | None = None) -> Floats | None:
        names = self.chosen.get("depth") or self._guess("depth", _holds_lengths)
        # The height of the ground or of a station is no depth, and one with no unit could be anything.
        names = names or [name for name in self._guess("elevation", _lies_below_sea_level) if header(name).unit]
        if (name := only_one(names, "depth", f"Set {self.parameter('depth')}.")) is None:
            return None
        self.use("depth", [name])
        column = self.columns[name]
        depth = parse_depths_km(column, name, self.progress, km_per_unit)
        lost = np.isnan(depth)  # placeholders too, which are readable
        lost[lost] = unreadable(column[lost], parse_lengths(column[lost])[0])
        if lost.any():
            self._warn_of_unreadable(lost, "depth", column[lost.argmax()])
        return depth

    def numbers(self, name: str, what: str) -> Floats:
        column = self.columns[name]
        numbers = parse_numbers(column, self.progress)
        if (lost := unreadable(column, numbers)).any():
            self._warn_of_unreadable(lost, what, column[lost.argmax()])
        return numbers

    def report_unused(self, sample: Mapping[str, Column]) -> None:
        """Names the columns that look like a time, a depth or a magnitude. `sample` has some rows of each."""
        used = {name for names in self.used.values() for name in names}
        rest = {name: column for name, column in sample.items() if name not in used and not is_blank(column).all()}
        looks = {
            "time": lambda name: _looks_like_time(name, rest[name], self._has_clock),
            "depth": lambda name: _names_depth(name) and _holds_lengths(rest[name]),
            "magnitude": lambda name: mentions("magnitude", name) and np.isfinite(parse_numbers(rest[name])).any(),
        }
        for role, looks_so in looks.items():
            if names := [name for name in rest if looks_so(name)]:
                is_missed = not self._has_clock if role == "time" else role not in self.used
                value = names[0]
                if role == "time" and self.noun == "column" and role in self.used and times.holds_clocks(rest[value]):
                    value = ",".join([*self.used[role][:1], value])
                (self.progress.warn if is_missed else self.progress.info)(
                    f"Not used, but like a {role}: {', '.join(map(repr, names[:10]))}. "
                    f"To use {'it' if len(names) == 1 else 'one'}, set {self.parameter(role)} to '{value}'."
                )

    def warn_at(self, rows: Bools, problem: str) -> None:
        if rows.any():
            where = "" if self.lines is None else f" ({line_list(self.lines[rows].tolist())})"
            self.progress.warn(f"{counted(rows.sum(), 'event')} {problem}{where}.")

    def _warn_of_unreadable(self, rows: Bools, what: str, example: object) -> None:
        self.warn_at(rows, f"with an unreadable {what}, such as '{str(example)[:60]}', which is left NULL")

    def _free(self, role: str) -> list[str]:
        """The columns that no other role has."""
        taken = [names for other, names in self.chosen.items() if other != role] + list(self.used.values())
        return [name for name in self.columns if not any(name in names for names in taken)]

    def _guess(self, role: str, fits: Callable[[Column], bool], among: Sequence[str] | None = None) -> list[str]:
        """The best names whose values fit. An empty column counts only where no other does."""
        empty: list[str] = []
        for names in ranked(role, self._free(role) if among is None else among):
            blank = [name for name in names if _is_empty(self.columns[name])]
            if fitting := [name for name in names if name not in blank and fits(self.columns[name])]:
                return fitting
            empty += blank
        return empty[:1]

    def use(self, role: str, names: Sequence[str], spent: bool = True) -> None:
        self.used[role] = list(names)
        self.spent.update(names if spent else ())
        self.progress.info(f"Using {self.noun}{'s' * (len(names) > 1)} {', '.join(map(repr, names))} as the {role}.")

    def _scales(self, name: str) -> Texts | None:
        column, scale = self.columns[name], header(name).scale
        named = np.array(scale, dtype=object)
        if column.dtype == object and not is_missing(scales_in(times.written_sample(column))).all():
            own = scales_in(column)
            return np.where(is_missing(own), named, own)
        return None if scale is None else np.broadcast_to(named, column.shape)


def is_plausible(magnitude: Floats) -> Bools:
    return (magnitude > PLAUSIBLE_RANGE[0]) & (magnitude < PLAUSIBLE_RANGE[1])


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def line_list(lines: Sequence[int]) -> str:
    more = f" and {len(lines) - _LISTED_LINES:,} more" if len(lines) > _LISTED_LINES else ""
    return f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:_LISTED_LINES]))}{more}"


def _is_empty(column: Column) -> bool:
    return len(times.written_sample(column)) == 0 and bool(is_blank(column).all())


def _written(column: Column) -> Column:
    """Enough of a column's values to judge it by, also where it has few."""
    sample = times.written_sample(column)
    return sample if len(sample) >= 100 else column[~is_blank(column)]


def _holds_magnitudes(column: Column) -> bool:
    numbers = parse_numbers(_written(column))
    numbers = numbers[np.isfinite(numbers)]
    return len(numbers) > 0 and bool(np.mean(is_plausible(numbers) | np.isin(np.abs(numbers), _NO_MAGNITUDE)) >= 0.5)


def _holds_lengths(column: Column) -> bool:
    return bool(np.isfinite(parse_lengths(_written(column))[0]).any())


def _lies_below_sea_level(column: Column) -> bool:
    return bool(np.mean(parse_lengths(_written(column))[0] < 0) > 0.5)


def _names_depth(name: str) -> bool:
    return mentions("depth", name) or mentions("elevation", name) or header(name).stem == "z"


def _looks_like_time(name: str, column: Column, has_clock: bool) -> bool:
    is_named = mentions("time", name) or mentions("date", name)
    if has_clock and not is_named:
        return False
    texts = times.written_sample(column)
    if column.dtype == object and np.mean([":" in str(text) for text in texts] or [False]) > 0.5:
        try:
            return is_named or times.holds_clocks(texts)
        except InputError:  # a zone with several meanings, which only a time has
            return True
    return is_named and not has_clock
