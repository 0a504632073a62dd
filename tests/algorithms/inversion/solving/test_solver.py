from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import minimize
from scipy.stats import multivariate_normal

import brute_force
from bvalue_maps.algorithms import InputError
from bvalue_maps.algorithms.catalog.events import Catalog
from bvalue_maps.algorithms.completeness.selection import select_complete
from bvalue_maps.algorithms.geometry.grid import Grid
from bvalue_maps.algorithms.geometry.sites import Sites
from bvalue_maps.algorithms.inversion.prior import Prior
from bvalue_maps.algorithms.inversion.settings import PriorSettings
from bvalue_maps.algorithms.inversion.solving.likelihoods import Counts, LocalMoments, Magnitudes
from bvalue_maps.algorithms.inversion.solving.observations import Levels, Observations
from bvalue_maps.algorithms.inversion.solving.prediction import field_at
from bvalue_maps.algorithms.inversion.solving.solver import capped_settings, solve
from bvalue_maps.algorithms.maps import cells
from bvalue_maps.algorithms.maps.cells import Method
from bvalue_maps.algorithms.maps.model import fit_events, used_events
from bvalue_maps.algorithms.simulation.catalogs import Scenario, simulate

LN10 = np.log(10)


@pytest.mark.parametrize(("sd", "blend"), [(0.2, True), (0.4**0.5, True), (0.4**0.5, False)])
def test_local_moments_agree_with_quadrature_of_the_papers_equations(sd, blend):
    truth = simulate(Scenario(20_000, step=0), 4, bounds=(0, 0, 60, 60))
    catalog = truth.catalog
    settings = PriorSettings(truth.traces, prior_b=1.0, prior_sd=sd, nugget=0, blend=blend)
    events = used_events(select_complete(catalog, 2.0, 0, 10), Method.LOCAL_MOMENTS, None)
    model = fit_events(events, Method.LOCAL_MOMENTS, settings)

    square = np.column_stack([catalog.x_km, catalog.y_km]) // 10
    corners, which, counts = np.unique(square, axis=0, return_inverse=True, return_counts=True)
    moments = np.bincount(which.ravel(), np.log(catalog.magnitude - 2.0)) / counts + np.euler_gamma
    zones = [brute_force.square_points(10 * corner + 5, 10) for corner in corners]
    pixels = np.random.default_rng(1).uniform(-10, 70, (400, 2))

    def ellipses_at(points):
        xx, xy, yy = model.posterior.prior.ellipses(*points.T)
        return np.array([[xx, xy], [xy, yy]]).transpose(2, 0, 1)

    assert counts.min() >= 5
    nu, nu_sd = brute_force.posterior(zones, counts, moments, pixels, ellipses_at, -np.log(LN10), sd)
    field = model.predict(*pixels.T)
    assert np.abs(field.nu - nu).max() < 0.005
    assert np.abs(field.nu_sd - nu_sd).max() < 0.005


def test_binned_log_moments_are_the_bins_means():
    events = select_complete(Catalog.of([2.0, 2.1, 2.7], x_km=np.zeros(3), y_km=np.zeros(3)), 2.0, 0.1)
    means = [quad(np.log, k / 10, (k + 1) / 10)[0] * 10 + np.euler_gamma for k in (0, 1, 7)]
    np.testing.assert_allclose(cells.log_moments(events), means, atol=1e-8)


LIKELIHOODS = {
    "binned": (Magnitudes(np.array([3.0, 40.0]), np.array([0.4, 22.0]), 0.1), -0.8, 0.3),
    "continuous": (Magnitudes(np.array([1.0, 500.0]), np.array([1.4, 180.0]), 0.0), -0.8, 0.3),
    "all in the lowest bin": (Magnitudes(np.array([2.0, 1.0]), np.zeros(2), 0.1), -0.8, 0.3),
    "counts": (Counts(np.array([0.0, 25.0]), np.array([2.0, 3.0])), 0.5, 1.0),
}


