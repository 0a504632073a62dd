import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from bvalue_maps.algorithms.geometry.partitions import HalvingTree, order_by, regions


@given(st.integers(0, 1000), st.integers(1, 300), st.integers(1, 40), st.sampled_from([2, 3]))
def test_boxes_are_small_and_do_not_overlap(seed, count, most, axes):
    points = np.random.default_rng(seed).normal(size=(count, axes)) ** 3 + np.arange(count)[:, None] * 0.01
    box = HalvingTree(points).boxes(most)
    assert np.bincount(box).max() <= most
    for one in np.unique(box):
        low, high = points[box == one].min(axis=0), points[box == one].max(axis=0)
        assert set(box[((points >= low) & (points <= high)).all(axis=1)]) == {one}


def test_points_on_one_spot_share_a_box():
    assert set(HalvingTree(np.ones((50, 2))).boxes(4)) == {0}


def test_regions_are_narrow_and_keep_a_cluster_in_the_middle_whole():
    random = np.random.default_rng(0)
    points = np.vstack([random.normal(0, 10, (2000, 2)), random.uniform(-450, 450, (2000, 2))])
    region = regions(points, 500)
    assert len(set(region[:2000])) == 1
    assert max(np.ptp(points[region == one], axis=0).max() for one in set(region)) <= 500


@given(st.integers(0, 1000), st.integers(0, 50), st.integers(0, 200))
def test_order_by_is_a_stable_sort_for_keys_of_any_size(seed, bits, count):
    random = np.random.default_rng(seed)
    keys = random.choice(random.integers(0, 1 << bits, 20, dtype=np.int64), count)
    assert order_by(keys).tolist() == np.argsort(keys, kind="stable").tolist()
