"""A threshold for each event, by place and time, above which the catalog is complete.

Events are sorted into groups by the level at which their neighbors were recorded, and each group's pooled magnitudes
give its Mc. The blindness after earthquakes is then added. No event has a say in its own threshold.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Bools, Floats, Ints
from ..catalog.duplicates import is_duplicate
from ..catalog.events import Catalog
from ..catalog.magnitudes import PLAUSIBLE_RANGE, TOLERANCE, Bins, at_or_above, bin_at_or_above
from ..errors import InputError
from ..geometry.grid import Squares
from ..parallel import side_by_side
from ..progress import SILENT, Progress
from .blindness import Blindness, largest_before, raise_after_shocks
from .curves import MISSED_SHARE, DetectionCurves
from .levels import recording_levels

_GROUPS = 24
_LEAST_IN_A_GROUP = 150
_MOST_WEIGHT = 4000  # events; beyond that the curve's own imperfection would decide the fit
_UNITS = ((86_400, "days"), (3600, "hours"), (60, "minutes"), (1, "seconds"))
_ODD_LOW, _ABOVE_LOW = 0.5, 0.3  # a low so far above the group's Mc overrules it, with a threshold so far above itself
_DEPTH_WEIGHT = 2.0  # detection changes faster with depth than across


@dataclass(frozen=True)
class Thresholds:
    """In the catalog's order, on bin centers. Infinite for an event with no time."""

    of_event: Floats
    of_network: Floats  # without the blindness after earthquakes
    blindness: list[Blindness]

    def at_least(self, lowest: Floats) -> Thresholds:
        return Thresholds(np.maximum(self.of_event, lowest), np.maximum(self.of_network, lowest), self.blindness)

    def describe_blindness(self) -> str:
        if not self.blindness:
            return "The catalog shows no loss of small events after earthquakes."
        share, seconds = np.mean(self.of_event > self.of_network), self.blindness[-1].days * 86_400
        unit, name = next(one for one in _UNITS if seconds >= 2 * one[0])
        return (
            f"Small events are missed for about {seconds / unit:.0f} {name} after larger ones, "
            f"which raises the Mc of {share:.0%} of the events."
        )


