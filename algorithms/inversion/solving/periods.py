"""The variance that observations in several periods remove, from matrices no larger than the number of sites."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...parallel import slices
from ...products import large_zeros, product, submatrix
from ...progress import Progress
from .dense import invert
from .posterior import Posterior

_ROWS_AT_ONCE = 1000  # of a product, between two chances to cancel


def gains_over_periods(
    posterior: Posterior, sites: Ints, correlations: Floats, factors: Sequence[Floats], progress: Progress
) -> list[Floats]:
    """Per quantity, the matrix G for which rᵀ G r is removed. A quantity's covariance with an observation is its
    correlation r with the site, times its factor for the period.

    Given the lasting field the periods are independent, with precisions Pₜ. By Woodbury's identity,
    G = Σ fₜ² Pₜ − (Σ fₜ Pₜ) R (Σ fₜ Pₜ), where R is the lasting field's covariance given all periods.
    """
    prior, precisions = posterior.prior, _Precisions(posterior, sites, correlations, progress)
    total = precisions.summed(np.ones(posterior.observations.period_count), np.arange(len(sites)))
    pooled = invert(total.copy(), progress)[0]
    both = prior.sd**2 * correlations + pooled
    both.flat[:: len(both) + 1] += prior.nugget**2
    common = invert(both, progress)[0]  # G where all factors are 1
    carried = _product(common, pooled, progress)
    remaining = pooled - _product(pooled, carried, progress)
    carried = np.eye(len(sites)) - carried  # (Σ Pₜ) R
    gains = []
    for factor in factors:
        # Most quantities set few periods apart, and those have data at only some of the sites.
        usual = np.sort(factor)[len(factor) // 2]
        own, gain = precisions.sites_in(factor != usual), usual**2 * common
        extra = precisions.summed(factor - usual, own)
        crossed = usual * _product(extra, carried[:, own].T, progress)
        gain[own] -= crossed
        gain[:, own] -= crossed.T
        among = _product(_product(extra, submatrix(remaining, own), progress), extra, progress)
        gain[np.ix_(own, own)] += precisions.summed(factor**2 - usual**2, own) - among
        gains.append(gain)
    return gains


class _Precisions:
    """Of each period's observations, given the lasting field."""

    def __init__(self, posterior: Posterior, sites: Ints, correlations: Floats, progress: Progress) -> None:
        prior, observations = posterior.prior, posterior.observations
        is_here = np.isin(observations.site, sites)
        self._periods: dict[int, tuple[Ints, Floats]] = {}
        for period, passing in enumerate(prior.period_variances(observations.period_count)):
            members = np.flatnonzero((observations.period == period) & is_here)
            if len(members):
                local = np.searchsorted(sites, observations.site[members])
                noise = np.diag(posterior.observed.variance[members] + prior.period_nugget**2)
                self._periods[period] = local, invert(passing * submatrix(correlations, local) + noise, progress)[0]

    def sites_in(self, periods: Bools) -> Ints:
        parts = [local for period, (local, _) in self._periods.items() if periods[period]]
        return np.unique(np.concatenate([np.zeros(0, dtype=np.int64), *parts]))

    def summed(self, weights: Floats, among: Ints) -> Floats:
        """`among` holds the sites of all periods that have a weight."""
        total = large_zeros(len(among), len(among))
        for period, (local, precision) in self._periods.items():
            if weights[period]:
                at = np.searchsorted(among, local)
                total[np.ix_(at, at)] += weights[period] * precision
        return total


def _product(left: Floats, right: Floats, progress: Progress) -> Floats:
    result = np.empty((len(left), right.shape[1]))
    for rows in slices(len(left), _ROWS_AT_ONCE):
        progress.check()
        result[rows] = product(left[rows], right)
    return result
