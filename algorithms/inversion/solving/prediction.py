"""The posterior at any points, tile by tile from the sites nearby."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, members_by_group
from ...geometry.boxes import box_numbers
from ...geometry.sites import Sites
from ...parallel import in_parallel, slices
from ...products import product, quadratic_forms, submatrix
from ...progress import SILENT, Progress
from ..entries import single_rounding
from ..kernel import REACH, Footprints, correlation, correlation_with_points
from .dense import rough_inverse
from .likelihoods import Gaussians
from .neighbors import TILINGS, BlobIndex
from .periods import gains_over_periods
from .posterior import Posterior
from .terms import block_covariances

_TILE_POINTS = 1000
_TILES_AT_ONCE = 64
_LEAST_INFLUENCE = 3e-4  # a site that alone would lower the variance by less than this squared is left out
_SINGLE_PRECISION_INFLUENCE = 30.0  # up to so much in a tile, rounding errs by about as little as that


@dataclass(frozen=True)
class Quantity:
    """A weighted sum of the levels, the lasting field and the fields of some periods."""

    levels: Sequence[float] = (1.0,)
    lasting: float = 1.0
    periods: dict[int, float] = field(default_factory=dict)
    levels_per_km: Sequence[float] = ()  # in a volume, what each kilometer of depth adds to `levels`


class _Gain(NamedTuple):
    """The data of some sites remove the variance `scale` rᵀ `matrix` r. Quantities may share the matrix."""

    matrix: Floats
    scale: float = 1.0

    @property
    def diagonal(self) -> Floats:
        return self.scale * np.diagonal(self.matrix)


def predict(
    posterior: Posterior,
    quantities: Sequence[Quantity],
    x_km: Floats,
    y_km: Floats,
    progress: Progress,
    depth_km: Floats | None = None,
) -> list[Gaussians]:
    places = np.column_stack([x_km, y_km] if depth_km is None else [x_km, y_km, depth_km])
    predictor = _Predictor(posterior, quantities, places)
    if len(places) == 0:
        return predictor.results
    observations, everywhere, tiling = posterior.observations, np.arange(len(places)), TILINGS[places.shape[1]]
    in_cells, whole = places / observations.cell_sides, len(observations.sites) <= posterior.dense_limit
    regions = [everywhere] if whole else _by_box(everywhere, in_cells, tiling.region_cells)
    for points, share in zip(regions, progress.split([len(region) for region in regions])):
        near = slice(None) if whole else predictor.index.around(places[points], tiling.halo * predictor.length)
        sites = np.unique(observations.sites.owner[near])
        tiles = [box[part] for box in _by_box(points, in_cells, tiling.tile_cells) for part in _even_parts(len(box))]
        gains = predictor.gains(sites, progress)
        fill = partial(predictor.fill, sites, gains, predictor.need_doubles(sites, gains))
        batches = slices(len(tiles), _TILES_AT_ONCE)
        for batch, part in zip(batches, share.split([batch.stop - batch.start for batch in batches])):
            in_parallel(fill, predictor.with_footprints(tiles[batch]), part, uses_blas=True)
    return predictor.results


def field_at(posterior: Posterior, x_km: Floats, y_km: Floats, progress: Progress = SILENT) -> Gaussians:
    """The variance counts the nugget and the uncertainty of the level."""
    return predict(posterior, [Quantity()], x_km, y_km, progress)[0]


def _by_box(points: Ints, places: Floats, size: float) -> list[Ints]:
    box = box_numbers(places[points] / size)
    return [points[members] for members in members_by_group(box, int(box.max()) + 1)]


def _even_parts(count: int) -> list[slice]:
    return slices(count, math.ceil(count / math.ceil(count / _TILE_POINTS)))


class _Predictor:
    """A point's covariance with an observation is its correlation r with the site, times a factor per period.

    So all sums over observations fold into sums over sites, and one r serves every quantity.
    """

    def __init__(self, posterior: Posterior, quantities: Sequence[Quantity], places: Floats) -> None:
        observations, prior, solution = posterior.observations, posterior.prior, posterior.solution
        self.results = [Gaussians(np.empty(len(places)), np.empty(len(places))) for _ in quantities]
        self.index, self.length = BlobIndex(observations.sites, prior), prior.longest_km
        self._posterior, self._quantities, self._places = posterior, quantities, places
        tile_km = TILINGS[places.shape[1]].tile_cells * observations.cell_km
        self._rounding = single_rounding(2**0.5 * tile_km + self.length, prior.shortest_km)
        self._footprints = Footprints.of(observations.sites, prior)
        periods = range(observations.period_count)
        self._passing = prior.period_variances(observations.period_count)
        self._factors = [
            q.lasting * prior.sd**2 + self._passing * np.array([q.periods.get(at, 0.0) for at in periods])
            for q in quantities
        ]
        weights = np.column_stack([solution.weights, solution.level_weights])
        first = np.flatnonzero(np.diff(observations.site, prepend=-1))
        self._weights = [np.add.reduceat(f[observations.period, None] * weights, first) for f in self._factors]

    def gains(self, sites: Ints, progress: Progress) -> list[_Gain]:
        """Of these sites, per quantity."""
        posterior, prior, observations = self._posterior, self._posterior.prior, self._posterior.observations
        if len(sites) == 0:
            return [_Gain(np.zeros((0, 0))) for _ in self._factors]
        if observations.period_count > 1:
            own = self._footprints.sites(sites)
            matrices = gains_over_periods(posterior, sites, correlation(own, own, progress), self._factors, progress)
            return [_Gain(matrix) for matrix in matrices]
        inverse = posterior.inverse
        if inverse is None or len(sites) != len(inverse):
            (matrix,) = block_covariances(observations, [sites], prior, posterior.observed.variance, progress)
            inverse = rough_inverse(matrix, posterior.observed.variance[sites] + prior.nugget**2, progress)
        return [_Gain(inverse, factor[0] ** 2) for factor in self._factors]

    def with_footprints(self, tiles: Sequence[Ints]) -> list[tuple[Ints, Footprints]]:
        """Found for many tiles at once, which is several times quicker."""
        x, y, *depth = self._places[np.concatenate(tiles)].T.copy()
        together, ends = (
            Footprints.of(Sites.points(x, y, None, *depth), self._posterior.prior),
            np.cumsum(list(map(len, tiles))),
        )
        return [(tile, together.blobs(slice(end - len(tile), end))) for tile, end in zip(tiles, ends)]

    def need_doubles(self, sites: Ints, gains: Sequence[_Gain]) -> Bools:
        """The sites whose weight in a mean or an SD would magnify the rounding of single precision too much."""
        leverage = np.abs(np.hstack(self._weights)).max(axis=1, initial=1.0)
        for gain in gains:
            leverage[sites] = np.maximum(leverage[sites], np.sqrt(np.abs(gain.diagonal)))
        return self._rounding * leverage > _LEAST_INFLUENCE

    def fill(self, sites: Ints, gains: Sequence[_Gain], need_doubles: Bools, tile: tuple[Ints, Footprints]) -> None:
        (points, targets), prior, solution = tile, self._posterior.prior, self._posterior.solution
        places = targets.places
        depth = places[:, 2] if places.shape[1] > 2 else None
        near = self._footprints.blobs(self.index.around(places, REACH * self.length))
        precision = np.float64 if need_doubles[near.owner].any() else np.float32
        # Sites by points, so that picking sites copies whole rows.
        near_sites, correlations = correlation_with_points(near, targets, precision)
        local = np.searchsorted(sites, near_sites)
        in_region = np.flatnonzero(np.append(sites, -1)[local] == near_sites)
        local = local[in_region]
        strongest = correlations.max(axis=1)[in_region]
        for quantity, weights, gain, result in zip(self._quantities, self._weights, gains, self.results):
            smooth = product(weights[near_sites].T.astype(correlations.dtype), correlations).astype(float)
            levels = np.array(quantity.levels)[:, None]
            if depth is not None and len(quantity.levels_per_km):
                levels = levels + np.outer(quantity.levels_per_km, depth)
            result.mean[points] = solution.levels @ levels + smooth[0]
            unexplained = levels - smooth[1:]
            influence = strongest**2 * gain.diagonal[local]
            matter = influence > _LEAST_INFLUENCE**2
            own_gain = submatrix(gain.matrix, local[matter])
            rough = influence.sum() < _SINGLE_PRECISION_INFLUENCE
            removed = gain.scale * quadratic_forms(own_gain, correlations[in_region[matter]], rough)
            in_periods = sum(weight**2 for weight in quantity.periods.values())
            smooth_variance = quantity.lasting**2 * prior.sd**2 + sum(
                weight**2 * self._passing[at] for at, weight in quantity.periods.items()
            )
            result.variance[points] = (
                np.maximum(smooth_variance - removed, 1e-12)
                + quantity.lasting**2 * prior.nugget**2
                + in_periods * prior.period_nugget**2
                + (unexplained * (solution.level_covariance @ unexplained)).sum(axis=0)
            )