@pytest.mark.parametrize("name", LIKELIHOODS)
def test_two_sites_agree_with_the_posterior_on_a_grid(name):
    likelihood, level, sd = LIKELIHOODS[name]
    x, y = np.array([0.0, 15.0]), np.zeros(2)
    observations = Observations.one_per_site(Sites.points(x, y), likelihood, Levels.overall(2, level, 0.0), 10)
    posterior = solve(observations, Prior(10, 10, 10, sd=sd))

    axis = level + sd * np.linspace(-6, 6, 801)
    values = np.stack(np.meshgrid(axis, axis, indexing="ij"), axis=-1).reshape(-1, 2)
    near = np.exp(-(15**2) / 400)
    density = multivariate_normal([level] * 2, sd**2 * np.array([[1, near], [near, 1]])).pdf(values)
    if name == "counts":
        from scipy.stats import poisson

        density *= poisson.pmf(likelihood.count, likelihood.exposure * np.exp(values)).prod(axis=1)
    else:
        beta, step = np.exp(-values), likelihood.step
        first = (1 - np.exp(-beta * step)) / step if step else beta
        density *= np.exp((likelihood.count * np.log(first) - beta * likelihood.excess_sum).sum(axis=1))
    mean = density @ values / density.sum()
    field = field_at(posterior, x, y)
    np.testing.assert_allclose(field.mean, mean, atol=0.002)
    np.testing.assert_allclose(field.variance**0.5, np.sqrt(density @ (values - mean) ** 2 / density.sum()), atol=0.003)
    assert posterior.log_evidence == pytest.approx(np.log(density.sum() * (axis[1] - axis[0]) ** 2), abs=0.01)


@pytest.fixture(scope="module")
def truth():
    return simulate(Scenario(15_000), 7)


def test_the_fit_is_a_maximum_of_the_evidence(truth):
    settings = PriorSettings(truth.traces, fit_lengths=True)
    best = fit_events(select_complete(truth.catalog, 2.0), Method.MAXIMUM_LIKELIHOOD, settings).posterior
    assert best.prior.sd == pytest.approx(0.2, rel=0.25)
    assert best.prior.length_along_km > 2 * best.prior.length_across_km
    for name, log_sd in (("sd", 1.0), ("length_along_km", 0.7), ("length_across_km", 0.7)):
        values = getattr(best.prior, name) * np.array([0.75, 1, 1.33])
        evidence = [solve(best.observations, best.prior.changed({name: value})).log_evidence for value in values]
        weak_prior = -0.5 * (np.log(values / getattr(best.start, name)) / log_sd) ** 2
        assert np.argmax(evidence + weak_prior) == 1


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_general_optimizer_cannot_better_the_default_fit(seed):
    truth = simulate(Scenario(2500), seed, bounds=(-50, -50, 50, 50))
    events = select_complete(truth.catalog, 2.0, cell_km=10)
    fit = fit_events(events, Method.MAXIMUM_LIKELIHOOD, PriorSettings(truth.traces))
    best, log_sd = fit.posterior, {"sd": 1.0, "nugget": 1.5, "fine_odds": 2.5, "stretch": 0.7}
    assert list(best.fitted) == list(log_sd)
    assert len(best.observations) < 640  # one block, whose evidence is the exact one

    def loss(logs):
        strayed = (logs - np.log([best.start.setting(name) for name in log_sd])) / list(log_sd.values())
        prior = best.start.changed(dict(zip(log_sd, np.exp(logs))))
        return 0.5 * strayed @ strayed - solve(best.observations, prior).log_evidence

    ours = np.log([best.prior.setting(name) for name in log_sd])
    assert minimize(loss, ours, method="L-BFGS-B", options={"eps": 0.01, "maxiter": 4}).fun > loss(ours) - 0.03


