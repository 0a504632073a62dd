"""The covariance of a block of observations as a weighted sum of fixed matrices.

Only the weights depend on the prior's amplitudes, so a fit builds the matrices once.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg.blas import daxpy

from ...arrays import Floats, Ints
from ...products import large_zeros, product, submatrix
from ...progress import Progress
from ..kernel import Footprints, correlation
from ..prior import Prior
from .observations import Observations


@dataclass(frozen=True)
class Term:
    members: Ints | slice  # of the block
    matrix: Floats | None  # None is the identity

    def times(self, columns: Floats) -> Floats:
        result, own = np.zeros_like(columns), columns[self.members]
        result[self.members] = own if self.matrix is None else product(self.matrix, own)
        return result

    def trace_with(self, symmetric: Floats) -> float:
        part = symmetric if isinstance(self.members, slice) else submatrix(symmetric, self.members)
        return float(np.trace(part) if self.matrix is None else np.vdot(part, self.matrix))


def term_weights(prior: Prior, period_count: int) -> Floats:
    """In the order of `terms_of`."""
    shares = np.array([share for share, _ in prior.scales()])
    passing: Floats = (
        np.outer(shares, prior.period_variances(period_count)).ravel() if period_count > 1 else np.empty(0)
    )
    return np.concatenate([prior.sd**2 * shares, passing, [prior.nugget**2, prior.period_nugget**2]])


def block_covariances(
    observations: Observations, blocks: Iterable[Ints], prior: Prior, noise: Floats, progress: Progress
) -> Iterator[Floats]:
    """Each block's `covariance` in one go, without its terms. `noise` is that of all observations."""
    footprints = Footprints.of(observations.sites, prior)
    for members in blocks:
        sites, local = np.unique(observations.site[members], return_inverse=True)
        own = footprints.sites(sites)
        total, diagonal = correlation(own, own, progress), noise[members] + prior.period_nugget**2
        if observations.period_count == 1:
            total *= prior.sd**2
            diagonal += prior.nugget**2
        else:
            period, total = observations.period[members], submatrix(total, local)
            passing = prior.period_variances(observations.period_count)[period]
            total *= np.where(period[:, None] == period, prior.sd**2 + passing, prior.sd**2)
            total[local[:, None] == local] += prior.nugget**2
        total.flat[:: len(total) + 1] += diagonal
        yield total


def correlations(
    observations: Observations, members: Ints, scales: Sequence[Footprints], progress: Progress
) -> list[Floats]:
    """Per scale, among the sites of a block."""
    sites = np.unique(observations.site[members])
    return [correlation(own, own, progress) for own in (scale.sites(sites) for scale in scales)]


def terms_of(observations: Observations, members: Ints, smooth: Sequence[Floats]) -> list[Term]:
    """Each scale's lasting field, then its field in each period, then the two nuggets."""
    site, everyone = observations.site[members], slice(None)
    local = np.unique(site, return_inverse=True)[1]
    if observations.period_count == 1:
        return [*(Term(everyone, matrix) for matrix in smooth), Term(everyone, None), Term(everyone, None)]
    periods = [np.flatnonzero(observations.period[members] == period) for period in range(observations.period_count)]
    return [
        *(Term(everyone, submatrix(matrix, local)) for matrix in smooth),
        *(Term(own, submatrix(matrix, local[own])) for matrix in smooth for own in periods),
        Term(everyone, (site[:, None] == site).astype(float)),
        Term(everyone, None),
    ]


def scale_footprints(observations: Observations, prior: Prior) -> list[Footprints]:
    return [Footprints.of(observations.sites, scale) for _, scale in prior.scales()]


def covariance(terms: Sequence[Term], weights: Floats, noise: Floats) -> Floats:
    total, diagonal = large_zeros(len(noise), len(noise)), noise.copy()
    for term, weight in zip(terms, weights):
        if term.matrix is None:
            diagonal += weight
        elif isinstance(term.members, slice):
            daxpy(term.matrix.ravel(), total.ravel(), a=weight)  # in place, with no temporary matrix
        else:
            total[np.ix_(term.members, term.members)] += weight * term.matrix
    total[np.diag_indices(len(noise))] += diagonal
    return total
