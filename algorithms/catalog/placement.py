"""Putting epicenters on a plane: stray events and the local azimuthal equidistant projection."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Bools, Floats
from ..errors import InputError
from ..geometry.planes import EARTH_RADIUS_KM, wrap_longitude
from ..progress import SILENT, Progress
from .events import Catalog

MAX_PLANE_RADIUS_KM = 2500.0  # lengths are 2.6% off there
TRUE_PLANE_RADIUS_KM = 1550.0  # and 1% here
_STRAY_SHARE = 0.01
_STRAY_GAP = 2.0
_HANDFUL = 10
_FAR_KM = 500.0
_MOST_SPOTS = 3
_LEAST_ON_A_SPOT = 3  # two could be a distant earthquake that is listed twice
_SPOT_GAP = 5.0


def distances_from_middle_km(catalog: Catalog, progress: Progress = SILENT) -> Floats:
    """Of each event from the median epicenter."""
    sample = catalog.take(np.arange(0, len(catalog), max(1, len(catalog) // 50_000))).cartesian_km()
    middle = np.median(sample, axis=0)
    if len(middle) == 2:
        return np.hypot(catalog.x_km - middle[0], catalog.y_km - middle[1])
    longitude, latitude = np.degrees([np.arctan2(middle[1], middle[0]), np.arctan2(middle[2], np.hypot(*middle[:2]))])
    distance = np.empty(len(catalog))
    for rows in progress.chunks(len(catalog), 50_000):
        # The haversine of small differences keeps its digits in single precision, whose sines are far faster.
        offsets = catalog.longitude[rows] - longitude, catalog.latitude[rows] - latitude
        east, north, own = (
            np.radians(one).astype(np.float32)
            for one in (offsets[0] - 360 * np.rint(offsets[0] / 360), offsets[1], catalog.latitude[rows])
        )
        haversine = np.sin(north / 2) ** 2 + np.cos(own) * np.sin(east / 2) ** 2 * math.cos(math.radians(latitude))
        distance[rows] = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))
    return distance


def without_strays(catalog: Catalog, progress: Progress = SILENT, wanted: Bools | bool = False) -> Catalog:
    """Without the few events that a wide gap parts from the rest, such as mislocations and teleseisms.

    The `wanted` ones stay in any case.
    """
    if len(catalog) < 10:
        return catalog
    distance = distances_from_middle_km(catalog, progress)
    most = int(max(_STRAY_SHARE * len(catalog), min(_HANDFUL, 0.1 * len(catalog))))
    outermost = np.sort(np.partition(distance, -most - 1)[-most - 1 :])
    # A gap alone is no evidence when nearly all events share one spot.
    wide = (outermost[1:] > _STRAY_GAP * outermost[:-1]) & (outermost[:-1] > 0)
    # More than a handful may be a swarm of their own, unless they are very far.
    gaps = np.flatnonzero(wide & ((np.arange(most, 0, -1) <= _HANDFUL) | (np.diff(outermost) > _FAR_KM)))
    limit = outermost[gaps[0]] if len(gaps) else np.inf
    # Teleseisms thin out with no gap; they go where they alone make the region too wide.
    if outermost[0] < MAX_PLANE_RADIUS_KM < min(limit, outermost[-1]):
        limit = min(3 * outermost[0], MAX_PLANE_RADIUS_KM)
    kept = catalog.keep((distance <= limit) | wanted, "stray, far from all the others")
    if len(catalog) - len(kept) > _HANDFUL:
        progress.warn(f"{len(catalog) - len(kept):,} events far from the rest are left out. To map them, set EXTENT.")
    return kept


def at_placeholders(x: Floats, y: Floats, in_degrees: bool) -> Bools:
    """The positions that stand for "not located": 0, 0, impossible degrees, or one spot far from all the others.

    Where half of the degrees are impossible, or all are 0, 0, the coordinates are at fault, and none is marked.
    """
    known, marked = np.isfinite(x + y), np.zeros(len(x), dtype=bool)
    if in_degrees:
        impossible = (np.abs(x) > 360) | (np.abs(y) > 90)
        marked = impossible | ((x == 0) & (y == 0))
        if 2 * np.count_nonzero(impossible) >= np.count_nonzero(known) or marked[known].all():
            return np.zeros(len(x), dtype=bool)
    if (usable := known & ~marked).any():
        east, north = (axis[usable] for axis in (x, y))
        for axis in (east, north):
            sample = np.sort(axis[:: max(1, len(axis) // 1000)])
            axis -= sample[len(sample) // 2]
        if in_degrees and np.abs(east).max() > 180:
            east = wrap_longitude(east)
        marked[usable] = _at_far_spots(east**2 + north**2)
    return marked


def _at_far_spots(squared_distance: Floats) -> Bools:
    rest, limit = squared_distance, np.inf
    for _ in range(_MOST_SPOTS):
        farthest = rest.max()
        if not _LEAST_ON_A_SPOT <= np.count_nonzero(rest == farthest) <= len(rest) - _HANDFUL:
            break
        nearer = rest[rest < farthest]
        if farthest > _SPOT_GAP**2 * nearer.max() > 0:
            limit = farthest
        rest = nearer
    return squared_distance >= limit


def require_one_plane(x_km: Floats, y_km: Floats, progress: Progress = SILENT) -> None:
    radius = float(np.sqrt(np.max(x_km**2 + y_km**2)))
    if radius > MAX_PLANE_RADIUS_KM:
        raise InputError(
            f"The region is too wide for one map plane: it reaches {radius:,.0f} km from its center, and the "
            f"limit is {MAX_PLANE_RADIUS_KM:,.0f} km. Set a smaller EXTENT, or select fewer events."
        )
    if radius > TRUE_PLANE_RADIUS_KM:
        stretch = radius / EARTH_RADIUS_KM / np.sin(radius / EARTH_RADIUS_KM) - 1
        progress.info(f"The region is wide: lengths at its rim are up to {stretch:.1%} off.")
