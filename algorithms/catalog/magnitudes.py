"""Magnitude steps and bins, shared by every estimator and map. A step of 0 means continuous."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..progress import SILENT, Progress
from .events import Catalog

PLAUSIBLE_RANGE = (-8.9, 9.89)  # leaves out the sentinels -999, -9.99, -9, 9.9, 9.99 and 99
TOLERANCE = 2e-6  # covers values that passed through float32
_STEPS = (1.0, 0.5, 0.25, 0.2, 0.1, 0.05, 0.01, 0.001)
_MIXED_STEP = 0.1
_MIXED_SHARE = 0.05
_STRAGGLER_SHARE = 0.003


def bin_index(magnitude: Floats | float, step: float) -> Ints:
    """The nearest multiple of `step`, as a whole number; halves round up (2.15 gives 22 at 0.1)."""
    return np.floor((np.asarray(magnitude) + TOLERANCE) / step + 0.5).astype(np.int64)


def to_bins(magnitude: Floats, step: float) -> Floats:
    """Magnitudes moved to their bins' centers."""
    return np.round(bin_index(magnitude, step) * step, 9) if step else magnitude


def bin_at_or_above(threshold: Floats | float, step: float) -> Floats:
    """The center of the lowest bin that is not below `threshold`."""
    threshold = np.asarray(threshold, dtype=float)
    return np.round(np.ceil((threshold - TOLERANCE) / step) * step, 9) + 0.0 if step else threshold


def at_or_above(magnitude: Floats, threshold: Floats | float) -> Bools:
    return magnitude >= threshold - TOLERANCE


