"""The catalog as columns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Bools, Floats, Ints, Texts
from ..errors import InputError
from ..frames import data_frame
from ..geometry.planes import WorkingPlane, sphere_km
from ..parallel import slices
from .dates import to_datetimes

DAYS_PER_YEAR = 365.25
_CHUNK = 50_000


@dataclass(frozen=True)
class Catalog:
    """Events as equally long arrays. Build one with `Catalog.of`; what is unknown is NaN or ""."""

    magnitude: Floats
    x_km: Floats  # in the working plane
    y_km: Floats
    longitude: Floats
    latitude: Floats
    time_days: Floats  # since 1970-01-01 UTC
    depth_km: Floats
    magnitude_type: Texts
    row: Ints  # position in the source, to look up its other columns
    dropped: Mapping[str, int] = field(default_factory=dict)  # events left out so far, by reason
    warnings: tuple[str, ...] = ()  # from reading it, for results to carry
    plane: WorkingPlane | None = None  # of `x_km` and `y_km`, once the catalog is placed on one

    @classmethod
    def of(cls, magnitude: ArrayLike, **columns: ArrayLike | None) -> Catalog:
        magnitude = np.asarray(magnitude, dtype=float)
        if magnitude.ndim != 1:
            raise InputError("The magnitudes must be a one-dimensional array with one value per event.")
        # Absent columns are broadcast, so they take no memory.
        values: dict[str, Any] = {name: np.broadcast_to(np.nan, magnitude.shape) for name in _COLUMNS}
        values["magnitude"] = magnitude
        values["magnitude_type"] = np.broadcast_to(np.array("", dtype=object), magnitude.shape)
        values["row"] = np.arange(len(magnitude))
        for name, column in columns.items():
            if column is not None:
                if np.shape(column) != magnitude.shape:
                    raise InputError(f"{name} needs one value for each of the {len(magnitude):,} magnitudes.")
                values[name] = np.asarray(column, dtype=values[name].dtype)
        return cls(**values)

    def __len__(self) -> int:
        return len(self.magnitude)

    def to_frame(self) -> Any:
        """The known columns as a pandas data frame. `take` selects by a mask made from it."""
        columns = {name: getattr(self, name) for name in _COLUMNS if getattr(self, name).strides != (0,)}
        return data_frame({"time": to_datetimes(columns.pop("time_days", self.time_days)), **columns})

    def take(self, which: Ints | Bools) -> Catalog:
        """A subset or reordering, not counted as dropped."""
        which = np.asarray(which)
        index = np.flatnonzero(which) if which.dtype == bool else which
        taken: dict[str, Any] = {name: _take(getattr(self, name), index) for name in _COLUMNS}
        return replace(self, **taken)

    def keep(self, wanted: Bools, reason: str) -> Catalog:
        """The wanted events, with the others counted under `reason` (such as "below Mc")."""
        count = len(self) - int(np.count_nonzero(wanted))
        if count == 0:
            return self
        dropped = {**self.dropped, reason: self.dropped.get(reason, 0) + count}
        return replace(self.take(wanted), dropped=dropped)

    def dropped_summary(self) -> str:
        return "; ".join(f"{reason}: {count:,}" for reason, count in self.dropped.items()) or "none"

    def require_events(self, remedy: str) -> Catalog:
        if len(self) == 0:
            raise InputError(f"No events are left to work with (dropped: {self.dropped_summary()}). {remedy}")
        return self

    def on_plane(self) -> Catalog:
        return self.keep(np.isfinite(self.x_km + self.y_km), "no geometry").require_events("Check the coordinates.")

    @property
    def has_times(self) -> bool:
        return bool(np.isfinite(self.time_days).any())

    def magnitude_type_shares(self) -> dict[str, float]:
        """Among the events that name one, the commonest first. Letter case counts only in mB, which is not mb."""
        counts: Counter[str] = Counter()
        for name, count in Counter(self.magnitude_type[:: max(1, len(self) // 1_000_000)].tolist()).items():
            if isinstance(name, str) and name.strip():
                counts["mB" if name.strip() == "mB" else name.strip().casefold()] += count
        total = sum(counts.values())
        return {name: count / total for name, count in sorted(counts.items(), key=lambda item: (-item[1], item[0]))}

    def timed(self, purpose: str) -> Catalog:
        """The events that have a time, which `purpose` (such as "b-positive") needs."""
        if not self.has_times:
            raise InputError(f"{purpose} needs event times, and the catalog has none. Set TIME_FIELD.")
        return self.keep(np.isfinite(self.time_days), "no time")

    def time_order(self) -> Ints:
        """Positions by time, whatever the order of the rows.

        Ties are broken by a hash of the event: sorting them by magnitude would bias b-positive.
        """
        order = np.argsort(self.time_days, kind="stable")
        equal = np.diff(self.time_days[order]) == 0
        tied = np.flatnonzero(np.append(equal, False) | np.append(False, equal)) if len(self) else order
        # The time's rank and the hash's leading bits in one key, which sorts several times faster than two.
        rank, bits = np.append(0, np.cumsum(~equal))[tied].astype(np.uint64), len(self).bit_length() + 1
        key = (rank << np.uint64(64 - bits)) | (self.fingerprint(order[tied]) >> np.uint64(bits))
        order[tied] = order[tied][np.argsort(key, kind="stable")]
        return order

    def chronological(self) -> Catalog:
        return self.take(self.time_order())

    def cartesian_km(self) -> Floats:
        """Epicenters as rows whose straight-line distances are kilometers, anywhere on Earth."""
        if not np.isfinite(self.longitude).any():
            return np.column_stack([self.x_km, self.y_km])
        return sphere_km(self.longitude, self.latitude)

    def fingerprint(self, which: Ints | None = None) -> Ints:
        """A hash of each event, for an order that does not depend on the rows'."""
        which = np.arange(len(self)) if which is None else which
        hashes, located = np.zeros(len(which), dtype=np.uint64), np.isfinite(_take(self.longitude, which)).any()
        place = (self.longitude, self.latitude) if located else (self.x_km, self.y_km)
        for part in slices(len(which), _CHUNK):
            mixed = hashes[part]
            for column in (self.time_days, self.magnitude, self.depth_km, *place):
                values = column[which[part]]
                mixed ^= np.rint(np.where(np.isfinite(values), values, 0) * 1e5).astype(np.int64).view(np.uint64)
                mixed *= np.uint64(0x9E3779B97F4A7C15)
                mixed ^= mixed >> np.uint64(29)
        return hashes


_COLUMNS = tuple(column.name for column in fields(Catalog) if column.name not in ("dropped", "warnings", "plane"))


def _take(column: Floats, index: Ints) -> Floats:
    if column.strides == (0,) and len(column):
        return np.broadcast_to(column[:1].reshape(()), index.shape)
    return column[index]
