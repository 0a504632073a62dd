"""Each event's own threshold, against brute force and simulated networks."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from seismicity import gutenberg_richter

from bvalue_maps.algorithms import Catalog, InputError, Progress
from bvalue_maps.algorithms.completeness import levels
from bvalue_maps.algorithms.completeness.blindness import SPANS_DAYS, largest_before
from bvalue_maps.algorithms.completeness.levels import recording_levels
from bvalue_maps.algorithms.completeness.selection import InTime, cell_km_for, select_complete
from bvalue_maps.algorithms.simulation.catalogs import Network, Pattern, Scenario, simulate


def realistic(network, count=120_000, seed=1, **changes):
    scenario = Scenario(count, Pattern.CONSTANT, mc=1.0, years=30, branching=True, network=network)
    return simulate(replace(scenario, **changes), seed).catalog


@pytest.fixture(scope="module")
def flawed():
    return realistic(Network.FADING_BLINDNESS)


@given(st.integers(0, 10_000), st.integers(1, 80))
@settings(max_examples=25)
def test_the_largest_earlier_event_lies_between_those_of_one_span_and_two(seed, count):
    random = np.random.default_rng(seed)
    days, size = np.cumsum(10 ** random.uniform(-5, 1, count)), random.integers(1, 60, count)
    lag = days[:, None] - days
    for span, found in zip(SPANS_DAYS, largest_before(days, size, np.zeros((count, 2)))):
        least, most = (np.where((lag > 0) & (lag < reach * span), size, 0).max(axis=1) for reach in (0.999, 2.001))
        assert ((least <= found) & (found <= most)).all()


@pytest.mark.parametrize("event", [0, 1, 700, 1999])
def test_an_event_has_no_say_in_the_lows_around_it(event):
    random = np.random.default_rng(event)
    magnitude, places = gutenberg_richter(random, 2000, step=0), random.uniform(0, 100, (2000, 2))
    magnitude[event] = 1.0
    changed = np.where(np.arange(2000) == event, 1.2, magnitude)  # on the same side of the median
    (_, low), (_, other_low) = (recording_levels(one, places) for one in (magnitude, changed))
    assert low[event] == pytest.approx(other_low[event], abs=1e-5)
    assert np.abs(low - other_low).max() > 1e-3


@pytest.mark.parametrize("network", [Network.FADING_BLINDNESS, Network.FIXED_BLIND_TIME])
def test_b_is_right_in_every_era_and_after_shocks(network, flawed):
    catalog = flawed if network == Network.FADING_BLINDNESS else realistic(network)
    events = select_complete(catalog)
    assert events.pooled_b == pytest.approx(1, abs=0.02)
    assert len(events.catalog) > 0.35 * len(catalog)
    era = (events.catalog.time_days - catalog.time_days.min()) // 3653
    blind = events.mc > events.thresholds.of_network[events.catalog.row]
    for part in (era == 0, era == 1, era == 2, blind):
        assert events.take(part).pooled_b == pytest.approx(1, abs=0.015 + 3 / np.sqrt(part.sum()))
    network_mc = events.thresholds.of_network[events.catalog.row]
    assert network_mc[era == 0].mean() - network_mc[era == 2].mean() == pytest.approx(1, abs=0.35)


def test_one_mc_for_all_times_is_wrong_there(flawed):
    assert select_complete(flawed, in_time=InTime.NEVER).pooled_b < 0.93


@pytest.mark.parametrize("count", [700, 10_000])
@pytest.mark.parametrize("seed", range(3))
def test_a_complete_catalog_keeps_its_events(count, seed):
    catalog = realistic(Network.PLAIN, count, seed, mc=3.0, pattern=Pattern.CHECKERBOARD)
    assert len(select_complete(catalog).catalog) >= 0.9 * len(catalog)


def test_a_given_mc_is_the_lowest_threshold_only_on_request(flawed):
    always, plain = (select_complete(flawed, 1.6, in_time=when) for when in (InTime.ALWAYS, InTime.WHERE_MC_IS_EMPTY))
    assert (always.mc.min(), plain.mc.min(), plain.mc.max()) == (1.6, 1.6, 1.6)
    assert always.pooled_b == pytest.approx(1, abs=0.025)
    assert plain.pooled_b < 0.95


def test_a_shock_outside_a_depth_slice_blinds_it_too(flawed):
    small = flawed.take(flawed.magnitude < 4.5)
    shock = flawed.magnitude.argmax()
    first_hour = np.abs(small.time_days - flawed.time_days[shock] - 0.02) < 0.02
    alone, aware = (select_complete(small, shocks=shocks).thresholds.of_event[first_hour] for shocks in (None, flawed))
    assert np.median(aware) > np.median(alone)


def test_the_order_of_the_rows_does_not_matter():
    catalog = realistic(Network.FADING_BLINDNESS, 3000, mc=2.5)
    order = np.random.default_rng(0).permutation(len(catalog))
    ours, shuffled = (select_complete(one).thresholds.of_event for one in (catalog, catalog.take(order)))
    np.testing.assert_array_equal(ours[order], shuffled)


@given(st.integers(0, 1000), st.integers(2, 200), st.sampled_from([0, 0.01, 0.1, 0.5]), st.sampled_from([0, 3, 1e4]))
@settings(max_examples=30)
def test_any_small_catalog_gets_thresholds_or_a_message(seed, count, step, days):
    random = np.random.default_rng(seed)
    x, y = random.uniform(0, 50, (2, count)).round(-1)
    times = np.floor(random.uniform(0, days, count))
    try:
        events = select_complete(
            Catalog.of(gutenberg_richter(random, count, step=step), x_km=x, y_km=y, time_days=times)
        )
    except InputError as error:
        assert "b-value" in str(error) or "No event" in str(error)
    else:
        assert (events.floor - 1e-6 <= events.mc).all()
        assert (events.mc <= events.catalog.magnitude + 1e-5).all()


def test_times_are_needed_only_on_request():
    catalog = realistic(Network.PLAIN, 500, mc=3.0)
    catalog = Catalog.of(catalog.magnitude, x_km=catalog.x_km, y_km=catalog.y_km)
    assert select_complete(catalog).local is not None
    with pytest.raises(InputError, match="COMPLETENESS_IN_TIME needs event times"):
        select_complete(catalog, in_time=InTime.ALWAYS)


def test_cells_grow_for_a_sparse_national_catalog():
    x, y = np.random.default_rng(0).uniform(0, 1500, (2, 300_000))
    assert [cell_km_for(x[:count], y[:count]) for count in (300_000, 150_000, 5000)] == [10, 15, 20]


@pytest.mark.parametrize("cut_from_a_larger_one", [False, True])
def test_twins_get_their_originals_threshold_and_leave_b_alone(cut_from_a_larger_one):
    catalog = realistic(Network.FADING_BLINDNESS, 15_000, mc=2.0)
    merged = catalog.take(np.append(np.arange(len(catalog)), np.arange(0, len(catalog), 2)))
    merged = replace(merged, row=np.arange(len(merged)))
    unknown = replace(
        merged.take(np.arange(200)), magnitude=np.resize([99.0, np.nan], 200), row=len(merged) + np.arange(200)
    )
    columns = ("magnitude", "x_km", "y_km", "time_days", "depth_km", "row")
    shocks = Catalog.of(**{name: np.append(getattr(merged, name), getattr(unknown, name)) for name in columns})
    ours = select_complete(merged, shocks=shocks if cut_from_a_larger_one else None).thresholds.of_event
    np.testing.assert_array_equal(ours[len(catalog) :], ours[: len(catalog) : 2])
    assert np.mean(ours[: len(catalog)] == select_complete(catalog).thresholds.of_event) > 0.98


@pytest.mark.parametrize(
    ("change", "words", "in_time"),
    [
        (lambda days: np.where(np.arange(len(days)) % 4, days, np.nan), None, True),
        (lambda days: np.where(np.arange(len(days)) % 4, np.nan, days), "events have a time, too few", False),
        (lambda days: days // 365 * 365, "the same time as another", True),
        (np.zeros_like, "the same time as another", False),
    ],
)
def test_missing_or_coarse_times_are_used_where_they_can_be_and_told(change, words, in_time):
    catalog, warnings = realistic(Network.FADING_BLINDNESS, 3000, mc=2.5), []
    events = select_complete(
        replace(catalog, time_days=change(catalog.time_days)), progress=Progress(warn=warnings.append)
    )
    assert (events.thresholds is not None) == in_time
    assert [words in warning for warning in warnings] == [True] * bool(words)


def test_levels_do_not_depend_on_the_size_of_the_pieces(monkeypatch):
    random = np.random.default_rng(0)
    magnitude, places = gutenberg_richter(random, 40_000), random.normal(0, 50, (40_000, 2))
    expected = recording_levels(magnitude, places)
    monkeypatch.setattr(levels, "_CHUNK", 777)
    np.testing.assert_allclose(recording_levels(magnitude, places), expected, atol=1e-6)
