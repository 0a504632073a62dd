"""Parting points, in any number of dimensions, into compact groups."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Ints

_BITS = 16  # per axis


class HalvingTree:
    """Space halved along each axis in turn. In `order`, the points of every box are adjacent."""

    def __init__(self, points: Floats) -> None:
        axes, values = points.T[:3], np.arange(1 << _BITS, dtype=np.int64)
        spread = sum(((values >> bit) & 1) << (bit * len(axes)) for bit in range(_BITS))
        scale = ((1 << _BITS) - 1) / max(*(float(np.ptp(axis)) for axis in axes), 1e-9)
        code = np.zeros(len(points), dtype=np.int64)
        for position, axis in enumerate(axes):
            code |= np.take(spread, ((axis - axis.min()) * scale).astype(np.int64)) << position
        self.order = order_by(code)
        self._code, self._bits = code[self.order], _BITS * len(axes)

    def renumber(self, number: Ints) -> None:
        """From now on, each point goes by this number."""
        self.order = number.take(self.order)

    def boxes(self, most: int) -> Ints:
        """Each point's box, the largest that holds it and at most `most` points."""
        start, stop, borders = np.array([0]), np.array([len(self._code)]), np.zeros(len(self._code) + 1, dtype=bool)
        for bit in reversed(range(self._bits)):
            start, stop = start[stop - start > most], stop[stop - start > most]
            middle = np.searchsorted(self._code, (self._code[start] >> bit | 1) << bit)
            borders[middle] = True
            start, stop = np.append(start, middle), np.append(middle, stop)
        sizes = np.diff(np.flatnonzero(borders[1:-1]), prepend=-1, append=len(self._code) - 1)
        box = np.empty(len(self._code), dtype=np.int32)
        box[self.order] = np.arange(len(sizes), dtype=np.int32).repeat(sizes)
        return box


def regions(points: Floats, widest: float) -> Ints:
    """Each point's region, at most `widest` across. Borders run where points are fewest, to keep clusters whole."""
    region, waiting, count = np.zeros(len(points), dtype=np.int64), [np.arange(len(points))], 0
    while waiting:
        members = waiting.pop()
        sample = points.take(members[:: max(1, len(members) // 20_000)], axis=0).T.copy()
        axis = int(np.argmax(np.ptp(sample, axis=1)))
        low, high = sample[axis].min(), sample[axis].max()
        if high - low <= widest or len(members) < 100:
            region[members], count = count, count + 1
            continue
        crowd, edges = np.histogram(sample[axis], 10, (0.8 * low + 0.2 * high, 0.2 * low + 0.8 * high))
        below = points[:, axis][members] < edges[crowd.argmin() :][:2].mean()
        waiting += [members[below], members[~below]]
    return region


def order_by(group: Ints) -> Ints:
    """Stable, for keys from 0. It sorts by 16 bits at a time, for which numpy has a radix sort that is far faster."""
    order = np.argsort(group.astype(np.uint16), kind="stable")
    for shift in range(16, int(group.max(initial=0)).bit_length(), 16):
        order = order.take(np.argsort((group >> shift).astype(np.uint16).take(order), kind="stable"))
    return order
