"""The inversion alone (mean and SD, fault prior, fixed settings) against two peers, at the paper's size."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree
from seismostats.analysis import estimate_b
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel

import california
from harness import Row, paper_size, seconds

from bvalue_maps.algorithms.completeness.selection import select_complete
from bvalue_maps.algorithms.geometry.grid import Grid
from bvalue_maps.algorithms.inversion.settings import PriorSettings
from bvalue_maps.algorithms.maps.cells import Method
from bvalue_maps.algorithms.maps.model import fit_events, used_events

MC = 0.1  # so that all events count, as in the paper


def measure() -> Iterator[Row]:
    events = select_complete(california.catalog_of(paper_size()), MC, 0.1, 10)
    events = used_events(events, Method.MAXIMUM_LIKELIHOOD, 5)
    settings = PriorSettings(california.traces(), prior_b=1.0, prior_sd=0.2, nugget=0.0, long_term=False)
    cells, catalog = events.cells(), events.catalog
    pixels = np.column_stack(Grid.covering((-350, -280, 350, 280), 2).centers())

    def ours(method: Method = Method.MAXIMUM_LIKELIHOOD) -> None:
        fit_events(events, method, settings).predict(*pixels.T)

    def process() -> None:
        count = cells.sum()
        nu = np.log(cells.sum(events.excess + 0.05) / count)
        peer = GaussianProcessRegressor(ConstantKernel(0.04) * RBF(10 * 2**0.5), alpha=1 / count, optimizer=None)
        peer.fit(np.column_stack([cells.x, cells.y]), nu - nu.mean())
        for part in np.array_split(pixels, 10):  # all at once needs several GB and is no faster
            peer.predict(part, return_std=True)

    def windows() -> None:
        tree = cKDTree(np.column_stack([catalog.x_km, catalog.y_km]))
        for nearest in tree.query(pixels, 200, workers=-1)[1]:
            estimate_b(catalog.magnitude[nearest], MC, 0.1, return_std=True)

    # In turns, so that a drift of the machine hits all.
    rounds = [(seconds(ours), seconds(process, 1), seconds(windows, 1)) for _ in range(3)]
    own, *peers = np.min(rounds, axis=0)
    yield Row(f"{len(catalog):,} events, {len(cells):,} cells, {len(pixels):,} pixels", f"{own:.2f} s")
    yield Row("The same by local moments", f"{seconds(lambda: ours(Method.LOCAL_MOMENTS)):.2f} s")
    for name, theirs, target in zip(("scikit-learn's Gaussian process", "Nearest 200, SeismoStats"), peers, (15, 3)):
        yield Row(name, f"{theirs:.1f} s, {theirs / own:.1f} times ours", f"≥ {target}", theirs >= target * own)
