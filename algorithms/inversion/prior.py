"""The Gaussian-process prior: amplitudes, and a local smoothing ellipse Σ that follows the faults."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Floats
from .directions import Directions

AMPLITUDES = ("sd", "nugget", "period_sd", "period_nugget")
LENGTHS = ("length_along_km", "length_across_km", "length_isotropic_km")
SHAPES = (*LENGTHS, "length_depth_km", "stretch")  # the settings that change the kernel itself


def period_scale_name(period: int) -> str:
    """Under which one of `Prior.period_scales` is fitted."""
    return f"period_scale {period}"


def _scaled_period(name: str) -> int | None:
    _, _, period = name.partition(" ")
    return int(period) if period else None


@dataclass(frozen=True)
class Prior:
    """The field is a lasting part plus an independent part per period; a plain map has only the first.

    Each part has a smooth share with the kernel's correlation, and a nugget that is independent per site.
    """

    length_along_km: float
    length_across_km: float
    length_isotropic_km: float
    directions: Directions | None = None
    blend: bool = True
    sd: float = 0.2
    nugget: float = 0.0
    period_sd: float = 0.0
    period_nugget: float = 0.0
    period_scales: tuple[float, ...] = ()  # each period's factor on `period_sd`; all 1 if empty
    fine_km: float = 1.0  # the length of a second, isotropic scale within the smooth share
    fine_odds: float = 0.0  # its variance over that of the main scale
    stretched: tuple[str, ...] = ()  # the lengths that are fitted together, as one factor
    stretch: float = 1.0  # that factor, which they already include
    length_depth_km: float = math.inf  # finite in a volume
    fine_depth_km: float = math.inf

    def changed(self, settings: Mapping[str, Any]) -> Prior:
        scales = tuple(settings.get(period_scale_name(at), scale) for at, scale in enumerate(self.period_scales))
        plain = {name: value for name, value in settings.items() if _scaled_period(name) is None}
        if "stretch" in plain:
            plain = {name: getattr(self, name) * plain["stretch"] / self.stretch for name in self.stretched} | plain
        return replace(self, **{"period_scales": scales, **plain})

    def setting(self, name: str) -> float:
        period = _scaled_period(name)
        return getattr(self, name) if period is None else self.period_scales[period]

    def period_variances(self, period_count: int) -> Floats:
        """Of each period's smooth field."""
        return (self.period_sd * np.array(self.period_scales or [1.0] * period_count)) ** 2

    @property
    def lasting_variance(self) -> float:
        return self.sd**2 + self.nugget**2

    @property
    def passing_variance(self) -> float:
        """Of all that does not last, in an average period."""
        return float(self.period_variances(1).mean()) + self.period_nugget**2

    @property
    def fine_share(self) -> float:
        return self.fine_odds / (1 + self.fine_odds)

    def scales(self) -> list[tuple[float, Prior]]:
        """The kernel as a sum of single scales, with their shares."""
        main = replace(self, fine_odds=0.0)
        fine = Prior(self.fine_km, self.fine_km, self.fine_km, length_depth_km=self.fine_depth_km)
        return [(1 - self.fine_share, main), (self.fine_share, fine)] if self.fine_odds else [(1.0, main)]

    @property
    def lengths_in_use(self) -> tuple[str, ...]:
        return LENGTHS if self.directions is not None else LENGTHS[2:]

    @property
    def longest_km(self) -> float:
        """Of the horizontal lengths."""
        return max(getattr(self, name) for name in self.lengths_in_use)

    @property
    def shortest_km(self) -> float:
        return min(getattr(scale, name) for _, scale in self.scales() for name in scale.lengths_in_use)

    @property
    def variance(self) -> float:
        """At one point and time, around the level."""
        return self.lasting_variance + self.passing_variance

    def ellipses(self, x_km: Floats, y_km: Floats) -> Floats:
        """Σ at each point, as rows xx, xy, yy. Blending is bilinear between patch centers."""
        if self.directions is None:
            return self._ellipses_of(np.full(len(x_km), np.nan))
        grid, strike = self.directions.grid, self.directions.strike
        if not self.blend:
            return self._ellipses_of(grid.sample(strike, x_km, y_km))
        # Counted in patches, of which all beyond the grid are like those of a border without faults.
        column = np.clip((x_km - grid.west) / grid.size - 0.5, -1, grid.columns)
        row = np.clip((grid.north - y_km) / grid.size - 0.5, -1, grid.rows)
        if len(column) == 0:
            return np.zeros((3, 0))
        columns, rows = (np.arange(math.floor(at.min()), math.floor(at.max()) + 2) for at in (column, row))
        centers = np.meshgrid(grid.west + (columns + 0.5) * grid.size, grid.north - (rows + 0.5) * grid.size)
        patches = self._ellipses_of(grid.sample(strike, *(axis.ravel() for axis in centers)))
        left, top = np.floor(column), np.floor(row)
        corner = ((top - rows[0]) * len(columns) + left - columns[0]).astype(np.int64)
        upper, lower = (
            (left + 1 - column) * patches.take(at, axis=1) + (column - left) * patches.take(at + 1, axis=1)
            for at in (corner, corner + len(columns))
        )
        return upper + (row - top) * (lower - upper)

    def _ellipses_of(self, strike: Floats) -> Floats:
        east, north = np.sin(np.radians(strike)), np.cos(np.radians(strike))
        across = self.length_across_km**2
        extra = self.length_along_km**2 - across
        aligned = np.array([across + extra * east**2, extra * east * north, across + extra * north**2])
        return np.where(np.isnan(strike), np.array([[1.0], [0.0], [1.0]]) * self.length_isotropic_km**2, aligned)