@pytest.mark.parametrize(("dense_limit", "capped"), [(3000, []), (0, ["length_isotropic_km"])])
def test_a_length_that_stops_at_its_limit_is_known(dense_limit, capped):
    x, y = Grid.covering((0, 0, 200, 200), 10).centers()
    moments = LocalMoments(np.full(len(x), 1000), 0.2 * np.sin(x / 60) * np.cos(y / 60))
    observations = Observations.one_per_site(Sites.points(x, y), moments, Levels.overall(len(x), 0, 1), 10)
    posterior = solve(observations, Prior(10, 10, 10), ["sd", "length_isotropic_km"], dense_limit=dense_limit)
    assert capped_settings(posterior) == capped
    assert (posterior.prior.length_isotropic_km > 40.01) == (not capped)


def test_given_settings_are_kept(truth):
    settings = PriorSettings(truth.traces, length_along_km=33, fit_lengths=True, prior_b=1.2, prior_sd=0.31, nugget=0)
    model = fit_events(select_complete(truth.catalog, 2.0), Method.MAXIMUM_LIKELIHOOD, settings)
    prior = model.posterior.prior
    assert (prior.length_along_km, prior.sd, prior.nugget, prior.fine_share) == (33, 0.31, 0, 0)
    assert prior.length_across_km != 5
    far = model.predict([5000.0], [5000.0])
    assert (far.nu[0], far.nu_sd[0]) == pytest.approx((-np.log(1.2 * LN10), 0.31))


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        (Method.MAXIMUM_LIKELIHOOD, {"prior_sd": 0.2, "nugget": 0.05, "fine_share": 0.2}),
        (Method.MAXIMUM_LIKELIHOOD, {"prior_sd": 0.3, "nugget": 0.0}),
        (Method.LOCAL_MOMENTS, {"prior_sd": 0.4**0.5, "nugget": 0.0}),
    ],
)
def test_the_large_scale_route_matches_the_dense_one_without_seams(method, settings):
    truth = simulate(Scenario(30_000), 5, bounds=(-230, -200, 230, 200))
    events = used_events(select_complete(truth.catalog, 2.0), method, 2)
    dense = fit_events(events, method, PriorSettings(truth.traces, **settings)).posterior
    tiled = solve(dense.observations, dense.start, dense_limit=0)
    assert dense.inverse is not None
    assert tiled.inverse is None
    grid = Grid.covering((-120, -120, 120, 120), 2)  # across the regions' borders at 0
    exact, quick = (field_at(posterior, *grid.centers()) for posterior in (dense, tiled))
    for error in (quick.mean - exact.mean, quick.variance**0.5 - exact.variance**0.5):
        assert np.abs(error).max() < 0.002
        assert max(np.abs(np.diff(error.reshape(grid.shape), axis=axis)).max() for axis in (0, 1)) < 0.001


def test_tiles_match_the_plain_formula_over_all_sites():
    rng = np.random.default_rng(8)
    points, pixels = rng.uniform(0, 400, (900, 2)), rng.uniform(-30, 430, (1500, 2))
    counts, moments = rng.integers(5, 5000, 900), rng.normal(-0.8, 0.1, 900)
    observations = Observations.one_per_site(
        Sites.points(*points.T), LocalMoments(counts, moments), Levels.overall(900, -0.8, 0.0), 10
    )
    field = field_at(solve(observations, Prior(10, 10, 10, sd=0.5)), *pixels.T)
    circles = lambda at: np.tile(100 * np.eye(2), (len(at), 1, 1))  # noqa: E731
    nu, nu_sd = brute_force.posterior(list(points[:, None]), counts, moments, pixels, circles, -0.8, 0.5)
    assert np.abs(field.mean - nu).max() < 0.002
    assert np.abs(field.variance**0.5 - nu_sd).max() < 0.002


def test_a_length_that_ties_too_many_cells_is_refused():
    x, y = Grid.covering((0, 0, 100, 100), 1).centers()
    moments = LocalMoments(np.full(len(x), 10), np.zeros(len(x)))
    observations = Observations.one_per_site(Sites.points(x, y), moments, Levels.overall(len(x), 0, 1), 1)
    with pytest.raises(InputError, match="CELL_SIZE"):
        solve(observations, replace(Prior(2, 2, 2), length_isotropic_km=30))