def detect_step(magnitude: Floats, progress: Progress = SILENT) -> float:
    """The step on which magnitudes were reported; the coarser one where steps are mixed."""
    sample = magnitude[:: max(1, len(magnitude) // 1_000_000)]
    finest = _finest_step(sample)
    if finest >= _MIXED_STEP:
        return finest
    expected = finest / _MIXED_STEP
    observed = float(np.mean(_on_step(sample, _MIXED_STEP)))
    coarse_share = (observed - expected) / (1 - expected)
    beyond_chance = observed - expected > 4 * np.sqrt(expected * (1 - expected) / len(sample))
    if coarse_share < _MIXED_SHARE or not beyond_chance:
        return finest
    progress.info(
        f"Magnitude steps are mixed: about {coarse_share:.0%} of the events are rounded to {_MIXED_STEP} "
        f"and the others are finer. All are binned to {_MIXED_STEP}."
    )
    return _MIXED_STEP


def lowest_full_bin(magnitude: Floats, step: float, stays_full: bool = False) -> float:
    """The lowest bin that a cut of the unbinned magnitudes has not left part empty.

    Cut at 2.50 and then binned to 0.1, a catalog lacks 2.45 to 2.49, and its lowest full bin is 2.6.
    `stays_full` says that the magnitudes are binned in a way that avoids this.
    """
    magnitude = _from_the_cut(magnitude)
    lowest = magnitude.min(keepdims=True)
    if step == 0:
        return float(lowest[0])
    center = float(to_bins(lowest, step)[0])
    if stays_full:
        return center
    # The next bin counts too: cut at 2.0 and binned to 0.2, tenths leave nothing but 2.0 in the lowest.
    finer = np.mean(_on_step(magnitude[magnitude < center + 1.5 * step - TOLERANCE], step)) < 0.9
    return round(center + step, 9) if finer and lowest[0] > center - 0.35 * step else center


def _from_the_cut(magnitude: Floats) -> Floats:
    """Without the few events that lie below an otherwise sharp lower end, such as revised or mistyped ones."""
    few = int(_STRAGGLER_SHARE * len(magnitude))
    if few == 0:
        return magnitude
    lowest = np.sort(np.partition(magnitude, few)[: few + 1])
    crowd = np.count_nonzero((magnitude >= lowest[-1]) & (magnitude < lowest[-1] + 0.1 - TOLERANCE))
    gaps = np.flatnonzero(np.diff(lowest) > 2 / max(crowd, 1))  # twenty times the spacing above the cut
    return magnitude[magnitude >= lowest[gaps[-1] + 1]] if len(gaps) and crowd > 20 * few else magnitude


def shifted_step(magnitude: Floats) -> float | None:
    """The step of rounded magnitudes that were then shifted or scaled, as by a conversion to Mw. None if they were
    not, and NaN if they sit on a few values that no single step explains."""
    sample = magnitude[:: max(1, len(magnitude) // 200_000)]
    values, counts = np.unique(np.round(sample, 5), return_counts=True)
    filled = values[counts >= 5]
    if len(filled) < 5 or counts[counts >= 5].sum() < 0.8 * len(sample):
        return None
    gap = float(np.median(np.diff(filled)))
    if gap < max(0.03, 1.6 * _finest_step(filled)):
        return None
    position = np.append(0, np.cumsum(np.round(np.diff(filled) / gap)))
    step, start = np.polyfit(position, filled, 1)
    misfit = np.abs(((sample - start) / step + 0.5) % 1 - 0.5)
    return round(float(step), 4) if np.mean(misfit < 0.2) > 0.97 else math.nan


@dataclass(frozen=True)
class Bins:
    step: float
    floor: float  # the lowest full bin, where the catalog may have been cut
    edge: float  # how far below its magnitude a bin starts


def binned(
    catalog: Catalog, step: float | None, progress: Progress = SILENT, mc: float | None = None
) -> tuple[Catalog, Bins]:
    """Usable magnitudes on bin centers, and their bins. A step of None is detected. For `mc`, see `_rounds_down`."""
    catalog = with_real_magnitudes(catalog)
    if len(catalog) > 1 and np.ptp(catalog.magnitude) < TOLERANCE:
        raise InputError(
            f"All {len(catalog):,} magnitudes are equal ({catalog.magnitude[0]:g}), so there is no b-value. "
            "Check that MAGNITUDE_FIELD is the magnitude."
        )
    shifted = shifted_step(catalog.magnitude)
    if shifted is not None and (step is None or step < 0.9 * (0.05 if math.isnan(shifted) else shifted)):
        if step is not None or math.isnan(shifted):
            progress.warn(
                "The magnitudes sit on a few separate values, as after a conversion of rounded ones, and finer bins "
                "bias b high. Set BIN_WIDTH to the largest gap between those values, or use the original magnitudes."
            )
        else:
            progress.info(f"The magnitudes were rounded and then shifted or scaled: their step is {shifted:g}.")
            step = shifted
    if shifted and step and abs(step / shifted - 1) < 0.02:
        # Counted from the lowest value, since these may lie on the very edges of the usual bins.
        lowest = _from_the_cut(catalog.magnitude).min(keepdims=True)
        first = to_bins(lowest, step)
        centers = to_bins(catalog.magnitude - lowest + first, step)
        return replace(catalog, magnitude=centers), Bins(step, float(first[0]), step / 2)
    if step is None:
        step = detect_step(catalog.magnitude, progress)
        progress.info(f"Magnitude step: {step:g}." if step else "Magnitudes are continuous.")
    elif not 0 <= step <= 1:
        raise InputError(f"BIN_WIDTH is {step:g}. Give the magnitude step, from 0 (continuous) to 1.")
    elif (reported := detect_step(catalog.magnitude)) > step + TOLERANCE and len(catalog) >= 50:
        progress.warn(
            f"BIN_WIDTH is {step:g}, but many magnitudes are rounded to {reported:g}, which biases b. "
            "Leave BIN_WIDTH empty to detect it."
        )
    down = _rounds_down(catalog.magnitude, step, mc)
    centers, edge = to_bins(catalog.magnitude - down * step / 2, step), step / 2
    if down:
        progress.info(
            f"The catalog is cut at {mc:g}, so the finer magnitudes are rounded down, which keeps that bin full."
        )
        edge -= float(np.mean(catalog.magnitude - centers))
    floor = lowest_full_bin(catalog.magnitude, step, stays_full=down or bool(shifted))
    return replace(catalog, magnitude=centers), Bins(step, floor, edge)


def _rounds_down(magnitude: Floats, step: float, mc: float | None) -> bool:
    """Whether mixed steps were cut right at the given Mc, as in a download of M ≥ 2.5.

    Rounded down, the fine and the coarse events each fill that bin; rounded to the nearest, the fine ones half do.
    """
    if step != _MIXED_STEP or mc is None:
        return False
    magnitude = _from_the_cut(magnitude)
    lowest = magnitude.min(keepdims=True)
    if abs(lowest[0] - mc) > TOLERANCE or not _on_step(lowest, step)[0]:
        return False
    first = magnitude[magnitude < lowest[0] + step - TOLERANCE]
    second_count = np.count_nonzero(magnitude < lowest[0] + 2 * step - TOLERANCE) - len(first)
    is_cut = len(first) >= max(20, second_count / 2)
    return bool(is_cut and np.mean(_on_step(first, step)) < 0.999 and detect_step(magnitude) == step)


def with_real_magnitudes(catalog: Catalog) -> Catalog:
    """Without the events whose magnitude is missing or stands for "unknown"."""
    catalog = catalog.keep(~np.isnan(catalog.magnitude), "no magnitude")
    low, high = PLAUSIBLE_RANGE
    plausible = (catalog.magnitude > low) & (catalog.magnitude < high)
    catalog = catalog.keep(plausible, "placeholder magnitude (such as -999 or 99)")
    if zero_is_placeholder(catalog.magnitude):
        catalog = catalog.keep(catalog.magnitude != 0, "magnitude exactly 0, a spike that stands for unknown")
    return catalog.require_events("Check that MAGNITUDE_FIELD holds magnitudes.")


def zero_is_placeholder(magnitude: Floats) -> bool:
    zeros = np.count_nonzero(magnitude == 0)
    if zeros < 5 or zeros == len(magnitude):
        return False
    others = magnitude[magnitude != 0]
    step = min(max(_finest_step(others[:: max(1, len(others) // 100_000)]), 0.01), 0.5)
    # Gutenberg-Richter lets a real bin hold a few times its neighbor's count, no more.
    neighbor = np.count_nonzero((others > 0) & (others < 1.5 * step))
    next_round = np.count_nonzero(np.abs(others - _MIXED_STEP) < TOLERANCE)
    return zeros > 10 ** (2 * step) * 3 * max(neighbor, next_round) + 4


def _finest_step(magnitude: Floats) -> float:
    allowed = 0.001 * len(magnitude)
    for step in _STEPS:
        if np.count_nonzero(~_on_step(magnitude[::100], step)) > allowed:  # settles most steps at little cost
            continue
        # A handful of events can sit on a coarse step by chance.
        if (step <= _MIXED_STEP or len(magnitude) >= 20) and np.mean(_on_step(magnitude, step)) >= 0.999:
            return step
    return 0.0


def _on_step(magnitude: Floats, step: float) -> Bools:
    return np.abs(magnitude - np.round(magnitude / step) * step) < TOLERANCE


def positive_differences(
    magnitude: Floats, step: float, least: float | None = None, group: Ints | None = None
) -> tuple[Ints, Floats]:
    """The data of b-positive: which events exceed the one before by `least`, and by how much more.

    Magnitudes are in time order, within each run of equal `group` if given. `least` defaults to one step.
    """
    threshold = float(bin_at_or_above(step if least is None else max(least, step), step))
    difference = np.diff(magnitude)
    rises = at_or_above(difference, threshold) & (difference > 0)
    if group is not None:
        rises &= group[1:] == group[:-1]
    return np.flatnonzero(rises) + 1, np.maximum(difference[rises] - threshold, 0.0)
