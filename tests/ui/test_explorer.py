"""The explorer, worked with mouse events and checked against counts and formulas of our own."""

import math
import shutil
import sys
import threading
import weakref

import numpy as np
import pytest
from matplotlib.path import Path
from pyproj import Geod
from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QCoreApplication, Qt
from qgis.PyQt.QtTest import QTest

from bvalue_maps.processing.reading.coordinates import transform, wgs84
from bvalue_maps.ui.explorer.background import Background
from support import Raster, csv_layer, memory_layer, point_layer, records, run_tool, saved

UTM = "EPSG:32611"
EAST, NORTH, SIDE = 500_000, 3_800_000, 100_000
VIEW = (EAST - 30_000, NORTH - 30_000, EAST + SIDE + 30_000, NORTH + SIDE + 30_000)
WEST_HALF, EAST_HALF = (EAST + 25_000, NORTH + 50_000), (EAST + 75_000, NORTH + 50_000)

random = np.random.default_rng(3)
X, Y = random.uniform(0, SIDE, (2, 6000)) + np.array([[EAST], [NORTH]])
MAGNITUDE = np.round(1.95 + random.exponential(1 / (np.where(X < EAST + SIDE / 2, 0.7, 1.4) * math.log(10))), 1)
TIME = (np.datetime64("2000-01-01T00:00:00") + random.integers(0, 6e8, len(X)).astype("m8[s]")).astype(str)


def events(**columns):
    return point_layer(X, Y, UTM, **(columns or {"magnitude": MAGNITUDE, "time": TIME}))


def binned_b(magnitude, mc):
    return math.log(1 + 0.1 / (magnitude[magnitude > mc - 0.01].mean() - mc)) / (0.1 * math.log(10))


def degrees(x, y, crs, project):
    points = np.atleast_1d(x), np.atleast_1d(y)
    return transform(*points, QgsCoordinateReferenceSystem(crs), wgs84(), project.transformContext())


def within(longitude, latitude, center, km):
    ones = np.ones(len(longitude))
    return Geod(ellps="WGS84").inv(center[0] * ones, center[1] * ones, longitude, latitude)[2] <= 1000 * km


@pytest.fixture(scope="module")
def files(provider, tmp_path_factory):
    folder = tmp_path_factory.mktemp("explorer")
    catalog = saved(events(), folder / "catalog.gpkg")
    for run, limits in (("all", {}), ("early", {"END": "2005-01-01", "METHOD": 1})):
        outputs = {f"OUTPUT{part}": folder / f"{run}{part}.tif" for part in ("", "_SD", "_DETAILS")}
        run_tool("map", INPUT=catalog, MC=2, CELL_SIZE=20, **limits, **outputs)
    return folder


@pytest.fixture
def add(project, files):
    def add(file):
        kind = QgsRasterLayer if file.endswith(".tif") else QgsVectorLayer
        return project.addMapLayer(kind(str(files / file), file))

    return add


@pytest.fixture
def catalog(user, add):
    layer = add("catalog.gpkg")
    user.look_at(UTM, *VIEW)
    user.explorer.controls.radius.setValue(22)
    return layer


def test_a_click_gives_the_b_of_the_events_in_the_circle_and_a_figure(user, catalog, project, tmp_path):
    catalog.setName("$x_$ <b>")
    user.explorer.controls.mc.setValue(2)
    for place, true_b in ((WEST_HALF, 0.7), (EAST_HALF, 1.4)):
        center = degrees(*user.click(*place), UTM, project)
        inside = within(*degrees(X, Y, UTM, project), center, 22)
        study = user.answer().study
        assert len(study.magnitude) == inside.sum()
        assert study.estimate.b == pytest.approx(binned_b(MAGNITUDE[inside], 2))
        assert study.estimate.b == pytest.approx(true_b, rel=0.12)
        assert f"{study.estimate.b:.2f} (95%" in user.text()
        assert len(study.series.fits) > 3
    assert user.picture().size() == user.explorer.picture.size()

    user.explorer.save_figure(tmp_path / "place.svg")
    user.picture()
    assert "$x_$ &lt;b&gt;" in (tmp_path / "place.svg").read_text()
    user.explorer.save_figure(tmp_path / "no folder" / "place.png")
    user.picture()
    assert "could not be read or written" in user.explorer.status.text()


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (3, 2, 1, 0), (0, 2, 1, 3)], ids=["left", "right", "crossed"])
def test_a_polygon_takes_the_events_inside_it(user, catalog, order):
    corners = np.array([(5, 5), (45, 10), (40, 90), (10, 70)]) * 1000.0 + (EAST, NORTH)
    hits = user.draw(*corners[list(order)].tolist())
    inside = Path(hits).contains_points(np.column_stack([X, Y]))
    assert sorted(user.answer().study.magnitude) == sorted(MAGNITUDE[inside])


