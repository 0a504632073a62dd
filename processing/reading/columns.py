"""Reading columns: from an unedited file in bulk through GDAL's Arrow stream, otherwise feature by feature."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np
from osgeo import ogr
from qgis.core import QgsProcessingFeatureSource, QgsProviderRegistry

from ...algorithms.arrays import Bools, Floats, Ints
from ...algorithms.distinct import factorized
from ...algorithms.progress import Progress
from .layer import Columns, Layer
from .written_times import may_be_misread, mended_times, open_table

_BULK_DRIVERS = ["GPKG", "FlatGeobuf", "ESRI Shapefile"]
_BULK_FIELD_TYPES = (ogr.OFTReal, ogr.OFTInteger, ogr.OFTInteger64, ogr.OFTString, ogr.OFTDateTime)
_FEW = 30  # a selection of less than one feature in so many is quicker read one by one
_NO_POINT = np.array([np.nan, np.nan]).tobytes()


def read_columns(layer: Layer, names: Sequence[str], progress: Progress, times_as_text: bool = False) -> Columns:
    """The named fields and each feature's first point, in the layer's order. See `mended_times` for the option."""
    names = list(dict.fromkeys(names))
    if columns := columns_in_bulk(layer, names, progress):
        return columns
    columns = layer.columns_by_feature(names, progress)
    if layer.origin is not None:
        columns.values.update(mended_times(layer.origin, columns, times_as_text, progress))
    return columns


def columns_in_bulk(layer: Layer, names: Sequence[str], progress: Progress) -> Columns | None:
    """None unless the file alone tells all that QGIS would."""
    dataset, table = _open_plain_file(layer)
    if table is None or ogr.GT_Flatten(table.GetGeomType()) != ogr.wkbPoint:
        return None
    total, wanted = layer.source.featureCount(), None
    if layer.whole is None or layer.whole.subsetString():
        stored_count = table.GetFeatureCount()
        if total * _FEW < stored_count or (wanted := _wanted_ids(layer, progress)) is None:
            return None
    types = {field.GetName(): field.GetType() for field in table.schema}
    key = table.GetFIDColumn()  # QGIS shows it as a field
    if any(types.get(name) not in _BULK_FIELD_TYPES for name in names if name != key):
        return None
    if any(
        types.get(name) == ogr.OFTDateTime and may_be_misread(dataset, table, name, by_qgis=False, progress=progress)
        for name in names
    ):
        return None
    if types.keys() & names:  # with every field ignored, GDAL 3.6 gives empty geometries
        table.SetIgnoredFields([name for name in types if name not in names])
    geometry_name = table.GetGeometryColumn() or "wkb_geometry"
    with_ids = key in names or wanted is not None
    parts: dict[str, list[Floats]] = {name: [] for name in names}
    points, done = [], 0
    try:
        for batch in table.GetArrowStreamAsNumPy([f"INCLUDE_FID={'YES' if with_ids else 'NO'}"]):
            progress.update(done / max(total, 1))
            rows = slice(None) if wanted is None else _is_among(batch[key or "OGC_FID"], wanted)
            points.append(_points(batch[geometry_name])[rows])
            done += len(points[-1])
            for name in names:
                parts[name].append(_stored(batch[name][rows]))
    except (ImportError, KeyError, RuntimeError, ValueError):  # such as text that is not UTF-8
        return None
    del dataset  # held until now because the table dies with it
    if done != total or done == 0:
        return None
    x, y = (np.concatenate([part[:, axis] for part in points]) for axis in (0, 1))
    points.clear()
    return Columns({name: np.concatenate(parts.pop(name)) for name in names}, x, y)


def _open_plain_file(layer: Layer) -> tuple[Any, Any]:
    # Only Processing's sources say which features count.
    stored = layer.origin if isinstance(layer.source, QgsProcessingFeatureSource) else layer.whole
    if not hasattr(ogr.Layer, "GetArrowStreamAsNumPy") or stored is None or stored.providerType() != "ogr":
        return None, None
    if stored.isEditable() or re.search(r"\b(select|order)\b", stored.subsetString(), re.IGNORECASE):
        return None, None
    address = QgsProviderRegistry.instance().decodeUri("ogr", stored.source())
    if any(address.get(key) for key in ("geometryType", "openOptions", "vsiPrefix")):
        return None, None
    if stored.dataProvider().storageType() not in _BULK_DRIVERS:
        return None, None
    return open_table(stored)


def _wanted_ids(layer: Layer, progress: Progress) -> Ints | None:
    """Those of a selection or filter, sorted. None if QGIS gives them in another order, as an index can make it."""
    first = [feature.id() for feature in islice(layer.features(progress.still()), 1000)]
    ways = [layer.source.allFeatureIds]
    if layer.origin is not None and not layer.origin.subsetString():
        ways.insert(0, layer.origin.selectedFeatureIds)  # at hand, whereas the source fetches every feature
    for way in ways:
        ids = np.sort(np.fromiter(way(), dtype=np.int64))
        if 0 < len(ids) == layer.source.featureCount() and first == ids[:1000].tolist():
            return ids
    return None


def _is_among(ids: Ints, wanted: Ints) -> Bools:
    return wanted[np.minimum(np.searchsorted(wanted, ids), len(wanted) - 1)] == ids


def _points(geometries: Any) -> Floats:
    """x and y follow five bytes of header in a point's little-endian WKB."""
    data, missing = np.ma.getdata(geometries), np.ma.getmaskarray(geometries)
    if data.dtype.kind == "V" and not missing.any():  # as GDAL gives blobs of one length
        table = np.ascontiguousarray(data).view(np.uint8).reshape(len(data), -1)
    else:
        blobs = data.tolist()
        padded = [b"\1\1\0\0\0" + _NO_POINT if gone or not blob else blob[:21] for blob, gone in zip(blobs, missing)]
        table = np.frombuffer(b"".join(padded), dtype=np.uint8).reshape(-1, 21)
    if (table[:, 0] != 1).any() or (table[:, 1:3].copy().view("<u2") % 1000 != 1).any():
        raise ValueError("not little-endian points")
    return table[:, 5:21].copy().view("<f8")


def _stored(column: Any) -> Floats:
    """A copy, since GDAL reuses the batch's memory."""
    data, missing = np.ma.getdata(column), np.ma.getmaskarray(column)
    if data.dtype.kind == "M":
        return np.where(missing, np.datetime64("NaT", "ms"), data.astype("datetime64[ms]"))
    if data.dtype.kind in "fiub":
        return np.where(missing, np.nan, data.astype(float))
    # Types come in long runs, and Python's strings are slow to make.
    starts = np.flatnonzero(np.append(True, (data[1:] != data[:-1]) | (missing[1:] != missing[:-1]))[: len(data)])
    codes, distinct = factorized(data[starts])
    texts = np.array([*(text.decode() if isinstance(text, bytes) else text for text in distinct), None], dtype=object)
    return texts.take(np.where(missing[starts], -1, codes)).repeat(np.diff(starts, append=len(data)))
