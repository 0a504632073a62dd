"""Events that a catalog lists twice, as after a merge."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..geometry.planes import EARTH_RADIUS_KM
from ..parallel import slices
from ..progress import Progress
from .events import Catalog

_NEAR_DAYS = 1.01 / 86_400
_NEAR_KM = 5.0
_MOST_BETWEEN = 20  # other events between two twins in time order
_ENOUGH_TO_JUDGE = 20
_CHUNK = 50_000
_SAYING = "are duplicates of another in time, place and magnitude, or nearly so."


def warn_of_duplicates(catalog: Catalog, progress: Progress) -> None:
    """Unless that was done when the catalog was read. A few near twins are normal in any large catalog."""
    if any(_SAYING in warning for warning in catalog.warnings):
        return
    count = np.count_nonzero(is_duplicate(catalog))
    if count >= max(2, 0.002 * len(catalog)):
        progress.warn(
            f"{count:,} of {len(catalog):,} events {_SAYING} They make results look surer than they are. "
            "To leave them out, set REMOVE_DUPLICATES."
        )


def is_duplicate(catalog: Catalog) -> Bools:
    """True for all but the first of each set of twins. Times that lack seconds, or none, need an exact match."""
    minutes = catalog.time_days[:: max(1, len(catalog) // 10_000)] * 1440
    minutes = minutes[np.isfinite(minutes)]
    if len(minutes) == 0 or np.mean(np.abs((minutes + 0.5) % 1 - 0.5) < 1e-4) >= 0.5:
        return _is_repeated(catalog)
    duplicate = np.zeros(len(catalog), dtype=bool)
    suspects = _suspects(catalog)
    order = suspects[catalog.take(suspects).time_order()]
    for part in slices(len(order), _CHUNK):
        rows = order[part.start : part.stop + _MOST_BETWEEN + 1]
        duplicate[rows[_follows_a_twin(catalog.take(rows))]] = True
    if (untimed := np.isnan(catalog.time_days)).any():
        duplicate[untimed] = _is_repeated(catalog.take(untimed))
    return duplicate


def _suspects(catalog: Catalog) -> Ints:
    """The few events that have another close in time and along one line in space, which is quick to check."""
    order = np.argsort(catalog.time_days, kind="stable")
    days = catalog.time_days.take(order)
    is_close = np.diff(days) <= _NEAR_DAYS
    crowded = np.append(is_close, False) | np.append(False, is_close)
    order, days = order[crowded], days[crowded]
    along, suspect = _along_a_line_km(catalog, order), np.zeros(len(order), dtype=bool)
    for part in slices(len(order), _CHUNK):
        own_days, own_along, own = (one[part.start : part.stop + _MOST_BETWEEN + 1] for one in (days, along, suspect))
        for step in range(1, _MOST_BETWEEN + 2):
            is_close = own_days[step:] - own_days[:-step] <= _NEAR_DAYS
            if not is_close.any():
                break
            pairs = is_close & ~(np.abs(own_along[step:] - own_along[:-step]) > 1.01 * _NEAR_KM)
            own[step:] |= pairs
            own[:-step] |= pairs
        else:  # which of a larger crowd were compared depends on the order of the rows
            own |= np.convolve(is_close, np.ones(_MOST_BETWEEN + 2, dtype=bool))
    return order[suspect]


def _along_a_line_km(catalog: Catalog, rows: Ints) -> Floats:
    """No two events are farther apart in this than in space."""
    if not np.isfinite(catalog.longitude).any():
        return 0.8 * catalog.x_km.take(rows) + 0.6 * catalog.y_km.take(rows)
    east, north = (np.radians(one.take(rows), dtype=np.float32) for one in (catalog.longitude, catalog.latitude))
    return EARTH_RADIUS_KM * (0.8 * np.cos(north) * np.sin(east) + 0.6 * np.sin(north))


def _follows_a_twin(events: Catalog) -> Bools:
    """`events` are in time order."""
    days, magnitude, places = events.time_days, events.magnitude, events.cartesian_km()
    found = np.zeros(len(events), dtype=bool)
    for step in range(1, _MOST_BETWEEN + 2):
        is_close = days[step:] - days[:-step] <= _NEAR_DAYS
        if not is_close.any():
            break
        apart = places[step:] - places[:-step]
        is_far = np.einsum("ij,ij->i", apart, apart) >= _NEAR_KM**2
        found[step:] |= is_close & ~is_far & (np.abs(magnitude[step:] - magnitude[:-step]) < 0.25)
    return found


def _is_repeated(catalog: Catalog) -> Bools:
    """Equal values are no evidence without a position, or where all is so coarse that chance gives as many."""
    repeated = _equals_an_earlier(catalog)
    if (count := np.count_nonzero(repeated)) >= _ENOUGH_TO_JUDGE:
        shuffled = replace(catalog, magnitude=np.random.default_rng(0).permutation(catalog.magnitude))
        repeated &= np.count_nonzero(_equals_an_earlier(shuffled)) < count / 2
    return repeated


def _equals_an_earlier(catalog: Catalog) -> Bools:
    repeated = np.ones(len(catalog), dtype=bool)
    repeated[np.unique(catalog.fingerprint(), return_index=True)[1]] = False
    return repeated & (np.isfinite(catalog.longitude) | np.isfinite(catalog.x_km))
