"""Runs inside the QGIS desktop for test_desktop.py, and writes what it saw to seen.json."""

import json
import os
import sys
import traceback
from pathlib import Path

from qgis import utils
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QEventLoop, QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAbstractButton, QApplication, QDialog, QDockWidget, QTextEdit, QToolBar

iface, seen = utils.iface, {"errors": []}
window, canvas = iface.mainWindow(), iface.mapCanvas()


def settle(milliseconds=0):
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def furniture():
    return {
        "menus": [action.text() for action in iface.pluginMenu().actions()],
        "bars": sorted(part.objectName() for part in window.findChildren((QToolBar, QDockWidget))),
        "map items": len(canvas.scene().items()),
        "provider": QgsApplication.processingRegistry().providerById("bvalue") is not None,
    }


def load():
    before = set(sys.modules)
    utils.loadPlugin("bvalue_maps")
    utils.startPlugin("bvalue_maps")
    seen["imported"] = sorted({name.partition(".")[0] for name in set(sys.modules) - before})
    return utils.plugins["bvalue_maps"].desktop


def read_menu(desktop):
    entries = [action for group in desktop.menu.actions() if group.menu() for action in group.menu().actions()]
    tools = QgsApplication.processingRegistry().providerById("bvalue").algorithms()
    seen["entries"], seen["tools"] = [entry.text() for entry in entries], [tool.displayName() for tool in tools]
    seen["blank icons"] = [one.text() for one in entries + desktop.toolbar.actions() if one.icon().pixmap(24).isNull()]


def open_map_dialog(desktop):
    desktop.toolbar.actions()[3].trigger()
    seen["dialogs"] = [(dialog.windowTitle(), dialog.isModal()) for dialog in dialogs()]
    dialogs()[0].close()


def dialogs():
    return [one for one in QApplication.topLevelWidgets() if isinstance(one, QDialog) and one.isVisible()]


def trigger(desktop, label):
    next(action for action in desktop.toolbar.actions() if action.text().startswith(label)).trigger()


def draw_section(desktop):
    """Across the time map, while a raster is the selected layer."""
    iface.setActiveLayer(next(layer for layer in canvas.layers() if layer.temporalProperties().isActive()))
    before = canvas.layers()
    canvas.zoomToFullExtent()
    trigger(desktop, "Draw")
    middle = canvas.viewport().rect().center()
    for offset, button in ((-90, "LeftButton"), (90, "LeftButton"), (90, "RightButton")):
        QTest.mouseClick(canvas.viewport(), getattr(Qt.MouseButton, button), pos=middle + QPoint(offset, 0))
    (dialog,) = dialogs()
    dialog.setParameters({"MC": 2, "CELL_SIZE": 8, "FIT_LENGTHS": False, "OUTPUT_FIGURE": None})
    dialog.runButton().click()
    while not dialog.runButton().isEnabled():
        settle(50)
    log = dialog.findChild(QTextEdit, "txtLog").toPlainText()
    dialog.close()
    settle(50)
    assert desktop.section is not None, log
    seen["new on the map"] = [layer.name() for layer in canvas.layers() if layer not in before]
    seen["in the panel"] = [(layer.name(), layer.crs().isValid()) for layer in desktop.section.canvas.layers()]
    trigger(desktop, "Print")
    seen["layouts"] = [designer.masterLayout().name() for designer in iface.openLayoutDesigners()]
    for designer in iface.openLayoutDesigners():
        designer.close()
    settle()


def play_time_map():
    import processing

    catalog = processing.run("bvalue:simulate", {"EVENT_COUNT": 1500, "SIZE": 60, "OUTPUT": "TEMPORARY_OUTPUT"})
    outputs = dict.fromkeys(("OUTPUT", "OUTPUT_SD", "OUTPUT_PERIODS"), "TEMPORARY_OUTPUT")
    QgsProject.instance().addMapLayer(catalog["OUTPUT"])
    settings = {"INPUT": catalog["OUTPUT"], "MC": 2, "CELL_SIZE": 15, "BREAKS": "2004-01-01, 2015-01-01"}
    processing.runAndLoadResults("bvalue:timemap", settings | outputs)
    settle(50)
    nodes = QgsProject.instance().layerTreeRoot().findLayers()
    seen["hidden"] = [node.name() for node in nodes if not node.isVisible() and "Fading" not in node.name()]
    periods = [node.layer() for node in nodes if node.isVisible() and "Fading" not in node.name()]
    periods = [layer for layer in periods if layer.temporalProperties().isActive()]
    seen["top period"] = periods[0].name(), periods[0].renderer().usesBands(), canvas.mapSettings().isTemporal()
    seen["message"], seen["abstract"] = iface.messageBar().currentItem().text(), periods[0].metadata().abstract()
    panel = window.findChild(QDockWidget, "Temporal Controller")
    panel.findChild(QAbstractButton, "mNavigationAnimated").click()
    seen["frames"] = []
    for _ in range(canvas.temporalController().totalFrameCount()):
        shown = [one for one in periods if one.temporalProperties().isVisibleInTemporalRange(canvas.temporalRange())]
        seen["frames"].append([one.renderer().usesBands()[0] for one in shown])
        panel.findChild(QAbstractButton, "mNextButton").click()
    panel.findChild(QAbstractButton, "mNavigationOff").click()


def main():
    try:
        seen["before"] = furniture()
        desktop = load()
        desktop.toolbar.actions()[-1].trigger()
        seen["loaded"] = furniture()
        read_menu(desktop)
        open_map_dialog(desktop)
        play_time_map()
        seen["explorer's map"] = desktop.explorer.controls.map.currentText()
        draw_section(desktop)
        desktop.toolbar.actions()[0].trigger()  # so that it unloads with the example under way
        utils.unloadPlugin("bvalue_maps")
        QgsProject.instance().clear()
        settle()
        seen["after"] = furniture()
    except Exception:
        seen["errors"].append(traceback.format_exc())
    Path("seen.json").write_text(json.dumps(seen))
    os._exit(0)


sys.excepthook = lambda *error: seen["errors"].append("".join(traceback.format_exception(*error)))
QTimer.singleShot(0, main)
