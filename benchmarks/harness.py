"""What the benchmarks share: the plugin under its package name, the real data, timers and result tables."""

from __future__ import annotations

import importlib
import importlib.util
import os
import platform
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pandas as pd
from osgeo import gdal

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("BVALUE_DATA", ROOT.parent / "shared" / "data"))
SCRATCH = ROOT / "build" / "benchmarks"
FAULTS = DATA / "faults" / "NSHM23_FSD_v3.geojson"

_spec = importlib.util.spec_from_file_location(
    "bvalue_maps", ROOT / "__init__.py", submodule_search_locations=[str(ROOT)]
)
sys.modules["bvalue_maps"] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(sys.modules["bvalue_maps"])


@dataclass(frozen=True)
class Row:
    what: str
    measured: str
    target: str = ""
    met: bool | None = None


@cache
def southern_california() -> pd.DataFrame:
    """The earthquakes with a magnitude, and `days` since 1970."""
    table = pd.read_csv(DATA / "socal" / "scedc_1981_2026.csv.gz")
    table["time"] = table.time.str.replace(r":60(\.\d+)?$", ":59.99", regex=True)
    table["days"] = pd.to_datetime(table.time).to_numpy().astype("datetime64[ms]").astype(float) / 86_400_000
    return table[(table.type == "eq") & (table.mag > 0)]


def paper_size() -> pd.DataFrame:
    """The 622,278 events of the paper's region and years."""
    table = southern_california()
    return table[(table.time < "2019") & table.longitude.between(-121.5, -114) & table.latitude.between(31.5, 37)]


def geopackage(name: str, make: Callable[[], pd.DataFrame]) -> Path:
    """A table with longitude and latitude as a point layer, made once."""
    path = SCRATCH / f"{name}.gpkg"
    if not path.exists():
        SCRATCH.mkdir(parents=True, exist_ok=True)
        text, partial = path.with_suffix(".csv"), path.with_suffix(".partial.gpkg")
        make().drop(columns="days", errors="ignore").to_csv(text, index=False)
        options = ["X_POSSIBLE_NAMES=longitude", "Y_POSSIBLE_NAMES=latitude", "AUTODETECT_TYPE=YES"]
        gdal.VectorTranslate(
            str(partial), gdal.OpenEx(str(text), gdal.OF_VECTOR, open_options=options), options="-a_srs EPSG:4326"
        )
        partial.rename(path)
        text.unlink()
    return path


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The best wall time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def process_cost(command: Sequence[object], repeats: int = 3) -> tuple[float, float]:
    """The best wall time in seconds, and the peak memory in GB."""
    SCRATCH.mkdir(parents=True, exist_ok=True)
    environment = {**os.environ, "BVALUE_PROFILE": str(SCRATCH / "profile")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed plugin is compiled once, not at every run
    peak = SCRATCH / f"peak-{os.getpid()}.txt"

    def run() -> None:
        # GNU time, because a child of this large process would inherit its peak.
        timed = ["/usr/bin/time", "-f", "%M", "-o", peak, *command]
        done = subprocess.run(list(map(str, timed)), env=environment, capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(done.stdout + done.stderr)

    return seconds(run, repeats), int(peak.read_text()) * 1024 / 1e9


def tool_cost(tool: str, repeats: int = 3, **parameters: object) -> tuple[float, float]:
    """`process_cost` of a whole `qgis_process` run."""
    pairs = [f"{name}={value}" for name, value in parameters.items()]
    return process_cost([ROOT / "scripts" / "qgis_process.sh", "run", tool, "--", *pairs], repeats)


def costs_in_turn(rounds: int, *runs: tuple[str, dict[str, object]]) -> list[tuple[float, float]]:
    """The `tool_cost` of each tool and parameters. They take turns, so that a drift of the machine hits all."""
    costs = [[tool_cost(tool, 1, **parameters) for tool, parameters in runs] for _ in range(rounds)]
    return [(min(time for time, _ in own), max(memory for _, memory in own)) for own in zip(*costs)]


def main(folder: Path) -> None:
    """Runs `measure()` of the folder's modules, or of those named on the command line."""
    if not DATA.is_dir():
        sys.exit("The benchmarks need the real data: set BVALUE_DATA to its folder.")
    names = sys.argv[1:] or sorted(file.stem for file in folder.glob("[a-z]*.py"))
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    missed = sum(_print(name, importlib.import_module(name).measure()) for name in names)
    sys.exit(f"{missed} target(s) missed" if missed else 0)


def _print(title: str, rows: Iterable[Row]) -> int:
    print(f"\n## {title}\n\n| What | Measured | Target | Met |\n|---|---|---|---|")
    missed = 0
    for row in rows:
        verdict = "" if row.met is None else "yes" if row.met else "NO"
        missed += verdict == "NO"
        print(f"| {row.what} | {row.measured} | {row.target} | {verdict} |", flush=True)
    return missed
