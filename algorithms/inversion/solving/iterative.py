"""Solving with the covariance of all observations without ever forming it, for large problems."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...arrays import Floats, Ints
from ...errors import InputError
from ...parallel import in_parallel, slices
from ...products import product
from ...progress import SILENT, Progress
from ..kernel import NEGLIGIBLE, REACH, Footprints, correlation_nearby
from ..prior import Prior
from .neighbors import BlobIndex
from .observations import Observations

_TOLERANCE = 2e-5  # of the residual, in the field's units
_MOST_STEPS = 2000
_BLOCKS_AT_ONCE = 32
_MANY_COLUMNS = 24  # from which a dense product is faster, even with its zeros


class _Rows(NamedTuple):
    """A block's share of the sites' correlation matrix, which is the sum of all shares and of their transposes."""

    sites: Ints
    near: Ints  # the sites of this block and of later ones
    matrix: sparse.csc_matrix


class CovarianceOperator:
    def __init__(self, observations: Observations, prior: Prior, blocks: Sequence[Ints], progress: Progress) -> None:
        self._observations, self._prior = observations, prior
        footprints, index = Footprints.of(observations.sites, prior), BlobIndex(observations.sites, prior)

        rank = np.empty(len(observations.sites), dtype=np.int64)
        for at, members in enumerate(blocks):
            rank[observations.site[members]] = at

        def rows_of(members: Ints) -> _Rows:
            sites = np.unique(observations.site[members])
            own, own_rank = footprints.sites(sites), rank[sites[0]]
            blobs = index.around(own.places, REACH * prior.longest_km)
            near, columns = correlation_nearby(footprints.blobs(blobs[rank[footprints.owner[blobs]] >= own_rank]), own)
            kept = columns >= NEGLIGIBLE
            columns[rank[near] == own_rank] /= 2
            ends = np.append(0, np.cumsum(np.count_nonzero(kept, axis=1)))
            own_site = np.broadcast_to(np.arange(len(sites), dtype=np.int32), kept.shape)[kept]
            return _Rows(sites, near, sparse.csc_matrix((columns[kept], own_site, ends), (len(sites), len(near))))

        self._rows = in_parallel(rows_of, blocks, progress)

    def times(self, columns: Floats, noise: Floats) -> Floats:
        prior, site, period = self._prior, self._observations.site, self._observations.period
        spread = np.zeros((len(self._observations.sites), self._observations.period_count, columns.shape[1]))
        spread[site, period] = columns
        smooth = self._correlated(spread.reshape(len(spread), -1)).reshape(spread.shape)
        lasting = prior.sd**2 * smooth.sum(axis=1) + prior.nugget**2 * spread.sum(axis=1)
        own = (prior.period_nugget**2 + noise)[:, None] * columns
        passing = prior.period_variances(self._observations.period_count)[period, None]
        return lasting[site] + passing * smooth[site, period] + own

    def _correlated(self, columns: Floats) -> Floats:
        """The sites' correlation matrix times these columns."""
        is_dense, result = columns.shape[1] >= _MANY_COLUMNS, np.zeros_like(columns)

        def both_ways(rows: _Rows) -> tuple[Floats, Floats]:
            if not is_dense:
                return rows.matrix @ columns[rows.near], rows.matrix.T @ columns[rows.sites]
            matrix = rows.matrix.toarray()
            return product(matrix, columns[rows.near]), product(matrix.T, columns[rows.sites])

        for batch in (self._rows[part] for part in slices(len(self._rows), _BLOCKS_AT_ONCE)):
            for rows, (at_sites, at_near) in zip(batch, in_parallel(both_ways, batch, SILENT, uses_blas=is_dense)):
                result[rows.sites] += at_sites
                result[rows.near] += at_near
        return result

    def solve(
        self, sides: Floats, noise: Floats, precondition: Callable[[Floats], Floats], start: Floats, progress: Progress
    ) -> Floats:
        """Preconditioned conjugate gradients on all columns at once, which scipy's cannot do."""
        solved = start.copy()
        residual = sides - self.times(solved, noise)
        direction, last_size = np.zeros_like(solved), np.ones(sides.shape[1])
        relevance = np.minimum(1 / noise, 1)[:, None]
        for step in range(_MOST_STEPS):
            progress.update(1 - 0.97**step)
            if np.abs(residual * relevance).max() < _TOLERANCE:
                return solved
            improved = precondition(residual)
            size = np.maximum((residual * improved).sum(axis=0), 1e-200)
            direction = improved + size / last_size * direction
            image = self.times(direction, noise)
            length = size / np.maximum((direction * image).sum(axis=0), 1e-200)
            solved += length * direction
            residual -= length * image
            last_size = size
        raise InputError("The inversion did not converge. Raise NUGGET or CELL_SIZE, or lower PRIOR_SD.")
