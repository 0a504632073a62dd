"""The quick ways to predict, against the plain formula over all observations in double precision."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import brute_force
from bvalue_maps.algorithms.geometry.grid import Grid
from bvalue_maps.algorithms.geometry.sites import Sites
from bvalue_maps.algorithms.inversion.directions import Directions
from bvalue_maps.algorithms.inversion.prior import Prior
from bvalue_maps.algorithms.inversion.solving.likelihoods import LocalMoments
from bvalue_maps.algorithms.inversion.solving.observations import Levels, Observations
from bvalue_maps.algorithms.inversion.solving.prediction import Quantity, predict
from bvalue_maps.algorithms.inversion.solving.solver import solve
from bvalue_maps.algorithms.progress import SILENT

FAR_FROM_THE_ORIGIN = np.array([500.0, 4000.0])  # as in UTM


def smooth(prior, places, others):
    def ellipses(at):
        xx, xy, yy = prior.ellipses(*at.T)
        return np.array([[xx, xy], [xy, yy]]).transpose(2, 0, 1)

    return brute_force.kernel(places, ellipses(places), others, ellipses(others))


def plain_prediction(posterior, quantity, points):
    prior, data = posterior.prior, posterior.observations
    places, passing = data.sites.centers[data.site], prior.period_variances(data.period_count)
    weight = np.array([quantity.periods.get(period, 0.0) for period in range(data.period_count)])
    covariance = smooth(prior, places, places) * (
        prior.sd**2 + passing[data.period] * (data.period[:, None] == data.period)
    )
    covariance += prior.nugget**2 * (data.site[:, None] == data.site)
    covariance += np.diag(prior.period_nugget**2 + posterior.observed.variance)
    cross = smooth(prior, points, places) * (quantity.lasting * prior.sd**2 + (weight * passing)[data.period])
    gain = np.linalg.solve(covariance, cross.T).T
    variance = quantity.lasting**2 * prior.lasting_variance + weight**2 @ (passing + prior.period_nugget**2)
    return gain @ posterior.observed.mean, np.sqrt(variance - (gain * cross).sum(axis=1))


def directions(rng):
    west, south = FAR_FROM_THE_ORIGIN
    return Directions(Grid(west, south + 120, 40, 3, 3), rng.choice([np.nan, 10, 45, 100], (3, 3)))


@given(
    st.integers(0, 1000),
    st.sampled_from([(20, 5, 10), (60, 0.05, 10), (0.3, 0.1, 0.2), (80, 40, 60)]),
    st.sampled_from([0.05, 0.2, 3.0]),
    st.sampled_from([10, 1000, 1_000_000]),
    st.booleans(),
)
def test_single_precision_is_used_only_where_it_does_no_harm(seed, lengths, sd, most_events, inverts_again):
    rng = np.random.default_rng(seed)
    places = FAR_FROM_THE_ORIGIN + rng.uniform(0, 120, (150, 2))
    points = np.vstack([places + rng.normal(0, lengths[1], (150, 2)), places[:50]])
    moments = LocalMoments(rng.integers(1, most_events, 150), rng.normal(0, 0.1, 150))
    observations = Observations.one_per_site(Sites.points(*places.T), moments, Levels.overall(150, 0, 0), 10)
    posterior = solve(observations, Prior(*lengths, directions(rng), sd=sd, nugget=0.01 * sd))
    posterior = replace(posterior, inverse=None) if inverts_again else posterior
    (field,), (mean, spread) = (
        predict(posterior, [Quantity()], *points.T, SILENT),
        plain_prediction(posterior, Quantity(), points),
    )
    np.testing.assert_allclose(field.mean, mean, atol=1e-3)
    np.testing.assert_allclose(field.variance**0.5, spread, atol=1e-3)


@given(st.integers(0, 1000), st.integers(2, 5), st.sampled_from([3000, 0]))
@settings(max_examples=15)
def test_any_sum_over_periods_with_gaps(seed, period_count, dense_limit):
    rng = np.random.default_rng(seed)
    places = FAR_FROM_THE_ORIGIN + rng.uniform(0, 50, (40, 2))
    seen = rng.random((40, period_count)) < np.linspace(0.8, 0, period_count)  # the last period is empty
    seen[~seen.any(axis=1), 0] = True
    site, period = np.nonzero(seen)
    moments = LocalMoments(rng.integers(5, 500, len(site)), rng.normal(0, 0.1, len(site)))
    levels = Levels.overall(len(site), 0, 0)
    observations = Observations(Sites.points(*places.T), site, period, moments, levels, 10, period_count)
    scales = tuple(rng.uniform(0.5, 2, period_count))
    prior = Prior(20, 5, 10, directions(rng), nugget=0.03, period_sd=0.1, period_nugget=0.04, period_scales=scales)
    posterior, points = solve(observations, prior, dense_limit=dense_limit), places + rng.normal(0, 3, (40, 2))
    quantities = [
        Quantity(),
        *(Quantity(periods={one: 1.0}) for one in range(period_count)),
        Quantity(lasting=0.0, periods={0: -1.0, 1: 1.0}),
        Quantity(periods=dict(enumerate(rng.normal(size=period_count)))),
    ]
    for quantity, field in zip(quantities, predict(posterior, quantities, *points.T, SILENT)):
        mean, spread = plain_prediction(posterior, quantity, points)
        assert field.mean == pytest.approx(mean, abs=1e-4)
        assert field.variance**0.5 == pytest.approx(spread, abs=1e-4)