def test_escape_drops_a_polygon(user, catalog):
    user.press("Polygon")
    for corner in (WEST_HALF, EAST_HALF, (EAST, NORTH)):
        user.click(*corner)
    QTest.keyClick(user.canvas, Qt.Key.Key_Escape)
    user.click(EAST, NORTH, Qt.MouseButton.RightButton)
    assert user.answer() is None


@pytest.mark.parametrize("partner", ["all_SD.tif", "all_DETAILS.tif"])
def test_the_interval_comes_from_the_rasters_of_the_same_run(user, catalog, add, files, partner):
    for file in ("all.tif", "early_SD.tif", "early_DETAILS.tif"):
        add(file)
    place = user.click(EAST + 26_000, NORTH + 50_000)
    assert "Load the map's standard deviation" in user.text()
    add(partner)
    reading, details = user.answer().reading, Raster.open(files / "all_DETAILS.tif")
    assert reading.b == pytest.approx(Raster.open(files / "all.tif").at(*place))
    assert (reading.low, reading.high) == pytest.approx((details.at(*place, 3), details.at(*place, 4)), rel=1e-5)
    assert "Caution" not in user.text()
    assert user.explorer.controls.map.count() == 2  # with the empty choice


@pytest.mark.parametrize("target_crs", [None, "EPSG:4326"])
def test_a_polygon_gets_the_interval_that_it_would_as_a_zone(user, catalog, project, files, tmp_path, target_crs):
    hits = user.draw((EAST, NORTH), (EAST + 20_000, NORTH + SIDE), (EAST + 60_000, NORTH + 30_000))
    zones = memory_layer("Polygon", [f"POLYGON(({', '.join(f'{x} {y}' for x, y in [*hits, hits[0]])}))"], UTM)
    settings = {"MC": 2, "CELL_SIZE": 20, "TARGET_CRS": target_crs, "ZONES": zones, "OUTPUT_ZONES": "memory:"}
    made = run_tool("map", INPUT=files / "catalog.gpkg", OUTPUT=tmp_path / "b.tif", **settings)
    project.addMapLayer(QgsRasterLayer(made["OUTPUT"], "b"))
    reading, (zone,) = user.answer().reading, records(made["OUTPUT_ZONES"])
    assert (reading.b, reading.low, reading.high) == pytest.approx((zone["b"], zone["b_low"], zone["b_high"]), rel=2e-3)
    assert f"(95%: {zone['b_low']:.2f} to {zone['b_high']:.2f}) on average" in user.text()


def test_without_its_own_model_a_polygon_gets_the_maps_mean_and_no_interval(user, catalog, project, files, tmp_path):
    shutil.copy(files / "all.tif", tmp_path)
    shutil.copy(files / "early.tif.posterior.npz", tmp_path / "all.tif.posterior.npz")
    project.addMapLayer(QgsRasterLayer(str(tmp_path / "all.tif"), "b"))
    user.draw((EAST, NORTH), (EAST + 60_000, NORTH), (EAST + 60_000, NORTH + SIDE), (EAST, NORTH + SIDE))
    b_map = Raster.open(files / "all.tif")
    x, y = b_map.centers()
    inside = (x > EAST) & (x < EAST + 60_000) & (y > NORTH) & (y < NORTH + SIDE)
    assert user.answer().reading.b == pytest.approx(b_map.values[inside].mean(), abs=0.01)
    assert "Make the map again for an interval" in user.text()


