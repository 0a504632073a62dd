"""The prior's correlation between points, cells and zones:

    R(x, y) = 2 |Σx|^¼ |Σy|^¼ |Σx + Σy|^−½ exp(−½ (x−y)ᵀ (Σx + Σy)⁻¹ (x−y))

Averaging over a Gaussian blob adds its covariance to Σ in the last two factors.

In a volume, R is multiplied by the same formula for depth alone, where Σ is the square of one length.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike
from scipy.linalg import block_diag

from ..arrays import Floats, Ints
from ..geometry.sites import Sites
from ..parallel import slices
from ..products import large_zeros, mirror_upper, product
from ..progress import SILENT, Progress
from .entries import Entries, depth_factors
from .prior import Prior

NEGLIGIBLE = 1e-6
REACH = 2 * math.sqrt(-math.log(NEGLIGIBLE))  # in longest lengths; the correlation is negligible beyond
VANISHING = 1e-12  # so small that leaving it out of a matrix cannot harm its factorization
_EAST, _NORTH = np.cos(np.arange(8) * np.pi / 8), np.sin(np.arange(8) * np.pi / 8)
# From a blob's place and ellipse to its place along each direction, and then its variance along each.
_SHADOWS = block_diag(np.column_stack([_EAST, _NORTH]), np.column_stack([_EAST**2, 2 * _EAST * _NORTH, _NORTH**2]))
_STRIP_BYTES = 524_288  # a few such strips fit the processor's cache


@dataclass(frozen=True)
class Footprints:
    """Sites as the kernel sees them. Per scale and blob: center, Σ plus its spread, and an amplitude."""

    tables: Floats  # one per scale, as `Entries` takes them
    owner: Ints

    @classmethod
    def of(cls, sites: Sites, prior: Prior) -> Footprints:
        tables = []
        for share, scale in prior.scales():
            ellipse = scale.ellipses(sites.x, sites.y)
            amplitude = math.sqrt(2 * share) * (ellipse[0] * ellipse[2] - ellipse[1] ** 2) ** 0.25 * sites.weight
            vertical = []
            if sites.depth is not None:
                amplitude *= (2 * scale.length_depth_km**2) ** 0.25
                vertical = [sites.depth, scale.length_depth_km**2 + sites.depth_spread]
            tables.append(np.vstack([sites.x, sites.y, ellipse + sites.spread, amplitude, *vertical]))
        return cls(np.array(tables), sites.owner)

    @property
    def has_depth(self) -> bool:
        return self.tables.shape[1] > 6

    @property
    def places(self) -> Floats:
        """A row per blob: x, y and, in a volume, depth."""
        return self.tables[0, [0, 1, 6] if self.has_depth else [0, 1]].T

    def blobs(self, which: Ints | slice) -> Footprints:
        return Footprints(self.tables[:, :, which], self.owner[which])

    def sites(self, which: Ints) -> Footprints:
        """`which` is ascending."""
        first, last = np.searchsorted(self.owner, which), np.searchsorted(self.owner, which, side="right")
        count = last - first
        return self.blobs(np.repeat(first - np.cumsum(count) + count, count) + np.arange(count.sum()))

    def starts(self) -> Ints:
        """The first blob of each site."""
        is_first = np.ones(len(self.owner), dtype=bool)
        is_first[1:] = self.owner[1:] != self.owner[:-1]
        return np.flatnonzero(is_first)


def correlation(rows: Footprints, columns: Footprints, progress: Progress = SILENT) -> Floats:
    """Between the averages over two sets of sites."""
    sites = rows.owner[rows.starts()]
    if len(sites) == 0 or len(columns.owner) == 0:
        return np.zeros((len(sites), len(columns.starts())))
    if rows is columns:
        return mirror_upper(_summed(rows, columns, [np.arange(len(rows.owner))] * len(rows.tables), sites, progress))
    return _summed(rows, columns, _within_reach(rows, columns), sites, progress)


def correlation_nearby(rows: Footprints, columns: Footprints, precision: DTypeLike = float) -> tuple[Ints, Floats]:
    """The sites of `rows` whose correlation with any column may matter, and their rows of `correlation`."""
    near = _within_reach(rows, columns)
    sites = np.unique(rows.owner[np.concatenate(near)])
    return sites, _summed(rows, columns, near, sites, SILENT, precision)


def correlation_with_points(rows: Footprints, points: Footprints, precision: DTypeLike) -> tuple[Ints, Floats]:
    """As `correlation_nearby`. In a volume, points share their places and depths with others, so the kernel's two
    factors are found apart, for each place and each depth once."""
    if not points.has_depth:
        return correlation_nearby(rows, points, precision)
    near, (x, y, depth) = _within_reach(rows, points), points.places.T
    sites = np.unique(rows.owner[np.concatenate(near)])
    _, places, place = np.unique(x + 1j * y, return_index=True, return_inverse=True)
    _, depths, layer = np.unique(depth, return_index=True, return_inverse=True)
    result = large_zeros(len(sites), len(x), precision)
    for row_table, point_table, blobs in zip(rows.tables, points.tables, near):
        table, own = row_table[:, blobs], np.arange(len(blobs))  # a volume's site is one blob
        plan = Footprints(point_table[:6, places][None], np.arange(len(places)))
        across = _summed(Footprints(table[None, :6], own), plan, [own], own, SILENT, precision)
        down = depth_factors(table, point_table[:, depths]).astype(precision)
        site = sites.searchsorted(rows.owner[blobs])
        for part in slices(len(blobs), _strip_height(len(x), precision)):
            block = across[part].take(place, axis=1)
            block *= down[part].take(layer, axis=1)
            result[part if len(blobs) == len(sites) else site[part]] += block
    result += VANISHING  # the product of two tiny factors would make denormal numbers, which are slow
    return sites, result


def _summed(
    rows: Footprints,
    columns: Footprints,
    near: Sequence[Ints],
    sites: Ints,
    progress: Progress,
    precision: DTypeLike = float,
) -> Floats:
    """Over the scales and the `near` blobs of each, in strips that fit the cache. Of a set of sites with itself, only
    the upper triangle is right."""
    starts = np.append(columns.starts(), len(columns.owner))
    result, height = large_zeros(len(sites), len(starts) - 1, precision), _strip_height(len(columns.owner), precision)
    for row_table, column_table, blobs in zip(rows.tables, columns.tables, near):
        row_table, row_site = row_table[:, blobs], np.searchsorted(sites, rows.owner[blobs])
        entries = Entries(row_table, column_table, precision)
        strips, has_shared_sites = slices(len(blobs), height), (row_site[1:] == row_site[:-1]).any()
        ends = _band_ends(row_table, strips, starts) if rows is columns else [len(starts) - 1] * len(strips)
        for part, last in zip(strips, ends):
            progress.check()
            own = row_site[part]
            first = own[0] if rows is columns else 0
            block = entries.between(part, slice(starts[first], starts[last]))
            if last - first < block.shape[1]:
                block = np.add.reduceat(block, starts[first:last] - starts[first], axis=1)
            if has_shared_sites:
                own, first_blobs = np.unique(own, return_index=True)
                block = np.add.reduceat(block, first_blobs, axis=0)
            result[slice(own[0], own[-1] + 1) if own[-1] - own[0] < len(own) else own, first:last] += block
    return result


def _strip_height(width: int, precision: DTypeLike) -> int:
    return max(_STRIP_BYTES // (width * np.dtype(precision).itemsize), 1)


def _band_ends(table: Floats, strips: Sequence[slice], starts: Ints) -> list[int]:
    """For each strip of blobs, the site from which on all lie too far north to matter. Cells are numbered from south
    to north, so for a short length that is most of them."""
    y, variance, firsts = table[1], table[4], [strip.start for strip in strips]
    reach = np.sqrt(-2 * math.log(VANISHING) * (np.maximum.reduceat(variance, firsts) + variance.max()))
    southmost_from = np.minimum.accumulate(y[::-1])[::-1][starts[:-1]]
    return np.searchsorted(southmost_from, np.maximum.reduceat(y, firsts) + reach, side="right").tolist()


def _within_reach(rows: Footprints, columns: Footprints) -> list[Ints]:
    """Per scale, the blobs of `rows` that may correlate with any column, judged along a few directions.

    For any unit vector u, the exponent's quadratic form is at least (u·d)² / uᵀ(Σ₁ + Σ₂)u.
    """

    def form(row_at: Floats, row_variance: Floats, column_at: Floats, column_variance: Floats) -> Floats:
        gap = np.maximum(row_at - column_at.max(axis=1)[:, None], column_at.min(axis=1)[:, None] - row_at)
        return (np.maximum(gap, 0) ** 2 / (row_variance + column_variance.max(axis=1)[:, None])).max(axis=0)

    def shadows(table: Floats) -> tuple[Floats, Floats]:
        both = product(_SHADOWS, table[:5])
        return both[: len(_EAST)], both[len(_EAST) :]

    near = []
    for row, column in zip(rows.tables, columns.tables):
        vertical = form(row[6:7], row[7:], column[6:7], column[7:]) if rows.has_depth else 0
        near.append(np.flatnonzero(form(*shadows(row), *shadows(column)) + vertical <= -2 * math.log(NEGLIGIBLE)))
    return near
