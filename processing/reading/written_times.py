"""Times as a layer's file spells them, where QGIS's own reading loses part of them.

QGIS types a text file's column of mixed spellings as dates and drops the time of day, or AM and PM. In other
files it can drop zone offsets, it turns second 60 into midnight, and it misses that a workbook counts from 1904.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsFeatureRequest, QgsProviderRegistry, QgsSqliteUtils, QgsVectorLayer
from qgis.PyQt.QtCore import QUrl, QUrlQuery

from ...algorithms.arrays import Floats, Texts
from ...algorithms.catalog.dates import to_datetimes
from ...algorithms.distinct import is_missing
from ...algorithms.errors import InputError
from ...algorithms.formats.columns.times import parse_times
from ...algorithms.formats.files.xlsx_dates import days_lost_by_gdal
from ...algorithms.progress import Progress
from .layer import Columns

_MISREAD = re.compile(r"^-|:\d\d:60|:\d\d(\.\d*)?[+-](?!00$)")
_ROWS_PER_SCAN = 500_000
_DRIVERS_WITH_ZONES = ("GPKG", "SQLite", "GeoJSON", "GeoJSONSeq", "CSV", "FlatGeobuf", "GML")
# Text layers' options that pick rows, points or types, as opposed to saying how lines are cut.
_NOT_SPLITTING = ("subset", "field", "detectTypes", "xField", "yField", "wktField", "geomType", "spatialIndex")


def mended_times(layer: QgsVectorLayer, columns: Columns, as_text: bool, progress: Progress) -> dict[str, Floats]:
    """The date and time fields among `columns`, corrected from the file except where they have been edited.

    Times of day are text. With `as_text`, so are the dates that a file holds as text, to be read as an import would.
    """
    stored = {field.name() for field in layer.dataProvider().fields().toList() if field.isDateOrTime()}
    names = [name for name in columns.values if name in stored]
    if not names or columns.ids is None:
        return {}
    driver = layer.dataProvider().storageType() if layer.providerType() == "ogr" else layer.providerType()
    read_text = {"delimitedtext": _from_text_file, "GeoJSON": _from_geojson}.get(driver)
    rows = read_text(layer, names, progress) if read_text else {}
    edits = layer.editBuffer().changedAttributeValues() if layer.editBuffer() else {}
    mended = {}
    for at, name in enumerate(names):
        column, index = columns.values[name], layer.fields().indexOf(name)
        written = {key: row[at] for key, row in rows.items()} if read_text else _from_ogr(layer, name, progress)
        written = {
            key: text for key, text in written.items() if isinstance(text, str) and index not in edits.get(key, ())
        }
        if written:
            texts = np.array([written.get(key) for key in columns.ids.tolist()], dtype=object)
            mended[name] = _merged(column, texts, as_text and read_text is not None, progress)
        elif driver == "XLSX" and column.dtype.kind == "M":
            as_stored = np.array(
                [key >= 0 and index not in edits.get(key, ()) for key in columns.ids.tolist()], dtype=bool
            )
            mended[name] = column + (as_stored * days_lost_by_gdal(Path(file_of(layer)))).astype("timedelta64[D]")
    return mended


def _merged(column: Floats, texts: Texts, as_text: bool, progress: Progress) -> Floats:
    if column.dtype.kind == "M" and not as_text:
        try:
            days = parse_times(texts, progress.quiet())
        except InputError:  # spellings that only the catalog's reader can ask about
            return texts
        return np.where(np.isfinite(days), to_datetimes(days), column)
    missing = np.flatnonzero(is_missing(texts) & ~is_missing(column))
    texts[missing] = column[missing].astype(str)
    return texts


def file_of(layer: QgsVectorLayer) -> str:
    address = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    return "".join(address.get(part) or "" for part in ("vsiPrefix", "path", "vsiSuffix"))


def open_table(layer: QgsVectorLayer, options: Sequence[str] = ()) -> tuple[Any, Any]:
    """The OGR dataset and table behind a layer. Keep the dataset for as long as the table is used."""
    address = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    options = [*options, *(address.get("openOptions") or [])]
    try:
        dataset = gdal.OpenEx(file_of(layer), gdal.OF_VECTOR | gdal.OF_READONLY, open_options=options)
    except RuntimeError:  # where another plugin has turned GDAL's exceptions on
        dataset = None
    if dataset is None:
        return None, None
    return dataset, dataset.GetLayer(address.get("layerName") or int(address.get("layerId") or 0))


def may_be_misread(dataset: Any, table: Any, name: str, by_qgis: bool, progress: Progress) -> bool:
    """Whether a date-time field may hold an offset or, which only QGIS misreads, second 60 or a year before 1."""
    driver = dataset.GetDriver().ShortName
    if driver != "GPKG":
        return driver in _DRIVERS_WITH_ZONES
    column, source = (QgsSqliteUtils.quotedIdentifier(text) for text in (name, table.GetName()))
    test = f"{column} GLOB '*+*' OR {column} GLOB '*:*-*'"
    if by_qgis:
        test += f" OR {column} GLOB '?????????????????60*' OR {column} GLOB '-*'"
    [last] = _first_row(dataset, f"SELECT MAX(rowid) FROM {source}") or [None]  # nosec B608  # the names are quoted
    if last is None:
        return True
    # In parts, so that a long scan can be canceled.
    size = max(_ROWS_PER_SCAN, int(last) // 100)
    for start in range(0, int(last) + 1, size):
        progress.check()
        rows = f"rowid < {start + size}" + (f" AND rowid >= {start}" if start else "")
        if _first_row(dataset, f"SELECT 1 FROM {source} WHERE {rows} AND ({test}) LIMIT 1") != []:  # nosec B608
            return True
    return False


def _first_row(dataset: Any, query: str) -> list[Any] | None:
    """Its first value in a list, which is empty if there is no row. None if the query fails."""
    found = dataset.ExecuteSQL(query)
    if found is None:
        return None
    try:
        row = found.GetNextFeature()
        return [] if row is None else [row.GetField(0)]
    finally:
        dataset.ReleaseResultSet(found)


def _from_ogr(layer: QgsVectorLayer, name: str, progress: Progress) -> dict[int, Any]:
    if layer.providerType() != "ogr" or layer.dataProvider().storageType() not in _DRIVERS_WITH_ZONES:
        return {}
    dataset, table = open_table(layer)
    types = {field.GetName(): field.GetType() for field in table.schema} if table is not None else {}
    if types.get(name) != ogr.OFTDateTime or not may_be_misread(dataset, table, name, by_qgis=True, progress=progress):
        return {}
    table.SetIgnoredFields([other for other in types if other != name] + ["OGR_GEOMETRY"])
    index, written = list(types).index(name), {}
    for row, feature in enumerate(table):
        if row % 2000 == 0:
            progress.check()
        if _MISREAD.search(text := feature.GetFieldAsString(index)):
            written[feature.GetFID()] = text
    return written


def _from_geojson(layer: QgsVectorLayer, names: Sequence[str], progress: Progress) -> dict[int, list[Any]]:
    _dataset, table = open_table(layer, ["DATE_AS_STRING=YES"])
    written = {}
    if table is not None and {field.GetName() for field in table.schema}.issuperset(names):
        for feature in table:
            progress.check()
            written[feature.GetFID()] = [feature.GetField(name) for name in names]
    return written


def _from_text_file(layer: QgsVectorLayer, names: Sequence[str], progress: Progress) -> dict[int, list[Any]]:
    """From a second layer on the same file with no types. In both, a feature's id is its line."""
    address = QUrl.fromEncoded(layer.source().encode())
    options = QUrlQuery(address)
    for key in _NOT_SPLITTING:
        options.removeAllQueryItems(key)
    options.addQueryItem("detectTypes", "no")
    options.addQueryItem("geomType", "none")
    address.setQuery(options)
    untyped = QgsVectorLayer(bytes(address.toEncoded()).decode(), "", "delimitedtext")
    indices, written = [untyped.fields().indexOf(name) for name in names], {}
    if min(indices) >= 0:
        for row, feature in enumerate(untyped.getFeatures(QgsFeatureRequest().setSubsetOfAttributes(indices))):
            if row % 2000 == 0:
                progress.check()
            written[feature.id()] = [feature.attribute(index) for index in indices]
    return written