def test_a_map_brings_its_catalog_and_estimator_and_a_mismatch_is_told(user, project, add):
    other = project.addMapLayer(events())
    own = add("catalog.gpkg")
    user.explorer.controls.catalog.setLayer(other)
    add("early.tif")
    assert user.explorer.controls.layer() is own
    assert user.explorer.controls.estimator.currentText() == "b-positive"
    user.look_at(UTM, *VIEW)
    user.click(*WEST_HALF)
    assert "limited in depth or time" in user.text()
    user.explorer.controls.catalog.setLayer(other)
    assert "names another layer" in user.text()


def test_few_events_give_a_reason_and_no_number(user, catalog, add):
    add("all.tif")
    user.explorer.controls.radius.setValue(2)
    for place in (WEST_HALF, (EAST - 25_000, NORTH - 25_000)):
        user.click(*place)
        assert math.isnan(user.answer().study.estimate.b)
        assert "too few events" in user.text()
        assert user.picture() is not None
    assert "the map has no value here" in user.text()


def test_the_answer_follows_filters_edits_and_removal(user, catalog, project):
    user.explorer.controls.radius.setValue(500)
    user.click(*WEST_HALF)
    assert len(user.answer().study.magnitude) == len(X)
    catalog.setSubsetString("magnitude >= 2.5")
    assert len(user.answer().study.magnitude) == np.sum(MAGNITUDE >= 2.5)
    catalog.setSubsetString("")
    catalog.startEditing()
    catalog.changeAttributeValue(1, catalog.fields().indexOf("magnitude"), 9.1)
    assert user.answer().study.magnitude.max() == 9.1
    catalog.rollBack()
    assert user.answer().study.magnitude.max() == MAGNITUDE.max()
    project.removeMapLayer(catalog)
    assert "Add a point layer" in user.text()
    assert user.picture() is None


def test_only_selected_events_count_while_there_are_any(user, catalog):
    user.explorer.controls.radius.setValue(500)
    user.click(*WEST_HALF)
    catalog.selectByExpression("magnitude >= 2.3 AND $x < 550000")
    wanted = (MAGNITUDE >= 2.3) & (X < 550_000)
    assert user.answer().study.magnitude.tolist() == MAGNITUDE[wanted][np.argsort(TIME[wanted])].tolist()
    assert "events of the selection" in user.text()
    catalog.removeSelection()
    assert len(user.answer().study.magnitude) == len(X)


def test_each_events_own_threshold_gives_the_b_of_the_tool(user, catalog, files):
    user.explorer.controls.mc_method.setCurrentIndex(5)
    user.click(*EAST_HALF)
    assert user.answer().study.estimate.b == pytest.approx(1.4, rel=0.12)
    assert "its own threshold" in user.text()
    user.explorer.controls.radius.setValue(500)
    whole = run_tool("fmd", INPUT=files / "catalog.gpkg", MC_METHOD=5, BOOTSTRAP=0, OUTPUT="memory:")
    assert user.answer().study.estimate.b == pytest.approx(whole["B_VALUE"])
    assert user.picture() is not None


def test_a_text_layer_with_blasts_and_its_map(user, project, provider, tmp_path):
    kinds = np.where(np.arange(len(X)) % 10, "earthquake", "quarry blast")
    rows = [",".join(map(str, row)) for row in zip(X, Y, MAGNITUDE, TIME, kinds)]
    (tmp_path / "my events.csv").write_text("\n".join(["x,y,mag,time,type", *rows]))
    layer = project.addMapLayer(csv_layer(tmp_path / "my events.csv", "x", "y", UTM))
    run_tool("map", INPUT=layer, MC=2, CELL_SIZE=25, OUTPUT=tmp_path / "b.tif")
    project.addMapLayer(QgsRasterLayer(str(tmp_path / "b.tif")))
    user.look_at(UTM, *VIEW)
    user.explorer.controls.radius.setValue(500)
    user.click(*WEST_HALF)
    assert len(user.answer().study.magnitude) == 5400
    assert user.answer().reading.b < 1
    assert "another layer" not in user.text()


