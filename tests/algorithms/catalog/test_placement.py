import numpy as np
import pytest
from pyproj import Geod

from bvalue_maps.algorithms.catalog.events import Catalog
from bvalue_maps.algorithms.catalog.placement import distances_from_middle_km, without_strays
from bvalue_maps.algorithms.geometry.planes import AzimuthalPlane


def test_a_plane_across_180_degrees_is_true_to_scale():
    longitude, latitude = np.array([179.5, -179.5]), np.zeros(2)
    plane = AzimuthalPlane.around(longitude, latitude)
    assert abs(plane.longitude) == 180
    assert np.diff(plane.project(longitude, latitude)[0])[0] == pytest.approx(111.3195, abs=1e-3)


def test_strays_go_and_a_thin_background_stays():
    rng = np.random.default_rng(1)
    cluster, background = rng.normal(0, 3, (20_000, 2)), rng.uniform(-200, 200, (150, 2))
    x, y = np.vstack([cluster, background, [(2000, 0), (-900, 4000)]]).T
    kept = without_strays(Catalog.of(np.ones(len(x)), x_km=x, y_km=y))
    assert kept.dropped == {"stray, far from all the others": 2}


def test_a_second_cluster_is_no_stray():
    x, y = np.random.default_rng(2).normal(0, 5, (2, 1000))
    x[:100] += 500
    assert without_strays(Catalog.of(np.ones(1000), x_km=x, y_km=y)).dropped == {}


def test_a_small_swarm_is_no_stray_and_wanted_events_stay():
    x, y = np.random.default_rng(3).normal(0, 3, (2, 12_000))
    x[:110] += 80
    x[110] = 3000
    catalog = Catalog.of(np.ones(len(x)), x_km=x, y_km=y)
    assert len(without_strays(catalog)) == 11_999
    assert len(without_strays(catalog, wanted=x > 1000)) == 12_000


@pytest.mark.parametrize("middle", [(-117, 34), (180, -18), (20, 88)])
@pytest.mark.parametrize("degrees", [1e-5, 1.0])
def test_distances_from_the_middle_keep_their_digits_from_a_mine_to_a_country(middle, degrees):
    offsets = np.random.default_rng(0).uniform(-degrees, degrees, (2, 20))
    longitude, latitude = np.c_[list(middle)] + np.hstack([np.zeros((2, 21)), offsets])
    catalog = Catalog.of(np.ones(41), longitude=(longitude + 180) % 360 - 180, latitude=latitude)
    _, _, meters = Geod(a=6_371_008.8, f=0).inv(*np.outer(middle, np.ones(41)), longitude, latitude)
    assert distances_from_middle_km(catalog) == pytest.approx(meters / 1000, rel=1e-4, abs=2e-4)
