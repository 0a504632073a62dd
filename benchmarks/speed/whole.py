"""Whole default runs of `qgis_process` from a GeoPackage: the paper's size, ten times that, and a national grid."""

from __future__ import annotations

import json
from collections.abc import Iterator

import numpy as np
import pandas as pd

import california
from harness import FAULTS, SCRATCH, Row, costs_in_turn, geopackage, paper_size, tool_cost

OUTPUTS = {"OUTPUT": SCRATCH / "b.tif", "OUTPUT_SD": SCRATCH / "sd.tif"}


def measure() -> Iterator[Row]:
    paper = geopackage("paper", paper_size)
    usual = "bvalue:map", {"INPUT": paper, "FAULTS": FAULTS, **OUTPUTS}
    (reading, _), (own, memory), (with_report, _) = costs_in_turn(
        5,
        ("qgis:basicstatisticsforfields", {"INPUT_LAYER": paper, "FIELD_NAME": "mag"}),
        usual,
        ("bvalue:map", {**usual[1], "OUTPUT_REPORT": SCRATCH / "r.html"}),
    )
    yield Row("Basic statistics of one field", f"{reading:.1f} s")
    yield Row("Default map", f"{own:.1f} s, {own / reading:.2f} times that", "≤ 1.2", own <= 1.2 * reading)
    yield Row("… peak memory", f"{memory:.2f} GB", "< 1 GB", memory < 1)
    yield Row(
        "… with the report",
        f"{with_report:.1f} s, {with_report / reading:.2f} times",
        "≤ 2",
        with_report <= 2 * reading,
    )

    def against_map(name: str, most: int, tool: str, **parameters: object) -> Row:
        (one, _), (seconds, memory) = costs_in_turn(2, usual, (f"bvalue:{tool}", parameters | OUTPUTS))
        measured = f"{seconds:.1f} s, {seconds / one:.1f} maps, {memory:.2f} GB"
        return Row(name, measured, f"≤ {most} maps, < 3 GB", seconds <= most * one and memory < 3)

    line = SCRATCH / "line.geojson"
    line.write_text(json.dumps({"type": "LineString", "coordinates": california.SAN_JACINTO}))
    periods = {"OUTPUT_PERIODS": SCRATCH / "periods.tif", "OUTPUT_CHANGE": SCRATCH / "change.tif"}
    for tool, more in (
        ("section", {"LINE": line}),
        ("timemap", {"FAULTS": FAULTS, **periods}),
        ("ratemap", {"FAULTS": FAULTS}),
    ):
        yield against_map(tool, 5, tool, INPUT=paper, **more)

    tenfold = geopackage("tenfold", ten_copies)
    yield against_map("Ten times the events, cells and pixels", 10, "map", INPUT=tenfold, FAULTS=ten_faults())
    for cells in (12_500, 50_000):
        layer = geopackage(f"national_{cells}", lambda cells=cells: even_catalog(cells))
        seconds, memory = tool_cost("bvalue:map", 1, INPUT=layer, CELL_SIZE=5, **OUTPUTS)
        yield Row(f"A square of {cells:,} full cells of 5 km", f"{seconds:.1f} s, {memory:.2f} GB")


def copy_in_degrees(x_km: np.ndarray, y_km: np.ndarray, copy: int) -> tuple[np.ndarray, np.ndarray]:
    """The copies lie on the equator, in rows of 3, 4 and 3."""
    column, row = [(c - (n - 1) / 2, r) for r, n in ((-1, 3), (0, 4), (1, 3)) for c in range(n)][copy]
    return (x_km + 700 * column) / 111.3, (y_km + 610 * row) / 110.6


def ten_copies() -> pd.DataFrame:
    table, catalog = paper_size(), california.catalog_of(paper_size())
    places = (copy_in_degrees(catalog.x_km, catalog.y_km, copy) for copy in range(10))
    return pd.concat([table.assign(longitude=x.round(5), latitude=y.round(5)) for x, y in places])


def ten_faults() -> str:
    traces = [trace for trace in california.traces() if (np.abs(trace) < (350, 305)).all()]
    lines = [np.column_stack(copy_in_degrees(*trace.T, copy)).tolist() for copy in range(10) for trace in traces]
    path = SCRATCH / "ten_faults.geojson"
    path.write_text(json.dumps({"type": "MultiLineString", "coordinates": lines}))
    return str(path)


def even_catalog(cells: int) -> pd.DataFrame:
    rng, half = np.random.default_rng(1), 2.5 * cells**0.5 / 111
    longitude, latitude = rng.uniform(-half, half, (2, 20 * cells))
    b = np.exp(0.2 * np.sin(longitude * 9) * np.cos(latitude * 7))
    return pd.DataFrame(
        {"longitude": longitude, "latitude": latitude, "mag": (0.95 + rng.exponential(0.434 / b)).round(1)}
    )
