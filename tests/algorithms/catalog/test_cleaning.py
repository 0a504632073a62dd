import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from bvalue_maps.algorithms.catalog.duplicates import is_duplicate
from bvalue_maps.algorithms.catalog.events import Catalog
from bvalue_maps.algorithms.catalog.placement import at_placeholders


@given(st.integers(0, 1000))
def test_duplicates_agree_with_comparing_all_pairs(seed):
    rng = np.random.default_rng(seed)
    seconds, x, magnitude = rng.uniform(1, 40, 60), rng.uniform(0, 20, 60), rng.uniform(1, 2, 60)
    later = seconds[:, None] - seconds
    twins = (
        (later > 0) & (later <= 1.01) & (np.abs(x[:, None] - x) < 5) & (np.abs(magnitude[:, None] - magnitude) < 0.25)
    )
    catalog = Catalog.of(magnitude, x_km=x, y_km=0 * x, time_days=seconds / 86_400)
    assert is_duplicate(catalog).tolist() == twins.any(axis=1).tolist()


def test_without_seconds_only_exact_repeats_at_a_known_place_are_duplicates():
    magnitude, days = [2.0, 2.1, 2.0, 2.0], [1, 1, 1, 2]
    assert is_duplicate(Catalog.of(magnitude, time_days=days, x_km=[1] * 4, y_km=[1] * 4)).tolist() == [0, 0, 1, 0]
    assert not is_duplicate(Catalog.of(magnitude, time_days=days)).any()


def test_coarse_values_that_agree_by_chance_are_no_duplicates():
    rng = np.random.default_rng(1)
    magnitude, (x, y) = np.tile(rng.exponential(0.43, 500).round(1), 2), np.tile(rng.uniform(0, 5, (2, 500)), 2)
    assert is_duplicate(Catalog.of(magnitude, x_km=x, y_km=y)).sum() == 500
    assert not is_duplicate(Catalog.of(magnitude[:500], x_km=x[:500].round(), y_km=y[:500].round())).any()


def test_placeholders_are_far_repeated_spots_and_not_distant_earthquakes():
    x, y = np.random.default_rng(1).uniform(-1, 1, (2, 100))
    x, y = (x + 360) % 360 - 180, y - 20  # across 180°
    x[:3], y[:3] = 99, 9
    x[3:5], y[3:5] = [0, -999], [0, -999]
    assert np.flatnonzero(at_placeholders(x, y, True)).tolist() == [0, 1, 2, 3, 4]
    x[:2] = 100, 101
    assert np.flatnonzero(at_placeholders(x, y, True)).tolist() == [3, 4]


def test_rounded_positions_and_meters_labeled_as_degrees_are_no_placeholders():
    x, y = np.random.default_rng(2).integers(1, 6, (2, 500)).astype(float)
    assert not at_placeholders(x, y, True).any()
    assert not at_placeholders(x * 1e5, y * 1e5, True).any()


def test_twins_are_found_all_through_a_long_catalog_of_simultaneous_events():
    count = 40_000  # three to a time: an event, its twin and one far away
    days = np.repeat(np.cumsum(np.random.default_rng(0).uniform(0.01, 0.1, count)), 3)
    catalog = Catalog.of(np.full(3 * count, 2.0), time_days=days, x_km=np.tile([0, 1, 50], count), y_km=0 * days)
    found = is_duplicate(catalog).reshape(count, 3)
    assert (found.sum(axis=1) == 1).all() and not found[:, 2].any()


@given(st.integers(0, 1000), st.sampled_from([(-117, 34), (180, -18), (0, 89.9), (90, 0)]))
def test_duplicates_in_degrees_agree_with_comparing_all_pairs(seed, middle):
    rng = np.random.default_rng(seed)
    seconds, (longitude, latitude) = rng.uniform(1, 40, 60), np.c_[list(middle)] + rng.uniform(-0.08, 0.08, (2, 60))
    catalog = Catalog.of(np.full(60, 2.0), longitude=longitude, latitude=latitude, time_days=seconds / 86_400)
    later, places = seconds[:, None] - seconds, catalog.cartesian_km()
    twins = (later > 0) & (later <= 1.01) & (np.linalg.norm(places[:, None] - places, axis=2) < 5)
    assert is_duplicate(catalog).tolist() == twins.any(axis=1).tolist()


@given(st.integers(0, 1000), st.integers(15, 60))
def test_twins_in_a_crowd_at_one_time_do_not_depend_on_the_rows(seed, count):
    rng = np.random.default_rng(seed)
    x, days = rng.uniform(0, 600, count), np.full(count, 10.3 / 86_400)
    catalog, order = Catalog.of(np.full(count, 2.0), x_km=x, y_km=0 * x, time_days=days), rng.permutation(count)
    assert is_duplicate(catalog.take(order)).tolist() == is_duplicate(catalog)[order].tolist()
