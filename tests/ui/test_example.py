import sys

from qgis.core import QgsCoordinateReferenceSystem
from qgis.gui import QgsMapCanvas

from bvalue_maps.ui.example import GROUP, Example
from support import point_layer


def run_example(canvas, wait):
    example, outcome = Example(canvas), []
    example.loaded.connect(lambda *made: outcome.append(made))
    example.stopped.connect(outcome.append)
    example.start()
    example.start()  # a double click
    wait(lambda: outcome)
    return outcome[0]


def test_the_example_joins_an_open_project_styled_and_in_view(provider, project, wait):
    crs, canvas = QgsCoordinateReferenceSystem("EPSG:4326"), QgsMapCanvas()
    own = project.addMapLayer(point_layer([10.0], [45.0]))
    project.setCrs(crs)
    canvas.setDestinationCrs(crs)
    b_map, report = run_example(canvas, wait)

    group, kept = project.layerTreeRoot().children()
    assert (group.name(), kept.layer(), project.crs()) == (GROUP, own, crs)
    assert [layer.name() for layer in group.checkedLayers()] == [
        "Faults",
        "Earthquakes",
        "Fading where little is known",
        "b-value",
    ]
    assert all(node.layer().isValid() for node in group.children())
    assert b_map.renderer().type() == "singlebandpseudocolor"
    assert group.checkedLayers()[0].renderer().symbol().color().name() == "#111111"
    view = canvas.extent()
    assert (round(view.center().x()), round(view.center().y())) == (-117, 34)
    assert view.height() < 6
    assert "bvalue:map" in report.read_text(encoding="utf-8")


def test_the_example_names_a_missing_package(provider, project, wait, monkeypatch):
    lazy = (
        "bvalue_maps.processing.reading.",
        "bvalue_maps.processing.execution.",
        "bvalue_maps.algorithms.geometry.planes",
    )
    for name in [name for name in sys.modules if name.startswith(lazy)]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "pyproj", None)
    assert "needs the Python package pyproj" in run_example(QgsMapCanvas(), wait)
    assert project.mapLayers() == {}
