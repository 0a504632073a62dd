"""A whole run of a volume of 200,000 events in 20,000 cells, against a default map at the paper's size."""

from __future__ import annotations

import subprocess
import time
from collections.abc import Iterator

import numpy as np
import pandas as pd
from solids import catalog_with, prior_draw

from harness import FAULTS, ROOT, SCRATCH, Row, costs_in_turn, geopackage, paper_size

OUTPUTS = {"OUTPUT": SCRATCH / "b.tif", "OUTPUT_SD": SCRATCH / "sd.tif"}
SIZE_KM = (40, 40, 13)  # 20,800 cells of 1 km


def solid(length_km: float) -> pd.DataFrame:
    rng = np.random.default_rng(101)
    places = rng.uniform(0, SIZE_KM, (200_000, 3))
    catalog = catalog_with(places, prior_draw(places, length_km, length_km, rng), rng)
    times = pd.to_datetime(catalog.time_days, unit="D").strftime("%Y-%m-%dT%H:%M:%S")
    columns = {"longitude": 10 + places[:, 0] / 111.3, "latitude": places[:, 1] / 110.6, "depth": places[:, 2]}
    return pd.DataFrame({**columns, "mag": catalog.magnitude, "time": times})


def measure() -> Iterator[Row]:
    a_map = "bvalue:map", {"INPUT": geopackage("paper", paper_size), "FAULTS": FAULTS, **OUTPUTS}
    # A short length keeps every cell, and a long one pools them.
    for length_km in (1, 4):
        layer = geopackage(f"solid_{length_km}", lambda length_km=length_km: solid(length_km))
        volume = "bvalue:volume", {"INPUT": layer, "CELL_SIZE": 1, **OUTPUTS}
        (usual, _), (seconds, memory) = costs_in_turn(2, a_map, volume)
        measured = f"{seconds:.1f} s, {seconds / usual:.1f} maps, {memory:.2f} GB"
        met = seconds <= 5 * usual and memory < 3
        yield Row(f"The volume, where b varies over {length_km} km", measured, "≤ 5 maps, < 3 GB", met)

    command = [ROOT / "scripts" / "qgis_process.sh", "run", "bvalue:volume", "--", f"INPUT={layer}", "PIXEL_SIZE=0.02"]
    start = time.perf_counter()
    done = subprocess.run([*command, f"OUTPUT={OUTPUTS['OUTPUT']}"], capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - start
    refused = done.returncode != 0 and "the limit is" in done.stdout + done.stderr
    yield Row("Too fine a grid is refused", f"after {seconds:.1f} s", "sooner than a map", refused and seconds < usual)
