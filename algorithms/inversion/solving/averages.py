"""The posterior of the field's average over areas.

An average is a linear function of the field, so its posterior is Gaussian. Unlike an average of the pixels' SDs, it
knows that errors at places far apart cancel.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...arrays import Floats, members_by_group
from ...geometry.grid import Squares
from ...geometry.polygons import polygon_area
from ...geometry.sites import Sites
from ...parallel import slices
from ...products import product
from ...progress import SILENT, Progress
from ..kernel import REACH, Footprints, correlation
from .blocks import Blocks
from .dense import invert
from .iterative import CovarianceOperator
from .likelihoods import Gaussians
from .neighbors import HALO, BlobIndex
from .posterior import Posterior
from .terms import block_covariances

_AREAS_AT_ONCE = 32
_BLOCK_SIZE = 640
_TILE_CELLS = 12


def area_averages(
    posterior: Posterior,
    polygons: Sequence[Sequence[Floats]],
    levels: Sequence[float] = (1.0,),
    progress: Progress = SILENT,
) -> Gaussians:
    """Of the lasting field plus these weights of the levels. A polygon is its closed rings, with holes clockwise."""
    averager, solution = _Averager(posterior, progress.still()), posterior.solution
    mean, variance = np.empty(len(polygons)), np.empty(len(polygons))
    batches = slices(len(polygons), _AREAS_AT_ONCE)
    for rows, share in zip(batches, progress.split([1] * len(batches))):
        areas = [averager.pieces(rings) for rings in polygons[rows]]
        with_data, own = map(np.array, zip(*(averager.covariances(area) for area in share.each(areas))))
        cells = np.array([polygon_area(rings) for rings in polygons[rows]]) / posterior.observations.cell_km**2
        unexplained: Floats = np.array(levels) - with_data @ solution.level_weights
        mean[rows] = np.dot(levels, solution.levels) + with_data @ solution.weights
        variance[rows] = (
            np.maximum(own - averager.explained(areas, with_data), 1e-12)
            + posterior.prior.nugget**2 / np.maximum(cells, 1)
            + ((unexplained @ solution.level_covariance) * unexplained).sum(axis=1)
        )
    return Gaussians(mean, variance)


class _Averager:
    def __init__(self, posterior: Posterior, progress: Progress) -> None:
        self._posterior, self._progress = posterior, progress
        self._prior, self._observations = posterior.prior, posterior.observations
        self._index = BlobIndex(self._observations.sites)
        self._footprints = Footprints.of(self._observations.sites, self._prior)

    def pieces(self, rings: Sequence[Floats]) -> Sites:
        """Small enough that the kernel cannot tell them from Gaussian blobs."""
        prior = self._prior
        lengths = [getattr(prior, name) for name in prior.lengths_in_use]
        piece_km = min([*lengths, 2.5 * prior.fine_km] if prior.fine_odds else lengths)
        longest_side = np.ptp(np.vstack(rings), axis=0).max()
        return Sites.of_polygons([rings], min(piece_km, longest_side / 4), self._progress)

    def covariances(self, area: Sites) -> tuple[Floats, float]:
        """Under the prior: of the area's average with each observation, and with itself."""
        whole, index, reach = Footprints.of(area, self._prior), BlobIndex(area), REACH * self._prior.longest_km
        with_sites, own = np.zeros(len(self._observations.sites)), 0.0
        tiles = Squares.holding(area.x, area.y, _TILE_CELLS * self._observations.cell_km)
        for members in members_by_group(tiles.of_point, len(tiles)):
            tile, x, y = whole.blobs(members), area.x[members], area.y[members]
            near = self._footprints.blobs(self._index.near(x, y, reach + area.blob_radius))
            with_sites[near.owner[near.starts()]] += correlation(near, tile, self._progress).ravel()
            own += correlation(whole.blobs(index.near(x, y, reach)), tile, self._progress).item()
        return self._prior.sd**2 * with_sites[self._observations.site], self._prior.sd**2 * own

    def explained(self, areas: Sequence[Sites], with_data: Floats) -> Floats:
        """Per area, the variance that the observations remove."""
        if self._posterior.inverse is not None:
            return (product(with_data, self._posterior.inverse) * with_data).sum(axis=1)
        observations, noise = self._observations, self._posterior.observed.variance
        explained, large, small = np.zeros(len(areas)), [], {}
        for at in np.flatnonzero(with_data.any(axis=1)):
            blobs = self._index.near(areas[at].x, areas[at].y, HALO * self._prior.longest_km)
            near = np.flatnonzero(np.isin(observations.site, observations.sites.owner[blobs]))
            if len(near) > self._posterior.dense_limit / 3:
                large.append(at)
            elif len(near):
                small[at] = near
        matrices = block_covariances(observations, small.values(), self._prior, noise, self._progress)
        for (at, near), matrix in zip(small.items(), matrices):
            explained[at] = with_data[at, near] @ invert(matrix, self._progress)[0] @ with_data[at, near]
        if large:
            size = np.abs(with_data[large]).max(axis=1)  # the solver's tolerance is absolute
            sides, (blocks, operator) = with_data[large].T / size, self._whole_problem
            solved = operator.solve(sides, noise, blocks.apply_inverse, np.zeros_like(sides), self._progress)
            explained[large] = (solved * sides).sum(axis=0) * size**2
        return explained

    @cached_property
    def _whole_problem(self) -> tuple[Blocks, CovarianceOperator]:
        blocks = Blocks(self._observations, self._observations.blocks(_BLOCK_SIZE), self._progress)
        blocks.solve(self._prior, self._posterior.observed)
        return blocks, CovarianceOperator(self._observations, self._prior, blocks.members, self._progress)