def typical_at(
    catalog: Catalog, threshold: Floats, cell_km: float, x_km: Floats, y_km: Floats, progress: Progress = SILENT
) -> Floats:
    """The median threshold of the events in each point's cell, or in the nearest cell that has any."""
    known = np.isfinite(threshold)
    cells = Squares.holding(catalog.x_km[known], catalog.y_km[known], cell_km)
    progress.check()
    count, ranked = cells.sum(), threshold[known][np.lexsort((threshold[known], cells.of_point))]
    nearest = cKDTree(np.column_stack([cells.x, cells.y])).query(np.column_stack([x_km, y_km]))[1]
    return ranked[np.cumsum(count) - (count + 1) // 2][nearest]


def event_thresholds(
    catalog: Catalog,
    bins: Bins,
    missed_share: float = MISSED_SHARE,
    by_depth: bool = False,
    shocks: Catalog | None = None,
    progress: Progress = SILENT,
) -> Thresholds:
    """`catalog` comes from `prepare_catalog`. Without positions, thresholds vary in time alone.

    `by_depth` makes depth a coordinate. `shocks` is the catalog that this one was cut from, since an earthquake
    outside a depth slice or a swath blinds it all the same.
    """
    stage = progress.stages(neighbors=2, fit=1)
    catalog.timed("A threshold for each event")
    order = catalog.time_order()
    order = order[np.isfinite(catalog.time_days[order])]
    # A twin would pass for a shock that hides all below its own magnitude. It takes the threshold of its original.
    is_twin = is_duplicate(catalog)[order]
    events, original = catalog.take(order[~is_twin]), np.cumsum(~is_twin, dtype=np.int32) - 1
    twin_rows = catalog.row[order[is_twin]]
    shocks = None if shocks is None or len(shocks) == len(catalog) else _real_shocks(shocks, twin_rows)
    whole = at_or_above(events.magnitude, bins.floor)
    if not whole.any():
        raise InputError("The magnitudes span less than one step, so there is no b-value. Lower BIN_WIDTH.")
    curves = DetectionCurves(events.magnitude.max(), bins.step, bins.floor, missed_share, exact_b=True)

    def size_of(magnitude: Floats) -> Ints:
        """In classes, of which the floor is the second."""
        return np.clip((magnitude - bins.floor + TOLERANCE) / curves.width + 2, 1, 255).astype(np.int16)

    # Below the floor, magnitudes count as at it: the cut has left few of them, and not at random.
    lifted, size = np.maximum(events.magnitude, bins.floor), size_of(events.magnitude)
    (level, low), largest = side_by_side(
        lambda: recording_levels(lifted, _places(events, by_depth), progress.still()),
        lambda: _largest_before(events, shocks, size_of),
        stage.neighbors,
    )
    groups, calm = _Groups(level), whole
    # Blind spells first pass for a poor network; the second round leaves them out.
    for _ in stage.fit.each(range(2)):
        pooled = groups.thresholds(events.magnitude, calm, curves)
        is_odd = low > pooled + _ODD_LOW
        network = size_of(np.where(is_odd, low + _ABOVE_LOW, pooled))
        raised, blindness = raise_after_shocks(size, network, largest, curves.width)
        calm = whole & ~is_odd & (raised == network)
        if not blindness:
            break
    of_event, of_network = np.full((2, len(catalog)), np.inf)
    of_size = bin_at_or_above(np.round(bins.floor + (np.arange(raised.max() + 1) - 2) * curves.width, 9), bins.step)
    of_event[order], of_network[order] = of_size[raised[original]], of_size[network[original]]
    return Thresholds(of_event, of_network, blindness)


def _places(events: Catalog, by_depth: bool) -> Floats:
    places = np.column_stack([events.x_km, events.y_km]) if np.isfinite(events.x_km).any() else events.cartesian_km()
    if by_depth:
        places = np.column_stack([places[:, :2], _DEPTH_WEIGHT * events.depth_km])
    places[~np.isfinite(places)] = 0
    return places


def _real_shocks(shocks: Catalog, twin_rows: Ints) -> Catalog:
    """In time order. Twins, and events whose magnitude is unknown, hide nothing."""
    shocks, (lowest, highest) = shocks.timed("").chronological(), PLAUSIBLE_RANGE
    is_real = (shocks.magnitude < highest) & ~np.isin(shocks.row, twin_rows)
    return replace(shocks, magnitude=np.where(is_real, shocks.magnitude, lowest))


def _largest_before(events: Catalog, shocks: Catalog | None, size_of: Callable[[Floats], Ints]) -> list[Ints]:
    if shocks is None:
        return largest_before(events.time_days, size_of(events.magnitude), _places(events, False))
    position = np.zeros(int(shocks.row.max()) + 1, dtype=np.int64)
    position[shocks.row] = np.arange(len(shocks))
    return [one[position[events.row]] for one in _largest_before(shocks, None, size_of)]


class _Groups:
    """Of equally many events by their level, with smaller ones at both ends, where levels lie far apart."""

    def __init__(self, level: Floats) -> None:
        count = int(np.clip(len(level) // (2 * _LEAST_IN_A_GROUP), 1, _GROUPS))
        tail = 0.5 ** np.arange(1, 12) / count
        tail = tail[tail * len(level) >= _LEAST_IN_A_GROUP]
        shares = np.unique(np.concatenate([[0], tail[:2], np.arange(1, count) / count, 1 - tail, [1]]))
        ranked = np.sort(level)
        edges, typical = (
            ranked[(at * (len(level) - 1)).astype(np.int64)] for at in (shares, 0.25 * shares[:-1] + 0.75 * shares[1:])
        )
        self._count, self._of_event = len(typical), np.searchsorted(edges[1:-1], level, side="right")
        self._beyond = np.maximum(level - typical[self._of_event], 0)

    def thresholds(self, magnitude: Floats, used: Bools, curves: DetectionCurves) -> Floats:
        histograms = curves.histograms(magnitude[used], self._of_event[used], self._count)
        counts = histograms.sum(axis=1, keepdims=True)
        histograms *= _MOST_WEIGHT / np.maximum(counts, _MOST_WEIGHT)
        curves.learn_prior(histograms, self._count)
        mc = curves.mc_and_sd(histograms)[0]
        mc[1:-1] = np.median([mc[:-2], mc[1:-1], mc[2:]], axis=0)
        mc = np.where(counts[:, 0] >= _LEAST_IN_A_GROUP / 5, mc, np.maximum.accumulate(mc))
        # In a wide group, the events of a higher level need a higher threshold than the pooled one.
        return mc[self._of_event] + (mc > curves.mc[0])[self._of_event] * (self._beyond + curves.width / 2)
