"""How blind a network is after an earthquake, learned from the catalog.

For each of several time spans, events more than some gap below the largest earthquake of that span may be missed. The
gaps are fitted one by one, so no law of recovery is assumed, and a catalog that shows no blindness is given none.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ..arrays import Floats, Ints
from ..exponential import LN10
from ..geometry.partitions import order_by, regions
from ..products import product

_SPAN_RATIO = 4
SPANS_DAYS = _SPAN_RATIO ** np.arange(10.0) * 8 / 86_400  # 8 seconds to 24 days
_REGION_KM = 500.0
_WIDEST_GAP = 6.0
_CURVES = [(share, sd) for share in (0.5, 0.75, 0.9, 0.99) for sd in (0.01, 0.12, 0.25)]  # affected events; blur
_B_FACTORS = np.exp(np.linspace(-0.6, 0.6, 25))
_B_LOG_SD = 0.15  # a low b goes with large shocks, and must not pass for blindness
_MOST_WEIGHT = 500  # events per height of the shock, so that the many small shocks do not outvote the large
# In log likelihood. A small catalog shows its blindness only faintly, so a gap needs more the more events it costs.
_LEAST_EVIDENCE, _EVIDENCE_FOR_ALL = 2.0, 80.0


@dataclass(frozen=True)
class Blindness:
    """Within `days` of an earthquake, events are complete from `gap` below its magnitude."""

    days: float
    gap: float


def largest_before(days: Floats, size: Ints, places: Floats) -> list[Ints]:
    """For events in time order, per span: the largest `size` (1 to 255) in their region within at least that span,
    and at most twice it. 0 is none."""
    region = regions(places, _REGION_KM)
    order = order_by(region)
    # On one clock, with the regions far apart.
    clock = days[order] - days[0] + region[order] * (days[-1] - days[0] + 4 * SPANS_DAYS[-1])
    slot, size, found = (clock / SPANS_DAYS[0]).astype(np.int64), size[order].astype(np.uint8), []
    del region, clock
    so_far = np.empty_like(slot)
    for _ in SPANS_DAYS:
        # With the slot in the leading bits, the running maximum starts anew in each.
        np.maximum.accumulate(np.bitwise_or(np.left_shift(slot, 8, out=so_far), size, out=so_far), out=so_far)
        earlier = np.roll(so_far.astype(np.uint8), 1)
        step = np.subtract(slot[1:], slot[:-1], out=so_far[1:])
        earlier[0], earlier[1:] = 0, earlier[1:] * (step <= 1)
        starts = np.flatnonzero(np.append(True, step != 0))
        largest = np.empty(len(order), dtype=np.uint8)
        largest[order] = np.maximum(earlier, earlier.take(starts).repeat(np.diff(starts, append=len(order))))
        found.append(largest)
        slot //= _SPAN_RATIO
    return found


def raise_after_shocks(size: Ints, threshold: Ints, largest: list[Ints], width: float) -> tuple[Ints, list[Blindness]]:
    """The thresholds with the blindness that the events above them show. All count in classes `width` wide."""
    threshold, laws = threshold.copy(), []
    for span, shock in zip(SPANS_DAYS, largest):
        # No network is blind for so long after so small a shock; the fit would find some other flaw.
        least_gap = max(0.75 * np.log10(span * 720) - 0.7, -0.3)
        complete = np.flatnonzero(size >= threshold)
        own = threshold[complete]
        gap = _fitted_gap(size[complete] - own, shock[complete] - own, least_gap, width)
        if gap is not None:
            np.maximum(threshold, np.where(shock > 0, shock.astype(threshold.dtype) - gap, 0), out=threshold)
            laws.append(Blindness(float(span), round(gap * width, 6)))
    return threshold, laws


def _fitted_gap(excess: Ints, height: Ints, least_gap: float, width: float) -> int | None:
    """From each event's excess over its threshold, and its shock's. None if no detection curve is clearly better."""
    if len(excess) == 0 or excess.max() == 0:
        return None
    lowest, classes = int((least_gap - 0.3) // width), int(excess.max()) + 30
    near, below_shock = height >= lowest, height - excess
    height, rows = height[near].astype(np.int64) - lowest, int(height.max()) - lowest + 1
    if rows <= 0:
        return None
    counts = np.bincount(height * classes + excess[near], minlength=rows * classes).reshape(rows, classes)
    counts = counts * (_MOST_WEIGHT / np.maximum(counts.sum(axis=1, keepdims=True), _MOST_WEIGHT))
    b = np.log1p(1 / excess.mean()) / (width * LN10) * _B_FACTORS
    evidence, gap = max(_trials(counts, lowest, b, width), default=(0.0, 0))
    return gap if evidence > _LEAST_EVIDENCE + _EVIDENCE_FOR_ALL * np.mean(below_shock > gap) else None


def _trials(counts: Floats, lowest: int, b: Floats, width: float) -> Iterator[tuple[float, int]]:
    """For each midpoint of the curve: the log likelihood that its best shape gains, and the gap that is then safe.

    `counts` has a row per height of the shock from `lowest`, and a column per excess. Each row has its own b.
    """
    rows, classes = counts.shape
    law = 10 ** (-b[:, None] * width * np.arange(classes))
    law = law / law.sum(axis=1, keepdims=True)
    share, sd = np.array(_CURVES).T
    # The midpoints start 3 below the threshold. A curve depends only on how far an excess lies above its own.
    curves = 1 - share[:, None] * ndtr(-(np.arange(-rows - 2, classes + 3) + 0.5) * width / sd[:, None])
    above = np.arange(classes) - np.arange(-3, rows + 3)[:, None] + rows + 2
    seen, log_seen = curves.take(above, axis=1), np.log(curves).take(above, axis=1)
    log_recorded = np.log(product(law, seen.reshape(-1, classes).T)).reshape(len(b), len(_CURVES), -1).swapaxes(0, 1)
    per_row, log_law = counts.sum(axis=1), np.einsum("re,be->br", counts, np.log(law))
    log_law -= 0.5 * (np.log(_B_FACTORS)[:, None] / _B_LOG_SD) ** 2
    margin = np.ceil(2 * sd / width - 0.3).astype(np.int64)
    for gap in range(lowest + 3, min(lowest + rows, round(_WIDEST_GAP / width))):
        affected = slice(gap - 3 - lowest, rows)
        count = rows - affected.start
        plain = log_law[:, affected]
        thinned = np.einsum("cme,me->c", log_seen[:, :count], counts[affected])
        fit = thinned + (plain - log_recorded[:, :, :count] * per_row[affected]).max(axis=1).sum(axis=1)
        yield float(fit.max() - plain.max(axis=0).sum()), int(gap - margin[fit.argmax()])