def test_a_layer_can_go_while_it_is_read(user, project, wait):
    user.answer()
    layer = project.addMapLayer(events())
    wait(lambda: "Reading" in user.explorer.text.text() and user.explorer.cursor().shape() == Qt.CursorShape.BusyCursor)
    project.removeMapLayer(layer)
    assert "Add a point layer" in user.text()


def test_only_the_last_of_quick_clicks_is_answered(user, catalog):
    user.answer()
    said = []
    user.explorer.session.changed.connect(said.append)
    for place in (WEST_HALF, WEST_HALF, EAST_HALF):
        user.click(*place)
    assert user.answer().study.estimate.b > 1.1
    assert len(said) == 1


def test_places_across_the_antimeridian(user, project):
    longitude, latitude = (179.5 + (X - EAST) / SIDE + 180) % 360 - 180, -30 + (Y - NORTH) / SIDE
    project.addMapLayer(point_layer(longitude, latitude, magnitude=MAGNITUDE))
    user.look_at("EPSG:3832", 3.2e6, -3.6e6, 3.5e6, -3.3e6)
    center = degrees(*user.click(3.345e6, -3.42e6), "EPSG:3832", project)
    inside = within(longitude, latitude, center, 10)
    assert np.ptp(longitude[inside]) > 359
    user.explorer.controls.radius.setValue(10)
    assert len(user.answer().study.magnitude) == inside.sum()
    assert user.answer().study.why_no_series == "The events have no times"
    user.draw((3.21e6, -3.59e6), (3.49e6, -3.59e6), (3.49e6, -3.31e6), (3.21e6, -3.31e6))
    assert len(user.answer().study.magnitude) == len(X)


def test_a_mine_grid_gets_a_radius_to_suit(user, project):
    x, y = (X - EAST) / 100, (Y - NORTH) / 100
    layer = point_layer(x, y, magnitude=MAGNITUDE)
    layer.setCrs(QgsCoordinateReferenceSystem.fromWkt('LOCAL_CS["Mine",UNIT["metre",1]]'))
    project.addMapLayer(layer)
    user.look_at("", 0, 0, 1000, 1000)
    east, north = user.click(300, 500)
    assert len(user.answer().study.magnitude) == np.sum(np.hypot(x - east, y - north) <= 100)


def test_an_unknown_magnitude_field_is_asked_for(user, project):
    project.addMapLayer(events(strength=MAGNITUDE))
    assert "Set the magnitude field under Settings" in user.text()
    QTest.keyClick(user.explorer.controls.fields["magnitude"], Qt.Key.Key_Down)
    assert "Read 6,000 events" in user.text()
    user.look_at(UTM, *VIEW)
    user.explorer.controls.estimator.setCurrentText("b-positive")
    user.click(*WEST_HALF)
    assert "needs event times" in user.text()


def test_a_missing_package_is_named(user, add, monkeypatch):
    readers = (
        "bvalue_maps.ui.explorer.answers",
        "bvalue_maps.processing.reading.",
        "bvalue_maps.algorithms.geometry.planes",
    )
    for name in [name for name in sys.modules if name.startswith(readers)]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "pyproj", None)
    add("catalog.gpkg")
    assert "needs the Python package pyproj" in user.text()


def test_closing_the_panel_frees_the_map_and_stops_reading(user, catalog):
    user.click(*WEST_HALF)
    user.answer()
    user.explorer.close()
    catalog.setSubsetString("magnitude >= 3")
    QCoreApplication.processEvents()
    assert user.canvas.mapTool() is None
    assert not user.explorer.session.is_busy
    user.explorer.show()
    assert user.answer().study.magnitude.min() == 3


def test_a_canceled_job_frees_what_it_held_without_the_event_loop(qgis_app):
    """There is none when QGIS exits, and an open GDAL file that is freed later crashes it."""
    held, started, background = [], threading.Event(), Background()

    def work(progress):
        open_file = np.zeros(1)
        held.append(weakref.ref(open_file))
        started.set()
        while True:
            progress.check()

    background.start("catalog", work, print)
    started.wait()
    background.close()
    assert held[0]() is None
