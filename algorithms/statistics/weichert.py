"""Weichert's (1980) likelihood, for a catalog in which larger events have been complete for longer."""

from __future__ import annotations

import math
from importlib import import_module

from ..arrays import Floats
from ..completeness.table import Exposure
from ..exponential import LN10


def weichert_b(excess: Floats, mc: float, step: float, exposure: Exposure) -> tuple[float, float]:
    """b and its standard deviation; NaN if no b from 0.01 to 10 fits."""
    observed = float(excess.mean())

    def misfit(beta: float) -> float:
        return exposure.excess_moments(mc, step, beta)[0] - observed

    low, high = 0.01 * LN10, 10 * LN10
    if misfit(low) * misfit(high) > 0:
        return math.nan, math.nan
    beta = import_module("scipy.optimize").brentq(misfit, low, high)  # slow to load, and no map needs it
    return beta / LN10, 1 / (LN10 * math.sqrt(len(excess) * exposure.excess_moments(mc, step, beta)[1]))
