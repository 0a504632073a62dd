"""How small the recorded events are around each event, in space and time: the network's reach there and then.

An event's own magnitude never enters its level. A threshold that is built on the level thus leaves the excess of the
complete events exactly exponential.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Ints
from ..geometry.partitions import HalvingTree, order_by
from ..parallel import slices
from ..progress import SILENT, Progress

# The most events in a box, and how many before and after an event count. Wide boxes see quick changes, and small
# ones see local changes.
_SCALES = ((16_384, 48), (1024, 24), (128, 16))
_NEAREST = 16  # on each side in the tree's order, at any time
_RUN = 3  # the smallest of so many events tells more of detection, and less of b, than their mean
_BORROWED = 2.0  # the weight, in events, of the next wider scale
_FITTED_EVENTS = 60_000
_CHUNK = 16_384  # events whose sums fit the processor's cache


def recording_levels(magnitude: Floats, places: Floats, progress: Progress = SILENT) -> tuple[Floats, Floats]:
    """For events in time order: each one's magnitude as predicted from the others, and the highest low around it.

    The prediction's weights are learned by regression, so they suit any network. They suit its usual events, and the
    low finds the rare stretch, such as some historical years, that was recorded far worse.
    """
    tree = HalvingTree(places)
    # The boxes are nested. Grouped by the widest, the events of any box lie close in memory, which is much faster.
    number = np.empty(len(magnitude), dtype=np.int64)
    number[order_by(tree.boxes(_SCALES[0][0]))] = np.arange(len(magnitude))
    tree.renumber(number)
    middle = np.median(magnitude[:: max(1, len(magnitude) // 10_000)])
    centered, highest = np.empty(len(magnitude), np.float32), np.full(len(magnitude), np.float32(-np.inf))
    centered[number] = magnitude - middle
    wider, predictors = np.full(len(magnitude), np.float32(-0.15)), []
    for most, reach in progress.each(_SCALES):
        box = tree.boxes(most)
        before, after, whole = _lows(centered, np.bincount(box), order_by(box), reach, wider)
        predictors += [before + after, np.abs(before - after), whole]
        wider, highest = whole, np.maximum(highest, np.maximum(before, after))
    predictors.append(np.add(*_lows(centered, np.array([len(magnitude)]), tree.order, _NEAREST, wider)[:2]))
    fitted = number[:: max(1, len(magnitude) // _FITTED_EVENTS)]
    design = np.array([one[fitted] for one in predictors], dtype=float)
    design -= design.mean(axis=1, keepdims=True)
    normal = np.einsum("ik,jk->ij", design, design) + np.eye(len(design))  # the ridge steadies a small catalog
    weights = np.linalg.solve(normal, design @ centered[fitted]).astype(np.float32)
    level = np.zeros(len(magnitude), dtype=np.float32)
    for weight, predictor in zip(weights, predictors):
        level += weight * predictor
    return level.take(number), highest.take(number) + np.float32(middle)


def _lows(magnitude: Floats, sizes: Ints, order: Ints, reach: int, wider: Floats) -> Floats:
    """The mean low of the runs before each event in its box, of those after it, and of all but its own.

    `order` goes through the boxes, which have these `sizes`.
    """
    total = _summed_lows(magnitude.take(order))
    # Runs are numbered by their first event; those from `first` to before `stop` lie within the box.
    ends = np.cumsum(sizes, dtype=np.int64)
    firsts, stops = ends - sizes, np.maximum(ends - _RUN + 1, ends - sizes)
    box = np.arange(len(sizes), dtype=np.int32).repeat(sizes)
    means = np.empty((3, len(order)), dtype=np.float32)
    for part in slices(len(order), _CHUNK):
        events, position = order[part], np.arange(part.start, part.stop, dtype=np.int64)
        own = box[part].astype(np.int64)
        first, stop = firsts.take(own), stops.take(own)
        until, since = np.maximum(position - (_RUN - 1), first), np.minimum(position + 1, stop)
        at_until, at_since = total.take(until), total.take(since)
        others = total.take(stop) - at_since + at_until - total.take(first) + _BORROWED * wider.take(events)
        whole = others / (stop - since + until - first + _BORROWED)
        earliest, latest = np.maximum(until - reach, first), np.minimum(since + reach, stop)
        before = (at_until - total.take(earliest) + _BORROWED * whole) / (until - earliest + _BORROWED)
        after = (total.take(latest) - at_since + _BORROWED * whole) / (latest - since + _BORROWED)
        for row, values in zip(means, (before, after, whole)):
            row[events] = values.astype(np.float32)
    return means


def _summed_lows(magnitude: Floats) -> Floats:
    """Of all the runs before each one."""
    total = np.zeros(len(magnitude) + 1)
    low = total[1 : max(len(magnitude) - _RUN + 2, 1)]
    low[:] = magnitude[: len(low)]
    for shift in range(1, _RUN):
        np.minimum(low, magnitude[shift : shift + len(low)], out=low)
    return np.cumsum(total, out=total)
